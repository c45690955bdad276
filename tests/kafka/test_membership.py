import time

from tests.support.kafka_waiting import wait_until
from twoecb_service.kafka.assignor import TaskAssignor
from twoecb_service.kafka.cluster import Cluster
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.membership import Membership


class SlowOnce(TaskAssignor):
    """Makes the first join that sees a second partition outlast the poll in which it assigns."""

    has_slept = False

    def assign(self, cluster, members):
        if len(cluster.partitions_for_topic(self._topic.name) or ()) == 2 and not self.has_slept:
            self.has_slept = True
            time.sleep(1.5)
        return super().assign(cluster, members)


def test_a_join_that_new_metadata_began_is_finished_though_it_outlasts_a_poll(
    broker, kafka, names, monkeypatch, caplog
):
    monkeypatch.setattr("twoecb_service.kafka.membership._SECONDS_BETWEEN_WARNINGS", 1)
    kafka.create_topic(names.input)
    connection = Connection(broker, {"metadata.max.age.ms": "200"})
    cluster = Cluster(connection)
    topic = wait_until(lambda: cluster.topics([names.input]).get(names.input), "the topic")
    assignor = SlowOnce(topic, "murmur2")
    membership = Membership(connection, names.app_id, names.input, assignor, lambda: None)
    membership.join()
    try:
        wait_until(lambda: membership.stable, "the first join")
        caplog.clear()
        cluster.add_partitions(names.input, 2)
        wait_until(lambda: membership.stable and membership.tasks == (0, 1), "the second join", 30)
        assert assignor.has_slept
        assert "still waiting to join the group" in caplog.text
    finally:
        membership.leave()
        cluster.close()
