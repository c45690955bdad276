"""`twoecb check` shows what each record would give and what stands in the way, and writes nothing."""

import pytest

from tests.support.command_line import invoke
from tests.support.kafka_client import Record
from tests.support.secured_cluster import secured_cluster
from twoecb_service.local_broker import free_port


def verdicts(result):
    return result.stdout.partition("\n\n")[2].splitlines()


def problems(result):
    return [line for line in result.stdout.splitlines() if line.startswith("problem: ")]


def test_each_record_is_shown_as_its_edges_or_its_fault_and_nothing_is_written(broker, kafka, names):
    kafka.create_topic(names.input)
    values = [
        {"caller": "a", "target": "b\x1b[2J", "key": 1, "at": 0},
        {"op": "u", "before": {"caller": "a", "to": "b"}, "after": {"caller": "a", "to": "c"}, "at": 1},
        {"op": "remove", "vertex": "a", "graph": "g", "at": 2},
        {"edges": [["a", "b"]] * 5, "at": 3, "action": "drop"},
        {"source": "a", "target": "b"},
        {"caller": "a", "target": "b", "at": "2999-01-01"},
    ]
    kafka.produce(names.input, values)
    flags = ["-b", broker, *names.flags, "--source", "caller", "--expire-after", "1d", "--time", "at"]

    result = invoke("check", *flags, "--http", "127.0.0.1:1")
    *read, missing, future = verdicts(result)
    assert read == [
        '0:0  add a -> "b\\u001b[2J" (key 1) at 1970-01-01T00:00:00+00:00',
        "0:1  remove a -> b at 1970-01-01T00:00:01+00:00; add a -> c at 1970-01-01T00:00:01+00:00",
        "0:2  remove vertex a in graph g at 1970-01-01T00:00:02+00:00",
        "0:3  add a -> b, a -> b, a -> b and 2 more at 1970-01-01T00:00:03+00:00",
    ]
    assert missing.startswith("0:4  dead letter, missing_field: the value has no caller")
    assert future.startswith("0:5  dead letter, future_time")
    assert (result.exit_code, problems(result)) == (1, [])
    assert "--op action" in result.stderr and "Found 2 dead letters" in result.stderr
    assert invoke("check", *flags, "--records", 4).exit_code == 0
    assert [topic for topic in names[1:] if kafka.leaders(topic)] == [names.input]
    assert kafka.committed_offsets(names.app_id, names.input) == {}


def test_every_problem_is_listed_and_every_partition_is_sampled(broker, kafka, names):
    assert "no input topic" in problems(invoke("check", "-b", broker, *names.flags))[0]
    kafka.create_topic(names.input, 3)
    kafka.create_topic(names.output, config={"cleanup.policy": "compact"})
    kafka.produce(names.input, [Record({"src": 1, "dst": 2}, b"eu", partition) for partition in (0, 0, 0, 0, 2, 2)])
    kafka.delete_records(names.input, before=1)

    result = invoke("check", "-b", broker, *names.flags, "--sharding", "key", "--records", 3)
    history, compaction = problems(result)
    assert "--accept-missing-history" in history and "cleanup.policy=compact" in compaction
    assert [line.split()[0] for line in verdicts(result)] == ["0:1", "0:2", "2:0"]
    assert "wrong_partition" in result.stdout and result.exit_code == 1


def test_a_registry_that_is_down_is_named(broker, kafka, names):
    kafka.create_topic(names.input)
    kafka.produce(names.input, [b"\0\0\0\0\1\2a\2b"])
    registry = f"http://127.0.0.1:{free_port()}"
    result = invoke("check", "-b", broker, *names.flags, "--schema-registry", registry, "--broker-wait", 1)
    assert result.exit_code == 1 and "run would wait for it" in result.stderr


@pytest.mark.slow
def test_each_missing_acl_is_named(names, tmp_path):
    with secured_cluster(tmp_path) as cluster:
        login = [f"-X{name}={value}" for name, value in cluster.login("limited").items()]

        def check():
            return invoke("check", "-b", cluster.address_of("LOGIN"), *names.flags, *login)

        for topic in (names.input, names.output, names.dead_letters):
            cluster.kafka.create_topic(topic)
        cluster.grant([*(("TOPIC", topic, "DESCRIBE_CONFIGS") for topic in names[1:])])
        cluster.grant([*(("TOPIC", topic, "DESCRIBE") for topic in names[1:])])
        advice = ["Grant Read", "Grant Write", "Grant Write", "grant Create", "group", "transactional id"]
        for words, line in zip(advice, problems(check()), strict=True):
            assert words in line

        cluster.grant([("TOPIC", topic, "WRITE") for topic in names[2:]])
        cluster.grant([("TOPIC", names.input, "READ"), ("TOPIC", names.changelog, "CREATE")])
        cluster.grant([("GROUP", names.app_id, "READ"), ("TRANSACTIONAL_ID", f"{names.app_id}:", "WRITE")])
        result = check()
        assert result.exit_code == 0, result.output
