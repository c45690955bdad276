"""The fast algorithm's graph: a copy of each live vertex and edge, and *ghosts*, the copies that stand for nothing now.

A vertex's copy is a *node*, and an edge's an *arc*. An edge that arrives inside a block needs none.
"""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._core.meter import Work
from twoecb._dynamic.edge_table import EdgeTable
from twoecb._fast.algorithm import FastAlgorithm
from twoecb._structures.rows import NONE


@final
class GhostGraph:
    """Takes and returns the numbers of live vertices and edges. Its blocks and components may hold ghosts too."""

    def __init__(self, edges: EdgeTable) -> None:
        engine = FastAlgorithm()
        self._edges: Final = edges
        self._engine: Final = engine
        self.blocks: Final = engine.blocks
        self.bridges: Final = engine.bridges
        self.work: Final[Work] = engine.work
        self._node_count: i64 = 0
        self._node_of = vec[i32]()
        self._arc_of = vec[i32]()  # reaches only as far as the last edge that has had one
        self._edge_of = vec[i32]()  # NONE for a ghost

    def size(self) -> i64:
        return self._node_count + len(self._edge_of)

    def add_node(self, vertex: i64) -> None:
        """The vertex's earlier node, if any, becomes a ghost. The new one is a block of its own."""
        if vertex == len(self._node_of):
            self._node_of = append(self._node_of, NONE)
        self._node_of[vertex] = i32(self._node_count)
        self._node_count += 1
        self.blocks.add_vertex()
        self._engine.add_vertex()

    def block_of(self, vertex: i64) -> i64:
        return self.blocks.block_of(self._node(vertex))

    def component_of(self, vertex: i64) -> i64:
        return self._engine.component_of(self._node(vertex))

    def edge_of(self, arc: i64) -> i64:
        return i64(self._edge_of[arc])

    def is_strong_bridge(self, edge: i64) -> bool:
        return self._arc(edge) != NONE and self.bridges.is_strong(self._arc(edge))

    def witness(self, u: i64, v: i64) -> tuple[i64, i64, i64]:
        """The edge is live: the live graph has a path wherever this one does, and every path uses that arc."""
        arc, source, _target = self._engine.witness(self._node(u), self._node(v))
        edge = i64(NONE) if arc == NONE else self.edge_of(arc)
        return (edge, u, v) if source == self._node(u) else (edge, v, u)

    def add_arc(self, edge: i64) -> i64:
        """The edge's ends are in different blocks. `insert_at_once` or `insert` must follow."""
        tail = self._node(self._edges.tail(edge))
        arc = self._engine.edges.append(tail, self._node(self._edges.head(edge)), NONE)
        self.bridges.add_edge()
        self._edge_of = append(self._edge_of, i32(edge))
        while len(self._arc_of) <= edge:
            self._arc_of = append(self._arc_of, NONE)
        self._arc_of[edge] = i32(arc)
        return arc

    def insert_at_once(self, arc: i64) -> bool:
        return self._engine.insert_at_once(arc)

    def insert(self, arc: i64) -> None:
        """Leaves the net changes in `bridges`, and in `blocks` the merges that are still to be carried out."""
        self._engine.insert(arc)
        self.bridges.settle()
        self.blocks.plan()

    def abandon(self, edge: i64) -> bool:
        """Cuts the edge's arc if it lies between components, and returns True. Any other stays, as a ghost."""
        arc = self._arc(edge)
        if arc == NONE:
            return False
        self._arc_of[edge] = NONE
        self._edge_of[arc] = NONE
        if self.component_of(self._edges.tail(edge)) == self.component_of(self._edges.head(edge)):
            return False
        self._engine.cut(arc)
        return True

    def _node(self, vertex: i64) -> i64:
        return i64(self._node_of[vertex])

    def _arc(self, edge: i64) -> i64:
        return i64(self._arc_of[edge]) if edge < len(self._arc_of) else i64(NONE)
