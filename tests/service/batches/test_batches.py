"""Record batches are read as the Kafka client reads them, whatever their codec."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from kafka.record.default_records import DefaultRecordBatch, DefaultRecordBatchBuilder

from tests.support import record_batches as build
from tests.support.processing import error_of, finish, processor
from twoecb_service.batches.errors import DamagedBatch
from twoecb_service.batches.limits import MAX_RECORD_BYTES
from twoecb_service.batches.reader import Batch, BatchRecords, split_batches
from twoecb_service.batches.records import DONE, READY
from twoecb_service.formats.input.encoding import encode_value

every_codec = pytest.mark.parametrize("codec", build.CODECS)


def read(data, first_offset=0):
    records = BatchRecords(0, Batch(data), first_offset)
    found = []
    while (state := records.advance()) != DONE:
        if state == READY:
            found.append((records.offset, records.timestamp, records.key(), records.value(2**30), [*records.headers()]))
    return found


def read_by_client(data):
    return [(each.offset, each.timestamp, each.key, each.value, each.headers) for each in DefaultRecordBatch(data)]


BYTES = st.none() | st.binary(max_size=10) | st.binary(min_size=1, max_size=3).map(lambda data: data * 200)
RECORDS = st.tuples(st.integers(0, 2**45), BYTES, BYTES, st.lists(st.tuples(st.text(max_size=5), BYTES), max_size=3))


@given(st.lists(RECORDS, min_size=1, max_size=8), st.integers(0, 4), st.integers(0, 8))
def test_what_the_client_writes_is_read_from_the_fetch_offset(records, codec, first_offset):
    builder = DefaultRecordBatchBuilder(2, codec, False, -1, -1, -1, 2**20)
    for offset, record in enumerate(records):
        builder.append(offset, *record)
    [batch] = split_batches(bytes(builder.build()))
    assert read(batch.data, first_offset) == [(offset, *record) for offset, record in enumerate(records)][first_offset:]


@every_codec
def test_records_that_straddle_the_window_are_whole(codec):
    values = [bytes([size % 251]) * size for size in (2**20 - 12, 1, 0, 3_000_000, 5, 700_000, 700_001)]
    data = build.batch_of_values(values, codec, base_offset=40)
    assert read(data) == read_by_client(data)
    assert [value for _, _, _, value, _ in read(data)] == values


@pytest.mark.parametrize("attributes", [0, build.APPEND_TIME])
def test_a_compacted_batch_keeps_its_offsets_and_times(attributes):
    records = [build.record(2, b"a", elapsed=-5), build.record(7, b"b", elapsed=3)]
    data = build.batch_of_records(records, base_offset=100, last_delta=9, attributes=attributes)
    assert read(data) == read_by_client(data)
    assert Batch(data).next_offset == 110


def test_a_producer_that_gives_every_record_the_same_offset_loses_none():
    data = build.batch_of_records([build.record(0, b"a"), build.record(0, b"b")], base_offset=10)
    assert [(offset, value) for offset, _, _, value, _ in read(data)] == [(10, b"a"), (11, b"b")]


@pytest.mark.parametrize("codec", ["gzip", "snappy", "lz4"])
def test_bytes_after_the_last_compressed_record_are_never_read(codec):
    number, compress = build.CODECS[codec]
    data = build.framed(compress(build.record(0, b"a") + build.record(1, None)) + b"leftover", 2, attributes=number)
    assert [value for _, _, _, value, _ in read(data)] == [b"a", None]


@every_codec
def test_a_compressed_stream_that_ends_early_is_damaged(codec):
    number, compress = build.CODECS[codec]
    payload = compress(build.record(0, bytes(range(200))))
    with pytest.raises(DamagedBatch):
        read(build.framed(payload[:-50], 1, attributes=number))


def test_a_batch_that_the_broker_cut_short_is_left_for_the_next_fetch():
    first, second = build.batch_of_values([b"a"]), build.batch_of_values([b"b"], base_offset=1)
    for size in range(len(second)):
        assert [batch.data for batch in split_batches(first + second[:size])] == [first]
    assert len(split_batches(first + second)) == 2


def test_any_changed_byte_under_the_checksum_is_noticed():
    data = build.batch_of_values([b"abc", b"def"])
    for at in range(16, len(data)):
        with pytest.raises(DamagedBatch):
            split_batches(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])


def test_markers_and_empty_batches_only_move_the_position():
    control = {"attributes": build.CONTROL | build.TRANSACTIONAL, "producer_id": 5}
    abort = Batch(build.batch_of_records([build.record(0, bytes(6), b"\0\0\0\0")], **control))
    commit = Batch(build.batch_of_records([build.record(0, bytes(6), b"\0\0\0\1")], base_offset=1, **control))
    emptied_marker = Batch(build.framed(b"", 0, base_offset=2, last_delta=0, **control))
    emptied = Batch(build.framed(b"", 0, base_offset=3, last_delta=4, attributes=1))
    batches = [abort, commit, emptied_marker, emptied]
    assert [batch.is_abort_marker() for batch in batches] == [True, False, False, False]
    assert (abort.producer_id, abort.is_transactional, abort.leader_epoch) == (5, True, 7)
    assert not emptied.is_transactional
    task = processor()
    for batch in batches:
        task.add_batch(3, batch, 0)
    assert finish(task).positions == {3: 8}
    assert task.drain().records == 0


@every_codec
@pytest.mark.parametrize("huge", ["value", "key"])
def test_the_neighbours_of_an_oversize_record_are_applied(codec, huge):
    filler = bytes(MAX_RECORD_BYTES + 1)
    oversize = build.record(1, filler, b"k") if huge == "value" else build.record(1, b"v", filler)
    records = [build.record(0, encode_value([("a", "b")])), oversize, build.record(2, encode_value([("c", "d")]))]
    task = processor()
    task.add_batch(0, Batch(build.batch_of_records(records, codec)), 0)
    [letter] = finish(task).drain().dead_letters
    assert (error_of(letter)["reason"], error_of(letter)["offset"]) == ("too_large", "1")
    assert f"{huge} cut to" in error_of(letter)["cut"]
    assert (task.vertex_count, task.positions) == (4, {0: 3})


@pytest.mark.parametrize(
    ("data", "named"),
    [
        (build.framed(build.record(0, b"a"), 2), "cut short"),
        (build.framed(build.record(0, b"abc")[:-2], 1), "runs past"),
        (build.framed(build.record(0, b"a") * 2, 2, last_delta=5), "out of order"),
        (build.framed(b"", 1, attributes=5), "codec 5"),
        *[(build.framed(b"not compressed", 1, attributes=codec), "decompressed") for codec in (1, 2, 3, 4)],
    ],
    ids=range(8),
)
def test_a_batch_that_cannot_be_read_stops_the_task_and_is_not_skipped(data, named):
    task = processor()
    task.add_batch(0, Batch(data), 0)
    with pytest.raises(DamagedBatch, match=named):
        finish(task)
    assert task.positions.get(0, 0) < Batch(data).next_offset
