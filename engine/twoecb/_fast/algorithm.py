"""The fast algorithm: strong components on top, a tree of bridges in each direction below them, labels last."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._core.algorithm import Algorithm
from twoecb._core.bridges import FORWARD, REVERSE
from twoecb._fast.bridge_tree import BridgeTree
from twoecb._fast.components import Components
from twoecb._fast.edge_fields import BLANK_LINKS
from twoecb._fast.groups import Groups
from twoecb._fast.labels import Labels
from twoecb._fast.vertex_fields import BLANK_PLACE, FORWARD_GROUP, REVERSE_GROUP
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE, Rows


@final
class FastAlgorithm(Algorithm):
    def __init__(self) -> None:
        super().__init__(BLANK_LINKS, takes_inner_edges=False)
        edges, blocks, bridges, work = self.edges, self.blocks, self.bridges, self.work
        places = Rows(BLANK_PLACE)
        dirty = IntList()
        forward = Groups(places, FORWARD_GROUP, dirty)
        reverse = Groups(places, REVERSE_GROUP, dirty)
        self._places: Final = places
        self._components: Final = Components(places, edges, work)
        self._forward_groups: Final = forward
        self._reverse_groups: Final = reverse
        self._forward: Final = BridgeTree(FORWARD, forward, edges.ends, blocks, bridges, work)
        self._reverse: Final = BridgeTree(REVERSE, reverse, edges.ends, blocks, bridges, work)
        self._labels: Final = Labels(forward, reverse, dirty, blocks, work)

    def add_vertex(self) -> None:
        self._places.add()
        self._components.add_vertex()
        self._forward_groups.add_vertex()
        self._reverse_groups.add_vertex()

    def prefetch(self, vertex: i64) -> None:
        self._components.prefetch(vertex)

    def insert_at_once(self, edge: i64) -> bool:
        components = self._components
        source = components.of(self.edges.tail(edge))
        target = components.of(self.edges.head(edge))
        return source != target and components.insert_in_order(edge, source, target)

    def insert(self, edge: i64) -> None:
        components = self._components
        tail = self.edges.tail(edge)
        source = components.of(tail)
        target = components.of(self.edges.head(edge))
        if source == target:
            components.insert_inner(edge, source)
            self._forward.insert(edge)
            self._reverse.insert(edge)
        elif components.insert_between(edge, source, target):
            self._forward.hang(components.joined_vertices, components.joined_edges)
            self._reverse.hang(components.joined_vertices, components.joined_edges)
        else:
            return
        self._labels.unite_equal(components.of(tail))

    def cut(self, edge: i64) -> None:
        """Takes back an inserted edge between two components. It keeps its number, but no path uses it any more."""
        self._components.cut(edge)

    def is_cut(self, edge: i64) -> bool:
        return self._components.is_cut(edge)

    def component_of(self, vertex: i64) -> i64:
        return self._components.of(vertex)

    def witness(self, u: i64, v: i64) -> tuple[i64, i64, i64]:
        components = self._components
        if components.of(u) != components.of(v):
            return (NONE, v, u) if components.precedes(components.of(u), components.of(v)) else (NONE, u, v)
        if self._forward_groups.of(u) != self._forward_groups.of(v):
            return self._forward.separate(u, v)
        edge, target, source = self._reverse.separate(u, v)
        return edge, source, target
