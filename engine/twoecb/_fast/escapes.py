"""Finds the nearest ancestor that a loose zone, or anything below it, has arcs into."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._core.meter import Work
from twoecb._fast.ancestors import NO_DEADLINE, Ancestors
from twoecb._fast.arcs import Arcs
from twoecb._fast.groups import Groups
from twoecb._fast.zones import Zones
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE

_FIRST_BUDGET: Final = 16


@final
class Escapes:
    """Either test the shortcuts of each bridge on the way up, or scan everything below the loose zone.

    Few shortcuts cross a bridge of a long, thin network, and little lies below a zone of a bushy one. So the two
    searches take turns, with a budget that doubles, until one ends.
    """

    def __init__(self, groups: Groups, zones: Zones, arcs: Arcs, ancestors: Ancestors, work: Work) -> None:
        self._groups: Final = groups
        self._zones: Final = zones
        self._arcs: Final = arcs
        self._ancestors: Final = ancestors
        self._work: Final = work
        self._pending: Final = IntList()  # groups, each followed by the loose zone's bridge that it is under
        self.found: Final = IntList()  # arcs, each followed likewise, or by NONE if it starts in the loose zone

    def find(self, first: i64, bridge: i64, ceiling: i64) -> i64:
        """Looks from a bridge's tail up to `ceiling`. Returns the last bridge passed, and fills `found` for its zone.

        `first` is the loose zone's first group.
        """
        zones = self._zones
        work = self._work
        loose = self._groups.zone(first)
        budget: i64 = _FIRST_BUDGET
        while True:
            deadline = work.bridge_tree + budget
            above = zones.of(self._arcs.tail(bridge))
            while self._test_shortcuts(loose, bridge, deadline):
                if above == ceiling or self.found.size > 0:
                    return bridge
                work.bridge_tree += 1
                bridge = zones.bridge(above)
                above = zones.parent(above)
            nearest = self._scan_below(first, ceiling, work.bridge_tree + budget)
            if nearest == above:
                return bridge
            if nearest != NONE:
                return zones.bridge(self._ancestors.highest_over(above, zones.rank(nearest), NO_DEADLINE))
            budget *= 2

    def _test_shortcuts(self, loose: i64, bridge: i64, deadline: i64) -> bool:
        arcs = self._arcs
        self.found.clear()
        listed = arcs.shortcuts.first(bridge)
        arc = listed
        while arc != NONE and self._work.bridge_tree <= deadline:
            self._test(arc, loose, deadline)
            arc = arcs.next_twin(arc)
            if arc == listed:
                listed = arcs.shortcuts.next(listed)
                arc = listed
        return self._work.bridge_tree <= deadline

    def _test(self, arc: i64, loose: i64, deadline: i64) -> None:
        zones = self._zones
        self._work.bridge_tree += 1
        zone = zones.of(self._arcs.tail(arc))
        if zone == loose:
            self._report(arc, NONE)
        elif zones.rank(zone) > zones.rank(loose):
            zone = self._ancestors.highest_over(zone, zones.rank(loose), deadline)
            if zone != NONE and zones.parent(zone) == loose:
                self._report(arc, zones.bridge(zone))

    def _scan_below(self, first: i64, nearest: i64, deadline: i64) -> i64:
        """Returns `nearest`, or any nearer ancestor that an arc leads into. NONE if the deadline passes."""
        arcs = self._arcs
        zones = self._zones
        work = self._work
        loose_rank = zones.rank(self._groups.zone(first))
        self.found.clear()
        self._pending.clear()
        self._postpone(first, NONE)
        while self._pending.size > 0 and work.bridge_tree <= deadline:
            work.bridge_tree += 1
            under = self._pending.pop()
            group = self._pending.pop()
            if zones.after(group) != NONE:
                self._postpone(zones.after(group), under)
            arc = arcs.out_of.first(group)
            while arc != NONE and work.bridge_tree <= deadline:
                work.bridge_tree += 1
                zone = zones.of(arcs.head(arc))
                if arcs.is_bridge(arc):
                    self._postpone(arcs.target(arc), arc if under == NONE else under)
                elif zones.rank(nearest) <= zones.rank(zone) < loose_rank:
                    if zone != nearest:
                        nearest = zone
                        self.found.clear()
                    self._report(arc, under)
                arc = arcs.out_of.next(arc)
        return nearest if work.bridge_tree <= deadline else i64(NONE)

    def _postpone(self, group: i64, under: i64) -> None:
        self._pending.push(group)
        self._pending.push(under)

    def _report(self, arc: i64, under: i64) -> None:
        self.found.push(arc)
        self.found.push(under)
