"""One task's work without any I/O: queue changelog values and input, `work` in slices, take what is to be published.

    restore(value) ...                                first, every record of the changelog
    add_batch(...), add_record(...), skip_to(...)     then input, in each partition's order
    work(seconds)                                     until it says that nothing is left
    drain()                                           events and dead letters, at any time
    checkpoint()                                      between records: the changelog values that end a transaction

After LimitReached all that came before can still be committed. After any other error, drop the processor.
"""

from collections import deque
from collections.abc import Sequence
from typing import Final, NamedTuple, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from twoecb import Change, Meter
from twoecb_service.batches.limits import DEFAULT_MESSAGE_BYTES, MAX_RECORD_BYTES
from twoecb_service.batches.reader import Batch, BatchRecords
from twoecb_service.batches.records import ABSENT, DONE, READY, OneRecord, Records
from twoecb_service.errors import Refusal
from twoecb_service.formats.changelog import Changelog, GraphEdges, Origin, damaged
from twoecb_service.formats.dead_letters import DeadLetter, dead_letter, size_of
from twoecb_service.formats.errors import TOMBSTONE, TOO_LARGE, BadRecord
from twoecb_service.formats.events import EventEncoder
from twoecb_service.formats.input.fields import DEFAULT_GRAPH, Value
from twoecb_service.formats.input.values import decode
from twoecb_service.formats.limits import MIN_MESSAGE_BYTES
from twoecb_service.formats.packed_edges import EdgeReader
from twoecb_service.processor.deadline import HEAVY, LIGHT, Deadline
from twoecb_service.processor.graphs import Graphs, NamedGraph
from twoecb_service.processor.restorer import Restorer
from twoecb_service.processor.sharding import KeyCheck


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


class Output(NamedTuple):
    """What came about since the last `drain`."""

    events: list[tuple[bytes, bytes]]  # key and value; each takes `Processor.event_headers`
    dead_letters: list[DeadLetter]
    event_counts: dict[str, int]  # by type
    dead_letter_counts: dict[str, int]  # by reason
    records: int  # input records applied or refused
    oldest_timestamp: int | None  # among those, in milliseconds


