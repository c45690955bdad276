"""Makes sure that a task's last transaction has ended in every partition, and in one way, before its next begins.

Apache Kafka 4.3.0 to 4.4.0 leave out the marker that ends a transaction if the partition has no leader just then, and
count the transaction as ended all the same (KAFKA-20734). Its records stay open and take the outcome of the task's next
transaction, so aborted events could be committed and committed ones aborted. An empty transaction with the right
outcome supplies the missing markers.
"""

import logging
import time

from twoecb_service.kafka.cluster import Transaction
from twoecb_service.kafka.values import KafkaFailure, Outcome, Partition
from twoecb_service.kafka.writer import Writer
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.last_commit import LastCommit, written_topics
from twoecb_service.runtime.receipts import outcome_to_repeat
from twoecb_service.runtime.topics import Topics, confirm_topics

log = logging.getLogger(__name__)

_LONGEST_ENDING_SECONDS = 30


class MustFenceAgain(KafkaFailure):
    """The producer is of no more use, but memory may be. See `Markers.renew`."""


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
        """Takes the right to write, and ends the last transaction everywhere in one way."""
        # The fence erases the coordinator's word on the outcome, so it waits until markers could follow at once.
        before = self._ended_transaction()
        self._epochs_of_present_leaders(before)
        self._writer.connect()
        # An instance that wakes from a freeze still believes in its tasks, and must not fence the rightful owner.
        self._confirm_with_group()
        self._writer.fence()
        self._epochs = {}
        self._ended_transaction()
        last_commit = LastCommit(self._context, self._task, self._writer)
        self._supply_markers(self._outcome_to_repeat(last_commit, before.outcome))
        # A transaction that was to supply a commit marker may itself have been aborted, and those records with it.
        if last_commit.republish_if_torn():
            self._supply_markers("commit")
        last_batch = last_commit.last_batch()
        self._last_batch_offset = None if last_batch is None else last_batch.base_offset

    def renew(self, cause: MustFenceAgain) -> None:
        """Goes on with a new producer. Memory stays good if the changelog ends as we left it."""
        ours = self._last_batch_offset
        self.fence()
        if self._last_batch_offset != ours:
            raise KafkaFailure("the changelog no longer ends with our last commit")
        log.info("renewed the producer", extra={"task": self._task, "cause": str(cause)})

    def committed(self, receipt_offset: int) -> None:
        self._last_batch_offset = receipt_offset

    def perhaps_missing(self) -> list[Partition]:
        """The partitions to which the caller must now write markers, before it asks again. Also confirms the topics.

        What is open there may be another task's or another program's, which our markers do not touch.
        """
        last = self._ended_transaction()
        if last.has_expired:
            raise MustFenceAgain("the transactional id has expired")
        if self._writer.must_fence_again:
            raise MustFenceAgain("a request to end a transaction was sent twice")
        epochs = self._epochs_of_present_leaders(last)
        still_open = [] if epochs == self._epochs else list(self._context.cluster.open_transactions(epochs))
        self._epochs = epochs
        return still_open

    def have_new_leaders(self, topics: Topics) -> bool:
        """Whether the topics show a leader that came after our last check."""
        now = {topic.name: topic.leader_epochs for topic in written_topics(topics)}
        return any(now[topic].get(number, -1) > epoch for (topic, number), epoch in self._epochs.items())

    def _confirm_with_group(self) -> None:
        context = self._context
        with context.membership.group_metadata(self._task) as group:
            if self._task not in context.cluster.group_members(context.settings.app.id).get(group.member_id, ()):
                raise KafkaFailure("the group does not confirm that the task is ours")

    def _outcome_to_repeat(self, last_commit: LastCommit, coordinator_said: Outcome | None) -> Outcome:
        started = time.monotonic()
        while (outcome := outcome_to_repeat(last_commit.fates(), coordinator_said)) is None:
            _pause(started, "an earlier transaction of another producer is still open in a topic that we write")
        return outcome

    def _supply_markers(self, outcome: Outcome) -> None:
        while partitions := self.perhaps_missing():
            self._writer.write_markers(partitions, outcome)

    def _ended_transaction(self) -> Transaction:
        # The broker answers a commit or an abort before it writes the markers.
        started = time.monotonic()
        while (last := self._context.cluster.last_transaction(self._transactional_id)).is_ending:
            _pause(started, "the broker has not ended the task's last transaction")
        return last

    def _epochs_of_present_leaders(self, last: Transaction) -> dict[Partition, int]:
        context, at_start = self._context, self._context.topics
        # The coordinator goes by its own metadata, and another broker's may lag.
        now = confirm_topics(context.cluster, context.settings, at_start, last.coordinator)
        topics = {topic.name: topic for topic in written_topics(now)}
        written = [
            self._changelog,
            Partition(at_start.dead_letters.name, self._task % at_start.dead_letters.partitions),
            *(Partition(at_start.output.name, number) for number in range(at_start.output.partitions)),
        ]
        for name, number in written:
            if number not in topics[name].leader_epochs:
                raise KafkaFailure(f"partition {number} of {name} has no leader")
        return {partition: topics[partition.topic].leader_epochs[partition.number] for partition in written}


def _pause(started: float, cause: str) -> None:
    if (waited := time.monotonic() - started) > _LONGEST_ENDING_SECONDS:
        raise KafkaFailure(cause)
    time.sleep(min(0.001 + waited / 10, 0.5))
