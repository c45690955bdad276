"""Keeps vertex -> block current for one graph: python examples/follow_blocks.py -b localhost:9092 --graph backbone"""

import argparse
import contextlib
import json
import sys
from dataclasses import dataclass, field
from typing import Any

import msgpack
from kafka import KafkaConsumer, TopicPartition


@dataclass
class Blocks:
    """One graph's blocks as of `seq`."""

    seq: int = 0
    moved_to: dict[str, str] = field(default_factory=dict)

    def block_of(self, vertex: str) -> str:
        # A vertex is a block of its own until an event moves it.
        return self.moved_to.get(vertex, vertex)

    def apply(self, event: dict[str, Any]) -> bool:
        """Says whether the event was new."""
        if event["seq"] <= self.seq:
            return False
        if event["seq"] != self.seq + 1:
            sys.exit(f"Events {self.seq + 1} to {event['seq'] - 1} are missing. Start from a listing: join_late.py.")
        # Merges and splits both move vertices. Bridge events move nothing, but count in `seq`.
        for vertex in event.get("moved", ()):
            if vertex == event["block"]:
                self.moved_to.pop(vertex, None)  # so a vertex that is removed leaves nothing behind
            else:
                self.moved_to[vertex] = event["block"]
        self.seq = event["seq"]
        return True


def open_topic(servers: str, topic: str) -> KafkaConsumer:
    """A consumer of every partition, outside any group, that never sees an aborted event."""
    consumer = KafkaConsumer(
        bootstrap_servers=servers,
        isolation_level="read_committed",
        enable_auto_commit=False,
        auto_offset_reset="earliest",
        allow_auto_create_topics=False,
    )
    partitions = consumer.partitions_for_topic(topic)
    if not partitions:
        sys.exit(f"There is no topic {topic!r}. The service creates it when it first starts.")
    consumer.assign([TopicPartition(topic, partition) for partition in partitions])
    return consumer


def follow(consumer: KafkaConsumer, graph: str, blocks: Blocks) -> None:
    """Prints a line for each new event, with the block that each moved vertex is now in, until Ctrl-C."""
    with contextlib.suppress(KeyboardInterrupt), contextlib.closing(consumer):
        for record in consumer:
            if record.key != graph.encode():
                continue
            is_json = ("content-type", b"application/json") in record.headers
            event = json.loads(record.value) if is_json else msgpack.unpackb(record.value)
            if blocks.apply(event):
                report(blocks, event.get("moved", []))


def report(blocks: Blocks, vertices: list[str]) -> None:
    block_of = {vertex: blocks.block_of(vertex) for vertex in vertices}
    print(json.dumps({"seq": blocks.seq, "block_of": block_of}), flush=True)


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("-b", "--bootstrap-servers", required=True)
    parser.add_argument("--topic", default="block-changes")
    parser.add_argument("--graph", default="default")
    return parser


if __name__ == "__main__":
    arguments = argument_parser(__doc__).parse_args()
    follow(open_topic(arguments.bootstrap_servers, arguments.topic), arguments.graph, Blocks())
