"""Inserts an edge into a zone's auxiliary graph, and keeps its groups strongly connected and in topological order."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._core.meter import Work
from twoecb._fast.arcs import Arcs
from twoecb._fast.groups import Groups
from twoecb._fast.zones import Zones
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE

_FIRST_BUDGET: Final = 32
# Notes on a group.
_VISITED: Final = 1
_ON_CYCLE: Final = 2


@final
class AuxiliaryGraph:
    """An edge against the order is mended by a search backward from its tail, or one forward from its head.

    Either is enough, so they take turns, with a budget that doubles, until one ends.
    """

    def __init__(self, groups: Groups, zones: Zones, arcs: Arcs, work: Work) -> None:
        self._groups: Final = groups
        self._zones: Final = zones
        self._arcs: Final = arcs
        self._work: Final = work
        self._path: Final = IntList()
        self._unread: Final = IntList()  # for each group on the path: NONE, then the arcs that are still to follow
        self._finished: Final = IntList()

    def insert(self, edge: i64, tail: i64, head: i64, bridge: i64) -> None:
        """`bridge` is the one that the edge comes up from, or NONE if both ends are in one zone."""
        groups = self._groups
        source = groups.of(tail if bridge == NONE else self._arcs.tail(bridge))
        target = groups.of(head)
        if source != target and self._zones.position(source) > self._zones.position(target):
            self._restore_order(source, target)
        if groups.of(tail) != groups.of(head):
            self._arcs.add(edge, tail, head, bridge)

    def _restore_order(self, source: i64, target: i64) -> None:
        budget: i64 = _FIRST_BUDGET
        while True:
            if self._search(False, source, target, budget):
                self._gather_at(target, False)
                return
            if self._search(True, target, source, budget):
                self._gather_at(source, True)
                return
            budget *= 2

    def _search(self, forward: bool, origin: i64, goal: i64, budget: i64) -> bool:
        """Fills `_finished` with what it finds short of the goal's position, and marks what leads to the goal."""
        groups = self._groups
        sign: i64 = 1 if forward else -1
        limit = self._zones.position(goal) * sign
        self._finished.clear()
        left = self._enter(forward, origin, budget)
        while self._path.size > 0 and left >= 0:
            arc = self._unread.pop()
            if arc == NONE:
                self._leave()
                continue
            group = self._arcs.target(arc) if forward else self._arcs.source(arc)
            if group == goal or groups.note(group) == _ON_CYCLE:
                groups.set_note(self._path.last(), _ON_CYCLE)
            elif groups.note(group) == NONE and self._zones.position(group) * sign < limit:
                left = self._enter(forward, group, left)
        self._work.groups += budget - left
        if left < 0:
            self._give_up()
        return left >= 0

    def _enter(self, forward: bool, group: i64, budget: i64) -> i64:
        self._groups.set_note(group, _VISITED)
        self._path.push(group)
        self._unread.push(NONE)
        if forward:
            return self._arcs.collect_out_of(group, self._unread, budget - 1)
        return self._arcs.collect_into(group, self._unread, budget - 1)

    def _leave(self) -> None:
        group = self._path.pop()
        self._finished.push(group)
        if self._path.size > 0 and self._groups.note(group) == _ON_CYCLE:
            self._groups.set_note(self._path.last(), _ON_CYCLE)

    def _give_up(self) -> None:
        self._unread.clear()
        while self._path.size > 0:
            self._groups.set_note(self._path.pop(), NONE)
        while self._finished.size > 0:
            self._groups.set_note(self._finished.pop(), NONE)

    def _gather_at(self, goal: i64, forward: bool) -> None:
        """Merges the new cycle into the goal, and moves the rest past it. Post-order keeps the rest in order."""
        groups = self._groups
        for at in range(self._finished.size):
            group = self._finished.get(at)
            is_on_cycle = groups.note(group) == _ON_CYCLE
            groups.set_note(group, NONE)
            if is_on_cycle:
                goal = self._merge(goal, group)
            elif forward:
                self._zones.move_after(group, goal)
            else:
                self._zones.move_before(group, goal)

    def _merge(self, anchor: i64, other: i64) -> i64:
        """Merges two groups at the anchor's place in the order. Returns the larger, which lives on."""
        larger, smaller = anchor, other
        if self._groups.size(other) > self._groups.size(anchor):
            larger, smaller = other, anchor
            self._zones.move_after(other, anchor)
        self._zones.remove(smaller)
        self._arcs.hand_over(smaller, larger)
        self._groups.merge(larger, smaller)
        return larger
