"""Climbs a deep tree of zones in O(log² n) expected steps, by jumps that are worked out only when needed."""

from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i64

from twoecb._core.meter import Work
from twoecb._fast.vertex_fields import ROOT
from twoecb._fast.zones import Zones
from twoecb._structures.hash_index import pair_word, stir
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE

NO_DEADLINE: Final = 1 << 62

_STEPS_BEFORE_JUMPING: Final = 8
_TURNS_BEFORE_LEAPING: Final = 24
_TOP_PRIORITY: Final = 1 << 62

# A zone's cells. The two times are readings of a clock that only `forget` advances.
_JUMP: Final = 0
_JUMP_FOUND_AT: Final = 1
_FORGOTTEN_AT: Final = 2
_CELLS: Final = 3


@final
class Ancestors:
    """Each zone has a fixed, random-looking priority, and jumps to its nearest ancestor with a higher one.

    A zone only ever loses ancestors, so a jump holds until the zone that it leads to loses a descendant.
    """

    def __init__(self, zones: Zones, work: Work) -> None:
        self._zones: Final = zones
        self._work: Final = work
        self._cells = vec[i64]()  # empty as long as the tree is shallow
        self._clock: i64 = 0
        self._pending: Final = IntList()
        # The last answer of `bridge_towards`. A page's links to the menus of its site all ask the same.
        self._last_question: i64 = NONE
        self._last_answer: i64 = NONE

    def forget(self, zone: i64) -> None:
        """Ends all jumps from and to a zone. Call it when the zone loses descendants, or its number may be reused."""
        self._last_question = NONE
        at = zone * _CELLS
        if at < len(self._cells):
            self._clock += 1
            self._cells[at + _JUMP] = NONE
            self._cells[at + _FORGOTTEN_AT] = self._clock

    def forget_over(self, zone: i64, rank: i64) -> None:
        """Ends the jumps from below a zone to it, or to an ancestor, as far as ranks are greater than `rank`.

        Such a jump passes no zone of higher priority than its end, so jumping from here meets all their ends.
        """
        zones = self._zones
        walk_until = self._work.bridge_tree + _STEPS_BEFORE_JUMPING
        while len(self._cells) > 0 and zones.rank(zone) > rank:
            self._work.bridge_tree += 1
            above = zones.parent(zone) if self._work.bridge_tree < walk_until else self._jump(zone, NO_DEADLINE)
            self.forget(zone)
            zone = above

    def bridge_towards(self, zone: i64, other: i64) -> i64:
        """The bridge that leads from two zones' nearest common ancestor towards `zone`; NONE if that is `zone`."""
        question = pair_word(zone, other)
        if question != self._last_question:
            self._last_question = question
            self._last_answer = self._find_bridge_towards(zone, other)
        return self._last_answer

    def highest_over(self, zone: i64, rank: i64, deadline: i64) -> i64:
        """The last of the zone's ancestors whose rank is greater than `rank`, or else the zone itself.

        NONE if the count of steps passes the deadline first.
        """
        zones = self._zones
        work = self._work
        walk_until = work.bridge_tree + _STEPS_BEFORE_JUMPING
        while work.bridge_tree <= deadline:
            work.bridge_tree += 1
            parent = zones.parent(zone)
            if zones.rank(parent) <= rank:
                return zone
            jump = parent if work.bridge_tree < walk_until else self._jump(zone, deadline)
            zone = jump if zones.rank(jump) > rank else parent
        return NONE

    def _find_bridge_towards(self, zone: i64, other: i64) -> i64:
        zones = self._zones
        bridge: i64 = NONE
        turns: i64 = 0
        while zone != other and zone != ROOT:
            turns += 1
            if turns == _TURNS_BEFORE_LEAPING:
                other = self._common(zone, other)
            elif zones.rank(zone) > zones.rank(other):
                zone = self.highest_over(zone, zones.rank(other), NO_DEADLINE)
                bridge = zones.bridge(zone)
                zone = zones.parent(zone)
            else:
                other = zones.parent(self.highest_over(other, zones.rank(zone), NO_DEADLINE))
        return bridge

    def _common(self, first: i64, second: i64) -> i64:
        """The nearest common ancestor of two zones on long branches, where climbing by rank goes a zone at a time."""
        while True:
            u, v = first, second
            before_u: i64 = NONE
            before_v: i64 = NONE
            while u != v:
                self._work.bridge_tree += 1
                if self._priority(u) < self._priority(v):
                    before_u = u
                    u = self._jump(u, NO_DEADLINE)
                else:
                    before_v = v
                    v = self._jump(v, NO_DEADLINE)
            if before_u == NONE or before_v == NONE:
                return u
            # The jumps may have met too high. But the one of higher priority is no common ancestor, or they met there.
            if self._priority(before_u) >= self._priority(before_v):
                first = self._zones.parent(before_u)
            else:
                second = self._zones.parent(before_v)

    def _jump(self, zone: i64, deadline: i64) -> i64:
        """Past the deadline, this gives any ancestor."""
        while len(self._cells) < self._zones.rows.count * _CELLS:
            self._cells = extend(self._cells, vec[i64]([NONE, 0, 0]))
        known = self._known_jump(zone)
        if known != NONE:
            return known
        pending = self._pending
        pending.clear()
        pending.push(zone)
        above = self._zones.parent(zone)
        while pending.size > 0 and self._work.bridge_tree <= deadline:
            self._work.bridge_tree += 1
            if self._priority(above) >= self._priority(pending.last()):
                at = pending.pop() * _CELLS
                self._cells[at + _JUMP] = above
                self._cells[at + _JUMP_FOUND_AT] = self._clock
            elif self._known_jump(above) != NONE:
                above = self._known_jump(above)
            else:
                pending.push(above)
                above = self._zones.parent(above)
        return above

    def _known_jump(self, zone: i64) -> i64:
        cells = self._cells
        jump = cells[zone * _CELLS + _JUMP]
        if jump != NONE and cells[jump * _CELLS + _FORGOTTEN_AT] <= cells[zone * _CELLS + _JUMP_FOUND_AT]:
            return jump
        return NONE

    def _priority(self, zone: i64) -> i64:
        """No two zones on one path have the same."""
        bridge = self._zones.bridge(zone)
        return i64(_TOP_PRIORITY) if bridge == NONE else pair_word(stir(stir(bridge)) >> 31, bridge)
