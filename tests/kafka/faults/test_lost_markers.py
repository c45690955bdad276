"""The broker leaves out a transaction's end marker while a partition has no leader, and the service supplies it."""

import signal
from contextlib import contextmanager

import pytest

from tests.kafka.faults.cluster import unreplicated_brokers
from tests.kafka.faults.scenario import LONG_SESSION, recoveries
from tests.support.kafka_client import Kafka
from tests.support.kafka_waiting import wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster():
    with unreplicated_brokers() as cluster:
        yield cluster


class Outage:
    """An app with one topic on a node that holds nothing else."""

    def __init__(self, cluster, scenario_on, topic):
        self._cluster = cluster
        self.app = app = scenario_on(Kafka(cluster.address), only_on=cluster.steady_node)
        self._topic = getattr(app.names, topic)
        for name in (app.names.output, app.names.dead_letters, app.names.changelog):
            node = cluster.spare_node if name == self._topic else cluster.steady_node
            app.kafka.create_topic(name, config={"retention.ms": "-1"}, only_on=node)

    @contextmanager
    def before_the_commit(self):
        """Kills that node while a transaction with all of its records in the log is held."""
        self.app.advance()
        trap = self.app.arm("send_receipt", "hold")
        self.app.send(self.app.workload.bulk(1, 100)[:1])  # One record, so one transaction.
        trap.wait()
        self._cluster.kill(self._cluster.spare_node)
        try:
            yield trap
        finally:
            self._cluster.restart(self._cluster.spare_node)

    def wait_until_marker_is_left_out(self):
        def has_said_so():
            lines = [line for node in self._cluster.nodes for line in self._cluster.log(node).splitlines()]
            return any("find leader endpoint" in line and self._topic in line for line in lines)

        wait_until(has_said_so, "the broker to leave the marker out", pause=0.2)

    def leave_a_commit_without_its_marker(self):
        owner = self.app.start(settings=LONG_SESSION)
        with self.before_the_commit() as trap:
            trap.release()
            self.wait_until_marker_is_left_out()
            assert owner.stop() == 0

    def kill_an_heir_after(self, step):
        self.app.arm(step, "kill")
        assert self.app.start(ready=False).wait_for_exit() == -signal.SIGKILL


@pytest.fixture
def outage(cluster, scenario_on, request):
    return Outage(cluster, scenario_on, getattr(request, "param", "output"))


def test_an_idle_owner_publishes_its_last_commit(outage):
    outage.app.start(settings=LONG_SESSION)
    with outage.before_the_commit() as trap:
        trap.release()
        outage.wait_until_marker_is_left_out()
    outage.app.check_output()  # With no more input, since a further commit would write a marker by itself.


def test_a_busy_owner_reports_its_stall_and_does_not_take_its_last_commit_with_it(outage):
    app = outage.app
    owner = app.start(settings=LONG_SESSION | {"session.timeout.ms": 6000})
    with outage.before_the_commit() as trap:
        trap.release()
        outage.wait_until_marker_is_left_out()
        app.send()
        owner.wait_for_log("cannot commit yet")
        assert "task 0 cannot commit: partition 0 of" in owner.get("/readyz")[1]
        # More than the service queues, so that it stops fetching.
        for _ in range(3):
            app.send([b'{"edges": []' + b" " * 500_000 + b"}"] * 10)
        lag = app.kafka.lag(app.names)
        owner.wait_until(lambda: owner.metric("twoecb_consumer_lag") == lag, "the lag to follow the input")
        assert owner.metric("twoecb_work_waiting_seconds") > 1
        assert recoveries(owner) == 0
        owner.kill()
    heir = app.start()
    app.check()
    heir.wait_until(lambda: [each.value for each in heir.samples("twoecb_work_waiting_seconds")] == [0], "no wait")


def test_an_heir_that_comes_and_goes_during_the_outage_loses_nothing(outage):
    app = outage.app
    owner = app.start(settings=LONG_SESSION)
    heir = app.start(settings=LONG_SESSION)
    with outage.before_the_commit() as trap:
        # The dead node is still the leader in the metadata, so the takeover begins before anybody knows of the outage.
        committed = app.arm("commit", "hold")
        trap.release()
        committed.wait()
        committed.release()
        assert owner.stop() == 0
        outage.wait_until_marker_is_left_out()
        heir.wait_until(lambda: "has no leader" in heir.get("/readyz")[1], "the reason in /readyz")
        assert heir.metric("twoecb_in_group") == 1
        assert heir.stop() == 0
    app.start()
    app.check()


@pytest.mark.parametrize("outage", ["output", "changelog"], indirect=True)
def test_the_outcome_is_found_again_after_a_fence_has_erased_it(outage):
    outage.leave_a_commit_without_its_marker()
    outage.kill_an_heir_after("fence")
    outage.app.start()
    outage.app.check()


@pytest.mark.parametrize("outage", ["output", "changelog"], indirect=True)
def test_a_commit_that_was_aborted_in_one_partition_is_published_again_despite_a_crash_in_that(outage):
    outage.leave_a_commit_without_its_marker()
    outage.kill_an_heir_after("begin_markers")
    outage.kill_an_heir_after("republish")
    assert "publishing that part again" in outage.app.start().log
    outage.app.check()


def test_aborted_events_are_not_committed_with_the_next_transaction(outage):
    app = outage.app
    owner = app.start(settings={"transaction.timeout.ms": 10_000})
    with outage.before_the_commit() as trap:
        owner.kill()
        trap.release()
        outage.wait_until_marker_is_left_out()
    app.start()
    app.check()
    assert app.uncommitted_events() > 0
