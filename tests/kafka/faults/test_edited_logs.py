"""Logs that no client can bring about: cut short and grown again, or in message format 0. One restart makes all."""

import json
import os
import struct
import zlib
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest

from tests.support.kafka_client import Kafka, Names, edge_values
from tests.support.kafka_waiting import wait_until
from tests.support.service_process import Services
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.reader import PositionLost, Reader
from twoecb_service.kafka.values import Partition

pytestmark = pytest.mark.slow

BLOCK = edge_values([("a", "b"), ("b", "a"), ("a", "b", "spare"), ("b", "a", "spare")])


def path_edges(name, count):
    return edge_values((f"{name}{number}", f"{name}{number + 1}") for number in range(count))


def in_format_0(offset, value):
    message = struct.pack(">bbii", 0, 0, -1, len(value)) + value
    return struct.pack(">qiI", offset, len(message) + 4, zlib.crc32(message)) + message


def read_until(reader, partition, position):
    def arrived():
        fetched = reader.poll([partition], 0.2).get(partition)
        return fetched if fetched and fetched.position >= position else None

    return wait_until(arrived, f"offset {position}", pause=0)


@pytest.fixture(scope="module")
def edited(broker_to_break):
    """`cut` and `whole` each applied 6 records. Then `cut` lost 3 of them, and both got 5 more."""
    with ExitStack() as stack:
        broker = broker_to_break
        stack.callback(broker.recover)
        kafka = Kafka(broker.address)
        cut, whole, old = Names.unique(), Names.unique(), Names.unique()
        for names in (cut, whole, old):
            kafka.create_topic(names.input)
        kafka.produce(cut.input, path_edges("kept", 3))
        kept_bytes = broker.segment(cut.input).stat().st_size
        kafka.produce(cut.input, path_edges("lost", 3))
        kafka.produce(whole.input, path_edges("kept", 6))

        idle_reader = stack.enter_context(closing(Reader(Connection(broker.address))))
        idle_reader.start(Partition(cut.input, 0), 6, leader_epoch=0)
        with Services() as services:
            for names, service in [(each, services.start(broker.address, each, ready=False)) for each in (cut, whole)]:
                kafka.wait_until_consumed(names)
                assert service.stop() == 0
        for _ in range(10):  # Fetches that bring nothing.
            idle_reader.poll([Partition(cut.input, 0)], 0.2)

        broker.kill()
        os.truncate(broker.segment(cut.input), kept_bytes)
        values = [*(json.dumps(edge).encode() for edge in BLOCK), b"no edge"]
        broker.segment(old.input).write_bytes(b"".join(in_format_0(*each) for each in enumerate(values)))
        broker.restart()
        for names in (cut, whole):
            kafka.produce(names.input, [*path_edges("new", 1), *BLOCK])
        yield SimpleNamespace(kafka=kafka, cut=cut, whole=whole, old=old, idle_reader=idle_reader)


def test_an_input_that_was_cut_and_has_grown_again_is_refused(edited, services):
    assert "was truncated" in services.start(edited.kafka.address, edited.cut, ready=False).refusal()
    assert edited.kafka.committed_offsets(edited.cut.app_id, edited.cut.input) == {0: 6}


def test_a_new_leader_alone_is_no_truncation(edited, services):
    for more in ([], path_edges("later", 2)):
        service = services.start(edited.kafka.address, edited.whole)
        edited.kafka.produce(edited.whole.input, more)
        edited.kafka.wait_until_consumed(edited.whole)
        assert service.stop() == 0
    assert len(edited.kafka.events(edited.whole.output)) == 1


def test_a_reader_that_was_idle_meanwhile_notices_too(edited):
    with pytest.raises(PositionLost):
        read_until(edited.idle_reader, Partition(edited.cut.input, 0), 7)


def test_a_position_from_an_epoch_that_the_log_never_had_is_lost(edited):
    partition = Partition(edited.whole.input, 0)
    with closing(Reader(Connection(edited.kafka.address))) as reader:
        reader.start(partition, 6)
        # A broker's death and its return each begin an epoch, and nothing was written in the first of the two.
        unused_epoch = read_until(reader, partition, 11).leader_epoch - 1
        assert unused_epoch > 0
        reader.start(partition, 5, unused_epoch)
        with pytest.raises(PositionLost):
            read_until(reader, partition, 6)


def test_messages_without_a_timestamp_are_applied(edited, services):
    services.start(edited.kafka.address, edited.old).wait_until(lambda: not edited.kafka.lag(edited.old), "no lag")
    assert [event["moved"] for event in edited.kafka.events(edited.old.output)] == [["b"]]
    assert [letter.value for letter in edited.kafka.read(edited.old.dead_letters)] == [b"no edge"]
