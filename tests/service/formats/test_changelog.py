"""The changelog rebuilds a task exactly, and any damage to it is noticed."""

import functools
import struct
import zlib

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kafka.record.default_records import DefaultRecordBatchBuilder

from tests.support.processing import (
    ORIGIN,
    apply,
    error_of,
    events_of,
    feed,
    finish,
    processor,
    random_edges,
    restored,
    state_of,
)
from tests.support.windows import churn
from twoecb_service.formats.errors import DamagedChangelog, FutureChangelog
from twoecb_service.formats.input.encoding import encode_value
from twoecb_service.formats.limits import MIN_MESSAGE_BYTES

MODES = [{}, {"removals": True}, {"expire_after": 20}]


def four_transactions(seed=1):
    task = processor()
    changelog = []
    for partition in range(4):
        feed(task, [encode_value(random_edges(40, 20, seed + partition), graph) for graph in "gh"], partition % 2)
        changelog += task.checkpoint()
    return task, changelog


def test_a_record_has_the_documented_bytes():
    task = processor()
    feed(task, [encode_value([("a", "bc"), ("a", "bc"), ("a", "a"), ("d", "d"), ("a", "é" * 32, "k")], "g")], 3)
    edges = b"\x02a\x05bc" + b"\x02d\x03d" + b"\x02a\x80\x01" + "é".encode() * 32 + b"\x03k"
    entries = [[0, "g", 0, edges], [3, 3, 1, 7, -1], [2, "an-input-topic-id", "none", 1, "murmur2"]]
    covered = struct.pack(">QIB", 1, 0, 0) + b"".join(map(msgpack.packb, entries))
    assert task.checkpoint({3: 7}) == [b"2ecb\0\2" + struct.pack(">I", zlib.crc32(covered)) + covered]


def test_a_restored_task_is_the_task_and_goes_on_like_it():
    task, changelog = four_transactions()
    copy = restored(changelog)
    assert state_of(copy) == state_of(task)
    assert (copy.restored_origin, copy.store.length, copy.needs_checkpoint) == (ORIGIN, 4, False)
    assert copy.restored_edges == sum(named.graph.revision for named in task.graphs.values())
    assert copy.drain().events == []
    more = [encode_value(random_edges(200, 40), "g")]
    assert feed(copy, more) == feed(task, more)
    assert copy.checkpoint() == task.checkpoint()


def test_leader_epochs_come_back_with_the_positions_also_from_a_snapshot():
    task, changelog = four_transactions()
    assert restored(changelog).leader_epochs == {0: -1, 1: -1}
    changelog += task.checkpoint({0: 3, 1: 5})
    task.store.checkpoints.request_snapshot()
    snapshot = task.checkpoint({0: 3, 1: 5})
    assert restored(changelog).leader_epochs == restored(snapshot).leader_epochs == {0: 3, 1: 5}


def test_a_takeover_between_a_feeds_deletion_and_its_tombstone_makes_no_dead_letter():
    task = processor(removals=True)
    feed(task, [b'{"op": "d", "before": {"source": "a", "target": "b"}, "after": null}'], key=b"row")
    output = feed(restored(task.checkpoint(), removals=True), [None, None], key=b"row")
    assert [error_of(letter)["offset"] for letter in output.dead_letters] == ["2"]


def test_turning_bridge_events_on_keeps_seq_whole():
    task, changelog = four_transactions()
    events = events_of(feed(restored(changelog, bridge_events=True), [encode_value([("x", "y"), ("y", "x")], "g")]))
    assert task.graphs["g"].seq > 0
    assert [(event["seq"], len(event["bridges"])) for event in events] == [(task.graphs["g"].seq + 1, 2)]


def test_restore_comes_in_slices():
    task = processor()
    for value in four_transactions()[1]:
        task.restore(value)
    assert task.work(0)
    assert 0 < task.restored_edges < finish(task).restored_edges


@pytest.mark.heavy
def test_the_longest_ids_and_many_partitions_are_cut_to_fit():
    task = processor(max_changelog_bytes=MIN_MESSAGE_BYTES)
    edges = [tuple(part and part.ljust(1024, "x") for part in edge) for edge in random_edges(30, 9)]
    feed(task, [encode_value(edges, "g" * 1024), encode_value(random_edges(1500, 10**6))])
    for partition in range(1, 3000):
        task.skip_to(partition, 2**40)
    changelog = finish(task).checkpoint()
    sizes = [DefaultRecordBatchBuilder.estimate_size_in_bytes(None, value, []) for value in changelog]
    assert max(sizes) <= MIN_MESSAGE_BYTES
    assert state_of(restored(changelog)) == state_of(task)
    with pytest.raises(DamagedChangelog, match="middle of a transaction"):
        restored(changelog[:-1])
    task.skip_to(7, 2**41)
    assert [len(value) < 100 for value in finish(task).checkpoint()] == [True]


@pytest.mark.parametrize(
    ("damage", "named"),
    [
        (lambda log: log[2:], "first records are missing"),
        (lambda log: log[:1] + log[2:], "records 2 to 2 are missing"),
        (lambda log: log[:2] + log[1:], "record 2 comes again"),
        (lambda log: log[:2] + four_transactions(seed=9)[1][2:], "another history"),
        (lambda log: [*log[:3], log[3][:-1]], "cut short"),
        (lambda log: [*log, None], "did not write"),
        (lambda log: [*log, b'{"source": "a", "target": "b"}'], "did not write"),
    ],
)
def test_damage_is_named_with_its_remedy(damage, named):
    with pytest.raises(DamagedChangelog, match=f"{named}.*twoecb reset"):
        restored(damage(four_transactions()[1]))


@pytest.mark.heavy
def test_any_changed_byte_is_noticed():
    value = four_transactions()[1][0]
    for at in range(len(value)):
        with pytest.raises((DamagedChangelog, FutureChangelog)):
            processor().restore(value[:at] + bytes([value[at] ^ 1]) + value[at + 1 :])


def test_a_later_format_is_refused_whatever_follows_its_number():
    with pytest.raises(FutureChangelog, match="format 3"):
        processor().restore(b"2ecb\0\3")


@functools.cache
def transaction_and_snapshot(mode):
    task = processor(**MODES[mode])
    apply(task, churn(40))
    [transaction] = task.checkpoint()
    task.store.checkpoints.request_snapshot()
    return transaction, *task.checkpoint()


@pytest.mark.heavy
@settings(max_examples=300, deadline=None)
@given(
    st.integers(0, 2), st.integers(0, 1), st.lists(st.tuples(st.integers(0, 10**4), st.integers(0, 255)), max_size=3)
)
def test_nonsense_under_a_right_checksum_is_restored_or_named_as_damage(mode, record, changes):
    value = bytearray(transaction_and_snapshot(mode)[record])
    for at, byte in changes:
        value[23 + at % (len(value) - 23)] = byte
    value[6:10] = struct.pack(">I", zlib.crc32(value[10:], int.from_bytes(value[18:22], "big")))
    try:
        task = restored([bytes(value)], **MODES[mode])
    except DamagedChangelog:
        assert changes
    else:
        assert task.vertex_count == sum(named.graph.vertex_count for named in task.graphs.values())
