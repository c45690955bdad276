"""Finds a *region* of a component, outside which the removal of x → y changes nothing.

Its *entries* are x and the vertices with an edge into it, and its *exits* are y and those with an edge from it, as far
as they lie outside it and in the component. It will do once every entry has two edge-disjoint paths to one *hub*, and
the hub has two to every exit.
"""

from typing import Final, final

from mypy_extensions import i64

from twoecb._dynamic.edge_table import Adjacency
from twoecb._dynamic.ghost_graph import GhostGraph
from twoecb._dynamic.live_graph import LiveGraph
from twoecb._dynamic.path_search import FIRST_FREE_MARK, PathSearch, VertexSet
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE, Rows

# Once the searches have cost this many times the component's size, it is cheaper to take the whole of it.
_MOST_STEPS_PER_EDGE: Final = 4
_STEPS_BEFORE_FIRST_SIZING: Final = 256


@final
class _Border:
    """The entries, or the exits, and how far they have been tested."""

    def __init__(self, adjacency: Adjacency, rows: Rows, first_mark: i64) -> None:
        self.adjacency: Final = adjacency
        self.listed: Final = VertexSet(rows, first_mark)  # some may have joined the region since
        self.passed: Final = VertexSet(rows, 2 * first_mark)  # and the hub: two paths to all of these are two to it
        self._tested: i64 = 0

    def restart(self, hub: i64) -> None:
        self.passed.clear()
        self.passed.add(hub)
        self._tested = 0

    def take_untested(self, region: VertexSet) -> i64:
        while self._tested < self.listed.items.size:
            vertex = self.listed.items.get(self._tested)
            self._tested += 1
            if not region.has(vertex) and not self.passed.has(vertex):
                return vertex
        return NONE

    def clear(self) -> None:
        self.listed.clear()
        self.passed.clear()


@final
class Region:
    def __init__(self, live: LiveGraph, ghosts: GhostGraph) -> None:
        search = PathSearch(live, ghosts)
        self._ghosts: Final = ghosts
        self._search: Final = search
        self.vertices: Final = VertexSet(search.rows, FIRST_FREE_MARK)
        self._tested: Final = VertexSet(search.rows, FIRST_FREE_MARK << 1)
        self._entries: Final = _Border(live.incoming, search.rows, FIRST_FREE_MARK << 2)
        self._exits: Final = _Border(live.outgoing, search.rows, FIRST_FREE_MARK << 4)
        self._component: i64 = NONE
        self._border_steps: i64 = 0
        self.hub: i64 = NONE  # outside the region; NONE if that is the whole component

    def steps(self) -> i64:
        """What the last `find` cost."""
        return self._search.steps + self._border_steps

    def find(self, tail: i64, head: i64) -> None:
        """Fills `vertices`. The edge has left the live graph, and its ends were in one component."""
        self._component = self._ghosts.component_of(tail)
        self._border_steps = 0
        self._search.begin(self._component)
        self.vertices.clear()
        self._entries.listed.add(tail)
        self._exits.listed.add(head)
        self._move_hub(tail)
        next_sizing: i64 = _STEPS_BEFORE_FIRST_SIZING
        while self._test_next(self._entries) or self._test_next(self._exits):
            if self.steps() >= next_sizing:
                if self._take_whole_component(head, self.steps() // _MOST_STEPS_PER_EDGE):
                    break
                next_sizing = 2 * self.steps()
        self._entries.clear()
        self._exits.clear()

    def _test_next(self, border: _Border) -> bool:
        """False if all have been tested. A failure adds the small side of a cut to the region."""
        vertex = border.take_untested(self.vertices)
        if vertex == NONE:
            return False
        search, tested = self._search, self._tested
        is_entry = border is self._entries
        tested.add(vertex)
        passes = search.has_two_paths(tested if is_entry else border.passed, border.passed if is_entry else tested)
        tested.clear()
        if passes:
            border.passed.add(vertex)
            return True
        self._take(search.small_side)
        if search.sources_ran_out != is_entry:
            self._move_hub(vertex)
        return True

    def _move_hub(self, hub: i64) -> None:
        self.hub = hub
        self._border_steps += self._entries.listed.items.size + self._exits.listed.items.size
        self._entries.restart(hub)
        self._exits.restart(hub)

    def _take(self, vertices: IntList) -> None:
        for at in range(vertices.size):
            vertex = vertices.get(at)
            if not self.vertices.has(vertex):
                self.vertices.add(vertex)
                self._list_neighbours(vertex, self._entries)
                self._list_neighbours(vertex, self._exits)

    def _list_neighbours(self, vertex: i64, border: _Border) -> None:
        edge = border.adjacency.first(vertex)
        while edge != NONE:
            self._border_steps += 1
            neighbour = border.adjacency.far_end(edge)
            if self._ghosts.component_of(neighbour) == self._component:
                border.listed.add(neighbour)
            edge = border.adjacency.next(edge)

    def _take_whole_component(self, head: i64, most_steps: i64) -> bool:
        """The removed edge's head still reaches all of it."""
        self._tested.add(head)
        is_small = self._search.exhausts(self._tested, most_steps)
        self._tested.clear()
        if is_small:
            for at in range(self._search.small_side.size):
                self.vertices.add(self._search.small_side.get(at))
            self.hub = NONE
        return is_small
