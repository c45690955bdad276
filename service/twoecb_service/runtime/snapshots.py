"""The owner's care of its changelog: renews the snapshot before retention takes it, and deletes what lies before it.

Only records before a committed, whole snapshot are ever deleted, so a crash at any step loses nothing. A snapshot that
was left half written is passed over, and the next owner does any deletion that is still due.
"""

import logging
import time

from twoecb_service.kafka.values import KafkaFailure, Partition
from twoecb_service.processor.checkpoints import Checkpoint
from twoecb_service.processor.snapshots import WholeSnapshot, share_of_snapshot
from twoecb_service.processor.store import Store
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.job import Job
from twoecb_service.runtime.retention import needs_renewal

log = logging.getLogger(__name__)

_SECONDS_FOR_A_MARKER = 5
_SECONDS_AFTER_A_FAILURE = 5
_SECONDS_AFTER_A_DENIAL = 300


class Snapshots:
    def __init__(self, context: Context, task: int, store: Store) -> None:
        self._context = context
        self._partition = Partition(context.topics.changelog.name, task)
        self._checkpoints = store.checkpoints
        self._store = store
        self._whole: WholeSnapshot | None = None
        # The first offset of the transaction that ended it, if we wrote that and so have not read it as committed.
        self._last_transaction: int | None = None
        self._begun: WholeSnapshot | None = None
        # The stream goes on during a snapshot, but must add much less to the changelog than that does.
        self._most_meanwhile = share_of_snapshot(context.settings.snapshot_bytes) // 8
        self._trimmed_to = 0
        self._trim: tuple[int, Job[bool]] | None = None
        self._next_trim = 0.0

    def resume(self) -> None:
        """Call once the store is wholly restored."""
        self._whole = self._store.snapshot

    def step(self, *, is_idle: bool, pending_bytes: int) -> bool:
        """Call between commits. Says whether the next is due, for the sake of a snapshot."""
        self._await_trim()
        self._begin_trim()
        if self._begun is None and needs_renewal(self._context.settings, self._whole):
            self._checkpoints.request_snapshot()
        return self._checkpoints.has_snapshot_to_write and (is_idle or pending_bytes >= self._most_meanwhile)

    def committed(self, checkpoint: Checkpoint, first_offset: int) -> None:
        if checkpoint.snapshot_time is not None:
            self._begun = WholeSnapshot(first_offset + checkpoint.snapshot_index, checkpoint.snapshot_time)
        if checkpoint.ends_snapshot:
            assert self._begun is not None
            self._whole, self._begun = self._begun, None
            self._last_transaction = first_offset
            log.debug("wrote a snapshot", extra={"task": self._partition.number, "offset": self._whole.offset})

    def _begin_trim(self) -> None:
        whole, last = self._whole, self._last_transaction
        if self._trim is None and whole and whole.offset > self._trimmed_to and time.monotonic() >= self._next_trim:
            self._trim = whole.offset, Job("trim", lambda: self.trim(whole.offset, last), self._context.wake)

    def trim(self, offset: int, last_transaction: int | None) -> bool:
        """False if we may not."""
        cluster, topic = self._context.cluster, self._context.topics.changelog
        deadline = time.monotonic() + _SECONDS_FOR_A_MARKER
        # The coordinator's word is not enough: the partition itself must show the snapshot as committed.
        while last_transaction is not None and cluster.outcome_at(self._partition, last_transaction) != "commit":
            if time.monotonic() > deadline:
                raise KafkaFailure("the snapshot cannot be read as committed")
            time.sleep(0.02)
        found = cluster.topics([topic.name]).get(topic.name)
        if found is None or not topic.is_same_as(found):
            raise KafkaFailure("the changelog is not the topic that the snapshot was written to")
        return cluster.delete_records(self._partition, offset)

    def _await_trim(self) -> None:
        if self._trim is None or not self._trim[1].done:
            return
        (offset, job), self._trim = self._trim, None
        facts = {"topic": self._partition.topic, "task": self._partition.number}
        try:
            is_allowed = job.result()
        except KafkaFailure as failure:
            log.warning("could not trim the changelog; trying again", extra=facts | {"cause": str(failure)})
            self._next_trim = time.monotonic() + _SECONDS_AFTER_A_FAILURE
            return
        self._checkpoints.go_by_size(is_allowed)
        if is_allowed:
            self._trimmed_to = offset
        else:
            log.warning("the changelog goes on growing, as we may not trim it; grant Delete on it", extra=facts)
            self._next_trim = time.monotonic() + _SECONDS_AFTER_A_DENIAL
