"""Folds a failure's strong component into a graph small enough to draw. Every vertex is in exactly one node."""

import time
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64, u8

from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE
from twoecb._weak.frozen import FrozenGraph
from twoecb._weak.tables import Tables, tally
from twoecb._weak.values import Failure, Link, Node, Surroundings

_FATES: Final = ("remains", "cut_off", "failed")
_REMAINS: Final = 0
_CUT_OFF: Final = 1
_FAILED: Final = 2

_MOST_SINGLE_CUT_OFF: Final = 40
_MOST_FOLDED_CUT_OFF: Final = 10
_MOST_REMAINING: Final = 5
# Compiled code keeps the GIL, so a pass over a large component lets go of it this often.
_VERTICES_BETWEEN_PAUSES: Final = 1 << 13


@final
class Folding:
    """Nodes grow outwards from the failure: first through what it cuts off, then through what remains."""

    def __init__(self, graph: FrozenGraph, tables: Tables, failure: Failure, cut_off: vec[i32]) -> None:
        self._graph: Final = graph
        self._tables: Final = tables
        self._vertex: Final[i64] = failure.vertex
        self._head: Final[i64] = failure.head
        self._cut_off: Final[i64] = len(cut_off)
        fate = vec[u8]([_REMAINS] * graph.vertex_count)
        for v in cut_off:
            fate[i64(v)] = _CUT_OFF
        if failure.head == NONE:
            fate[failure.vertex] = _FAILED
        self._fate: Final = fate
        self._block_sizes: Final = tally(graph.block_of)
        self._node_of: Final = vec[i32]([NONE] * graph.vertex_count)
        # By fate and block.
        self._node_of_block: Final = vec[i32]([NONE] * (2 * graph.vertex_count))
        # By node: the vertex by which it was found, its kind, and its size.
        self._found_by: Final = IntList()
        self._kinds: Final[list[str]] = []
        self._sizes: Final = IntList()

    def fold(self, pinned: list[int]) -> Surroundings:
        singles: list[int] = [self._vertex, self._head, *pinned]
        for v in singles:
            if v != NONE and self._node_of[v] == NONE:
                self._node_of[v] = i32(self._new_node(v, "vertex"))
        if self._cut_off <= _MOST_SINGLE_CUT_OFF:
            self._spread(_CUT_OFF, _MOST_SINGLE_CUT_OFF, False)
        else:
            self._spread(_CUT_OFF, _MOST_FOLDED_CUT_OFF, True)
        self._spread(_REMAINS, _MOST_REMAINING, True)
        component_size = self._place_every_vertex()
        nodes = [self._node(node) for node in range(self._found_by.size)]
        return Surroundings(nodes, self._links(), self._cut_off, component_size)

    def _new_node(self, v: i64, kind: str) -> i64:
        self._found_by.push(v)
        self._kinds.append(kind)
        self._sizes.push(0)
        return self._found_by.size - 1

    def _spread(self, fate: i64, most: i64, by_block: bool) -> None:
        """Breadth first, from the vertex by which each node was found."""
        tables = self._tables
        end = self._found_by.size + most
        node: i64 = 0
        while node < self._found_by.size < end:
            v = self._found_by.get(node)
            # What lies beyond a block that remains has nothing to do with the failure.
            if fate == _CUT_OFF or self._kinds[node] == "vertex" or self._is_alone_in_block(v):
                self._visit(tables.out_start, tables.successors, v, fate, end, by_block)
                self._visit(tables.in_start, tables.predecessors, v, fate, end, by_block)
            node += 1

    def _visit(self, start: vec[i32], neighbours: vec[i32], v: i64, fate: i64, end: i64, by_block: bool) -> None:
        for at in range(i64(start[v]), i64(start[v + 1])):
            w = i64(neighbours[at])
            if self._found_by.size == end:
                return
            if i64(self._fate[w]) != fate or self._node_of[w] != NONE:
                continue
            block = self._block_slot(w)
            if not by_block:
                self._node_of[w] = i32(self._new_node(w, "vertex"))
            elif self._node_of_block[block] == NONE:
                self._node_of_block[block] = i32(self._new_node(w, "block"))

    def _is_alone_in_block(self, v: i64) -> bool:
        return self._block_sizes[i64(self._graph.block_of[v])] == 1

    def _block_slot(self, v: i64) -> i64:
        return 2 * i64(self._graph.block_of[v]) + i64(self._fate[v])

    def _place_every_vertex(self) -> i64:
        """Returns the size of the component."""
        component_of = self._tables.component_of
        component = component_of[self._vertex]
        others = vec[i64]([NONE, NONE])
        count: i64 = 0
        for v in range(len(component_of)):
            _pause_now_and_then(v)
            node = i64(self._node_of[v])
            if component_of[v] == component:
                count += 1
                if node == NONE:
                    node = i64(self._node_of_block[self._block_slot(v)])
                if node == NONE:
                    fate = i64(self._fate[v])
                    if others[fate] == NONE:
                        others[fate] = self._new_node(v, "others")
                    node = others[fate]
                self._node_of[v] = i32(node)
            if node != NONE:
                self._sizes.set(node, self._sizes.get(node) + 1)
        return count

    def _node(self, node: i64) -> Node:
        v, size, kind = self._found_by.get(node), self._sizes.get(node), self._kinds[node]
        fate = _FATES[int(self._fate[v])]
        if size == 1:
            return Node("vertex", self._graph.vertex(v), 1, fate)
        return Node(kind, self._graph.vertex(i64(self._graph.block_of[v])) if kind == "block" else None, size, fate)

    def _links(self) -> list[Link]:
        node_of, start, successors = self._node_of, self._tables.out_start, self._tables.successors
        count = self._found_by.size
        edges = vec[i64]([0] * (count * count))
        for v in range(len(node_of)):
            _pause_now_and_then(v)
            if node_of[v] != NONE:
                for at in range(i64(start[v]), i64(start[v + 1])):
                    target = i64(node_of[i64(successors[at])])
                    if target != NONE:
                        edges[i64(node_of[v]) * count + target] += 1
        links = []
        for source in range(count):
            for target in range(count):
                if source != target and edges[source * count + target] > 0:
                    links.append(Link(source, target, edges[source * count + target], self._has_failed(source, target)))
        return links

    def _has_failed(self, source: i64, target: i64) -> bool:
        """The failed vertex, or the failed edge's tail, is node 0."""
        if self._head == NONE:
            return source == 0 or target == 0
        return source == 0 and target == i64(self._node_of[self._head])


def _pause_now_and_then(step: i64) -> None:
    if step % _VERTICES_BETWEEN_PAUSES == _VERTICES_BETWEEN_PAUSES - 1:
        time.sleep(0)
