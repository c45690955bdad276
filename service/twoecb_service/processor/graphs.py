"""A task's graphs by name, each with its `seq`, and the limits on how many there may be."""

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from twoecb import Graph, Meter
from twoecb_service.formats.errors import LimitReached, quoted
from twoecb_service.formats.packed_edges import EdgeReader

_UNLIMITED: Final = 1 << 62


@final
class NamedGraph:
    def __init__(self, name: str, graph: Graph) -> None:
        self.name: Final = name
        self.key: Final = name.encode()
        self.graph: Final = graph
        self.seq: i64 = 0
        # The packed edges that had an effect since the last checkpoint, if any had.
        self.journal: BytesWriter | None = None


@final
class Graphs:
    def __init__(
        self, algorithm: str, track_bridges: bool, meter: Meter, max_graphs: int | None, max_vertices: int | None
    ) -> None:
        self.by_name: Final[dict[str, NamedGraph]] = {}
        self.vertex_count: i64 = 0  # kept by whoever adds edges
        self._algorithm: Final = algorithm
        self._track_bridges: Final = track_bridges
        self._meter: Final = meter
        self._max_graphs: Final[i64] = _UNLIMITED if max_graphs is None else min(max_graphs, _UNLIMITED)
        self._max_vertices: Final[i64] = _UNLIMITED if max_vertices is None else min(max_vertices, _UNLIMITED)
        self._latest: NamedGraph | None = None

    def named(self, name: str) -> NamedGraph:
        """The graph of that name, made now if it is new."""
        named = self.by_name.get(name)
        if named is None:
            named = self.by_name[name] = NamedGraph(name, Graph(self._algorithm, self._track_bridges, self._meter))
        return named

    def admit(self, name: str, edges: bytes, edge_count: i64) -> NamedGraph:
        """The graph for one record's packed edges, or LimitReached with nothing changed."""
        if self.vertex_count + 2 * edge_count > self._max_vertices:
            self._require_room_for_vertices(name, edges)
        named = self._latest
        if named is None or named.name != name:
            if len(self.by_name) >= self._max_graphs and name not in self.by_name:
                raise _limit_reached(f"Graph {quoted(name)}", self._max_graphs, "graphs")
            named = self._latest = self.named(name)
        return named

    def _require_room_for_vertices(self, name: str, edges: bytes) -> None:
        named = self.by_name.get(name)
        new: set[str] = set()
        reader = EdgeReader(edges)
        while reader.has_more():
            reader.advance()
            for vertex in (reader.source, reader.target):
                if named is None or vertex not in named.graph:
                    new.add(vertex)
                    if self.vertex_count + len(new) > self._max_vertices:
                        what = f"Vertex {quoted(vertex)} of graph {quoted(name)}"
                        raise _limit_reached(what, self._max_vertices, "vertices")


def _limit_reached(what: str, limit: int, things: str) -> LimitReached:
    return LimitReached(
        f"{what} would pass the limit of {limit} {things} in one task, and skipping it would make later answers wrong",
        f"Raise --max-{things}, with the memory to match, and start again; nothing is lost.",
    )
