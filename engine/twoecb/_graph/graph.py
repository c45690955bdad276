"""`Graph`: ids in, changes out, and the questions that it answers."""

from collections.abc import Hashable, Iterable, Sequence
from operator import index
from typing import Any, SupportsIndex, final

from mypy_extensions import i64

from twoecb._core.changes import Change, Edge
from twoecb._core.inputs import checked_edge, refuse_edges_as_option
from twoecb._core.meter import Meter
from twoecb._core.snapshot import Snapshot
from twoecb._errors import UnknownVertexError
from twoecb._graph.algorithms import new_algorithm
from twoecb._graph.bulk import BulkInsertion
from twoecb._graph.inserter import Inserter
from twoecb._graph.saved_state import load, save
from twoecb._graph.verify import verify
from twoecb._structures.rows import NONE
from twoecb._values import Summary, Witness
from twoecb._weak.frozen import StoredEdges
from twoecb._weak.points import WeakPoints
from twoecb._weak.values import WeakEdge


@final
class Graph:
    """A directed multigraph that only grows, and its 2-edge-connected blocks.

    Two vertices share a *block* if each still reaches the other after any one edge is removed. The paths may leave
    the block, so a block need not be a 2-edge-connected subgraph:

    >>> g = Graph()
    >>> g.add_edges_from([(1, 2), (2, 3), (3, 4), (4, 1), (1, 3)])
    []
    >>> g.add_edge(3, 1).merges
    (Merge(block=1, size=2, absorbed=(3,), moved=(3,)),)
    >>> g.witness(1, 2)
    Witness(edge=Edge(source=2, target=3, key=None), source=2, target=1)
    """

    # Compiled code checks declared types, so what callers may give as 1 or as NumPy's kind is declared loosely.
    def __init__(self, algorithm: object = "fast", track_bridges: object = False, meter: Meter | None = None) -> None:
        refuse_edges_as_option(algorithm, "Graph")
        self._algorithm = str.__str__(algorithm) if isinstance(algorithm, str) else repr(algorithm)
        self._inserter = Inserter(new_algorithm(self._algorithm), bool(track_bridges), meter or Meter())
        self._weak: WeakPoints | None = None
        self._weak_revision: i64 = 0

    @property
    def algorithm(self) -> str:
        """One of `twoecb.ALGORITHMS`."""
        return self._algorithm

    @property
    def track_bridges(self) -> bool:
        """Whether changes tell of the strong bridges that come and go. It may be set at any time."""
        return self._inserter.track_bridges

    @track_bridges.setter
    def track_bridges(self, value: object) -> None:
        self._inserter.track_bridges = bool(value)

    @property
    def meter(self) -> Meter:
        """Counts what the insertions cost. It may be replaced at any time."""
        return self._inserter.meter

    @meter.setter
    def meter(self, meter: Meter) -> None:
        self._inserter.meter = meter

    @property
    def vertex_count(self) -> int:
        """How many vertices have appeared."""
        return self._inserter.vertices.count

    @property
    def revision(self) -> int:
        """How many edges had an effect. Those alone, in order, rebuild the graph under any algorithm."""
        return self._inserter.revision

    def __contains__(self, vertex: Hashable) -> bool:
        return self._inserter.vertices.find(vertex) != NONE

    def __repr__(self) -> str:
        return f"<twoecb.Graph of {self.vertex_count} vertices in {self._inserter.engine.blocks.count} blocks>"

    def __reduce__(self) -> tuple[object, ...]:
        return Graph, (), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        return save(self._algorithm, self._inserter)

    def __setstate__(self, state: object) -> None:
        self._algorithm, self._inserter = load(state)
        self._weak = None

    def add_vertex(self, vertex: Hashable) -> None:
        """Adds a vertex with no edges, as a self-loop does."""
        self.add_edge(vertex, vertex)

    def add_edge(self, source: Hashable, target: Hashable, key: Hashable = None) -> Change | None:
        """Inserts an edge, and returns what it changed, if anything. Without a new `key`, a repeat is the same edge."""
        source, target, key = checked_edge(source, target, key)
        return self._inserter.add(source, target, key, NONE, NONE, True)

    def add_edges_from(self, edges: Iterable[Sequence[Hashable]]) -> list[Change]:
        """Inserts pairs, or triples with a key, or the rows of an array, and returns the changes."""
        return BulkInsertion(self._inserter, True).run(edges)

    def add_edges_quietly(self, edges: Iterable[Sequence[Hashable]]) -> None:
        """Like `add_edges_from`, but spends no time or memory on describing the changes."""
        BulkInsertion(self._inserter, False).run(edges)

    def same_block(self, u: Hashable, v: Hashable) -> bool:
        """Whether each of two vertices reaches the other after the loss of any one edge. O(1)."""
        return self._block_number(u) == self._block_number(v)

    def witness(self, u: Hashable, v: Hashable) -> Witness | None:
        """Why two vertices are not in one block, or None if they are. O(1)."""
        if self.same_block(u, v):
            return None
        naming = self._inserter.naming
        edge, source, target = self._inserter.engine.witness(self._number(u), self._number(v))
        return Witness(
            None if edge == NONE else naming.edge(edge), naming.vertices.name(source), naming.vertices.name(target)
        )

    def block_of(self, vertex: Hashable) -> Hashable:
        """The name of the vertex's block, which is one of its members. O(1)."""
        return self._inserter.vertices.name(self._block_number(vertex))

    def block_size(self, vertex: Hashable) -> int:
        """How many vertices the vertex's block has. O(1)."""
        return self._inserter.engine.blocks.size(self._block_number(vertex))

    def members(self, vertex: Hashable) -> set[Hashable]:
        """The vertices of the vertex's block."""
        return self._members(self._block_number(vertex))

    def blocks(self) -> list[set[Hashable]]:
        """Every block, single vertices too, in first-seen order of their names. O(n)."""
        blocks = self._inserter.engine.blocks
        return [self._members(block) for block in range(i64(self.vertex_count)) if blocks.block_of(block) == block]

    def strong_bridges(self) -> list[Edge]:
        """The edges whose loss would split a strong component, in order of arrival."""
        return list(self.snapshot().strong_bridges())

    def weak_edges(self, limit: SupportsIndex | None = None) -> list[WeakEdge]:
        """The strong bridges, worst first, ties in order of arrival. O(m log n) once, until the graph changes."""
        return list(self._weak_points().weak_edges(None if limit is None else index(limit)))

    def cut_off_by_edge(self, source: Hashable, target: Hashable, key: Hashable = None) -> set[Hashable]:
        """The vertices of the edge's strong component that are outside the largest piece left without it."""
        points = self._weak_points()
        return set(points.cut_off(points.edge_failure(*checked_edge(source, target, key))))

    def components(self) -> list[set[Hashable]]:
        """Every strong component, single vertices too, in first-seen order. O(m)."""
        return [set(members) for _, _, members in self._weak_points().components()]

    def summary(self) -> Summary:
        """The numbers of vertices, components, blocks and strong bridges. O(1)."""
        blocks = self._inserter.engine.blocks
        return Summary(
            self.vertex_count,
            self._inserter.components,
            blocks.count,
            blocks.count_of_two_or_more,
            blocks.largest,
            self._inserter.engine.bridges.count,
        )

    def snapshot(self) -> Snapshot:
        """The blocks and strong bridges as they are now, to be listed later. Copies 4 bytes per vertex, 1 per edge."""
        engine = self._inserter.engine
        return Snapshot(self._inserter.naming, engine.blocks.copy_of_names(), engine.bridges.copy_of_flags())

    def verify(self) -> None:
        """Recomputes everything from scratch, and raises `VerificationError` naming the first difference."""
        verify(self._inserter.engine, self._inserter.naming, self.summary())

    def _weak_points(self) -> WeakPoints:
        if self._weak is None or self._weak_revision != self._inserter.revision:
            engine = self._inserter.engine
            self._weak = WeakPoints(StoredEdges(self._inserter.naming, engine))
            self._weak_revision = self._inserter.revision
        return self._weak

    def _number(self, vertex: Hashable) -> i64:
        number = self._inserter.vertices.find(vertex)
        if number == NONE:
            raise UnknownVertexError(vertex)
        return number

    def _block_number(self, vertex: Hashable) -> i64:
        return self._inserter.engine.blocks.block_of(self._number(vertex))

    def _members(self, member: i64) -> set[Hashable]:
        blocks = self._inserter.engine.blocks
        members: set[Hashable] = set()
        for _step in range(blocks.size(member)):
            members.add(self._inserter.vertices.name(member))
            member = blocks.next_member(member)
        return members


def inserter_of(graph: Graph) -> Inserter:
    """For this package's other ways into a graph."""
    return graph._inserter
