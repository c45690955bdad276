"""Asks whether two edge-disjoint paths lead from one set of live vertices to another, inside one component."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._dynamic.edge_table import Adjacency
from twoecb._dynamic.ghost_graph import GhostGraph
from twoecb._dynamic.live_graph import LiveGraph
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE, Rows

# A vertex's row.
_MARKS: Final = 0
_VIA: Final = 1  # the edge by which a side reached it
_PATH_OUT: Final = 2  # its edges on the first path
_PATH_IN: Final = 3

_FROM_SOURCES: Final = 1
_TO_SINKS: Final = 2
FIRST_FREE_MARK: Final = 4

# What a step leads to.
_GOING: Final = 0
_MET: Final = 1
_RAN_OUT: Final = 2


@final
class VertexSet:
    """A list of vertices that all bear one mark."""

    def __init__(self, rows: Rows, mark: i64) -> None:
        self._rows: Final = rows
        self.mark: Final = mark
        self.items: Final = IntList()

    def has(self, vertex: i64) -> bool:
        return self._rows.get(vertex, _MARKS) & self.mark != 0

    def add(self, vertex: i64) -> None:
        marks = self._rows.get(vertex, _MARKS)
        if marks & self.mark == 0:
            self._rows.set(vertex, _MARKS, marks | self.mark)
            self.items.push(vertex)

    def clear(self) -> None:
        while self.items.size > 0:
            vertex = self.items.pop()
            self._rows.set(vertex, _MARKS, self._rows.get(vertex, _MARKS) & ~self.mark)


@final
class Side:
    """A breadth-first search, forward or backward, in which the edges of the first path are turned round."""

    def __init__(self, forward: bool, adjacency: Adjacency, ghosts: GhostGraph, rows: Rows) -> None:
        reached = VertexSet(rows, _FROM_SOURCES if forward else _TO_SINKS)
        self._adjacency: Final = adjacency
        self._ghosts: Final = ghosts
        self._rows: Final = rows
        self._path_ahead: Final[i64] = _PATH_OUT if forward else _PATH_IN
        self._path_behind: Final[i64] = _PATH_IN if forward else _PATH_OUT
        self.reached: Final = reached  # but for the seeds
        self._seeds = reached.items
        self._seeds_left: i64 = 0
        self._expanded: i64 = 0
        self._own_marks: i64 = 0
        self._other_marks: i64 = 0
        self._component: i64 = NONE
        self._edge: i64 = NONE
        self._used_edge: i64 = NONE
        self.meeting_edge: i64 = NONE

    def start(self, seeds: VertexSet, other_marks: i64, component: i64) -> None:
        """Takes no time for each seed, as there may be many and the other side may run out at once."""
        self._seeds = seeds.items
        self._seeds_left = seeds.items.size
        self._expanded = 0
        self._own_marks = self.reached.mark | seeds.mark
        self._other_marks = other_marks
        self._component = component
        self._edge = NONE

    def step(self) -> i64:
        edge = self._edge
        if edge == NONE:
            return self._expand_next()
        self._edge = self._adjacency.next(edge)
        return i64(_GOING) if edge == self._used_edge else self._visit(self._adjacency.far_end(edge), edge)

    def trace(self, meeting_edge: i64, path: IntList) -> None:
        """Adds the edges that led from a seed to the meeting edge."""
        vertex = self._adjacency.near_end(meeting_edge)
        while self.reached.has(vertex):
            path.push(self._rows.get(vertex, _VIA))
            vertex = self._adjacency.near_end(path.last())

    def _expand_next(self) -> i64:
        if self._seeds_left > 0:
            self._seeds_left -= 1
            vertex = self._seeds.get(self._seeds_left)
        elif self._expanded < self.reached.items.size:
            vertex = self.reached.items.get(self._expanded)
            self._expanded += 1
        else:
            return _RAN_OUT
        self._edge = self._adjacency.first(vertex)
        self._used_edge = self._rows.get(vertex, self._path_ahead)
        behind = self._rows.get(vertex, self._path_behind)
        return i64(_GOING) if behind == NONE else self._visit(self._adjacency.near_end(behind), behind)

    def _visit(self, vertex: i64, edge: i64) -> i64:
        marks = self._rows.get(vertex, _MARKS)
        if marks & self._other_marks != 0:
            self.meeting_edge = edge
            return _MET
        if marks & self._own_marks == 0 and self._ghosts.component_of(vertex) == self._component:
            self.reached.add(vertex)
            self._rows.set(vertex, _VIA, edge)
        return _GOING


@final
class PathSearch:
    """Two augmenting searches, each from both ends and an edge in turn, so a failure costs about its smaller side."""

    def __init__(self, live: LiveGraph, ghosts: GhostGraph) -> None:
        rows = Rows([0, NONE, NONE, NONE])
        self._live: Final = live
        self.rows: Final = rows
        self._forward: Final = Side(True, live.outgoing, ghosts, rows)
        self._backward: Final = Side(False, live.incoming, ghosts, rows)
        self._path: Final = IntList()
        self._component: i64 = NONE
        self.steps: i64 = 0
        # After a failure: the side of a cut of at most one edge, and whether it is the one that holds the sources.
        self.small_side: Final = IntList()
        self.sources_ran_out = False

    def begin(self, component: i64) -> None:
        while self.rows.count < self._live.vertices_ever():
            self.rows.add()
        self._component = component
        self.steps = 0

    def has_two_paths(self, sources: VertexSet, sinks: VertexSet) -> bool:
        """The sets share no vertex."""
        found = self._search(sources, sinks)
        if found != NONE:
            self._path.push(found)
            self._forward.trace(found, self._path)
            self._backward.trace(found, self._path)
            self._clear_sides()
            self._note_path(True)
            found = self._search(sources, sinks)
            self._note_path(False)
            self._path.clear()
        if found == NONE:
            self._note_small_side(
                sources if self.sources_ran_out else sinks, self._forward if self.sources_ran_out else self._backward
            )
        self._clear_sides()
        return found != NONE

    def exhausts(self, sources: VertexSet, most_steps: i64) -> bool:
        """Whether all that the sources reach is found within so many steps. If so, it is in `small_side`."""
        self._forward.start(sources, 0, self._component)
        steps: i64 = 0
        while steps < most_steps and self._forward.step() == _GOING:
            steps += 1
        if steps < most_steps:
            self._note_small_side(sources, self._forward)
        self._clear_sides()
        self.steps += steps
        return steps < most_steps

    def _search(self, sources: VertexSet, sinks: VertexSet) -> i64:
        """The edge at which the sides met, or NONE."""
        forward, backward = self._forward, self._backward
        forward.start(sources, sinks.mark | _TO_SINKS, self._component)
        backward.start(sinks, sources.mark | _FROM_SOURCES, self._component)
        while True:
            self.steps += 2
            outcome = forward.step()
            if outcome != _GOING:
                self.sources_ran_out = True
                return forward.meeting_edge if outcome == _MET else i64(NONE)
            outcome = backward.step()
            if outcome != _GOING:
                self.sources_ran_out = False
                return backward.meeting_edge if outcome == _MET else i64(NONE)

    def _note_path(self, in_use: bool) -> None:
        for at in range(self._path.size):
            edge = self._path.get(at)
            value = edge if in_use else i64(NONE)
            self.rows.set(self._live.edges.tail(edge), _PATH_OUT, value)
            self.rows.set(self._live.edges.head(edge), _PATH_IN, value)

    def _note_small_side(self, seeds: VertexSet, side: Side) -> None:
        self.small_side.clear()
        for at in range(seeds.items.size):
            self.small_side.push(seeds.items.get(at))
        for at in range(side.reached.items.size):
            self.small_side.push(side.reached.items.get(at))

    def _clear_sides(self) -> None:
        self._forward.reached.clear()
        self._backward.reached.clear()
