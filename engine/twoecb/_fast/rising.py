"""Moves a group up the tree of bridges, with all that it reaches on the way, once an edge leads around them."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._core.meter import Work
from twoecb._fast.ancestors import Ancestors
from twoecb._fast.arcs import Arcs
from twoecb._fast.auxiliary_graph import AuxiliaryGraph
from twoecb._fast.escapes import Escapes
from twoecb._fast.groups import Groups
from twoecb._fast.splitting import Splitting
from twoecb._fast.vertex_fields import ROOT
from twoecb._fast.zones import Zones
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE


@final
class Rising:
    """After each call of `rise`, all is as if the group had an edge from the one that it hung under in its new zone."""

    def __init__(
        self, groups: Groups, zones: Zones, arcs: Arcs, ancestors: Ancestors, auxiliary: AuxiliaryGraph, work: Work
    ) -> None:
        self._groups: Final = groups
        self._zones: Final = zones
        self._arcs: Final = arcs
        self._ancestors: Final = ancestors
        self._auxiliary: Final = auxiliary
        self._work: Final = work
        self._splitting: Final = Splitting(groups, zones, arcs, work)
        self._escapes: Final = Escapes(groups, zones, arcs, ancestors, work)
        self._taken_out: Final = IntList()  # for each arc to insert again: its edge, tail, head and bridge

    def rise(self, group: i64, ceiling: i64) -> i64:
        """Moves what the group reaches in its zone to the nearest ancestor that this reaches, or else to `ceiling`.

        Returns the edge of the zone's bridge if the whole zone moved, which cancels that bridge, and otherwise NONE.
        """
        arcs = self._arcs
        zone = self._groups.zone(group)
        bridge = self._zones.bridge(zone)
        first = arcs.target(bridge)
        self._ancestors.forget(zone)
        if group == first:
            self._zones.loosen(zone)
        else:
            self._splitting.split(group, first)
        last_bridge = self._climb(group, bridge, ceiling)
        cancelled = arcs.edge(bridge) if group == first else i64(NONE)
        if self._groups.of(arcs.tail(last_bridge)) == ROOT:
            if group == first:
                arcs.remove(bridge)
            self._join_root(group)
            return cancelled
        self._join_zone(group, self._groups.of(arcs.tail(last_bridge)))
        escapes = self._escapes.found
        for at in range(0, escapes.size, 2):
            self._take_out(escapes.get(at), escapes.get(at + 1))
        if group == first:
            self._take_out(bridge, i64(NONE) if last_bridge == bridge else last_bridge)
        else:
            self._reroute_crossing_arcs(last_bridge)
        self._insert_again()
        return cancelled

    def _climb(self, first: i64, bridge: i64, ceiling: i64) -> i64:
        """Returns the last bridge that the loose zone passes. Leaves in `_escapes` its arcs into the next zone."""
        zones = self._zones
        above = zones.of(self._arcs.tail(bridge))
        if above != ROOT:
            bridge = self._escapes.find(first, bridge, ceiling)
            self._ancestors.forget_over(above, zones.rank(zones.of(self._arcs.tail(bridge))))
        self._ancestors.forget(self._groups.zone(first))
        return bridge

    def _join_root(self, group: i64) -> None:
        while group != NONE:
            following = self._zones.after(group)
            self._zones.remove(group)
            self._arcs.isolate(group)
            self._groups.merge(ROOT, group)
            group = following

    def _join_zone(self, first: i64, parent: i64) -> None:
        """Orders the loose zone's groups right after `parent`. The groups of the smaller zone are the ones to move."""
        zones = self._zones
        loose = self._groups.zone(first)
        zone = self._groups.zone(parent)
        if zones.size(loose) <= zones.size(zone):
            self._move_rest_after(first, parent)
            return
        group = self._arcs.target(zones.bridge(zone))
        following = zones.after(parent)
        zones.trade_places(zone, loose)
        self._ancestors.forget(zone)
        while group != following:
            self._work.bridge_tree += 1
            moving = group
            group = zones.after(group)
            zones.move_before(moving, first)
        self._move_rest_after(following, zones.last(loose))

    def _move_rest_after(self, group: i64, anchor: i64) -> None:
        """Moves a group, and those after it in its zone."""
        while group != NONE:
            self._work.bridge_tree += 1
            following = self._zones.after(group)
            self._zones.move_after(group, anchor)
            anchor = group
            group = following

    def _reroute_crossing_arcs(self, bridge: i64) -> None:
        """Those into one group become twins, so that a hub's many arcs rise as one from now on."""
        groups = self._groups
        arcs = self._arcs
        crossing = self._splitting.crossing
        for at in range(crossing.size):
            arc = crossing.get(at)
            twin = groups.note(arcs.target(arc))
            if twin == NONE:
                arcs.reroute(arc, bridge)
                groups.set_note(arcs.target(arc), arc)
            else:
                arcs.make_twin(arc, twin)
        for at in range(crossing.size):
            groups.set_note(arcs.target(crossing.get(at)), NONE)

    def _take_out(self, arc: i64, bridge: i64) -> None:
        arcs = self._arcs
        self._taken_out.push(arcs.edge(arc))
        self._taken_out.push(arcs.tail(arc))
        self._taken_out.push(arcs.head(arc))
        self._taken_out.push(bridge)
        arcs.remove(arc)

    def _insert_again(self) -> None:
        taken_out = self._taken_out
        while taken_out.size > 0:
            self._work.groups += 1
            bridge = taken_out.pop()
            head = taken_out.pop()
            tail = taken_out.pop()
            self._auxiliary.insert(taken_out.pop(), tail, head, bridge)
