"""Splits a zone into what one of its groups reaches and the rest, at the cost of the cheaper part."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._core.meter import Work
from twoecb._fast.arcs import Arcs
from twoecb._fast.groups import Groups
from twoecb._fast.zones import Zones
from twoecb._structures.heap import Heap
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE

_FIRST_BUDGET: Final = 12
# A note on a group. Any other is the first of its arcs in `into` that is not known to come from the rest.
_IN_PART: Final = -2


@final
class Splitting:
    """Searches for either part in turn, with a budget that doubles, until one search ends.

    The reached part is found by following arcs. The rest is peeled off from the zone's first group: a group is in it
    once all its arcs come from it. Only the part that was found changes its zone's number.
    """

    def __init__(self, groups: Groups, zones: Zones, arcs: Arcs, work: Work) -> None:
        self._groups: Final = groups
        self._zones: Final = zones
        self._arcs: Final = arcs
        self._work: Final = work
        self._part: Final = IntList()
        self._part_arcs: Final = IntList()  # those that start in `_part`, in the auxiliary graph
        self._heap: Final = Heap()
        self.crossing: Final = IntList()  # the listed arcs from the rest into the reached part

    def split(self, origin: i64, first: i64) -> None:
        """Makes what `origin` reaches a loose zone of the same rank. `first` is another group, the zone's first."""
        zone = self._groups.zone(origin)
        self.crossing.clear()
        budget: i64 = _FIRST_BUDGET
        while True:
            if self._find_reached(origin, self._work.bridge_tree + budget):
                self._take_out_reached(zone)
                break
            self._clear_notes()
            if self._find_rest(first, origin, self._work.bridge_tree + budget):
                self._take_out_rest(zone)
                break
            self._clear_notes()
            budget *= 2
        self._clear_notes()

    def _find_reached(self, origin: i64, deadline: i64) -> bool:
        in_time = self._add(origin, deadline)
        done: i64 = 0
        while in_time and done < self._part_arcs.size:
            target = self._arcs.target(self._part_arcs.get(done))
            done += 1
            if self._groups.note(target) != _IN_PART:
                in_time = self._add(target, deadline)
        return in_time

    def _find_rest(self, first: i64, origin: i64, deadline: i64) -> bool:
        in_time = self._add(first, deadline)
        done: i64 = 0
        while in_time and done < self._part_arcs.size:
            target = self._arcs.target(self._part_arcs.get(done))
            done += 1
            if target != origin and self._groups.note(target) != _IN_PART:
                in_time = self._add_if_only_part_leads_to(target, deadline)
        return in_time

    def _add_if_only_part_leads_to(self, group: i64, deadline: i64) -> bool:
        groups = self._groups
        arcs = self._arcs
        arc = arcs.into.first(group) if groups.note(group) == NONE else groups.note(group)
        while arc != NONE:
            self._work.bridge_tree += 1
            following = arcs.into.next(arc)
            if arcs.source(arc) == group:
                arcs.into.remove(group, arc)
            elif groups.note(arcs.source(arc)) != _IN_PART or self._work.bridge_tree > deadline:
                groups.set_note(group, arc)
                return self._work.bridge_tree <= deadline
            arc = following
        return self._add(group, deadline)

    def _add(self, group: i64, deadline: i64) -> bool:
        """Adds a group to the part, and its arcs to the part's. False if the deadline passed."""
        self._groups.set_note(group, _IN_PART)
        self._part.push(group)
        left = self._arcs.collect_out_of(group, self._part_arcs, deadline - self._work.bridge_tree)
        self._work.bridge_tree = deadline - left
        return left >= 0

    def _take_out_reached(self, zone: i64) -> None:
        arcs = self._arcs
        part = self._part
        for at in range(part.size):
            self._heap.push(part.get(at), self._zones.position(part.get(at)))
            arc = arcs.into.first(part.get(at))
            while arc != NONE:
                self._work.bridge_tree += 1
                if self._groups.note(arcs.source(arc)) != _IN_PART:
                    self.crossing.push(arc)
                arc = arcs.into.next(arc)
        for at in range(part.size):
            part.set(at, self._heap.pop())
        self._move_part_to_new_zone(zone)

    def _take_out_rest(self, zone: i64) -> None:
        for at in range(self._part_arcs.size):
            arc = self._part_arcs.get(at)
            if self._groups.note(self._arcs.target(arc)) != _IN_PART:
                self.crossing.push(arc)
        self._zones.trade_places(zone, self._move_part_to_new_zone(zone))

    def _move_part_to_new_zone(self, old_zone: i64) -> i64:
        """The part must be in topological order."""
        zones = self._zones
        part = self._part
        zones.remove(part.get(0))
        zone = zones.create(part.get(0), zones.rank(old_zone))
        for at in range(1, part.size):
            zones.move_after(part.get(at), part.get(at - 1))
        self._work.bridge_tree += part.size
        return zone

    def _clear_notes(self) -> None:
        while self._part.size > 0:
            self._groups.set_note(self._part.pop(), NONE)
        while self._part_arcs.size > 0:
            self._groups.set_note(self._arcs.target(self._part_arcs.pop()), NONE)
