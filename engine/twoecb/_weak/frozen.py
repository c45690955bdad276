"""What the analysis needs of a graph: a copy of its edges and blocks by number, and the way back to names."""

from collections.abc import Hashable
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from twoecb._core.algorithm import Algorithm
from twoecb._core.changes import Edge
from twoecb._core.naming import Names, Naming
from twoecb._structures.rows import NONE


class FrozenGraph(Names):
    """Vertices are numbered from 0 in first-seen order, and edges in order of arrival. Self-loops do no harm.

    `block_of` holds the number of the vertex that names each vertex's block. `vertex` and `edge` may be called from
    any thread while the graph moves on, and `find` and `lacks_edge` only before it changes.
    """

    def __init__(self, tails: vec[i32], heads: vec[i32], block_of: vec[i32], has_every_edge: bool) -> None:
        self.tails: Final = tails
        self.heads: Final = heads
        self.block_of: Final = block_of
        self.vertex_count: Final[i64] = len(block_of)
        self.has_every_edge: Final = has_every_edge

    def lacks_edge(self, source: Hashable, target: Hashable, key: Hashable) -> bool:
        """Whether it is certain that these two known vertices have no such edge."""
        raise NotImplementedError


@final
class StoredEdges(FrozenGraph):
    """The copy of a `Graph`. It dropped an edge only where two disjoint paths led the same way, and one of those
    outlives the failure of any edge. So the stored edges are exact about edge failures, though not about vertices.
    """

    def __init__(self, naming: Naming, engine: Algorithm) -> None:
        edges = engine.edges
        tails, heads = vec[i32]([0] * edges.count()), vec[i32]([0] * edges.count())
        for edge in range(edges.count()):
            tails[edge] = i32(edges.tail(edge))
            heads[edge] = i32(edges.head(edge))
        super().__init__(tails, heads, engine.blocks.copy_of_names(), False)
        self._naming: Final = naming
        self._repeats: Final = engine.repeats

    def vertex(self, number: i64) -> Hashable:
        return self._naming.vertex(number)

    def edge(self, number: i64) -> Edge:
        return self._naming.edge(number)

    def find(self, vertex: Hashable) -> i64:
        return self._naming.find(vertex)

    def lacks_edge(self, source: Hashable, target: Hashable, key: Hashable) -> bool:
        tail, head = self.find(source), self.find(target)
        if self.block_of[tail] == self.block_of[head]:
            return False
        key_number = i64(NONE) if key is None else self._naming.keys.find(key)
        if key is not None and key_number == NONE:
            return True
        return self._repeats.find(tail, head, key_number) == NONE
