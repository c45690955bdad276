"""`send` and `tail` against a real broker, checked by an independent client."""

import json
import signal
import zlib

import pytest

from tests.support.command_line import invoke, refusal, start
from tests.support.kafka_client import Record, decode
from tests.support.kafka_waiting import PATIENCE


@pytest.fixture
def send(broker, names):
    return lambda text, *flags: invoke("send", "-", "-b", broker, "--input-topic", names.input, *flags, stdin=text)


@pytest.fixture
def tail(broker, names):
    return ("tail", "-b", broker, "--output-topic", names.output)


def path_of(length):
    return [[f"v{number}", f"v{number + 1}"] for number in range(length)]


def as_text(edges):
    return "".join(" ".join(edge) + "\n" for edge in edges)


def edges_in(records):
    values = map(decode, records)
    return [edge for value in values for edge in value.get("edges") or [[value["source"], value["target"]]]]


def seqs_in(text):
    return [json.loads(line)["seq"] for line in text.splitlines()]


def test_send_creates_the_topic_and_writes_single_edges_as_asked(send, kafka, names):
    result = send("source,target,key\n007,7,é\n7,007,b\n", "--edges-per-record", 1, "--input-format", "json")
    assert result.stdout == f"Sent 2 edges in 2 records to {names.input}.\n"
    assert [(record.key, json.loads(record.value)) for record in kafka.read(names.input)] == [
        (b"default", {"source": "007", "target": "7", "key": "é"}),
        (b"default", {"source": "7", "target": "007", "key": "b"}),
    ]


def test_send_keeps_the_order_and_fits_the_topic(send, kafka, names):
    kafka.create_topic(names.input, partitions=5, config={"max.message.bytes": "4000"})
    edges = path_of(20_000)
    assert send(as_text(edges), "--graph", "roads").stdout.startswith("Sent 20,000 edges")
    records = kafka.read(names.input)
    assert edges_in(records) == edges
    (as_java_would,) = kafka.produce(names.input, [Record(b"", b"roads")], {"partitioner": "murmur2_random"})
    places = {(record.key, record.partition, decode(record)["graph"]) for record in records}
    assert places == {(b"roads", as_java_would.partition, "roads")}


def test_a_graph_named_in_the_file_wins_and_goes_to_its_own_partition(send, kafka, names):
    kafka.create_topic(names.input, partitions=7)
    text = '{"source": "a", "target": "b", "graph": "named"}\n{"source": "c", "target": "d"}\n'
    send(text, "--graph", "other", "--partitioner", "crc32")
    assert {(each.key, each.partition, decode(each)["source"]) for each in kafka.read(names.input)} == {
        (b"named", zlib.crc32(b"named") % 7, "a"),
        (b"other", zlib.crc32(b"other") % 7, "c"),
    }


def test_send_says_how_far_it_got_before_a_broken_row(send, kafka, names):
    edges = path_of(100_000)
    result = send(as_text(edges) + "alone\n", "--log-level", "error")
    sent = edges_in(kafka.read(names.input))
    assert sent == edges[: len(sent)] != []
    assert "line 100001" in refusal(result)
    assert f"the first {len(sent):,} edges" in refusal(result)


def test_a_record_that_the_broker_rejects_fails_the_send(send, kafka, names):
    kafka.create_topic(names.input, config={"message.timestamp.before.max.ms": "0"})
    line = refusal(send("a b\n", "-X", "linger.ms=20"))
    assert "InvalidTimestampError" in line
    assert "confirmed no edge" in line


def test_send_refuses_a_topic_that_would_lose_its_edges(send, kafka, names):
    kafka.create_topic(names.input, config={"cleanup.policy": "compact"})
    assert "is compacted" in refusal(send("a b\n"))


def test_an_unreadable_file_creates_no_topic(broker, kafka, names, tmp_path):
    assert "absent.csv" in refusal(invoke("send", tmp_path / "absent.csv", "-b", broker, "--input-topic", names.input))
    assert not kafka.leaders(names.input)


