"""Replays changelog records into a task's graphs, in slices, with no events and nothing counted."""

from collections import deque
from typing import Final, final

from twoecb import Meter
from twoecb._core.lookahead import SPAN
from twoecb_service.formats.changelog import GraphEdges, damaged
from twoecb_service.formats.errors import quoted
from twoecb_service.formats.packed_edges import EdgeReader
from twoecb_service.processor.deadline import HEAVY, Deadline
from twoecb_service.processor.graphs import Graphs, NamedGraph


@final
class Restorer:
    def __init__(self, graphs: Graphs) -> None:
        self.edge_count = 0
        self._graphs: Final = graphs
        self._waiting: Final[deque[GraphEdges]] = deque()
        self._reader: Final = EdgeReader()
        self._current: NamedGraph | None = None
        self._unread_meter: Final = Meter()

    def add(self, pieces: list[GraphEdges]) -> None:
        self._waiting.extend(pieces)

    def is_idle(self) -> bool:
        return self._current is None and not self._waiting

    def work(self, deadline: Deadline) -> None:
        while not (deadline.has_passed or self.is_idle()):
            named = self._current
            if named is None:
                piece = self._waiting.popleft()
                named = self._graphs.named(piece.graph)
                named.seq = piece.seq
                self._reader.load(piece.edges)
            self._replay(named, deadline)
            self._current = named if self._reader.has_more() else None

    def _replay(self, named: NamedGraph, deadline: Deadline) -> None:
        graph = named.graph
        meter = graph.meter
        graph.meter = self._unread_meter
        vertices_before = graph.vertex_count
        while self._reader.has_more() and not deadline.has_passed:
            edges = self._next_edges(named)
            graph.add_edges_quietly(edges)
            self.edge_count += len(edges)
            deadline.spend(HEAVY * len(edges))
        self._graphs.vertex_count += graph.vertex_count - vertices_before
        graph.meter = meter

    def _next_edges(self, named: NamedGraph) -> list[tuple[str, str, str | None]]:
        reader = self._reader
        edges: list[tuple[str, str, str | None]] = []
        try:
            while len(edges) < SPAN and reader.has_more():
                reader.advance()
                edges.append((reader.source, reader.target, reader.key))
        except (ValueError, IndexError):
            raise damaged(f"the edges of graph {quoted(named.name)} cannot be read") from None
        return edges
