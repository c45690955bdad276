"""Makes sure that a task's last transaction has ended in every partition before its next one begins.

Apache Kafka 4.3.2 leaves out the marker that ends a transaction if the partition has no leader just then, and counts
the transaction as ended all the same (KAFKA-20734). Its records stay open and take the outcome of the task's next
transaction, so aborted events could be committed and committed ones aborted. An empty transaction with the right
outcome supplies the missing markers.
"""

import time

from twoecb_service.kafka.values import KafkaFailure, Outcome, Partition
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.topics import Topics, confirm_topics

_LONGEST_ENDING_SECONDS = 30


class Markers:
    """One writer's. A marker can be missing only where the leader has changed, so each commit costs just one look."""

    def __init__(self, context: Context, task: int) -> None:
        self._context = context
        self._task = task
        self._transactional_id = context.settings.app.transactional_id(task)
        self._epochs: dict[Partition, int] = {}

    def outcome_before_fence(self) -> Outcome:
        """How the last transaction ends. A fence erases that, so this fails unless the markers could follow at once."""
        self._epochs_of_present_leaders()
        last = self._context.cluster.last_transaction(self._transactional_id)
        owed = self._context.owed_markers
        if last.outcome is not None:
            owed[self._task] = last.outcome
        return owed.get(self._task, "abort")

    def perhaps_missing(self) -> list[Partition]:
        """The partitions to which the caller must now write markers, before it asks again. Also confirms the topics.

        What is open there may be another task's or a stranger's, which our markers do not touch.
        """
        self._await_last_transaction()
        epochs = self._epochs_of_present_leaders()
        still_open = [] if epochs == self._epochs else self._context.cluster.with_open_transactions(epochs)
        self._epochs = epochs
        if not still_open:
            self._context.owed_markers.pop(self._task, None)
        return still_open

    def have_new_leaders(self, topics: Topics) -> bool:
        """Whether a look at the topics shows a leader that came after our last check."""
        return any(
            epoch is not None and epoch > self._epochs[partition] for partition, epoch in self._written(topics).items()
        )

    def _await_last_transaction(self) -> None:
        # The broker answers a commit or an abort before it writes the markers.
        started = time.monotonic()
        while self._context.cluster.last_transaction(self._transactional_id).is_ending:
            if (waited := time.monotonic() - started) > _LONGEST_ENDING_SECONDS:
                raise KafkaFailure("the broker has not ended the task's last transaction")
            time.sleep(0.001 + waited / 10)

    def _epochs_of_present_leaders(self) -> dict[Partition, int]:
        context = self._context
        epochs = {}
        for partition, epoch in self._written(
            confirm_topics(context.cluster, context.settings, context.topics)
        ).items():
            if epoch is None:
                raise KafkaFailure(f"partition {partition.number} of {partition.topic} has no leader")
            epochs[partition] = epoch
        return epochs

    def _written(self, now: Topics) -> dict[Partition, int | None]:
        at_start = self._context.topics
        written = [
            (now.changelog, self._task),
            (now.dead_letters, self._task % at_start.dead_letters.partitions),
            *((now.output, number) for number in range(at_start.output.partitions)),
        ]
        return {Partition(topic.name, number): topic.leader_epochs.get(number) for topic, number in written}
