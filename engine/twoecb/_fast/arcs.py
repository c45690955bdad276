"""The edges that still matter in one direction: those between two groups that do not lead into the root.

An *arc* is such an edge as this direction sees it, so in the reverse one its tail and head trade places. It is a
bridge, or stays inside a zone, or leads up into an ancestor of its tail's zone. The last kind is the paper's
*shortcut*: in the auxiliary graph of its head's zone, it starts at the tail of the bridge that it comes up from.
"""

from typing import Final, final

from mypy_extensions import i64

from twoecb._core.meter import Work
from twoecb._fast.groups import FIRST_IN, FIRST_OUT, Groups
from twoecb._fast.vertex_fields import ROOT
from twoecb._structures.doubly_linked_lists import LINK_FIELDS, DoublyLinkedLists
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE, Rows

# An arc's row.
_EDGE: Final = 0
_TAIL: Final = 1
_HEAD: Final = 2
_VIA: Final = 3  # the arc whose tail stands for this one's: a shortcut's bridge, or else itself. Or one of those below.
_OUT_LINKS: Final = 4
_IN_LINKS: Final = 6
_SHORTCUT_LINKS: Final = 8
_NEXT_TWIN: Final = 10  # a ring
_PREVIOUS_TWIN: Final = 11
_FIRST_SHORTCUT: Final = _IN_LINKS  # of a bridge, which is in no list of `into`

_IS_BRIDGE: Final = -2
_IS_TWIN: Final = -3


