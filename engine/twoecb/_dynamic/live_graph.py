"""The vertices and edges that are there now, and the caller's ids for them."""

from collections.abc import Hashable
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._core.changes import Edge
from twoecb._core.ids import Ids
from twoecb._dynamic.edge_table import Adjacency, EdgeTable
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE


@final
class LiveGraph:
    """Vertices are numbered in first-seen order, and one that comes back is new.

    No number is used twice or loses its id, so a snapshot may share the names with a graph that moves on.
    """

    def __init__(self) -> None:
        edges = EdgeTable()
        self.edges: Final = edges
        self.outgoing: Final = Adjacency(edges, True)
        self.incoming: Final = Adjacency(edges, False)
        self.ids: Final = Ids()
        self._keys: Final = Ids()
        self._vertex_of_id = vec[i32]()
        self._id_of_vertex = vec[i32]()
        self.vertex_count: i64 = 0

    def vertices_ever(self) -> i64:
        return len(self._id_of_vertex)

    def edges_ever(self) -> i64:
        return self.edges.rows.count

    def copy_of_vertices_by_id(self) -> vec[i32]:
        return self._vertex_of_id[:]

    def find_vertex(self, name: Hashable) -> i64:
        return self.vertex_of(self.ids.find(name))

    def vertex_of(self, id_number: i64) -> i64:
        return i64(NONE) if id_number == NONE else i64(self._vertex_of_id[id_number])

    def add_vertex(self, name: Hashable) -> i64:
        """The number of the live vertex, which is the next one if there was none."""
        number = self.ids.intern(name)
        if number == len(self._vertex_of_id):
            self._vertex_of_id = append(self._vertex_of_id, NONE)
        elif self._vertex_of_id[number] != NONE:
            return i64(self._vertex_of_id[number])
        vertex = self.vertices_ever()
        self._vertex_of_id[number] = i32(vertex)
        self._id_of_vertex = append(self._id_of_vertex, i32(number))
        self.edges.add_vertex()
        self.vertex_count += 1
        return vertex

    def forget_vertex(self, vertex: i64) -> None:
        self._vertex_of_id[i64(self._id_of_vertex[vertex])] = NONE
        self.vertex_count -= 1

    def has_edges(self, vertex: i64) -> bool:
        return self.outgoing.first(vertex) != NONE or self.incoming.first(vertex) != NONE

    def find_edge(self, source: Hashable, target: Hashable, key: Hashable) -> i64:
        tail = self.find_vertex(source)
        head = self.find_vertex(target)
        key_number = i64(NONE) if key is None else self._keys.find(key)
        if tail == NONE or head == NONE or (key is not None and key_number == NONE):
            return NONE
        return self.edges.find(tail, head, key_number)

    def add_edge(self, tail: i64, head: i64, key: Hashable) -> i64:
        """The number of the live edge, which is the next one if there was none."""
        return self.edges.add(tail, head, i64(NONE) if key is None else self._keys.intern(key))

    def edges_of(self, vertex: i64) -> IntList:
        """Its edges out and in, in order of arrival."""
        edges = IntList()
        edge = self.outgoing.first(vertex)
        while edge != NONE:
            edges.push(edge)
            edge = self.outgoing.next(edge)
        edge = self.incoming.first(vertex)
        while edge != NONE:
            if self.edges.tail(edge) != vertex:
                edges.push(edge)
            edge = self.incoming.next(edge)
        edges.sort()
        return edges

    def name(self, vertex: i64) -> Hashable:
        return self.ids.name(i64(self._id_of_vertex[vertex]))

    def key(self, edge: i64) -> Hashable:
        number = self.edges.key(edge)
        return None if number == NONE else self._keys.name(number)

    def edge(self, edge: i64) -> Edge:
        return Edge(self.name(self.edges.tail(edge)), self.name(self.edges.head(edge)), self.key(edge))

    def names_in_order(self, vertices: IntList) -> tuple[Hashable, ...]:
        if vertices.size == 1:
            return (self.name(vertices.get(0)),)
        vertices.sort()
        return tuple([self.name(vertices.get(at)) for at in range(vertices.size)])

    def edges_in_order(self, edges: IntList) -> tuple[Edge, ...]:
        if edges.size == 0:
            return ()
        edges.sort()
        return tuple([self.edge(edges.get(at)) for at in range(edges.size)])
