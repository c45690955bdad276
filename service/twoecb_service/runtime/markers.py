"""Makes sure that a task's last transaction has ended in every partition, and in one way, before its next begins.

Apache Kafka 4.3.0 to 4.4.0 leave out the marker that ends a transaction if the partition has no leader just then, and
count the transaction as ended all the same (KAFKA-20734). Its records stay open and take the outcome of the task's next
transaction, so aborted events could be committed and committed ones aborted. An empty transaction with the right
outcome supplies the missing markers.
"""

import logging
import time

from twoecb_service.batches.reader import Batch
from twoecb_service.kafka.cluster import Transaction
from twoecb_service.kafka.values import KafkaFailure, Outcome, Partition
from twoecb_service.kafka.writer import Writer
from twoecb_service.runtime import refusals
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.receipts import Fate, is_torn, outcome_to_repeat, receipt_in
from twoecb_service.runtime.topics import Topics, confirm_topics

log = logging.getLogger(__name__)

_LONGEST_ENDING_SECONDS = 30


class TransactionalIdExpired(KafkaFailure):
    """The broker has forgotten an idle producer. See `Markers.renew`."""


class Markers:
    """One writer's. A marker can be missing only where the leader has changed, so most commits need no repair."""

    def __init__(self, context: Context, task: int, writer: Writer) -> None:
        self._context = context
        self._task = task
        self._writer = writer
        self._transactional_id = context.settings.app.transactional_id(task)
        self._changelog = Partition(context.topics.changelog.name, task)
        self._epochs: dict[Partition, int] = {}
        self._last_batch_offset: int | None = None

    def fence(self) -> None:
        """Takes the right to write, and ends the last transaction everywhere. Refuses if it ended in two ways."""
        # The fence erases the coordinator's word on the outcome, so it waits until markers could follow at once.
        before = self._ended_transaction()
        self._epochs_of_present_leaders(before)
        self._writer.connect()
        # An instance that wakes from a freeze still believes in its tasks, and must not fence the rightful owner.
        self._confirm_with_group()
        self._writer.fence()
        self._epochs = {}
        self._ended_transaction()
        last_batch = self._context.cluster.last_batch(self._changelog)
        self._last_batch_offset = None if last_batch is None else last_batch.base_offset
        outcome = self._outcome_to_repeat(last_batch, before.outcome)
        while partitions := self.perhaps_missing():
            self._writer.write_markers(partitions, outcome)

    def renew(self) -> None:
        """Takes an expired transactional id again. Memory stays good if nobody else has written meanwhile."""
        ours = self._last_batch_offset
        self.fence()
        if self._last_batch_offset != ours:
            raise KafkaFailure("another instance has written to the changelog")
        log.info("renewed the expired transactional id", extra={"task": self._task})

    def committed(self, receipt_offset: int) -> None:
        self._last_batch_offset = receipt_offset

    def perhaps_missing(self) -> list[Partition]:
        """The partitions to which the caller must now write markers, before it asks again. Also confirms the topics.

        What is open there may be another task's or another program's, which our markers do not touch.
        """
        last = self._ended_transaction()
        if last.has_expired:
            raise TransactionalIdExpired("the transactional id has expired")
        epochs = self._epochs_of_present_leaders(last)
        still_open = [] if epochs == self._epochs else list(self._context.cluster.open_transactions(epochs))
        self._epochs = epochs
        return still_open

    def have_new_leaders(self, topics: Topics) -> bool:
        """Whether the topics show a leader that came after our last check."""
        now = {topic.name: topic.leader_epochs for topic in (topics.changelog, topics.dead_letters, topics.output)}
        return any(now[topic].get(number, -1) > epoch for (topic, number), epoch in self._epochs.items())

    def _confirm_with_group(self) -> None:
        context = self._context
        with context.membership.group_metadata(self._task) as group:
            if self._task not in context.cluster.group_members(context.settings.app.id).get(group.member_id, ()):
                raise KafkaFailure("the group does not confirm that the task is ours")

    def _outcome_to_repeat(self, last_batch: Batch | None, coordinator_said: Outcome | None) -> Outcome:
        started = time.monotonic()
        while True:
            fates = {} if last_batch is None else self._fates(last_batch)
            if is_torn(fates.values()):
                lost = [place for place, fate in fates.items() if fate == "abort"]
                raise refusals.torn_transaction(self._context.settings.app, self._task, lost)
            if outcome := outcome_to_repeat(fates, coordinator_said):
                return outcome
            _pause(started, "an earlier transaction of another producer is still open in the output or dead letters")

    def _fates(self, last_batch: Batch) -> dict[str, Fate]:
        """What became of the changelog's last transaction, in each place where we can tell."""
        context, cluster = self._context, self._context.cluster
        receipt = receipt_in(last_batch, (context.topics.output, context.topics.dead_letters))
        if receipt is None:
            return {}
        offsets = receipt.first_offsets | {self._changelog: last_batch.base_offset}
        open_from = cluster.open_transactions(offsets)
        fates: dict[str, Fate] = {}
        unreadable = set()
        for partition, offset in offsets.items():
            place = f"partition {partition.number} of {partition.topic}"
            if partition in open_from and open_from[partition] <= offset:
                fates[place] = "open" if open_from[partition] == offset or partition == self._changelog else "hidden"
            elif partition.topic not in unreadable:
                try:
                    if outcome := cluster.outcome_at(partition, offset, last_batch.producer_id):
                        fates[place] = outcome
                except PermissionError:
                    unreadable.add(partition.topic)
        if unreadable:
            log.info("no Read ACL, so the last commit is not checked there", extra={"topics": sorted(unreadable)})
        if any(commit.metadata == receipt.token for commit in cluster.group_commits(context.settings.app.id).values()):
            fates["the group's offsets"] = "commit"
        return fates

    def _ended_transaction(self) -> Transaction:
        # The broker answers a commit or an abort before it writes the markers.
        started = time.monotonic()
        while (last := self._context.cluster.last_transaction(self._transactional_id)).is_ending:
            _pause(started, "the broker has not ended the task's last transaction")
        return last

    def _epochs_of_present_leaders(self, last: Transaction) -> dict[Partition, int]:
        context, at_start = self._context, self._context.topics
        confirm_topics(context.cluster, context.settings, at_start)
        written = [
            self._changelog,
            Partition(at_start.dead_letters.name, self._task % at_start.dead_letters.partitions),
            *(Partition(at_start.output.name, number) for number in range(at_start.output.partitions)),
        ]
        # The coordinator goes by its own metadata, and another broker's may lag.
        topics = context.cluster.topics({partition.topic for partition in written}, last.coordinator)
        for name, number in written:
            if name not in topics or number not in topics[name].leader_epochs:
                raise KafkaFailure(f"partition {number} of {name} has no leader")
        return {partition: topics[partition.topic].leader_epochs[partition.number] for partition in written}


def _pause(started: float, cause: str) -> None:
    if (waited := time.monotonic() - started) > _LONGEST_ENDING_SECONDS:
        raise KafkaFailure(cause)
    time.sleep(min(0.001 + waited / 10, 0.5))
