"""Outgoing records, against the client's own builder."""

from hypothesis import given
from hypothesis import strategies as st
from kafka.record.default_records import DefaultRecordBatchBuilder

from twoecb_service.batches.packing import BATCH_HEADER_BYTES, pack

# Around the sizes at which a length takes another byte.
fields = st.none() | st.sampled_from([0, 1, *range(50, 66), 8170, 8191, 8192]).map(bytes)
records = st.tuples(fields, fields, st.sampled_from([[], [("é", None)], [("a", b"b"), ("c", b"")]]))


def built(some):
    builder = DefaultRecordBatchBuilder(2, 0, False, -1, -1, -1, 1 << 30)
    for offset, record in enumerate(some):
        builder.append(offset, 0, *record)
    return bytes(builder.build()[BATCH_HEADER_BYTES:])


@given(st.lists(records, max_size=12), st.integers(100, 20_000))
def test_each_batch_is_as_full_as_its_limit_allows(left, limit):
    for packed, count in pack(left, limit):
        assert packed == built(left[:count])
        assert count == 1 or BATCH_HEADER_BYTES + len(packed) <= limit
        assert count == len(left) or BATCH_HEADER_BYTES + len(built(left[: count + 1])) > limit
        left = left[count:]
    assert left == []


def test_a_limit_is_met_to_the_byte():
    many = [(None, b"v", [])] * 200
    exact = BATCH_HEADER_BYTES + len(built(many))
    assert pack(many, exact) == [(built(many), 200)]
    assert [count for _, count in pack(many, exact - 1)] == [199, 1]
