"""One transaction: a task's events, dead letters, changelog records and input offsets, all or none.

The engine has run before it begins, so however long an edge takes, no transaction is open meanwhile.
docs/guarantees.md says what a crash after each step does.
"""

import time
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache

from twoecb_service.batches.partitioners import partition_for
from twoecb_service.kafka.membership import GroupMetadata
from twoecb_service.kafka.values import KafkaFailure, Outgoing, Partition
from twoecb_service.processor.processor import Processor
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.takeover import Takeover

_SECONDS_BETWEEN_TRIES = 0.25
# The client's commit has no timeout. This long after the broker's has passed, we stop waiting for it.
_GRACE_SECONDS = 60


class Commit:
    def __init__(self, context: Context, task: int, takeover: Takeover, processor: Processor) -> None:
        """Takes the processor's output. From here on `run` needs nothing of the processor, and may have a thread."""
        self._context = context
        self._topics = context.topics
        self._task = task
        self._writer = takeover.writer
        self._markers = takeover.markers
        self._event_headers = processor.event_headers
        self._changelog = processor.checkpoint()
        self.output = processor.drain()
        self.positions = dict(processor.positions)
        self._begun: float | None = None

    @property
    def is_overdue(self) -> bool:
        limit = self._writer.transaction_seconds + _GRACE_SECONDS
        return self._begun is not None and time.monotonic() - self._begun > limit

    def run(self) -> None:
        """If this raises, the transaction may or may not have committed, and only the changelog can tell."""
        # 1. Fetches go by a topic's name, so what we read counts only if the name still means the same topic.
        #    And the transaction before must have ended everywhere, or it would share this one's fate.
        self.confirm_topics()
        with self._context.membership.group_metadata(self._task) as group_metadata:
            # 2. Open the transaction.
            self.begin()
            # 3. The broker takes offsets only from a current member. They go first, so no rebalance waits for sends.
            self.send_offsets(group_metadata)
        # 4. Queue all that the input caused.
        self.send_events()
        self.send_dead_letters()
        self.send_changelog()
        # 5. Wait until the broker has every record.
        self.flush()
        # 6. Make all of it visible at once.
        self.commit()

    def confirm_topics(self) -> None:
        while partitions := _outwait(self._markers.perhaps_missing):
            self._begun = time.monotonic()
            self._writer.write_markers(partitions, "commit")
            self._begun = None

    def begin(self) -> None:
        self._begun = time.monotonic()
        self._writer.begin()

    def send_offsets(self, group_metadata: GroupMetadata) -> None:
        offsets = {Partition(self._topics.input.name, number): offset for number, offset in self.positions.items()}
        self._writer.send_offsets(offsets, group_metadata)

    def send_events(self) -> None:
        topic, headers = self._topics.output, self._event_headers
        by_partition: defaultdict[int, list[Outgoing]] = defaultdict(list)
        for key, value in self.output.events:
            by_partition[_partition_of_graph(key, topic.partitions)].append((key, value, headers))
        for number, records in by_partition.items():
            self._writer.send(Partition(topic.name, number), records)

    def send_dead_letters(self) -> None:
        topic = self._topics.dead_letters
        self._writer.send(Partition(topic.name, self._task % topic.partitions), self.output.dead_letters)

    def send_changelog(self) -> None:
        partition = Partition(self._topics.changelog.name, self._task)
        self._writer.send(partition, [(None, value, ()) for value in self._changelog])

    def flush(self) -> None:
        self._writer.flush()

    def commit(self) -> None:
        self._writer.commit()


def _outwait(ask: Callable[[], list[Partition]]) -> list[Partition]:
    """For questions asked while no transaction is open, when an outage need not cost the task its state."""
    while True:
        try:
            return ask()
        except KafkaFailure:
            time.sleep(_SECONDS_BETWEEN_TRIES)


@lru_cache(maxsize=4096)
def _partition_of_graph(key: bytes, partitions: int) -> int:
    return partition_for(key, partitions, "murmur2")
