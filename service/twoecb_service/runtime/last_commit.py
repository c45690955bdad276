"""What became of a task's last transaction in each partition, going by its receipt, and the repair of a torn one."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

from twoecb_service.batches.reader import Batch, BatchRecords
from twoecb_service.batches.records import DONE, READY
from twoecb_service.formats.changelog import RECEIPT_KEY
from twoecb_service.kafka.cluster import Topic
from twoecb_service.kafka.values import Outgoing, Partition
from twoecb_service.kafka.writer import Writer
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.receipts import REPUBLISHED, Fate, Receipt, receipt_in, receipt_record
from twoecb_service.runtime.topics import Topics

log = logging.getLogger(__name__)


class Findings(NamedTuple):
    receipt: Receipt
    in_partitions: dict[Partition, Fate]
    """Where we can tell."""
    has_committed_offsets: bool

    @property
    def fates(self) -> set[Fate]:
        return (
            {*self.in_partitions.values(), "commit"} if self.has_committed_offsets else {*self.in_partitions.values()}
        )


class LastCommit:
    """For use after a fence, when nobody else writes for the task."""

    def __init__(self, context: Context, task: int, writer: Writer) -> None:
        self._cluster = context.cluster
        self._group = context.settings.app.id
        self._writer = writer
        self._changelog = Partition(context.topics.changelog.name, task)
        self._topics = context.topics
        self._unreadable: set[str] = set()

    def last_batch(self) -> Batch | None:
        return next(self._cluster.batches_from_the_end(self._changelog), None)

    def fates(self) -> set[Fate]:
        """Of the changelog's last transaction. None are known if it has no receipt."""
        batch = self.last_batch()
        findings = None if batch is None else self._findings(batch)
        return set() if findings is None else findings.fates

    def republish_if_torn(self) -> bool:
        """If the last commit was aborted in some partitions, commits copies of its records there, and says so."""
        findings = self._last_complete_transaction()
        if findings is None or not findings.fates >= {"commit", "abort"}:
            return False
        lost = [partition for partition, fate in findings.in_partitions.items() if fate == "abort"]
        log.warning(
            "the broker aborted a part of the last commit (KAFKA-20734); publishing that part again",
            extra={"partitions": [f"{topic}[{number}]" for topic, number in lost]},
        )
        copies = {each: list(self._records_from(each, findings.receipt.first_offsets[each])) for each in lost}
        writer = self._writer
        writer.begin()
        for partition, records in copies.items():
            writer.send(partition, records)
        writer.flush()
        send_receipt(writer, self._topics, self._changelog, REPUBLISHED)
        writer.commit()
        return True

    def _last_complete_transaction(self) -> Findings | None:
        """Passes over aborted attempts to republish, and over aborted records that may belong to one."""
        for batch in self._cluster.batches_from_the_end(self._changelog):
            findings = self._findings(batch)
            if findings is None:
                if self._cluster.outcome_at(self._changelog, batch.base_offset) != "abort":
                    return None
            elif findings.receipt.token != REPUBLISHED or "commit" in findings.fates:
                return findings
        return None

    def _findings(self, batch: Batch) -> Findings | None:
        receipt = receipt_in(batch, written_topics(self._topics))
        if receipt is None:
            return None
        offsets = {self._changelog: batch.base_offset} | receipt.first_offsets
        open_from = self._cluster.open_transactions(offsets)
        fates: dict[Partition, Fate] = {}
        for partition, offset in offsets.items():
            if partition in open_from and open_from[partition] <= offset:
                fates[partition] = "open" if open_from[partition] == offset else "hidden"
                continue
            # The changelog may have been trimmed up to a snapshot that begins inside this transaction.
            kept = batch.base_offset if partition == self._changelog else offset
            if fate := self._outcome_at(partition, kept, batch.producer_id):
                fates[partition] = fate
        tokens = {commit.metadata for commit in self._cluster.group_commits(self._group).values()}
        return Findings(receipt._replace(first_offsets=offsets), fates, receipt.token in tokens)

    def _outcome_at(self, partition: Partition, offset: int, producer_id: int) -> Fate | None:
        if partition.topic not in self._unreadable:
            try:
                return self._cluster.outcome_at(partition, offset, producer_id)
            except PermissionError:
                self._unreadable.add(partition.topic)
                log.info("without Read on it, the last commit is not checked there", extra={"topic": partition.topic})
        return None

    def _records_from(self, partition: Partition, first_offset: int) -> Iterator[Outgoing]:
        for batch in self._cluster.transaction_at(partition, first_offset):
            records = BatchRecords(partition.number, batch, 0)
            while (state := records.advance()) != DONE:
                if state == READY and (partition, records.key()) != (self._changelog, RECEIPT_KEY):
                    yield records.key(), records.value(records.value_size), list(records.headers())


def send_receipt(writer: Writer, topics: Topics, changelog: Partition, token: str) -> int:
    """After all else of the transaction is flushed. Returns the receipt's offset."""
    receipt = Receipt(token, writer.first_offsets)
    writer.send(changelog, [receipt_record(receipt, written_topics(topics), topics.max_batch_bytes[changelog.topic])])
    return writer.flush()[changelog]


def written_topics(topics: Topics) -> tuple[Topic, ...]:
    return topics.changelog, topics.dead_letters, topics.output