@final
class Arcs:
    """Shortcuts that share their bridge and their head's group can be *twins*. One is then listed for them all.

    `out_of` lists every arc under the group of its tail, unless that is the root. `into` lists the arcs of the
    auxiliary graphs under the group of their head, and may lack loops. `shortcuts` lists those under their bridge.
    """

    def __init__(self, groups: Groups, work: Work) -> None:
        self._groups: Final = groups
        self._work: Final = work
        rows = Rows([NONE, NONE, NONE, NONE, *LINK_FIELDS, *LINK_FIELDS, *LINK_FIELDS, NONE, NONE])
        self._rows: Final = rows
        self.out_of: Final = DoublyLinkedLists(groups.rows, FIRST_OUT, rows, _OUT_LINKS)
        self.into: Final = DoublyLinkedLists(groups.rows, FIRST_IN, rows, _IN_LINKS)
        self.shortcuts: Final = DoublyLinkedLists(rows, _FIRST_SHORTCUT, rows, _SHORTCUT_LINKS)

    def edge(self, arc: i64) -> i64:
        return self._rows.get(arc, _EDGE)

    def tail(self, arc: i64) -> i64:
        return self._rows.get(arc, _TAIL)

    def head(self, arc: i64) -> i64:
        return self._rows.get(arc, _HEAD)

    def source(self, arc: i64) -> i64:
        """The group at which a listed arc starts in its auxiliary graph."""
        return self._groups.of(self.tail(self._rows.get(arc, _VIA)))

    def target(self, arc: i64) -> i64:
        return self._groups.of(self.head(arc))

    def is_bridge(self, arc: i64) -> bool:
        return self._rows.get(arc, _VIA) == _IS_BRIDGE

    def next_twin(self, arc: i64) -> i64:
        """Leads round the arc's twins and back to it."""
        return self._rows.get(arc, _NEXT_TWIN)

    def collect_out_of(self, group: i64, found: IntList, budget: i64) -> i64:
        """Adds the arcs that start at the group in its auxiliary graph. Returns the budget left, or stops below 0."""
        arc = self.out_of.first(group)
        while arc != NONE and budget >= 0:
            budget -= 1
            if self._rows.get(arc, _VIA) == arc:
                found.push(arc)
            elif self.is_bridge(arc):
                shortcut = self.shortcuts.first(arc)
                while shortcut != NONE and budget >= 0:
                    budget -= 1
                    found.push(shortcut)
                    shortcut = self.shortcuts.next(shortcut)
            arc = self.out_of.next(arc)
        return budget

    def collect_into(self, group: i64, found: IntList, budget: i64) -> i64:
        """Likewise for those that end at it. Loops leave `into`, so that the next search is spared them."""
        arc = self.into.first(group)
        while arc != NONE and budget >= 0:
            budget -= 1
            following = self.into.next(arc)
            if self.source(arc) == group:
                self.into.remove(group, arc)
            else:
                found.push(arc)
            arc = following
        return budget

    def add_bridge(self, edge: i64, tail: i64, head: i64) -> i64:
        return self._add(edge, tail, head, _IS_BRIDGE)

    def add(self, edge: i64, tail: i64, head: i64, bridge: i64) -> None:
        """`bridge` is the one that the arc comes up from, or NONE if it stays in its zone."""
        self._list(self._add(edge, tail, head, NONE), bridge)

    def remove(self, arc: i64) -> None:
        """A bridge must have no shortcuts left."""
        rows = self._rows
        via = rows.get(arc, _VIA)
        self._unlist(arc)
        twin = self.next_twin(arc)
        if twin != arc:
            self._link_twins(rows.get(arc, _PREVIOUS_TWIN), twin)
            if via != _IS_TWIN:
                self._list(twin, via)
        self.out_of.remove(self._groups.of(self.tail(arc)), arc)
        rows.release(arc)

    def reroute(self, arc: i64, bridge: i64) -> None:
        """Makes a listed arc, with its twins, a shortcut of another bridge."""
        self._unlist(arc)
        self._list(arc, bridge)

    def make_twin(self, arc: i64, shortcut: i64) -> None:
        """Makes a listed arc, with its twins, twins of a listed shortcut."""
        self._unlist(arc)
        self._rows.set(arc, _VIA, _IS_TWIN)
        following = self.next_twin(arc)
        self._link_twins(arc, self.next_twin(shortcut))
        self._link_twins(shortcut, following)

    def remove_shortcuts(self, bridge: i64) -> None:
        while self.shortcuts.first(bridge) != NONE:
            self._work.groups += 1
            self.remove(self.shortcuts.first(bridge))

    def isolate(self, group: i64) -> None:
        """Removes all arcs at a group that is about to go, but for its bridges, which it only stops listing."""
        arc = self.out_of.first(group)
        while arc != NONE:
            self._work.groups += 1
            if self.is_bridge(arc):
                self.remove_shortcuts(arc)
                self.out_of.remove(group, arc)
            else:
                self.remove(arc)
            arc = self.out_of.first(group)
        while self.into.first(group) != NONE:
            self._work.groups += 1
            self.remove(self.into.first(group))

    def hand_over(self, group: i64, heir: i64) -> None:
        """Gives a group's arcs to another of its zone, and removes those between the two."""
        arc = self.out_of.first(group)
        while arc != NONE:
            self._work.groups += 1
            if self.target(arc) == heir:
                self.remove(arc)
            else:
                self.out_of.remove(group, arc)
                self.out_of.push(heir, arc)
            arc = self.out_of.first(group)
        arc = self.into.first(group)
        while arc != NONE:
            self._work.groups += 1
            if self._groups.of(self.tail(arc)) == heir:
                self.remove(arc)
            else:
                self.into.remove(group, arc)
                self.into.push(heir, arc)
            arc = self.into.first(group)

    def _add(self, edge: i64, tail: i64, head: i64, via: i64) -> i64:
        rows = self._rows
        arc = rows.add()
        rows.set(arc, _EDGE, edge)
        rows.set(arc, _TAIL, tail)
        rows.set(arc, _HEAD, head)
        rows.set(arc, _VIA, via)
        self._link_twins(arc, arc)
        group = self._groups.of(tail)
        if group != ROOT:
            self.out_of.push(group, arc)
        return arc

    def _list(self, arc: i64, bridge: i64) -> None:
        self._rows.set(arc, _VIA, arc if bridge == NONE else bridge)
        self.into.push(self.target(arc), arc)
        if bridge != NONE:
            self.shortcuts.push(bridge, arc)

    def _unlist(self, arc: i64) -> None:
        via = self._rows.get(arc, _VIA)
        if via >= 0:
            self.into.remove(self.target(arc), arc)
            self.shortcuts.remove(via, arc)

    def _link_twins(self, arc: i64, following: i64) -> None:
        self._rows.set(arc, _NEXT_TWIN, following)
        self._rows.set(following, _PREVIOUS_TWIN, arc)
