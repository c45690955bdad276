"""One instance lives through a broker that is killed, frozen or not there yet. These tests have their own broker."""

import time

import pytest

from tests.kafka.faults.scenario import LONG_SESSION, recoveries
from tests.support.kafka_client import Kafka

WAITING = "waiting for the broker"


@pytest.fixture
def app(own_broker, scenario_on):
    return scenario_on(Kafka(own_broker.address))


def hold_in_commit(app, step):
    app.advance()
    trap = app.arm(step, "hold")
    app.send()
    trap.wait()
    return trap


def test_a_broker_killed_inside_a_commit_is_waited_for_by_old_and_new_instances(own_broker, app):
    # No timeout comes to its aid, so the commit has to get its answer from the restarted broker.
    owner = app.start(settings=LONG_SESSION | {"transaction.timeout.ms": 600_000})
    trap = hold_in_commit(app, "send_receipt")
    own_broker.kill()
    trap.release()

    newcomer = app.start("--broker-wait", 600, ready=False)
    newcomer.wait_for_log(WAITING)
    assert own_broker.address in newcomer.log
    assert (newcomer.get("/healthz")[0], newcomer.get("/readyz")[0]) == (200, 503)

    own_broker.restart()
    app.check()
    owner.wait_until_ready()
    newcomer.wait_until_ready()


@pytest.mark.slow
def test_a_long_outage_before_the_sends_is_reported_and_waited_out(own_broker, app):
    owner = app.start(settings={"transaction.timeout.ms": 3000})
    trap = hold_in_commit(app, "send_offsets")
    own_broker.kill()
    trap.release()
    owner.wait_for_log(WAITING)
    owner.wait_until(lambda: recoveries(owner) and owner.get("/readyz")[0] == 503, "it to give the commit up")
    assert owner.get("/healthz")[0] == 200
    own_broker.restart()
    app.check()
    owner.wait_until_ready()


@pytest.mark.slow
@pytest.mark.parametrize(("step", "seconds"), [("send_offsets", 4), ("send_receipt", 12)])
def test_a_broker_frozen_past_the_session_and_the_transaction_is_survived(own_broker, app, step, seconds):
    owner = app.start(settings={"transaction.timeout.ms": 3000})
    trap = hold_in_commit(app, step)
    own_broker.freeze()
    trap.release()
    time.sleep(seconds)
    assert owner.get("/healthz")[0] == 200
    own_broker.thaw()
    app.check()
    owner.wait_until_ready()


@pytest.mark.slow
def test_sigterm_ends_an_instance_cleanly_while_its_commit_has_no_answer(own_broker, app):
    owner = app.start()
    trap = hold_in_commit(app, "send_receipt")
    own_broker.freeze()
    trap.release()
    assert owner.stop() == 0
    own_broker.thaw()
    app.start()
    app.check()
