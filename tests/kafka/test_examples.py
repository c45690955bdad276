"""The programs in examples/ do what docs/consumers.md says, against the real service."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import twoecb
from tests.support.asyncapi import validate_dead_letter, validate_event
from tests.support.kafka_client import edge_values
from tests.support.processing import random_edges
from twoecb_service.formats.input.encoding import encode_value
from twoecb_service.local_broker import Tether

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def start_example(broker):
    def start(name, *arguments):
        command = [sys.executable, EXAMPLES / name, "-b", broker, *arguments]
        return tether.start(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    with Tether() as tether:
        yield start


def blocks_printed(consumer, last_seq, block_of):
    for line in consumer.stdout:
        block_of |= json.loads(line)["block_of"]
        if json.loads(line)["seq"] == last_seq:
            return {vertex: block for vertex, block in block_of.items() if vertex != block}
    raise AssertionError(consumer.stderr.read())


def test_the_producers_edges_reach_the_consumer_as_the_manual_shows(kafka, names, start_service, start_example):
    kafka.create_topic(names.input, partitions=3)
    start_service("--sharding", "key", "--output-format", "json", "--removals")
    producer = start_example("produce_edges.py", "--topic", names.input, "--remove")
    consumer = start_example("follow_blocks.py", "--topic", names.output, "--graph", "backbone")
    assert producer.wait() == 0, producer.stderr.read()
    printed = "".join(consumer.stdout.readline() for _ in range(3))
    assert printed.count("oslo") == 2
    assert json.loads(printed.splitlines()[-1])["block_of"] == {"tromsø": "tromsø"}
    assert printed in (EXAMPLES.parent / "docs" / "consumers.md").read_text()


@pytest.mark.parametrize("removals", [False, True])
def test_early_and_late_consumers_end_with_the_right_blocks(
    kafka, names, start_service, start_example, tmp_path, removals
):
    graph, edges = "net/1 ü", random_edges(900, 200)
    (tmp_path / "token").write_text("a-token-for-this-test\n")
    service = start_service("--bridge-events", "--query-token-file", tmp_path / "token", *["--removals"] * removals)
    gone = edges[::3] if removals else []
    flags = ["--topic", names.output, "--graph", graph]
    early = start_example("follow_blocks.py", *flags)

    def send(edges):
        edges = [edge if edge[2] else edge[:2] for edge in edges]
        kafka.produce(names.input, [*edge_values(edges, graph=graph), *edge_values(edges[::2], graph="other"), None])
        kafka.wait_until_consumed(names)

    send(edges[:600])
    address = f"http://127.0.0.1:{service.port}"
    late = start_example("join_late.py", *flags, "--service", address, "--token-file", tmp_path / "token")
    listing = json.loads(late.stdout.readline() or pytest.fail(late.stderr.read()))
    send(edges[600:])
    kafka.produce(names.input, [encode_value([edge], graph, remove=True) for edge in gone])
    kafka.wait_until_consumed(names)

    events = [validate_event(each.key, each.value, each.headers.items()) for each in kafka.read(names.output)]
    for letter in kafka.wait_for_records(names.dead_letters, 2):
        validate_dead_letter(letter.headers.items())
    last_seq = max(event["seq"] for event in events if event["graph"] == graph)
    truth = twoecb.DynamicGraph()
    truth.add_edges_from(edges)
    assert bool(truth.remove_edges_from(gone)) == removals
    expected = {v: truth.block_of(v) for block in truth.blocks() for v in block if truth.block_of(v) != v}
    assert 0 < listing["seq"] < last_seq
    assert blocks_printed(early, last_seq, {}) == expected
    assert listing["block_of"]
    assert blocks_printed(late, last_seq, listing["block_of"]) == expected

    kafka.delete_records(names.output, before=1)
    too_late = start_example("follow_blocks.py", *flags)
    assert "Events 1 to 1 are missing" in too_late.communicate()[1]
