"""A task's graphs by name, each with its `seq`, and the limits on how many there may be."""

from typing import Final, final

from mypy_extensions import i64

from twoecb import DynamicGraph, Graph, Meter
from twoecb_service.formats.errors import LimitReached, quoted
from twoecb_service.formats.packed_edges import EdgeReader

_UNLIMITED: Final = 1 << 62


@final
class NamedGraph:
    def __init__(self, name: str, graph: Graph | DynamicGraph) -> None:
        self.name: Final = name
        self.key: Final = name.encode()
        self.graph: Final = graph
        self.seq: i64 = 0
        self._vertices: i64 = 0
        self._edges: i64 = 0

    def move_seq_to(self, seq: i64) -> None:
        self.seq = seq

    def count_work_in(self, meter: Meter) -> None:
        self.graph.meter = meter

    def recount(self) -> tuple[i64, i64]:
        """How many vertices and removable edges it has gained since the last call."""
        graph = self.graph
        vertices, edges = self._vertices, self._edges
        if isinstance(graph, Graph):
            self._vertices = graph.vertex_count
        else:
            self._vertices = graph.vertex_count
            self._edges = graph.edge_count
        return self._vertices - vertices, self._edges - edges


@final
class Graphs:
    def __init__(
        self,
        algorithm: str,
        with_removals: bool,
        track_bridges: bool,
        meter: Meter,
        max_graphs: int | None,
        max_vertices: int | None,
    ) -> None:
        self.by_name: Final[dict[str, NamedGraph]] = {}
        self.with_removals: Final = with_removals
        self.track_bridges: Final = track_bridges
        self.meter: Final = meter
        self.vertex_count: i64 = 0
        self.edge_count: i64 = 0  # of graphs with removals
        self.removed_edges: i64 = 0  # ever
        self._algorithm: Final = algorithm
        self._max_graphs: Final[i64] = _UNLIMITED if max_graphs is None else min(max_graphs, _UNLIMITED)
        self._max_vertices: Final[i64] = _UNLIMITED if max_vertices is None else min(max_vertices, _UNLIMITED)
        self._latest: NamedGraph | None = None

    def named(self, name: str) -> NamedGraph:
        """The graph of that name, made now if it is new."""
        named = self._latest
        if named is None or named.name != name:
            named = self._latest = self.by_name.get(name) or self.adopt(name, self._new_graph())
        return named

    def adopt(self, name: str, graph: Graph | DynamicGraph) -> NamedGraph:
        named = self.by_name[name] = NamedGraph(name, graph)
        self.recount(named)
        return named

    def recount(self, named: NamedGraph) -> None:
        """Call after changing a graph."""
        vertices, edges = named.recount()
        self.vertex_count += vertices
        self.edge_count += edges
        if edges < 0:
            self.removed_edges -= edges

    def clear(self) -> None:
        self.by_name.clear()
        self.vertex_count = self.edge_count = self.removed_edges = 0
        self._latest = None

    def surely_has_room(self, graphs: i64, edges: i64) -> bool:
        return self.vertex_count + 2 * edges <= self._max_vertices and len(self.by_name) + graphs <= self._max_graphs

    def require_room(self, insertions: list[tuple[str, bytes]]) -> None:
        """Raises LimitReached unless one record's packed edges, each lot for a named graph, fit the limits."""
        new_graphs: set[str] = set()
        for name, _ in insertions:
            if name not in self.by_name:
                new_graphs.add(name)
                if len(self.by_name) + len(new_graphs) > self._max_graphs:
                    raise _limit_reached(f"Graph {quoted(name)}", self._max_graphs, "graphs")
        # An id takes at least two bytes.
        if self.vertex_count + sum([len(edges) for _, edges in insertions]) // 2 > self._max_vertices:
            self._require_room_for_vertices(insertions)

    def _require_room_for_vertices(self, insertions: list[tuple[str, bytes]]) -> None:
        new: set[tuple[str, str]] = set()
        for name, edges in insertions:
            named = self.by_name.get(name)
            reader = EdgeReader(edges)
            while reader.has_more():
                reader.advance()
                for vertex in (reader.source, reader.target):
                    if named is None or vertex not in named.graph:
                        new.add((name, vertex))
                        if self.vertex_count + len(new) > self._max_vertices:
                            what = f"Vertex {quoted(vertex)} of graph {quoted(name)}"
                            raise _limit_reached(what, self._max_vertices, "vertices")

    def _new_graph(self) -> Graph | DynamicGraph:
        if self.with_removals:
            return DynamicGraph(self.track_bridges, self.meter)
        return Graph(self._algorithm, self.track_bridges, self.meter)


def _limit_reached(what: str, limit: int, things: str) -> LimitReached:
    return LimitReached(
        f"{what} would pass the limit of {limit} {things} in one task, and skipping it would make later answers wrong",
        f"Raise --max-{things}, with the memory to match, and start again; nothing is lost.",
    )
