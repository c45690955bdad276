"""A cluster of three brokers, and who does what in it."""

from tests.support.kafka_brokers import KAFKA_THAT_LOSES_MARKERS, private_broker
from tests.support.kafka_waiting import wait_until

# With one partition each, their leaders are the coordinators of every transaction and of every group.
TRANSACTION_LOG = "__transaction_state"
GROUP_LOG = "__consumer_offsets"


def three_brokers():
    # A dead node keeps its partitions for one such session.
    return private_broker(3, KAFKA_THAT_LOSES_MARKERS, properties={"broker.session.timeout.ms": 4000})


def wait_until_leaderless(kafka, topic):
    wait_until(lambda: kafka.leaders(topic) == {0: -1}, f"{topic} to lose its leader", pause=0.2)


def wait_until_replicated(kafka):
    """Until any one node may go."""

    def all_in_sync():
        topics = kafka.metadata().topics.values()
        partitions = [partition for topic in topics for partition in topic.partitions.values()]
        return all(partition.leader >= 0 and len(partition.isrs) == len(partition.replicas) for partition in partitions)

    wait_until(all_in_sync, "every replica to catch up", pause=0.2)
