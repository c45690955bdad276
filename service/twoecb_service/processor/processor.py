"""One task's work without any I/O: queue changelog values and input, `work` in slices, take what is to be published.

    restore(value) ...                                first, every record of the changelog
    add_batch(...), add_record(...), skip_to(...)     then input, in each partition's order
    work(seconds)                                     until it says that nothing is left
    drain()                                           events and dead letters, at any time
    checkpoint()                                      between records: the changelog values that end a transaction

After LimitReached all that came before can still be committed. After any other error, drop the processor.
"""

from collections.abc import Mapping, Sequence
from typing import Final, NamedTuple, final

from mypy_extensions import i64

from twoecb import Meter
from twoecb._embedding import Fields
from twoecb_service.batches.limits import DEFAULT_MESSAGE_BYTES
from twoecb_service.batches.reader import Batch, BatchRecords
from twoecb_service.batches.records import ABSENT, DONE, READY, OneRecord, Records
from twoecb_service.errors import Refusal
from twoecb_service.formats.changelog import EXPIRY, INSERT_ONLY, REMOVALS, Changelog, Origin
from twoecb_service.formats.changelog_entries import EDGES, NONE, OPERATIONS, Position
from twoecb_service.formats.dead_letters import DeadLetter, dead_letter
from twoecb_service.formats.errors import BadRecord
from twoecb_service.formats.events import EventEncoder
from twoecb_service.formats.input.decoder import Decoder
from twoecb_service.formats.input.schemas import SchemaPending, Schemas
from twoecb_service.formats.limits import MIN_MESSAGE_BYTES
from twoecb_service.formats.packed_edges import NO_TIME
from twoecb_service.processor.admission import Admission
from twoecb_service.processor.appliers import Applier, Inserter, Updater
from twoecb_service.processor.checkpoints import Checkpoint
from twoecb_service.processor.clock import Clock
from twoecb_service.processor.deadline import HEAVY, Deadline
from twoecb_service.processor.gatherer import Gatherer
from twoecb_service.processor.graphs import Graphs
from twoecb_service.processor.input_queue import InputQueue, Lane
from twoecb_service.processor.journal import Journal
from twoecb_service.processor.live_graphs import LiveGraphs
from twoecb_service.processor.outbox import Outbox
from twoecb_service.processor.record_counts import RecordCounts
from twoecb_service.processor.sharding import KeyCheck
from twoecb_service.processor.store import Store

DEFAULT_SNAPSHOT_BYTES: Final = 256 * 1024
_NO_FLAGS: Final = Fields()


class Settings(NamedTuple):
    input_topic: str = "edges"
    algorithm: str = "fast"
    output_format: str = "msgpack"
    bridge_events: bool = False
    max_graphs: int | None = None
    max_vertices: int | None = None
    # The `max.message.bytes` that a batch of one record must keep to, for each topic.
    max_event_bytes: int = DEFAULT_MESSAGE_BYTES
    max_dead_letter_bytes: int = DEFAULT_MESSAGE_BYTES
    max_changelog_bytes: int = DEFAULT_MESSAGE_BYTES
    removals: bool = False
    expire_after: int | None = None  # in milliseconds
    snapshot_bytes: int = DEFAULT_SNAPSHOT_BYTES  # a smaller changelog is not worth a snapshot
    fields: Fields = _NO_FLAGS
    schemas: Schemas | None = None


class Output(NamedTuple):
    """What came about since the last `drain`."""

    events: list[tuple[bytes, bytes]]  # key and value; each takes `Processor.event_headers`
    dead_letters: list[DeadLetter]
    event_counts: dict[str, int]  # by type
    dead_letter_counts: dict[str, int]  # by reason
    records: int  # input records applied or refused
    oldest_timestamp: int | None  # among those, in milliseconds
    doubtful_records: int = 0  # applied, although a field may have meant a deletion
    late_edges: int = 0
    absent_removals: int = 0
    expired_edges: int = 0
    clock: int | None = None  # the stream time, in milliseconds


