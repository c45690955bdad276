"""The service does not read the wrong input and look healthy, and it makes do with the topics that a cluster allows."""

import shutil
import subprocess

import pytest
from confluent_kafka.admin import AlterConfigOpType, ConfigEntry, ConfigResource

from tests.support.command_line import invoke, refusal
from tests.support.kafka_brokers import FaultyBroker, require_java
from tests.support.kafka_client import Kafka, Names, Record, edge_values
from tests.support.kafka_waiting import PATIENCE, wait_until
from twoecb_service.local_broker.java import find_jars

BLOCK = [("a", "b", 1), ("b", "a", 1), ("a", "b", 2), ("b", "a", 2)]
UNCLEAN = "unclean.leader.election.enable"
POLICY = f"""
import java.util.Map;
import org.apache.kafka.common.errors.PolicyViolationException;

public class Policy implements org.apache.kafka.server.policy.CreateTopicPolicy {{
    public void validate(RequestMetadata topic) {{
        if (topic.topic().startsWith("__")) return;
        if (topic.configs().containsKey("{UNCLEAN}")) throw new PolicyViolationException("not yours to set");
    }}
    public void configure(Map<String, ?> settings) {{}}
    public void close() {{}}
}}
"""


def warnings_of(service):
    return [line["message"] for line in service.logged() if line["level"] == "warning"]


@pytest.mark.parametrize("sharding", ["none", pytest.param("key", marks=pytest.mark.slow)])
def test_a_mistaken_input_topic_is_warned_of_and_can_be_corrected_until_something_is_read(
    kafka, names, start_service, sharding
):
    flags, typo = ("--sharding", sharding, "--partitioner", "crc32"), f"{names.input}-typo"
    kafka.create_topic(names.input, 3)
    kafka.create_topic(names.changelog, config={"retention.ms": str(2**63 - 1)})
    kafka.produce(names.input, [Record(value, b"eu") for value in edge_values(BLOCK)])

    mistaken = start_service(*flags, "--input-topic", typo)
    wait_until(lambda: kafka.committed_offsets(names.app_id, typo), "the first commit")
    assert mistaken.stop() == 0
    repeated, created = warnings_of(mistaken)[:2]
    assert "--input-topic is repeated" in repeated and "input topic was missing" in created

    corrected = start_service(*flags)
    kafka.wait_until_consumed(names)
    assert corrected.stop() == 0
    assert [event["size"] for event in kafka.events(names.output)] == [2]
    assert "twoecb reset" in start_service(*flags, "--input-topic", typo, ready=False).refusal()


@pytest.mark.slow
def test_a_changelog_with_more_partitions_than_tasks_will_do(kafka, names, start_service):
    kafka.create_topic(names.input, 2)
    kafka.create_topic(names.changelog, 3, config={"retention.ms": "-1"})
    kafka.produce(names.input, [Record(value, b"eu") for value in edge_values(BLOCK)])
    start_service("--sharding", "key", "--partitioner", "crc32")
    kafka.wait_until_consumed(names)
    assert [event["graph"] for event in kafka.events(names.output)] == ["eu"]


class BrokerWithPolicy(FaultyBroker):
    def __init__(self, classes):
        super().__init__(properties={"create.topic.policy.class.name": "Policy"})
        self._classes = classes

    def _run(self, node, *arguments):
        return super()._run(node, "-cp", f"{find_jars() / '*'}:{self._classes}", *arguments)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("javac"), reason="a broker's policy is a Java class, and there is no javac")
def test_where_a_policy_forbids_the_election_setting_the_inherited_one_decides(names, services, tmp_path):
    require_java()
    (tmp_path / "Policy.java").write_text(POLICY)
    subprocess.run(["javac", "-cp", str(find_jars() / "*"), "Policy.java"], cwd=tmp_path, check=True)
    with BrokerWithPolicy(tmp_path) as broker:
        kafka = Kafka(broker.address)
        assert services.start(broker.address, names).stop() == 0

        unclean = ConfigEntry(UNCLEAN, "true", incremental_operation=AlterConfigOpType.SET)
        default = ConfigResource("broker", "1", incremental_configs=[unclean])
        kafka.admin.incremental_alter_configs([default])[default].result(PATIENCE)
        changelog = ConfigResource("topic", names.changelog)
        wait_until(lambda: kafka.admin.describe_configs([changelog])[changelog].result()[UNCLEAN].value == "true", "it")
        flags = [*Names.unique().flags, "--http", "127.0.0.1:0", "--log-level", "error"]
        assert f"{UNCLEAN}=true" in refusal(invoke("run", "-b", broker.address, *flags))
