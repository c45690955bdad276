"""Which marker a takeover repeats, and what a receipt keeps."""

import pytest
from kafka.record import MemoryRecordsBuilder

from twoecb_service.batches.reader import Batch
from twoecb_service.kafka.cluster import Topic
from twoecb_service.kafka.values import Partition
from twoecb_service.runtime.receipts import Receipt, outcome_to_repeat, receipt_in, receipt_record

OUTPUT, LETTERS = Topic("out", "id 1", 2, {}), Topic("letters", "id 2", 1, {})
RECEIPT = Receipt("token", {Partition("out", 0): 0, Partition("out", 1): 1 << 40, Partition("letters", 0): 7})


def batch_of(key, value, headers=()):
    builder = MemoryRecordsBuilder(2, 0, 1 << 20)
    builder.append(0, key, value, list(headers))
    builder.close()
    return Batch(bytes(builder.buffer()))


@pytest.mark.parametrize(
    ("fates", "coordinator_said", "outcome"),
    [
        # No receipt: an earlier release wrote the last transaction, or it was cut short.
        ([], "commit", "commit"),
        ([], "abort", "abort"),
        ([], None, "abort"),
        # What the logs show outweighs the coordinator, which may speak of another transaction.
        (["commit", "open"], None, "commit"),
        (["commit", "open"], "abort", "commit"),
        (["abort", "open"], "commit", "abort"),
        (["abort", "hidden"], None, "abort"),
        (["open", "open"], "commit", "commit"),
        (["open", "open"], None, "abort"),
        # It has ended everywhere, so what is open came later.
        (["commit", "commit"], "commit", "abort"),
        (["commit", "hidden"], "commit", "commit"),
        (["commit", "hidden", "open"], None, "commit"),
        (["commit", "hidden"], "abort", None),
        (["commit", "hidden"], None, None),
    ],
)
def test_the_marker_to_repeat(fates, coordinator_said, outcome):
    assert outcome_to_repeat(fates, coordinator_said) == outcome


def test_a_receipt_is_read_back_without_the_topics_that_were_replaced():
    batch = batch_of(*receipt_record(RECEIPT, [OUTPUT, LETTERS], 8192))
    assert receipt_in(batch, [OUTPUT, LETTERS]) == RECEIPT
    for replaced in (OUTPUT._replace(id="id 3"), OUTPUT._replace(name="other")):
        assert receipt_in(batch, [replaced, LETTERS]).first_offsets == {Partition("letters", 0): 7}


def test_a_receipt_fits_the_smallest_changelog_however_wide_the_output():
    topics = [Topic(letter * 249, "i" * 36, 5000, {}) for letter in "ab"]
    wide = {Partition(topic.name, number): 1 << 60 for number in range(70_000, 75_000) for topic in topics}
    batch = batch_of(*receipt_record(Receipt("t" * 16, wide), topics, 8192))
    assert len(batch.data) <= 8192
    assert len(receipt_in(batch, topics).first_offsets) > 400


@pytest.mark.parametrize(
    "record", [(None, b"2ecb"), (b"receipt", None), (b"receipt", b"\x92\x01\x02"), (b"receipt", b"")]
)
def test_other_records_are_no_receipt(record):
    assert receipt_in(batch_of(*record), [OUTPUT]) is None