@final
class Processor:
    def __init__(self, settings: Settings, origin: Origin, meter: Meter | None = None) -> None:
        _require_room_for_records(settings)
        mode = EXPIRY if settings.expire_after else REMOVALS if settings.removals else INSERT_ONLY
        with_removals = mode != INSERT_ONLY
        self._settings: Final = settings
        self._graphs: Final = Graphs(
            settings.algorithm,
            with_removals,
            settings.bridge_events,
            Meter() if meter is None else meter,
            settings.max_graphs,
            settings.max_vertices,
        )
        self._clock: Final = Clock(settings.expire_after or 0)
        self._encoder: Final = EventEncoder(settings.output_format, settings.max_event_bytes)
        self._outbox: Final = Outbox(self._encoder)
        self._journal: Final = Journal(OPERATIONS if with_removals else EDGES)
        self._live: Final = LiveGraphs(self._graphs, self._clock, self._outbox, self._journal)
        self._counts: Final = RecordCounts()
        inserter = Inserter(self._graphs, self._outbox, self._journal)
        applier: Applier = Updater(self._live, self._clock, self._journal) if with_removals else inserter
        self._decoder: Final = Decoder(settings.fields, with_removals, settings.schemas)
        key_check = KeyCheck(origin.partitions, origin.partitioner) if origin.sharding == "key" else None
        self._admission: Final = Admission(
            self._decoder, key_check, self._graphs, self._clock, settings.fields.time is None, applier, self._counts
        )
        self._gatherer: Final = Gatherer(self._decoder, key_check, self._graphs, inserter, self._outbox, self._counts)
        changelog = Changelog(settings.max_changelog_bytes, mode)

        self.store: Final = Store(changelog, self._graphs, self._clock, settings.snapshot_bytes)
        self.graphs: Final = self._graphs.by_name
        self.event_headers: Final = self._encoder.headers
        # What checkpoints record.
        self.origin = origin
        # For each input partition, the offset after all that is wholly applied.
        self.positions: Final[dict[int, int]] = {}

        self._input: Final = InputQueue(mode == EXPIRY, self.positions)
        self._has_begun_input = False
        self._applying: Lane | None = None

    @property
    def vertex_count(self) -> int:
        return self._graphs.vertex_count

    @property
    def restored_edges(self) -> int:
        return self.store.restorer.edge_count

    @property
    def restored_origin(self) -> Origin | None:
        """What the last transaction in the changelog recorded; None while only a part of it has been restored."""
        return self.store.origin

    @property
    def leader_epochs(self) -> dict[int, int]:
        """Of the positions in the changelog; -1 where unknown."""
        return {partition: position.leader_epoch for partition, position in self.store.positions.items()}

    @property
    def pending_bytes(self) -> int:
        """About how much `drain` and `checkpoint` would return, apart from a snapshot."""
        return self._outbox.size + self._journal.size

    @property
    def is_idle(self) -> bool:
        """Whether there is nothing that it may apply now. Queued input can be waiting for another partition's."""
        return self.at_record_boundary and self.store.restorer.is_idle() and self._input.choose() is None

    @property
    def at_record_boundary(self) -> bool:
        return self._applying is None

    @property
    def has_uncommitted_input(self) -> bool:
        logged = {partition: position.offset for partition, position in self.store.positions.items()}
        return not self.positions.items() <= logged.items() or not self.at_record_boundary

    @property
    def needs_checkpoint(self) -> bool:
        return self.has_uncommitted_input or self.store.checkpoints.has_snapshot_to_write

    def restore(self, value: bytes | None, offset: int = 0) -> None:
        """Checks the next changelog value, which lies at that offset, and queues its edges. May raise a Refusal."""
        for partition, position in self.store.restore(value, offset).items():
            # An application that has read nothing may have begun on another topic, with more partitions.
            if position.offset > 0 or partition < self.origin.partitions:
                self.positions[partition] = position.offset

    def restore_anew(self) -> None:
        """Forgets all that was restored, because the changelog's next records were deleted."""
        self.store.start_over()
        self.positions.clear()

    def require_whole_changelog(self) -> None:
        """Call at the changelog's end. Raises DamagedChangelog if it lacks its beginning or ends in a transaction."""
        self.store.require_whole()

    def begin_at(self, positions: Mapping[int, int]) -> None:
        """Sets the positions of a task that has none."""
        self.positions.update(positions)

    def add_partitions(self, count: int) -> None:
        self.origin = self.origin._replace(partitions=count)

    def wants_input(self, partition: int) -> bool:
        return self._input.wants(partition)

    def expect_input(self, high_watermarks: Mapping[int, int]) -> None:
        """Under expiry, no record is applied while a partition that is short of its high watermark has none queued."""
        self._input.expect(high_watermarks)

    def add_batch(self, partition: int, batch: Batch, first_offset: int) -> None:
        """Queues a committed batch, less its records before `first_offset`."""
        if batch.next_offset <= first_offset:
            return
        if batch.is_control:
            self.skip_to(partition, batch.next_offset)
        else:
            self._input.append(BatchRecords(partition, batch, first_offset))

    def add_record(
        self,
        partition: int,
        offset: int,
        timestamp: int,
        key: bytes | None,
        value: bytes | None,
        headers: Sequence[tuple[str, bytes | None]] = (),
    ) -> None:
        self._input.append(OneRecord(partition, offset, timestamp, key, value, headers))

    def skip_to(self, partition: int, next_offset: int) -> None:
        """Queues a move of the position past offsets that hold no input: markers, aborted records, gaps."""
        self._input.append(Records(partition, next_offset))

    def work(self, seconds: float, stop_at_boundary: bool = False) -> bool:
        """Works for about that long, and says whether anything is left. With the flag, it starts no new record."""
        deadline = Deadline(seconds)
        self.store.restorer.work(deadline)
        while not deadline.has_passed and not (stop_at_boundary and self.at_record_boundary):
            chosen = self._input.choose()
            lane = self._applying or chosen
            if lane is None:
                break
            if not self._has_begun_input:
                self._begin_input()
            try:
                self._work_through(lane, deadline, stop_at_boundary or lane is not chosen)
            except SchemaPending:
                break
        return not self.is_idle

    def drain(self) -> Output:
        events, dead_letters, dead_letter_counts = self._outbox.take()
        late_edges, absent_removals, expired_edges = self._live.take_counts()
        records, oldest_timestamp, doubtful_records = self._counts.take()
        return Output(
            events,
            dead_letters,
            self._encoder.take_counts(),
            dead_letter_counts,
            records,
            oldest_timestamp,
            doubtful_records,
            late_edges,
            absent_removals,
            expired_edges,
            None if self._clock.now == NO_TIME else self._clock.now,
        )

    def checkpoint(self, leader_epochs: Mapping[int, int] | None = None) -> list[bytes]:
        """The changelog values that cover all work so far. They must commit with all output so far and `positions`."""
        return self.checkpoint_later(leader_epochs).values()

    def checkpoint_later(self, leader_epochs: Mapping[int, int] | None = None) -> Checkpoint:
        """As `checkpoint`, but leaves the slow part to whoever asks for its values."""
        if not self.at_record_boundary:
            raise RuntimeError("a checkpoint inside a record would commit only a part of it")
        if not self._has_begun_input:
            self._begin_input()
        epochs, tombstones = leader_epochs or {}, self._decoder.awaited_tombstones
        positions = {
            partition: Position(offset, epochs.get(partition, NONE), tombstones.get(partition, NONE))
            for partition, offset in self.positions.items()
        }
        return self.store.checkpoint(self._journal.take(), positions, self.origin)

    def _begin_input(self) -> None:
        """The restore is over."""
        self._has_begun_input = True
        if self._clock.duration > 0:
            self._live.watch_restored_graphs()
        for partition, position in self.store.positions.items():
            if position.awaited_tombstone != NONE:
                self._decoder.awaited_tombstones[partition] = position.awaited_tombstone

    def _work_through(self, lane: Lane, deadline: Deadline, stop_at_boundary: bool) -> None:
        """Goes on with the lane's first run of records, while it is that lane's turn."""
        records = lane.runs[0]
        position: i64 = ABSENT
        try:
            while not deadline.has_passed:
                if self._applying is None:
                    if stop_at_boundary:
                        break
                    if not (self._graphs.with_removals or self._gatherer.has_records()):
                        self._gatherer.gather(lane, records, deadline)
                    if self._gatherer.has_records():
                        position = self._gatherer.apply(records.partition, deadline)
                        continue
                    state = i64(READY) if lane.is_holding else records.advance()
                    if state == DONE:
                        lane.runs.popleft()
                        position = max(records.next_offset, position, self.positions.get(records.partition, 0))
                        break
                    if state != READY:
                        deadline.spend(HEAVY)
                        continue
                    deadline.spend_on_bytes(records.value_size)
                    if not self._admit(lane, records, deadline):
                        break
                if self._applying is None or self._admission.apply(deadline):
                    self._applying = None
                    position = records.offset + 1
                    self._counts.add(records.timestamp)
        finally:
            if position != ABSENT:
                self.positions[records.partition] = position

    def _admit(self, lane: Lane, record: Records, deadline: Deadline) -> bool:
        """Begins to apply the record, or refuses it. False if it has to wait for another partition's."""
        # It stays held if a limit or a missing schema stops us here.
        lane.hold(NO_TIME)
        try:
            time = self._admission.check(record)
        except BadRecord as refused:
            self._refuse(record, refused.reason, refused.message)
            deadline.spend(HEAVY)
        else:
            if time > self._input.limit:
                lane.hold(time)
                return False
            self._admission.admit()
            self._outbox.attribute_to(record.partition, record.offset)
            self._applying = lane
        lane.release()
        return True

    def _refuse(self, record: Records, reason: str, message: str) -> None:
        settings = self._settings
        letter = dead_letter(record, settings.input_topic, reason, message, settings.max_dead_letter_bytes)
        self._outbox.add_dead_letter(letter, reason)


def _require_room_for_records(settings: Settings) -> None:
    if min(settings.max_dead_letter_bytes, settings.max_changelog_bytes) < MIN_MESSAGE_BYTES:
        topic = "changelog" if settings.max_changelog_bytes < MIN_MESSAGE_BYTES else "dead-letter"
        raise Refusal(
            f"The {topic} topic's max.message.bytes is too small", f"Raise it to {MIN_MESSAGE_BYTES} or more."
        )
