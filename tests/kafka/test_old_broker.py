"""A broker from before topic ids works, with a warning, and its upgrade is not taken for a recreated topic."""

import pytest

from tests.support.kafka_brokers import require_java
from tests.support.kafka_client import Kafka, edge_values
from tests.support.kafka_waiting import wait_until
from twoecb_service.local_broker import Tether, free_port
from twoecb_service.local_broker.java import find_jars, find_java
from twoecb_service.local_broker.settings import as_file, shared_properties

pytestmark = pytest.mark.slow

WITHOUT_TOPIC_IDS, WITH_TOPIC_IDS = "2.7.2", "2.8.2"


class OldCluster:
    """One ZooKeeper and one broker."""

    def __init__(self, tether):
        self._tether = tether
        keeper, self.address = free_port(), f"127.0.0.1:{free_port()}"
        self._run(
            WITHOUT_TOPIC_IDS,
            "org.apache.zookeeper.server.ZooKeeperServerMain",
            {"clientPort": str(keeper), "clientPortAddress": "127.0.0.1", "dataDir": "keeper"}
            | {"admin.enableServer": "false"},
        )
        self._properties = shared_properties(1) | {
            "listeners": f"PLAINTEXT://{self.address}",
            "log.dirs": "data",
            "zookeeper.connect": f"127.0.0.1:{keeper}",
            "zookeeper.connection.timeout.ms": "120000",
        }
        self._broker = None

    def start_broker(self, version):
        if self._broker is not None:
            self._broker.terminate()
            self._broker.wait()
        self._broker = self._run(version, "kafka.Kafka", self._properties)
        log = self._tether.folder / "kafka.Kafka.log"
        wait_until(lambda: "] started" in log.read_text(), log.read_text)

    def _run(self, version, main, properties):
        folder = self._tether.folder
        (folder / f"{main}.properties").write_text(as_file(properties))
        java = [find_java(), "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", str(find_jars(version) / "*")]
        return self._tether.start_logged([*java, main, f"{main}.properties"], folder / f"{main}.log", cwd=folder)


def test_an_application_outlives_the_upgrade_that_gives_its_topics_ids(services, names):
    for version in (WITHOUT_TOPIC_IDS, WITH_TOPIC_IDS):
        require_java(version)
    with Tether() as tether:
        cluster = OldCluster(tether)
        cluster.start_broker(WITHOUT_TOPIC_IDS)
        kafka = Kafka(cluster.address)

        def apply(service, *edges):
            kafka.produce(names.input, edge_values(edges))
            service.wait_until(lambda: kafka.lag(names) == 0, "the input to be committed")

        first = services.start(cluster.address, names)
        first.wait_for_log("the broker is older than we support")
        apply(first, ("a", "b"))
        assert first.stop() == 0
        second = services.start(cluster.address, names)
        apply(second, ("b", "a"))

        cluster.start_broker(WITH_TOPIC_IDS)
        apply(second, ("a", "b", "spare"))
        assert second.stop() == 0
        apply(services.start(cluster.address, names), ("b", "a", "spare"))
        assert [event["moved"] for event in kafka.events(names.output)] == [["b"]]
