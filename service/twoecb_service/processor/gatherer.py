"""Decodes a stretch of small records before it applies any, so that their ids can be looked up together.

Reading ahead leaves no trace: each record is still applied whole and in its turn, and work may stop between any two.
A record that needs more than its edges inserted ends the stretch, and is left to `Admission`.
"""

from collections import deque
from typing import Final, final

from librt.strings import BytesWriter
from librt.vecs import vec
from mypy_extensions import i64

from twoecb_service.batches.records import READY, Records
from twoecb_service.formats.errors import BadRecord
from twoecb_service.formats.input.decoder import Decoder
from twoecb_service.formats.input.value import DEFAULT_GRAPH
from twoecb_service.formats.packed_edges import ADD, NO_TIME
from twoecb_service.processor.appliers import Inserter
from twoecb_service.processor.deadline import Deadline
from twoecb_service.processor.graphs import Graphs
from twoecb_service.processor.input_queue import Lane
from twoecb_service.processor.outbox import Outbox
from twoecb_service.processor.record_counts import RecordCounts
from twoecb_service.processor.sharding import KeyCheck

_MOST_RECORDS: Final = 128
# Of one record. A slice of work does not end inside it.
_MOST_BYTES: Final = 1024
_MOST_EDGES: Final = 16
# A record that ends a stretch is decoded twice. After an empty stretch, this many are not tried.
_PAUSE: Final = 32

# A record's row.
_OFFSET: Final = 0
_TIMESTAMP: Final = 1
_EDGES: Final = 2
_IS_DOUBTFUL: Final = 3
_WIDTH: Final = 4


@final
class Gatherer:
    """For graphs that only grow. `gather`, and then `apply` for as long as it `has_records`."""

    def __init__(
        self,
        decoder: Decoder,
        key_check: KeyCheck | None,
        graphs: Graphs,
        inserter: Inserter,
        outbox: Outbox,
        counts: RecordCounts,
    ) -> None:
        self._decoder: Final = decoder
        self._key_check: Final = key_check
        self._graphs: Final = graphs
        self._inserter: Final = inserter
        self._outbox: Final = outbox
        self._counts: Final = counts
        self._rows: Final = vec[i64]([0] * (_MOST_RECORDS * _WIDTH))
        self._gathered: i64 = 0
        self._applied: i64 = 0
        self._edge_count: i64 = 0
        self._pause: i64 = 0
        # Neighbouring records of one graph make a lot: its name and their packed edges.
        self._lots: Final[deque[tuple[str, bytes]]] = deque()
        # Of the lot that is being gathered or applied.
        self._graph: str = DEFAULT_GRAPH
        self._packed: Final = BytesWriter()

    def has_records(self) -> bool:
        return self._applied < self._gathered

    def gather(self, lane: Lane, records: Records, deadline: Deadline) -> None:
        """Reads on in the lane's first run. The lane holds a record that is read but not taken."""
        if lane.is_holding or records.next_offset - records.offset <= 2:
            return
        if self._pause > 0:
            self._pause -= 1
            return
        self._gathered = self._applied = self._edge_count = 0
        while self._gathered < _MOST_RECORDS and not deadline.has_passed and records.advance() == READY:
            if not self._take(records):
                lane.hold(NO_TIME)
                self._pause = i64(0) if self._gathered > 0 else i64(_PAUSE)
                break
            deadline.spend_on_bytes(records.value_size)
        self._end_lot()

    def apply(self, partition: i64, deadline: Deadline) -> i64:
        """Applies at least one record, and returns the offset after the last."""
        inserter = self._inserter
        if not inserter.has_more():
            self._graph, edges = self._lots.popleft()
            inserter.load(edges)
        named = self._graphs.named(self._graph)
        rows = self._rows
        while True:
            row = self._applied * _WIDTH
            offset = rows[row + _OFFSET]
            self._outbox.attribute_to(partition, offset)
            for _step in range(rows[row + _EDGES]):
                inserter.add_next(named, deadline)
            self._counts.add(rows[row + _TIMESTAMP])
            if rows[row + _IS_DOUBTFUL]:
                self._counts.add_doubt()
            self._applied += 1
            if deadline.has_passed or not inserter.has_more():
                self._graphs.recount(named)
                return offset + 1

    def _take(self, record: Records) -> bool:
        value = self._decoder.preview(record) if record.value_size <= _MOST_BYTES else None
        if value is None or len(value.steps) != 1:
            return False
        step = value.steps[0]
        if step.kind != ADD or not 0 < step.edge_count <= _MOST_EDGES:
            return False
        self._edge_count += step.edge_count
        graph = self._graph_of(record, step.graph)
        if graph is None or not self._graphs.surely_has_room(self._gathered + 1, self._edge_count):
            return False
        if graph != self._graph:
            self._end_lot()
            self._graph = graph
        self._packed.write(step.edges)
        rows = self._rows
        row = self._gathered * _WIDTH
        rows[row + _OFFSET] = record.offset
        rows[row + _TIMESTAMP] = record.timestamp
        rows[row + _EDGES] = step.edge_count
        rows[row + _IS_DOUBTFUL] = i64(value.doubt is not None)
        self._gathered += 1
        return True

    def _graph_of(self, record: Records, graph_inside: str | None) -> str | None:
        if self._key_check is None:
            return DEFAULT_GRAPH if graph_inside is None else graph_inside
        try:
            return self._key_check.graph_of(record.key(), record.partition, graph_inside)
        except BadRecord:
            return None

    def _end_lot(self) -> None:
        if len(self._packed) > 0:
            self._lots.append((self._graph, self._packed.getvalue()))
            self._packed.truncate(0)