@final
class Processor:
    def __init__(self, settings: Settings, origin: Origin, meter: Meter | None = None) -> None:
        if min(settings.max_dead_letter_bytes, settings.max_changelog_bytes) < MIN_MESSAGE_BYTES:
            topic = "changelog" if settings.max_changelog_bytes < MIN_MESSAGE_BYTES else "dead-letter"
            raise Refusal(
                f"The {topic} topic's max.message.bytes is too small", f"Raise it to {MIN_MESSAGE_BYTES} or more."
            )
        self._settings: Final = settings
        self._graphs: Final = Graphs(
            settings.algorithm,
            settings.bridge_events,
            Meter() if meter is None else meter,
            settings.max_graphs,
            settings.max_vertices,
        )
        self._encoder: Final = EventEncoder(settings.output_format, settings.max_event_bytes)
        self._changelog: Final = Changelog(settings.max_changelog_bytes)
        self._restorer: Final = Restorer(self._graphs)
        self._key_check: Final = KeyCheck(origin.partitions, origin.partitioner) if origin.sharding == "key" else None

        self.graphs: Final = self._graphs.by_name
        self.event_headers: Final = self._encoder.headers
        # What checkpoints record. Assign it when partitions are added under `--sharding none`.
        self.origin = origin
        # What the last whole transaction in the changelog recorded.
        self.restored_origin: Origin | None = None
        # For each input partition, the offset after all that is wholly applied.
        self.positions: Final[dict[int, int]] = {}
        # About how much `drain` and `checkpoint` would return.
        self.pending_bytes: i64 = 0

        self._logged_positions: Final[dict[int, int]] = {}
        self._is_restored_whole = True
        self._input: Final[deque[Records]] = deque()
        self._value: Final = Value()
        self._edges: Final = EdgeReader()
        self._is_record_waiting = False  # read, but held back by a limit
        self._applying_to: NamedGraph | None = None
        self._journaled: list[NamedGraph] = []
        self._journal_bytes: i64 = 0
        self._events: list[tuple[bytes, bytes]] = []
        self._dead_letters: list[DeadLetter] = []
        self._dead_letter_counts: dict[str, int] = {}
        self._record_count: i64 = 0
        self._oldest_timestamp: i64 = ABSENT

    @property
    def vertex_count(self) -> int:
        return self._graphs.vertex_count

    @property
    def restored_edges(self) -> int:
        return self._restorer.edge_count

    @property
    def changelog_length(self) -> int:
        """How many changelog records were restored or written."""
        return self._changelog.length

    @property
    def is_idle(self) -> bool:
        return not self._input and self._restorer.is_idle()

    @property
    def at_record_boundary(self) -> bool:
        return self._applying_to is None

    @property
    def needs_checkpoint(self) -> bool:
        return self.positions != self._logged_positions

    def restore(self, value: bytes | None) -> None:
        """Checks the next changelog value and queues its edges. Raises DamagedChangelog or FutureChangelog."""
        contents = self._changelog.read(value)
        self._restorer.add(contents.graphs)
        self.positions.update(contents.positions)
        self._logged_positions.update(contents.positions)
        self._is_restored_whole = contents.origin is not None
        if contents.origin is not None:
            self.restored_origin = contents.origin

    def require_whole_changelog(self) -> None:
        """Call at the changelog's end. Raises DamagedChangelog if that lies inside a transaction."""
        if not self._is_restored_whole:
            raise damaged(f"it ends at record {self._changelog.length}, in the middle of a transaction")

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
        self._restorer.work(deadline)
        while self._input and not deadline.has_passed:
            records = self._input[0]
            if self._work_through(records, deadline, stop_at_boundary):
                self._input.popleft()
                self.positions[records.partition] = max(records.next_offset, self.positions.get(records.partition, 0))
            elif stop_at_boundary:
                break
        return not self.is_idle

    def drain(self) -> Output:
        counts = self._encoder.counts
        output = Output(
            self._events,
            self._dead_letters,
            counts.copy(),
            self._dead_letter_counts,
            self._record_count,
            None if self._oldest_timestamp < 0 else self._oldest_timestamp,
        )
        counts.update(dict.fromkeys(counts, 0))
        self._events = []
        self._dead_letters = []
        self._dead_letter_counts = {}
        self._record_count = 0
        self._oldest_timestamp = ABSENT
        self.pending_bytes = self._journal_bytes
        return output

    def checkpoint(self) -> list[bytes]:
        """The changelog values that cover all work so far. They must commit with all output so far and `positions`."""
        if not self.at_record_boundary:
            raise RuntimeError("a checkpoint inside a record would commit only a part of it")
        graphs = []
        for named in self._journaled:
            assert named.journal is not None
            graphs.append(GraphEdges(named.name, named.seq, named.journal.getvalue()))
            named.journal = None
        self._journaled = []
        self.pending_bytes -= self._journal_bytes
        self._journal_bytes = 0
        moved = dict(self.positions.items() - self._logged_positions.items())
        self._logged_positions.update(moved)
        return self._changelog.write(graphs, moved, self.origin)

    def _work_through(self, records: Records, deadline: Deadline, stop_at_boundary: bool) -> bool:
        """Goes on with one run of records, and says whether it came to its end."""
        position: i64 = ABSENT
        try:
            while not deadline.has_passed:
                named = self._applying_to
                if named is None:
                    if stop_at_boundary:
                        break
                    state = i64(READY) if self._is_record_waiting else records.advance()
                    if state == DONE:
                        return True
                    if state != READY:
                        deadline.spend(HEAVY)
                        continue
                    named = self._admit(records)
                    deadline.spend_on_bytes(records.value_size)
                    if named is None:
                        deadline.spend(HEAVY)
                if named is None or self._apply(named, records, deadline):
                    position = records.offset + 1
                    self._count_record(records.timestamp)
        finally:
            if position != ABSENT:
                self.positions[records.partition] = position
        return False

    def _admit(self, record: Records) -> NamedGraph | None:
        """Checks the whole record and loads its edges. Returns their graph, or None if there is nothing to apply."""
        try:
            name = self._decode(record)
        except BadRecord as refused:
            self._refuse(record, refused.reason, refused.message)
            return None
        if self._value.edge_count == 0:
            return None
        edges = self._value.edges.getvalue()
        self._is_record_waiting = True
        named = self._graphs.admit(name, edges, self._value.edge_count)
        self._is_record_waiting = False
        self._edges.load(edges)
        return named

    def _decode(self, record: Records) -> str:
        if record.oversize:
            raise BadRecord(
                TOO_LARGE, f"the record has {record.oversize} bytes uncompressed, over the limit of {MAX_RECORD_BYTES}"
            )
        if record.value_size == ABSENT:
            raise BadRecord(TOMBSTONE, "the value is null, which marks a deletion, but edges can only be added")
        decode(record.data, record.value_start, record.value_start + record.value_size, self._value)
        graph = self._value.graph
        if self._key_check is not None:
            return self._key_check.graph_of(record.key(), record.partition, graph)
        return DEFAULT_GRAPH if graph is None else graph

    def _refuse(self, record: Records, reason: str, message: str) -> None:
        letter = dead_letter(record, self._settings.input_topic, reason, message, self._settings.max_dead_letter_bytes)
        self._dead_letters.append(letter)
        self._dead_letter_counts[reason] = self._dead_letter_counts.get(reason, 0) + 1
        self.pending_bytes += size_of(letter)

    def _apply(self, named: NamedGraph, record: Records, deadline: Deadline) -> bool:
        """Adds the loaded edges while there is time, and says whether all are in."""
        graph = named.graph
        edges = self._edges
        vertices_before: i64 = graph.vertex_count
        while edges.has_more() and not deadline.has_passed:
            edges.advance()
            revision = graph.revision
            change = graph.add_edge(edges.source, edges.target, edges.key)
            if graph.revision == revision:
                deadline.spend(LIGHT)
                continue
            deadline.spend(HEAVY)
            self._journal_edge(named)
            if change is not None:
                self._publish(named, change, record)
        self._graphs.vertex_count += i64(graph.vertex_count) - vertices_before
        self._applying_to = named if edges.has_more() else None
        return self._applying_to is None

    def _journal_edge(self, named: NamedGraph) -> None:
        journal = named.journal
        if journal is None:
            journal = named.journal = BytesWriter()
            self._journaled.append(named)
        size = self._edges.copy_edge_to(journal)
        self._journal_bytes += size
        self.pending_bytes += size

    def _publish(self, named: NamedGraph, change: Change, record: Records) -> None:
        for value in self._encoder.encode(change, named.name, named.seq, record.partition, record.offset):
            self._events.append((named.key, value))
            self.pending_bytes += len(named.key) + len(value)
            named.seq += 1

    def _count_record(self, timestamp: i64) -> None:
        self._record_count += 1
        if timestamp >= 0 and not 0 <= self._oldest_timestamp <= timestamp:
            self._oldest_timestamp = timestamp
