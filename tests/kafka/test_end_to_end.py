"""Records go in through librdkafka, and what the real service commits is read back the same way."""

import json
import sys

import msgpack

from tests.support.expected_events import expected_events, sample_edges, without_input
from tests.support.kafka_client import Record, edge_values
from twoecb_service.local_broker import free_port

FORMS = (
    lambda u, v: {"source": u, "target": v},
    lambda u, v: {"source": str(u), "target": str(v), "op": "insert", "weight": 1.5},
    lambda u, v: {"src": str(u).encode(), "dst": v, "graph": "default"},
    lambda u, v: {"edges": [[u, v], [u, v]]},
    lambda u, v: json.dumps({"from": u, "to": str(v), "op": "add"}).encode(),
    lambda u, v: b"\xef\xbb\xbf \n" + json.dumps({"edges": [[u, v]]}).encode(),
)
OTHER_CLIENT = "import kafka; kafka.__version__ = '3.99.0'; from twoecb_service.cli import main; main()"


def numbered_pairs():
    return [(int(source[1:]), int(target[1:])) for source, target, *_ in sample_edges()]


def test_another_version_of_the_client_is_refused(start_service):
    service = start_service(launcher=[sys.executable, "-c", OTHER_CLIENT], ready=False)
    assert service.process.wait(60) == 1
    assert "kafka-python 3.99.0 is installed" in service.log


def test_every_input_form_and_codec_gives_the_librarys_events(kafka, names, start_service):
    pairs = numbered_pairs()
    values = [FORMS[index % len(FORMS)](*pair) for index, pair in enumerate(pairs)]
    kafka.create_topic(names.input)
    codecs = ("none", "gzip", "snappy", "lz4", "zstd")
    share = -(-len(values) // len(codecs))
    for index, codec in enumerate(codecs):
        kafka.produce(names.input, values[index * share : (index + 1) * share], {"compression.type": codec})

    service = start_service()
    kafka.wait_until_consumed(names)

    records = kafka.read(names.output)
    events = [msgpack.unpackb(record.value) for record in records]
    assert without_input(events) == expected_events([(str(u), str(v)) for u, v in pairs])
    assert len(events) > 20
    for event in events:
        assert pairs[event["input"]["offset"]] == (int(event["edge"]["source"]), int(event["edge"]["target"]))
    assert {(record.key, record.headers["content-type"]) for record in records} == {
        (b"default", b"application/msgpack")
    }
    assert kafka.read(names.dead_letters) == []
    service.wait_until(lambda: service.metric("twoecb_events_published_total") == len(events), "the events to count")
    assert service.stop() == 0
    assert "Traceback" not in service.log


def test_a_bad_record_becomes_one_dead_letter_and_changes_nothing(kafka, names, start_service):
    service = start_service("--output-format", "json")
    bad = {
        "tombstone": Record(None),
        "schema_registry": Record(b"\0\0\0\0\7data", key=b"k", headers={"trace": b"1", "empty": None}),
        "unsupported_op": Record({"source": "b", "target": "a", "op": "delete"}),
        "bad_id": Record({"edges": [["b", "a"], ["b", "a", "twin"], ["a", 1.5]]}),
    }
    before, after = [("a", "b"), ("a", "b", "twin")], [("b", "a"), ("b", "a", "twin")]
    sent = kafka.produce(names.input, [*edge_values(before), *bad.values(), *edge_values(after)])
    kafka.wait_until_consumed(names)

    letters = kafka.read(names.dead_letters)
    assert [letter.headers["twoecb.error.reason"].decode() for letter in letters] == list(bad)
    for letter, record in zip(letters, sent[2:6], strict=True):
        assert (letter.key, letter.value) == (record.key, record.value)
        assert (record.headers or {}).items() <= letter.headers.items()
        assert letter.headers["twoecb.error.offset"] == b"%d" % record.offset
    (record,) = kafka.read(names.output)
    assert record.headers == {"content-type": b"application/json"}
    assert json.loads(record.value) == expected_events(before + after)[0] | {"input": {"partition": 0, "offset": 7}}
    service.wait_until(lambda: service.metric("twoecb_dead_letters_total") == len(bad), "the dead letters to count")


def test_graphs_are_independent_and_each_stays_in_order_on_one_output_partition(kafka, names, start_service):
    kafka.create_topic(names.input, partitions=3)
    kafka.create_topic(names.output, partitions=4)
    graphs = {f"graph/{seed} é": sample_edges(seed, size=12) for seed in range(40)}
    records = [
        (index, Record(value, key=graph.encode()))
        for graph, edges in graphs.items()
        for index, value in enumerate(edge_values(edges, graph=graph))
    ]
    kafka.produce(names.input, [record for _, record in sorted(records, key=lambda each: each[0])])
    start_service()
    kafka.wait_until_consumed(names)

    events = kafka.events(names.output)
    for graph, edges in graphs.items():
        assert without_input(events, graph) == expected_events(edges, graph)
    places = {(record.key, record.partition) for record in kafka.read(names.output)}
    probes = kafka.produce(names.output, [Record(b"{}", key) for key, _ in places], {"partitioner": "murmur2"})
    assert places == {(probe.key, probe.partition) for probe in probes}


def test_records_are_cut_to_fit_small_topics(kafka, names, start_service):
    small = {"max.message.bytes": "8192"}
    kafka.create_topic(names.output, config=small)
    kafka.create_topic(names.dead_letters, config=small)
    kafka.create_topic(names.changelog, config=small | {"retention.ms": "-1"})
    vertices = [f"vertex-{number}" for number in range(1500)]
    ring = list(zip(vertices, vertices[1:] + vertices[:1], strict=True))
    start_service()
    kafka.produce(names.input, [{"edges": ring + [(v, u) for u, v in ring]}, b"?" * 100_000])
    kafka.wait_until_consumed(names)

    parts = kafka.events(names.output)
    assert [(part["seq"], part["part"], part["parts"]) for part in parts] == [
        (number, number, len(parts)) for number in range(1, len(parts) + 1)
    ]
    assert len(parts) > 1
    assert [vertex for part in parts for vertex in part["moved"]] == vertices[1:]
    (letter,) = kafka.read(names.dead_letters)
    assert b"value cut" in letter.headers["twoecb.error.cut"]


def test_sigterm_while_waiting_for_a_broker_exits_zero(services, names):
    service = services.start(f"127.0.0.1:{free_port()}", names, "--broker-wait", 600, ready=False)
    service.wait_for_log("waiting for the broker")
    assert (service.get("/healthz")[0], service.get("/readyz")[0]) == (200, 503)
    assert service.stop() == 0


def test_the_watchdog_ends_a_process_whose_loop_hangs(start_service):
    hanging = (
        "import threading; from twoecb_service.runtime.task import Task; from twoecb_service.cli import main;"
        "Task.step = lambda self: threading.Event().wait(); main()"
    )
    service = start_service("--watchdog", 1, launcher=[sys.executable, "-c", hanging], ready=False)
    assert service.wait_for_exit() == 1
    assert "Timeout" in service.log
