"""`WeakPoints`: the answers about one frozen graph, in the caller's ids."""

from collections.abc import Hashable, Iterator
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from twoecb._core.changes import Edge
from twoecb._errors import TwoecbError, UnknownEdgeError, UnknownVertexError
from twoecb._structures.rows import NONE
from twoecb._weak.analysis import analyse
from twoecb._weak.frozen import FrozenGraph
from twoecb._weak.surroundings import Folding
from twoecb._weak.tables import COMPONENT_SIZE, CUT_OFF, FAILED, WIDTH, Tables, tally
from twoecb._weak.values import Failure, Surroundings, WeakEdge, WeakVertex
from twoecb.paper.digraph import narrowed, picked
from twoecb.paper.labelling import checked_graph
from twoecb.paper.strong_components import StrongComponents


@final
class WeakPoints:
    """Analyses the graph at the first question, unless `adopt` has brought the outcome from elsewhere.

    Call `number`, `edge_failure` and `vertex_failure` before the graph changes. The rest may be read from any thread
    while it moves on, and the listings come lazily.
    """

    def __init__(self, graph: FrozenGraph) -> None:
        self.graph: Final = graph
        self._tables: Tables | None = None

    @property
    def is_analysed(self) -> bool:
        return self._tables is not None

    def adopt(self, arrays: list[vec[i32]]) -> None:
        """Takes what `analyse` returned for this graph."""
        self._tables = Tables(arrays)

    def weak_edges(self, limit: int | None = None) -> Iterator[WeakEdge]:
        count = _at_most(limit, self.weak_edge_count())
        return self._edge_rows(self._analysed().edges, count)

    def weak_vertices(self, limit: int | None = None) -> Iterator[WeakVertex]:
        count = _at_most(limit, self.weak_vertex_count())
        return self._vertex_rows(self._analysed().vertices, count)

    def weak_edge_count(self) -> int:
        return len(self._analysed().edges) // WIDTH

    def weak_vertex_count(self) -> int:
        self._require_every_edge()
        return len(self._analysed().vertices) // WIDTH

    def number(self, vertex: Hashable) -> int:
        number = self.graph.find(vertex)
        if number == NONE:
            raise UnknownVertexError(vertex)
        return number

    def edge_failure(self, source: Hashable, target: Hashable, key: Hashable = None) -> Failure:
        tail, head = self.graph.find(source), self.graph.find(target)
        if tail == NONE or head == NONE or self.graph.lacks_edge(source, target, key):
            raise UnknownEdgeError(Edge(source, target, key))
        # The ends are enough from here on, since an edge with a parallel one cuts nothing off.
        return Failure(tail, head)

    def vertex_failure(self, vertex: Hashable) -> Failure:
        self._require_every_edge()
        return Failure(self.number(vertex), NONE)

    def cut_off(self, failure: Failure) -> Iterator[Hashable]:
        return self._names(self._cut_off(failure))

    def surroundings(self, failure: Failure, pinned: list[int]) -> Surroundings:
        """The failure's strong component, folded into a few dozen nodes. The `pinned` numbers stay single."""
        return Folding(self.graph, self._analysed(), failure, self._cut_off(failure)).fold(pinned)

    def components(self, min_size: int = 1) -> Iterator[tuple[Hashable, int, Iterator[Hashable]]]:
        """The first-seen vertex, size and members of each strong component of at least `min_size` vertices."""
        component_of = self._component_of()
        count: i64 = len(component_of)
        sizes = tally(component_of)
        following, last = vec[i32]([NONE] * count), vec[i32]([NONE] * count)
        for vertex in range(count):
            first = i64(component_of[vertex])
            if first != vertex:
                following[i64(last[first])] = i32(vertex)
            last[first] = i32(vertex)
        least: i64 = max(1, min(min_size, int(count) + 1))
        for first in range(count):
            if i64(sizes[first]) >= least:
                yield self.graph.vertex(first), int(sizes[first]), self._chain(first, following)

    def block_sizes(self) -> list[tuple[int, int]]:
        """Each size that a block has, ascending, and how many have it."""
        blocks = tally(tally(self.graph.block_of))
        return [(int(size), int(blocks[size])) for size in range(1, i64(len(blocks))) if blocks[size] > 0]

    def _analysed(self) -> Tables:
        if self._tables is None:
            self._tables = Tables(analyse(self.graph.vertex_count, self.graph.tails, self.graph.heads))
        return self._tables

    def _component_of(self) -> vec[i32]:
        if self._tables is not None:
            return self._tables.component_of
        components = StrongComponents(checked_graph(self.graph.vertex_count, self.graph.tails, self.graph.heads))
        return narrowed(picked(components.canonical, components.of))

    def _require_every_edge(self) -> None:
        if not self.graph.has_every_edge:
            raise TwoecbError("a Graph drops edges that matter when a vertex fails; use a DynamicGraph")

    def _cut_off(self, failure: Failure) -> vec[i32]:
        tables = self._analysed()
        tail, head = i64(failure.vertex), i64(failure.head)
        if head == NONE:
            return tables.cut_off(tables.vertices, i64(tables.rank_of_vertex[tail]), tail)
        for rank in [tables.rank_into[head], tables.rank_out_of[tail]]:
            if rank != NONE:
                edge = i64(tables.edges[i64(rank) * WIDTH + FAILED])
                if i64(self.graph.tails[edge]) == tail and i64(self.graph.heads[edge]) == head:
                    return tables.cut_off(tables.edges, i64(rank), NONE)
        return vec[i32]()

    def _edge_rows(self, rows: vec[i32], count: i64) -> Iterator[WeakEdge]:
        for rank in range(count):
            at = rank * WIDTH
            edge = self.graph.edge(i64(rows[at + FAILED]))
            yield WeakEdge(edge, int(rows[at + CUT_OFF]), int(rows[at + COMPONENT_SIZE]))

    def _vertex_rows(self, rows: vec[i32], count: i64) -> Iterator[WeakVertex]:
        for rank in range(count):
            at = rank * WIDTH
            vertex = self.graph.vertex(i64(rows[at + FAILED]))
            yield WeakVertex(vertex, int(rows[at + CUT_OFF]), int(rows[at + COMPONENT_SIZE]))

    def _names(self, numbers: vec[i32]) -> Iterator[Hashable]:
        for at in range(len(numbers)):
            yield self.graph.vertex(i64(numbers[at]))

    def _chain(self, vertex: i64, following: vec[i32]) -> Iterator[Hashable]:
        while vertex != NONE:
            yield self.graph.vertex(vertex)
            vertex = i64(following[vertex])


def _at_most(limit: int | None, count: int) -> int:
    if limit is not None and limit < 0:
        raise ValueError(f"limit must be None or at least 0, not {limit}")
    return count if limit is None else min(limit, count)
