"""When a task's changelog needs a snapshot, and the entries that make one."""

from collections.abc import Iterator
from typing import Final, NamedTuple, cast, final

import msgpack
from librt.strings import BytesWriter
from mypy_extensions import i64

from twoecb import Graph
from twoecb._embedding import Piece, Snapshot
from twoecb_service.formats.changelog_entries import (
    SNAPSHOT_EDGES,
    SNAPSHOT_PIECE,
    GraphEntry,
    graph_entries,
    room_for_data,
    snapshot_ends_entry,
)
from twoecb_service.formats.packed_edges import pack_edge
from twoecb_service.processor.graphs import Graphs

# With the next snapshot and what is written meanwhile, that keeps the changelog under three times the graphs.
_GROWTH: Final = 1.75
# Replaying a removal takes as long as loading some thirty vertices or edges, and a restore may take three loads.
_ITEMS_PER_REMOVAL: Final = 20
# Until a snapshot has shown how much a vertex or an edge takes. Too little only brings the first one forward.
_LEAST_BYTES_PER_ITEM: Final = 4.0
# What Kafka adds: the headers of two batches, a receipt and a marker.
TRANSACTION_BYTES: Final = 300
_MOST_PER_TRANSACTION: Final = 2 * 1024 * 1024
# Compiled code keeps the GIL, so a snapshot is packed about this many vertices or edges at a time.
_MOST_ITEMS_PER_PIECE: Final = 4096


class WholeSnapshot(NamedTuple):
    offset: int  # in the changelog's partition: no later than its first record
    wall_time: int  # in milliseconds, when it began


@final
class ChangelogSize:
    """Compares what a cold restore would read with what a new snapshot would take."""

    def __init__(self, graphs: Graphs, least_bytes: int) -> None:
        self.total = 0  # from the beginning of the last whole snapshot
        self._graphs: Final = graphs
        self._least_bytes: Final = least_bytes
        self._bytes_per_item = _LEAST_BYTES_PER_ITEM
        self._edge_bytes = 0  # all that an insert-only graph needs
        self._since_begin = 0
        self._edge_bytes_since_begin = 0
        self._snapshot_bytes = 0

    def would_outgrow_graphs(self, update_bytes: int, removals: int) -> bool:
        """In size, or in the time to replay that many removals."""
        graphs = self._graphs
        live = (
            items_in(graphs) * self._bytes_per_item if graphs.with_removals else float(self._edge_bytes + update_bytes)
        )
        total = self.total + update_bytes
        is_slow = removals * _ITEMS_PER_REMOVAL > items_in(graphs)
        return total > self._least_bytes and (is_slow or total > _GROWTH * live)

    def add(self, size: int, update_bytes: int, snapshot_bytes: int) -> None:
        self.total += size
        self._since_begin += size
        self._edge_bytes += update_bytes
        self._edge_bytes_since_begin += update_bytes
        self._snapshot_bytes += snapshot_bytes

    def begin_snapshot(self) -> None:
        self._since_begin = self._edge_bytes_since_begin = self._snapshot_bytes = 0

    def end_snapshot(self, items: int) -> None:
        self.total = self._since_begin
        self._edge_bytes = self._snapshot_bytes + self._edge_bytes_since_begin
        self._bytes_per_item = max(self._snapshot_bytes / max(items, 1), _LEAST_BYTES_PER_ITEM)


def share_of_snapshot(least_bytes: int) -> int:
    """How many of its bytes go into one transaction."""
    return min(8 * least_bytes, _MOST_PER_TRANSACTION)


def items_in(graphs: Graphs) -> int:
    return len(graphs.by_name) + int(graphs.vertex_count + graphs.edge_count)


@final
class SnapshotWriter:
    """The graphs as they are when it is made. Any thread may take its entries while they move on."""

    def __init__(self, graphs: Graphs, room: int, least_bytes: int) -> None:
        self.items: Final = items_in(graphs)
        self.is_done = False
        self._share: Final = share_of_snapshot(least_bytes)
        size = min(max(self._share // 64, 1), _MOST_ITEMS_PER_PIECE)
        self._sources: Final[list[Iterator[bytes]]] = []
        for named in reversed(graphs.by_name.values()):
            graph = named.graph
            if isinstance(graph, Graph):
                self._sources.append(_edge_entries(named.name, named.seq, graph.snapshot(), size, room))
            else:
                self._sources.append(_piece_entries(named.name, named.seq, graph.export(size), room))

    def next_share(self) -> Iterator[bytes]:
        """The entries for one transaction."""
        size = 0
        while self._sources and size < self._share:
            entry = next(self._sources[-1], None)
            if entry is None:
                self._sources.pop()
            else:
                size += len(entry)
                yield entry
        if not self._sources:
            self.is_done = True
            yield snapshot_ends_entry(self.items)


def _edge_entries(name: str, seq: int, snapshot: Snapshot, size: int, room: int) -> Iterator[bytes]:
    out = BytesWriter()
    count: i64 = 0
    for source, target, key in _vertices_and_edges(snapshot):
        if count == size:
            yield from graph_entries(GraphEntry(SNAPSHOT_EDGES, name, seq, out.getvalue()), room)
            out.truncate(0)
            count = 0
        pack_edge(out, source, target, key)
        count += 1
    yield from graph_entries(GraphEntry(SNAPSHOT_EDGES, name, seq, out.getvalue()), room)


def _vertices_and_edges(snapshot: Snapshot) -> Iterator[tuple[str, str, str | None]]:
    # The order in which vertices were first seen decides the names of blocks.
    for vertex in snapshot.vertices():
        yield cast(str, vertex), cast(str, vertex), None
    for edge in snapshot.edges():
        yield cast(str, edge.source), cast(str, edge.target), cast("str | None", edge.key)


def _piece_entries(name: str, seq: int, pieces: Iterator[Piece], room: int) -> Iterator[bytes]:
    most = room_for_data(name, room)
    # An empty graph has its `seq` to keep.
    piece = next(pieces, None) or Piece([], [], [], [], [], [])
    while True:
        for data in _packed([list(column) for column in piece], most):
            yield from graph_entries(GraphEntry(SNAPSHOT_PIECE, name, seq, data), room)
        following = next(pieces, None)
        if following is None:
            return
        piece = following


def _packed(columns: list[list[object]], most: int) -> list[bytes]:
    """A piece holds either vertices or edges, so its halves are pieces too."""
    data: bytes = msgpack.packb(columns)
    if len(data) <= most:
        return [data]
    first = [column[: len(column) // 2] for column in columns]
    second = [column[len(column) // 2 :] for column in columns]
    return _packed(first, most) + _packed(second, most)
