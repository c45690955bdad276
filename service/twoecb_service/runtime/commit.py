"""One transaction: a task's events, dead letters, changelog records and input offsets, all or none.

It holds only work that was done before it began, so it stays short however long a record takes.
docs/guarantees.md says what a crash after each step does.
"""

import logging
import secrets
import time
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

from twoecb_service.batches.partitioners import partition_for
from twoecb_service.kafka.membership import GroupMetadata
from twoecb_service.kafka.values import KafkaFailure, Partition
from twoecb_service.monitoring.status import TaskStatus
from twoecb_service.processor.processor import Processor
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.last_commit import send_receipt
from twoecb_service.runtime.markers import MustFenceAgain
from twoecb_service.runtime.takeover import Takeover

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_TRIES = 0.25
_SECONDS_BEFORE_A_WARNING = 2
_SECONDS_BETWEEN_WARNINGS = 10
_LONGEST_OUTAGE_SECONDS = 300
# The client's commit has no timeout. This long after the broker's has passed, we stop waiting for it.
_GRACE_SECONDS = 60


class Commit:
    def __init__(
        self,
        context: Context,
        status: TaskStatus,
        takeover: Takeover,
        processor: Processor,
        leader_epochs: Mapping[int, int],
    ) -> None:
        """Takes the processor's output. From here on `run` needs nothing of the processor, and may have a thread."""
        self._context = context
        self._topics = context.topics
        self._status = status
        self._task = status.number
        self._changelog_partition = Partition(context.topics.changelog.name, status.number)
        self._token = secrets.token_hex(8)
        self._writer = takeover.writer
        self._markers = takeover.markers
        self._event_headers = processor.event_headers
        self.checkpoint = processor.checkpoint_later(leader_epochs)
        self.output = processor.drain()
        self.positions = dict(processor.positions)
        self.reading, self.removals = status.meter.read(), status.meter.read_removals()
        self.changelog_offset = -1
        """Of the transaction's first changelog record, once it is flushed."""
        self._receipt_offset = -1
        self._begun: float | None = None

    @property
    def is_overdue(self) -> bool:
        limit = self._writer.transaction_seconds + _GRACE_SECONDS
        return self._begun is not None and time.monotonic() - self._begun > limit

    def run(self) -> None:
        """If this raises, the transaction may or may not have committed, and only the changelog can tell."""
        for _ in self.checkpoint.pack_snapshot():
            pass  # Between its pieces, other threads get the GIL.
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
        # 6. Note in the changelog where they lie, so that the next owner can check what became of them.
        self.send_receipt()
        # 7. Make all of it visible at once.
        self.commit()

    def confirm_topics(self) -> None:
        while partitions := self._wait_for_leaders():
            self._begun = time.monotonic()
            self._writer.write_markers(partitions, "commit")
            self._begun = None

    def begin(self) -> None:
        self._begun = time.monotonic()
        self._writer.begin()

    def send_offsets(self, group_metadata: GroupMetadata) -> None:
        offsets = {Partition(self._topics.input.name, number): offset for number, offset in self.positions.items()}
        self._writer.send_offsets(offsets, self._token, group_metadata)

    def send_events(self) -> None:
        topic, headers = self._topics.output, self._event_headers
        by_partition: defaultdict[int, list[tuple[bytes, bytes]]] = defaultdict(list)
        for key, run in groupby(self.output.events, itemgetter(0)):
            by_partition[_partition_of_graph(key, topic.partitions)] += run
        for number, events in by_partition.items():
            self._writer.send(Partition(topic.name, number), ((key, value, headers) for key, value in events))

    def send_dead_letters(self) -> None:
        topic = self._topics.dead_letters
        self._writer.send(Partition(topic.name, self._task % topic.partitions), self.output.dead_letters)

    def send_changelog(self) -> None:
        self._writer.send(self._changelog_partition, [(None, value, ()) for value in self.checkpoint.values()])

    def flush(self) -> None:
        self._writer.flush()
        self.changelog_offset = self._writer.first_offsets[self._changelog_partition]

    def send_receipt(self) -> None:
        self._receipt_offset = send_receipt(self._writer, self._topics, self._changelog_partition, self._token)

    def commit(self) -> None:
        self._writer.commit()
        self._markers.committed(self._receipt_offset)

    def _wait_for_leaders(self) -> list[Partition]:
        """Returns those that may lack a marker. No transaction is open, so an outage need not cost the task's state."""
        started = time.monotonic()
        warn_after: float = _SECONDS_BEFORE_A_WARNING
        while True:
            try:
                partitions = self._markers.perhaps_missing()
            except MustFenceAgain as cause:
                self._begun = time.monotonic()
                self._markers.renew(cause)
                self._begun = None
            except KafkaFailure as failure:
                if (waited := time.monotonic() - started) > _LONGEST_OUTAGE_SECONDS:
                    raise
                if waited > warn_after:
                    warn_after = waited + _SECONDS_BETWEEN_WARNINGS
                    self._status.report_obstacle(f"cannot commit: {failure}")
                    log.warning("cannot commit yet", extra={"task": self._task, "cause": str(failure)})
                time.sleep(_SECONDS_BETWEEN_TRIES)
            else:
                self._status.report_obstacle(None)
                return partitions


@lru_cache(maxsize=4096)
def _partition_of_graph(key: bytes, partitions: int) -> int:
    return partition_for(key, partitions, "murmur2")
