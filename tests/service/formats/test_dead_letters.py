"""A dead letter holds the refused record and its cause, always fits its topic, and says what was cut."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kafka.record.default_records import DefaultRecordBatchBuilder

from tests.support.processing import error_of, feed, finish, processor
from tests.support.record_batches import batch_of_records, record
from twoecb._records.mapper import tombstone
from twoecb_service.batches.reader import Batch
from twoecb_service.formats.limits import MIN_MESSAGE_BYTES


def test_a_dead_letter_is_the_record_with_its_cause_and_place():
    headers = [("trace", b"\x00\xff"), ("trace", None)]
    task = processor(input_topic="links")
    task.add_batch(4, Batch(batch_of_records([record(0, None, b"\xfe", headers)], "zstd", base_offset=17)), 0)
    assert finish(task).drain().dead_letters == [
        (
            b"\xfe",
            None,
            [
                *headers,
                ("twoecb.error.reason", b"tombstone"),
                ("twoecb.error.message", tombstone().message.encode()),
                ("twoecb.error.topic", b"links"),
                ("twoecb.error.partition", b"4"),
                ("twoecb.error.offset", b"17"),
            ],
        )
    ]


def test_a_value_that_is_too_long_keeps_its_start_and_says_so():
    value = b"x" * 2_000_000
    [letter] = feed(processor(), [value], key=b"k", headers=[("trace", b"1")]).dead_letters
    assert 1_040_000 < len(letter.value) < 1_048_588
    assert (letter.key, letter.headers[0]) == (b"k", ("trace", b"1"))
    assert error_of(letter)["cut"] == f"value cut to {len(letter.value)} of 2000000 bytes"
    assert error_of(letter)["cut"] in error_of(letter)["message"]


SIZES = st.integers(0, 50) | st.integers(1500, 2500) | st.integers(6500, 9000)
FILLER = st.none() | SIZES.map(lambda size: b"x" * size)
HEADERS = st.lists(st.tuples(st.text(max_size=3), FILLER), max_size=3) | SIZES.map(lambda count: [("", None)] * count)


@pytest.mark.heavy
@settings(max_examples=200)
@given(FILLER, FILLER, HEADERS)
def test_any_dead_letter_fits_and_names_exactly_what_it_lacks(key, value, headers):
    task = processor(input_topic="t" * 249, max_dead_letter_bytes=MIN_MESSAGE_BYTES)
    [letter] = feed(task, [value], key=key, headers=headers).dead_letters
    assert DefaultRecordBatchBuilder.estimate_size_in_bytes(*letter) <= MIN_MESSAGE_BYTES
    kept = letter.headers[: -len(error_of(letter))]
    cut = error_of(letter).get("cut", "")
    for name, original, left in [("key", key, letter.key), ("value", value, letter.value), ("headers", headers, kept)]:
        assert (name in cut) == (left != original)
        assert left == (original and original[: len(left)])
    assert ("cut" in error_of(letter)) == bool(cut)
