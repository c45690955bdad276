"""A cluster of three brokers, and who does what in it."""

from contextlib import contextmanager

from tests.support.kafka_brokers import KAFKA_THAT_LOSES_MARKERS, private_broker
from tests.support.kafka_client import Kafka
from tests.support.kafka_waiting import PATIENCE, wait_until

# With one partition each, their leaders are the coordinators of every transaction and of every group.
TRANSACTION_LOG = "__transaction_state"
GROUP_LOG = "__consumer_offsets"


def three_brokers(**options):
    # A dead node keeps its partitions for one such session.
    return private_broker(3, KAFKA_THAT_LOSES_MARKERS, properties={"broker.session.timeout.ms": 4000}, **options)


@contextmanager
def unreplicated_brokers():
    """Each partition has one replica. `spare_node` holds no internal topic, and `steady_node` is another."""
    single = ("default.replication.factor", "offsets.topic.replication.factor", "min.insync.replicas")
    single += ("transaction.state.log.replication.factor", "transaction.state.log.min.isr")
    properties = dict.fromkeys(single, 1) | {"broker.session.timeout.ms": 4000}
    with private_broker(3, KAFKA_THAT_LOSES_MARKERS, properties=properties) as cluster:
        kafka = Kafka(cluster.address)
        kafka.group("any")
        kafka.producer({"transactional.id": "any"}).init_transactions(PATIENCE)
        busy = {kafka.leaders(topic)[0] for topic in (TRANSACTION_LOG, GROUP_LOG)}
        cluster.steady_node, cluster.spare_node = min(busy), min(set(cluster.nodes) - busy)
        yield cluster


def wait_until_replicated(kafka):
    """Until any one node may go."""

    def all_in_sync():
        topics = kafka.metadata().topics.values()
        partitions = [partition for topic in topics for partition in topic.partitions.values()]
        return all(partition.leader >= 0 and len(partition.isrs) == len(partition.replicas) for partition in partitions)

    wait_until(all_in_sync, "every replica to catch up", pause=0.2)