def test_tail_prints_only_committed_events_of_either_format(tail, kafka, names):
    kafka.create_topic(names.output)
    producer = kafka.producer({"transactional.id": names.app_id})
    producer.init_transactions(PATIENCE)
    for values, end in [
        ([{"graph": "a", "seq": 1, "block": "\x1b[2J\u2028"}, b"\xc1", None], producer.commit_transaction),
        ([{"graph": "a", "seq": 98}], producer.abort_transaction),
        ([b'{"graph": "b", "seq": 2}'], producer.commit_transaction),
        ([{"graph": "a", "seq": 99}], lambda timeout: None),
    ]:
        producer.begin_transaction()
        kafka.produce(names.output, values, producer=producer)
        end(PATIENCE)

    result = invoke(*tail, "--stop-at-end")
    assert seqs_in(result.stdout) == [1, 2]
    assert all(line.isprintable() for line in result.stdout.split("\n"))
    assert [json.loads(line)["offset"] for line in result.stderr.splitlines()] == [1, 2]
    assert seqs_in(invoke(*tail, "-e", "--graph", "b").stdout) == [2]
    assert seqs_in(invoke(*tail, "--count", 1).stdout) == [1]


def test_tail_of_a_missing_topic_is_refused_and_of_an_empty_one_ends(tail, kafka, names):
    assert f"no topic {names.output}" in refusal(invoke(*tail, "-e"))
    kafka.create_topic(names.output, partitions=2)
    result = invoke(*tail, "-e")
    assert (result.exit_code, result.output) == (0, "")


def test_tail_waits_for_its_topic_follows_new_partitions_and_leaves_quietly(tail, kafka, names):
    with start(*tail) as process:
        try:
            assert "waiting for the topic" in process.stderr.readline()
            kafka.create_topic(names.output)
            kafka.produce(names.output, [{"seq": 1}])
            assert seqs_in(process.stdout.readline()) == [1]
            kafka.add_partitions(names.output, 2)
            kafka.produce(names.output, [Record({"seq": 2}, partition=1)])
            assert seqs_in(process.stdout.readline()) == [2]
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=PATIENCE) == ("", "")
            assert process.returncode == 130
        finally:
            process.kill()


def test_tail_from_the_end_leaves_out_the_past(tail, kafka, names):
    kafka.create_topic(names.output)
    kafka.produce(names.output, [{"seq": 1}])
    with start(*tail, "--from-end", "--count", 1, "--log-level", "debug") as process:
        try:
            assert any(json.loads(line)["message"] == "reading" for line in process.stderr)
            kafka.produce(names.output, [{"seq": 2}])
            assert seqs_in(process.communicate(timeout=PATIENCE)[0]) == [2]
        finally:
            process.kill()


CHANGES = "source,target,vertex,op,at\n"
CHANGES += "".join(f"{u},{v},,add,1700000000\n" for u, v in ["ab", "bc", "ca", "ba", "cb", "ac"])
CHANGES += "a,b,,remove,1700000001\nx,y,,add,99999999999\na,b,,add,1700000050\n"
CHANGES += ",,x,remove,1700000051\nx,y,,add,1700000100\n"


@pytest.mark.parametrize("time_flag", [(), ("--time", "time")])
def test_sent_removals_and_times_give_the_events_of_replay(send, kafka, names, start_service, time_flag):
    assert "--removals" in refusal(send(CHANGES))
    result = send(CHANGES, "--removals", "--time", "at")
    assert result.stdout.startswith("Sent 10 edges in 5 records")
    assert ("x -> y is left out" in result.stderr, "retention.ms" in result.stderr) == (True, False)
    start_service("--expire-after", "1m", *time_flag)
    kafka.wait_until_consumed(names)
    replayed = invoke("replay", "-", "--expire-after", "1m", "--time", "at", stdin=CHANGES).stdout.splitlines()
    events = [event | {"input": None} for event in kafka.events(names.output)]
    assert events == [json.loads(line) | {"input": None} for line in replayed]
    assert {event.get("cause") for event in events} == {None, "removed", "expired"}


def test_send_warns_where_the_topic_would_drop_old_times(send, kafka, names):
    kafka.create_topic(names.input, config={"retention.ms": "86400000"})
    assert "retention.ms" in send("a b 1700000000\n", "--time", 3).stderr
