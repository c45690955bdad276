"""Where the answer could be wrong the service ends, non-zero, with one line that names the cause and a remedy."""

import socket

import pytest
from confluent_kafka import ConsumerGroupTopicPartitions, TopicPartition

from tests.support.command_line import invoke, refusal
from tests.support.expected_events import expected_events, sample_edges, without_input
from tests.support.kafka_client import Record, edge_values
from twoecb_service.local_broker import free_port

EDGES = sample_edges(size=20)
RECORDS = [Record(value, key=b"default") for value in edge_values(EDGES)]
BY_KEY = ("--sharding", "key", "--partitioner", "crc32")


@pytest.fixture
def with_state(kafka, names, start_service):
    """Leaves the application with committed state, and returns its instance, still running."""

    def build(*flags, partitions=1):
        kafka.create_topic(names.input, partitions)
        kafka.produce(names.input, RECORDS)
        service = start_service(*flags)
        kafka.wait_until_consumed(names)
        return service

    return build


@pytest.fixture
def refused(start_service):
    return lambda *flags, **options: start_service(*flags, ready=False, **options).refusal()


def test_history_that_is_missing_at_the_first_start_must_be_accepted(kafka, names, start_service, refused):
    kafka.create_topic(names.input)
    kafka.produce(names.input, RECORDS)
    kafka.delete_records(names.input, before=3)
    line = refused()
    assert "offsets 0 to 2" in line and "--accept-missing-history" in line

    start_service("--accept-missing-history")
    kafka.wait_until_consumed(names)
    assert without_input(kafka.events(names.output)) == expected_events(EDGES[3:])


def test_input_that_expired_unread_is_refused_whatever_the_flags(kafka, names, with_state, refused):
    with_state().stop()
    kafka.produce(names.input, RECORDS[:5])
    kafka.delete_records(names.input, before=len(RECORDS) + 1)
    line = refused("--accept-missing-history")
    assert "expired before it was read" in line and "twoecb reset" in line


def test_a_recreated_input_topic_is_refused_while_running_and_at_the_next_start(kafka, names, with_state, refused):
    service = with_state()
    events = kafka.read(names.output)
    kafka.delete_topic(names.input)
    kafka.create_topic(names.input)
    kafka.produce(names.input, RECORDS + edge_values(sample_edges(seed=7)))
    for line in (service.refusal(), refused()):
        assert "recreated" in line and "twoecb reset" in line
    assert kafka.read(names.output) == events


def test_a_changelog_that_is_missing_or_empty_beside_offsets_is_refused(kafka, names, with_state, refused):
    with_state().stop()
    kafka.delete_topic(names.changelog)
    assert "is missing" in refused()
    assert not kafka.leaders(names.changelog)

    kafka.create_topic(names.changelog, config={"retention.ms": "-1"})
    assert "has committed offsets" in refused()


def test_a_changelog_truncated_at_either_end_is_refused(kafka, names, with_state, refused):
    with_state().stop()
    ahead = ConsumerGroupTopicPartitions(names.app_id, [TopicPartition(names.input, 0, len(RECORDS) + 1)])
    kafka.admin.alter_consumer_group_offsets([ahead])[names.app_id].result()
    assert f"is truncated: it ends at input offset {len(RECORDS)}" in refused()

    kafka.delete_records(names.changelog, before=1)
    assert "is truncated: partition 0 starts at offset 1" in refused()


def test_a_changelog_from_the_future_is_refused(kafka, names, with_state, refused):
    with_state().stop()
    kafka.produce(names.changelog, [b"2ecb\x00\x03" + bytes(20)])
    assert "format 3" in refused()


def test_a_changed_sharding_mode_is_refused_beside_a_live_instance_and_after_it(with_state, refused):
    service = with_state()
    assert "--sharding" in refused(*BY_KEY)
    assert service.stop() == 0
    assert "built with --sharding none, not --sharding key" in refused(*BY_KEY)


@pytest.mark.slow
def test_under_key_sharding_a_changed_partitioner_or_partition_count_is_refused(
    kafka, names, with_state, refused, start_service
):
    with_state(*BY_KEY, partitions=2).stop()
    assert "built with --partitioner crc32, not --partitioner murmur2" in refused("--sharding", "key")
    assert "--sharding none needs 1" in refused()

    service = start_service(*BY_KEY)
    kafka.add_partitions(names.input, 3)
    assert "has changed from 2 to 3" in service.refusal()
    assert "partition count has changed" in refused(*BY_KEY)


@pytest.mark.parametrize(
    ("topic", "setting", "value"),
    [
        ("changelog", "retention.ms", "604800000"),
        ("changelog", "retention.bytes", "1000000"),
        ("changelog", "cleanup.policy", "compact,delete"),
        ("output", "cleanup.policy", "compact"),
        ("dead_letters", "max.message.bytes", "1000"),
    ],
)
def test_a_topic_setting_that_would_lose_records_is_refused_by_name(broker, kafka, names, topic, setting, value):
    kafka.create_topic(getattr(names, topic), config={"retention.ms": "-1", setting: value})
    line = refusal(invoke("run", "-b", broker, *names.flags, "--http", "127.0.0.1:0", "--log-level", "error"))
    assert f"{getattr(names, topic)} has {setting}={value}" in line


def test_a_compacted_input_topic_gets_a_warning(kafka, names, start_service):
    kafka.create_topic(names.input, config={"cleanup.policy": "compact"})
    warnings = [line["message"] for line in start_service().logged() if line["level"] == "warning"]
    assert any("compacted" in warning for warning in warnings)


@pytest.mark.parametrize("setting", ["session.timeout.ms", "transaction.timeout.ms"])
def test_a_timeout_that_the_broker_forbids_is_refused(refused, setting):
    assert f"-X {setting}" in refused(settings={setting: 2_000_000_000})


def test_an_unreachable_broker_is_one_line_once_the_wait_is_over():
    address = f"127.0.0.1:{free_port()}"
    line = refusal(invoke("run", "-b", address, "--http", "127.0.0.1:0", "--broker-wait", 1, "--log-level", "error"))
    assert address in line and "--broker-wait" in line


def test_a_port_in_use_is_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        assert f"{address} is in use" in refusal(invoke("run", "-b", f"127.0.0.1:{free_port()}", "--http", address))


def test_an_output_topic_that_is_also_the_input_is_refused():
    assert "must differ" in refusal(invoke("run", "-b", f"127.0.0.1:{free_port()}", "--output-topic", "edges"))
