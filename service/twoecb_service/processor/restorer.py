"""Replays changelog entries into a task's graphs, in slices, with no events and nothing counted."""

from collections import deque
from typing import Final, cast, final

import msgpack
from mypy_extensions import i64

from twoecb import DynamicGraph, Graph, Meter, TwoecbError
from twoecb._embedding import Loader, Piece, Utf8Edges
from twoecb_service.formats.changelog import damaged
from twoecb_service.formats.changelog_entries import OPERATIONS, SNAPSHOT_PIECE, GraphEntry
from twoecb_service.formats.errors import quoted
from twoecb_service.formats.operations import EXPIRE, OperationReader
from twoecb_service.formats.packed_edges import ADD, NO_TIME, EdgeReader
from twoecb_service.processor.deadline import HEAVY, Deadline
from twoecb_service.processor.graphs import Graphs, NamedGraph

_EXPIRED_AT_ONCE: Final = 16


@final
class Restorer:
    def __init__(self, graphs: Graphs) -> None:
        self.edge_count = 0
        self._graphs: Final = graphs
        self._waiting: Final[deque[GraphEntry | None]] = deque()  # None ends a snapshot
        self._current: GraphEntry | None = None
        self._edges: Final = EdgeReader()
        self._span: Final = Utf8Edges()
        self._operations: Final = OperationReader()
        self._is_expiring = False
        self._loader: Loader | None = None
        self._loading = GraphEntry(SNAPSHOT_PIECE, "", 0, b"")
        self._unread_meter: Final = Meter()

    def add(self, entries: list[GraphEntry]) -> None:
        self._waiting.extend(entries)

    def end_snapshot(self) -> None:
        self._waiting.append(None)

    def start_over(self) -> None:
        self._waiting.clear()
        self._current = self._loader = None
        self._is_expiring = False
        self._graphs.clear()
        self.edge_count = 0

    def is_idle(self) -> bool:
        return self._current is None and not self._waiting

    def work(self, deadline: Deadline) -> None:
        while not (deadline.has_passed or self.is_idle()):
            entry = self._current or self._waiting.popleft()
            try:
                if entry is None or entry.kind == SNAPSHOT_PIECE:
                    self._load(entry, deadline)
                else:
                    self._replay(entry, deadline)
            except (ValueError, IndexError, TypeError, TwoecbError, msgpack.UnpackException) as error:
                name = (entry or self._loading).graph
                raise damaged(f"the edges of graph {quoted(name)} cannot be read ({error})") from error

    def _load(self, entry: GraphEntry | None, deadline: Deadline) -> None:
        """A graph's pieces come one after another."""
        if self._loader is not None and (entry is None or entry.graph != self._loading.graph):
            self._graphs.adopt(self._loading.graph, self._loader.finish()).move_seq_to(self._loading.seq)
            self._loader = None
        if entry is None:
            return
        if self._loader is None:
            self._loader = Loader(self._graphs.track_bridges, self._graphs.meter)
            self._loading = entry
        piece = Piece(*msgpack.unpackb(entry.data))
        self._loader.add(piece)
        self.edge_count += len(piece.tails)
        deadline.spend(HEAVY * (1 + len(piece.vertices) + len(piece.tails)))

    def _replay(self, entry: GraphEntry, deadline: Deadline) -> None:
        named = self._graphs.named(entry.graph)
        if self._current is None:
            named.move_seq_to(entry.seq)
            self._edges.load(b"" if entry.kind == OPERATIONS else entry.data, 0)
            self._operations.load(entry.data if entry.kind == OPERATIONS else b"")
        named.count_work_in(self._unread_meter)
        if entry.kind == OPERATIONS:
            self._replay_operations(named, deadline)
        else:
            self._replay_edges(cast(Graph, named.graph), deadline)
        named.count_work_in(self._graphs.meter)
        self._graphs.recount(named)
        self._current = entry if self._edges.has_more() or self._operations.has_more() or self._is_expiring else None

    def _replay_edges(self, graph: Graph, deadline: Deadline) -> None:
        edges, span = self._edges, self._span
        while edges.has_more() and not deadline.has_passed:
            edges.fill(span, graph)
            for at in range(i64(span.count)):
                span.add(at, False)
            self.edge_count += span.count
            deadline.spend(HEAVY * span.count)

    def _replay_operations(self, named: NamedGraph, deadline: Deadline) -> None:
        graph = cast(DynamicGraph, named.graph)
        operations, edge = self._operations, self._operations.edge
        while (self._is_expiring or operations.has_more()) and not deadline.has_passed:
            if not self._is_expiring:
                operations.advance()
            before: i64 = graph.edge_count
            if operations.op == EXPIRE:
                graph.expire(operations.time, _EXPIRED_AT_ONCE)
                self._is_expiring = before - graph.edge_count == _EXPIRED_AT_ONCE
            elif operations.op == ADD:
                graph.add_edge(
                    edge.source, edge.target, edge.key, None if operations.time == NO_TIME else operations.time
                )
                self.edge_count += 1
            else:
                graph.remove_edge(edge.source, edge.target, edge.key, forget_ends=True)
            self._graphs.recount(named)
            deadline.spend(HEAVY * (1 + max(before - i64(graph.edge_count), 0)))
