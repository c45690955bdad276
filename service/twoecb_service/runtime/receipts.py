"""A transaction's last record in the changelog, which says where its other records lie, and what follows from that.

The value is the MessagePack array [token, [[topic, topic id, {partition: first offset}], ...]]. The token is random,
and is also the metadata of the group offsets that the transaction commits.
"""

from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple

import msgpack

from twoecb_service.batches.reader import Batch, BatchRecords
from twoecb_service.batches.records import READY
from twoecb_service.formats.changelog import RECEIPT_KEY
from twoecb_service.kafka.cluster import Topic, may_be_same_topic
from twoecb_service.kafka.values import Outcome, Outgoing, Partition

_BYTES_PER_PARTITION = 16
_OTHER_BYTES = 1280

REPUBLISHED = "republished"
"""The token of a transaction that holds copies of an earlier one's aborted records, and no offsets."""

Fate = Outcome | Literal["open", "hidden"]
"""Of a transaction's records in one place. Hidden ones lie behind an earlier transaction that is still open."""


class Receipt(NamedTuple):
    token: str
    first_offsets: dict[Partition, int]


def receipt_record(receipt: Receipt, topics: Iterable[Topic], max_bytes: int) -> Outgoing:
    """Lists as many of the partitions as fit, in the order of `topics`."""
    room = (max_bytes - _OTHER_BYTES) // _BYTES_PER_PARTITION
    places = []
    for topic in topics:
        offsets = [(each.number, offset) for each, offset in receipt.first_offsets.items() if each.topic == topic.name]
        if offsets := offsets[:room]:
            places.append([topic.name, topic.id, dict(offsets)])
            room -= len(offsets)
    return RECEIPT_KEY, msgpack.packb([receipt.token, places]), ()


def receipt_in(batch: Batch, topics: Collection[Topic]) -> Receipt | None:
    """A receipt is alone in its batch. Offsets in topics that are no longer among `topics` are left out."""
    records = BatchRecords(0, batch, 0)
    if records.advance() != READY or records.key() != RECEIPT_KEY:
        return None
    try:
        token, places = msgpack.unpackb(records.value(records.value_size), strict_map_key=False)
        first_offsets = {
            Partition(name, int(number)): int(offset)
            for name, topic_id, offsets in places
            if any(name == topic.name and may_be_same_topic(topic_id, topic.id) for topic in topics)
            for number, offset in dict(offsets).items()
        }
    except (ValueError, TypeError):
        return None
    return Receipt(token, first_offsets)


def outcome_to_repeat(fates: Collection[Fate], coordinator_said: Outcome | None) -> Outcome | None:
    """The marker that our open records need, or None while that cannot be told.

    `fates` are those of the changelog's last transaction, and empty if that has no receipt. A transaction begins only
    once the one before has ended everywhere. So open records are either that one's, or those of a later one, which
    never got as far as its receipt and so was aborted.
    """
    if "commit" not in fates:
        return "abort" if "abort" in fates else coordinator_said or "abort"
    if "open" in fates:
        return "commit"
    if "hidden" in fates:
        return "commit" if coordinator_said == "commit" else None
    return "abort"
