"""The strong components in topological order, kept by the ordered two-way search of Haeupler et al. (2012)."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._core.edges import Edges
from twoecb._core.meter import Work
from twoecb._fast.component_search import (
    BLANK_COMPONENT,
    FIRST_INNER,
    MARKS,
    NEXT_MEMBER,
    ON_CYCLE,
    ORDER,
    SIZE,
    ComponentSearch,
)
from twoecb._fast.edge_fields import CUT, NEXT_INNER, NOT_INNER
from twoecb._fast.vertex_fields import COMPONENT
from twoecb._structures.int_list import IntList
from twoecb._structures.linked_lists import LinkedLists
from twoecb._structures.order import Order
from twoecb._structures.rows import NONE, Rows


@final
class Components:
    """When a cycle closes, its largest component is *principal* and takes in the others.

    `joined_vertices` are then the others' vertices, and `joined_edges` every edge between two blocks of the new
    component that does not lie inside the principal one.
    """

    def __init__(self, places: Rows, edges: Edges, work: Work) -> None:
        self._places: Final = places
        self._edges: Final = edges
        self._work: Final = work
        self._rows: Final = Rows(BLANK_COMPONENT)
        self._order: Final = Order(self._rows, ORDER)
        self._inner: Final = LinkedLists(self._rows, FIRST_INNER, edges.links, NEXT_INNER)
        self._forward: Final = ComponentSearch(True, self._rows, self._order, places, edges)
        self._backward: Final = ComponentSearch(False, self._rows, self._order, places, edges)
        self._cycle: Final = IntList()
        self.joined_vertices: Final = IntList()
        self.joined_edges: Final = IntList()

    def add_vertex(self) -> None:
        vertex = self._rows.add()
        self._rows.set(vertex, NEXT_MEMBER, vertex)
        self._places.set(vertex, COMPONENT, vertex)

    def of(self, vertex: i64) -> i64:
        """The vertex's component, which is also the number of its start vertex."""
        return self._places.get(vertex, COMPONENT)

    def prefetch(self, vertex: i64) -> None:
        """Most vertices are either a component of their own, or in a large one that is in the cache anyway."""
        self._places.prefetch(vertex)
        self._rows.prefetch(vertex)

    def precedes(self, first: i64, second: i64) -> bool:
        """If so, no path leads from `second` to `first`; if not, none leads from `first` to `second`."""
        return self._order.tag(first) < self._order.tag(second)

    def insert_inner(self, edge: i64, component: i64) -> None:
        self._inner.push(component, edge)

    def cut(self, edge: i64) -> None:
        """The edge stays in its two lists until a search meets it there."""
        if self.is_cut(edge):
            return
        if self.of(self._edges.tail(edge)) == self.of(self._edges.head(edge)):
            raise ValueError(f"edge {edge} lies inside a strong component, so it cannot be cut")
        self._edges.links.set(edge, NEXT_INNER, CUT)

    def is_cut(self, edge: i64) -> bool:
        return self._edges.links.get(edge, NEXT_INNER) == CUT

    def insert_in_order(self, edge: i64, source: i64, target: i64) -> bool:
        """Inserts an edge from one component to another, unless it leads against the order."""
        if not self._order.holds(source):
            self._order.insert_first(source)
        if not self._order.holds(target):
            self._order.insert_last(target)
        if not self.precedes(source, target):
            return False
        self._list(edge, source, target)
        return True

    def insert_between(self, edge: i64, source: i64, target: i64) -> bool:
        """Inserts any edge from one component to another. True if that closed a cycle."""
        self._work.components += 1
        if self.insert_in_order(edge, source, target):
            return False
        principal = self._restore_order(source, target)
        if principal == NONE:
            self._list(edge, source, target)
            return False
        self._merge_cycle(principal, edge)
        return True

    def _list(self, edge: i64, source: i64, target: i64) -> None:
        self._forward.lists.push(source, edge)
        self._backward.lists.push(target, edge)

    def _restore_order(self, source: i64, target: i64) -> i64:
        """Returns the principal component, with all of the cycle in `_cycle`, or NONE if there is no cycle."""
        pivot = self._search(source, target)
        self._cycle.clear()
        if self._forward.met_other_side or self._backward.met_other_side:
            self._work.components += self._forward.find_cycle(self._cycle) + self._backward.find_cycle(self._cycle)
            if self._is_on_cycle(pivot):
                self._cycle.push(pivot)
        principal = self._largest_on_cycle()
        if principal != NONE:
            self._put_cycle_at(pivot, principal)
            self._move_backward_side_before(principal)
            self._move_forward_side_after(principal)
        elif pivot == source:
            self._move_forward_side_after(pivot)
        else:
            self._move_backward_side_before(pivot)
            self._move_forward_side_before(pivot)
        self._forward.clear_marks()
        self._backward.clear_marks()
        return principal

    def _search(self, source: i64, target: i64) -> i64:
        """Returns the pivot. Below it, all that `target` reaches is finished; above it, all that reaches `source`."""
        forward = self._forward
        backward = self._backward
        forward.start(target, source)
        backward.start(source, target)
        steps: i64 = 0
        while forward.front != NONE and backward.front != NONE and forward.front_rank < -backward.front_rank:
            if steps & 1 == 0:
                forward.step()
            else:
                backward.step()
            steps += 1
        self._work.components += steps
        pivot = source if forward.front == NONE else forward.front
        backward.forget_from(pivot)
        return pivot

    def _is_on_cycle(self, component: i64) -> bool:
        return self._rows.get(component, MARKS) == ON_CYCLE

    def _largest_on_cycle(self) -> i64:
        largest: i64 = NONE
        for at in range(self._cycle.size):
            component = self._cycle.get(at)
            if largest == NONE or self._rows.get(component, SIZE) > self._rows.get(largest, SIZE):
                largest = component
        return largest

    def _put_cycle_at(self, pivot: i64, principal: i64) -> None:
        for at in range(self._cycle.size):
            if self._cycle.get(at) != pivot:
                self._order.remove(self._cycle.get(at))
        if not self._is_on_cycle(pivot):
            self._order.insert_before(principal, pivot)
        elif principal != pivot:
            self._order.replace(pivot, principal)

    def _move_backward_side_before(self, anchor: i64) -> None:
        for at in range(self._backward.finished.size - 1, -1, -1):
            self._move_before(self._backward.finished.get(at), anchor)

    def _move_forward_side_before(self, anchor: i64) -> None:
        for at in range(self._forward.finished.size):
            self._move_before(self._forward.finished.get(at), anchor)

    def _move_before(self, component: i64, anchor: i64) -> None:
        if not self._is_on_cycle(component):
            self._order.remove(component)
            self._order.insert_before(component, anchor)

    def _move_forward_side_after(self, anchor: i64) -> None:
        for at in range(self._forward.finished.size - 1, -1, -1):
            component = self._forward.finished.get(at)
            if not self._is_on_cycle(component):
                self._order.remove(component)
                self._order.insert_after(component, anchor)

    def _merge_cycle(self, principal: i64, closing_edge: i64) -> None:
        """Reads only the other components' lists, so a vertex's edges are read only when its component doubles."""
        self.joined_vertices.clear()
        self.joined_edges.clear()
        for at in range(self._cycle.size):
            if self._cycle.get(at) != principal:
                self._take_vertices(principal, self._cycle.get(at))
        self._join(principal, closing_edge)
        for at in range(self._cycle.size):
            other = self._cycle.get(at)
            if other != principal:
                self._take_inner_edges(principal, other)
                self._take_outer_edges(principal, other, self._forward)
                self._take_outer_edges(principal, other, self._backward)
        self._work.component_merges += self._cycle.size - 1

    def _take_vertices(self, principal: i64, other: i64) -> None:
        rows = self._rows
        vertex = other
        for _step in range(rows.get(other, SIZE)):
            self._places.set(vertex, COMPONENT, principal)
            self.joined_vertices.push(vertex)
            vertex = rows.get(vertex, NEXT_MEMBER)
        rows.swap(principal, other, NEXT_MEMBER)
        rows.set(principal, SIZE, rows.get(principal, SIZE) + rows.get(other, SIZE))

    def _take_inner_edges(self, principal: i64, other: i64) -> None:
        edge = self._inner.pop(other)
        while edge != NONE:
            self._work.rebuild += 1
            if not self._edges.is_inside_block(edge):
                self._join(principal, edge)
            edge = self._inner.pop(other)

    def _take_outer_edges(self, principal: i64, other: i64, side: ComponentSearch) -> None:
        edge = side.lists.pop(other)
        while edge != NONE:
            self._work.rebuild += 1
            if side.far_component(edge) != principal:
                side.lists.push(principal, edge)
            elif self._edges.links.get(edge, NEXT_INNER) == NOT_INNER:
                self._join(principal, edge)
            edge = side.lists.pop(other)

    def _join(self, principal: i64, edge: i64) -> None:
        self._inner.push(principal, edge)
        self.joined_edges.push(edge)
