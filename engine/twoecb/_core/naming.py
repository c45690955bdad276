"""Turns numbers back into the caller's ids and the library's values."""

from collections.abc import Hashable
from typing import Final, final

from mypy_extensions import i64

from twoecb._core.changes import Edge
from twoecb._core.edges import Edges
from twoecb._core.ids import Ids
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE


class Names:
    """The caller's ids for a graph's numbers."""

    def vertex(self, number: i64) -> Hashable:
        raise NotImplementedError

    def edge(self, number: i64) -> Edge:
        raise NotImplementedError

    def find(self, vertex: Hashable) -> i64:
        """The vertex's number, or NONE."""
        raise NotImplementedError


@final
class Naming(Names):
    """Only ever grows, so a snapshot may share it with a graph that moves on."""

    def __init__(self, edges: Edges) -> None:
        self.vertices: Final = Ids()
        self.keys: Final = Ids()
        self._edges: Final = edges

    def vertex(self, number: i64) -> Hashable:
        return self.vertices.name(number)

    def find(self, vertex: Hashable) -> i64:
        return self.vertices.find(vertex)

    def edge(self, number: i64) -> Edge:
        key = self._edges.key(number)
        return Edge(
            self.vertices.name(self._edges.tail(number)),
            self.vertices.name(self._edges.head(number)),
            None if key == NONE else self.keys.name(key),
        )

    def edges_in_order(self, edges: IntList) -> tuple[Edge, ...]:
        # Nearly always none or one, for which no list need be built.
        if edges.size <= 1:
            return (self.edge(edges.get(0)),) if edges.size == 1 else ()
        edges.sort()
        return tuple([self.edge(edges.get(at)) for at in range(edges.size)])

    def vertices_in_order(self, vertices: IntList) -> tuple[Hashable, ...]:
        if vertices.size == 1:
            return (self.vertices.name(vertices.get(0)),)
        vertices.sort()
        return tuple([self.vertices.name(vertices.get(at)) for at in range(vertices.size)])
