"""One direction's zones: the bridge that each hangs from, and its groups in topological order."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._fast.groups import ORDER, ZONE, Groups
from twoecb._structures.order import Order
from twoecb._structures.rows import NONE, Rows

# A zone's row.
_BRIDGE: Final = 0  # an arc; NONE for the root, and for a zone that is loose
_PARENT_VERTEX: Final = 1  # the bridge's tail
_RANK: Final = 2
_SIZE: Final = 3  # in groups
_LAST: Final = 4  # in the order. The first is the group of the bridge's head.


@final
class Zones:
    """A zone's *rank* is greater than its parent's. It starts as the depth, and stays when bridges above it go.

    One order serves all zones, each of which is an unbroken stretch of it. A lone group may be left out.
    """

    def __init__(self, groups: Groups) -> None:
        self._groups: Final = groups
        self._order: Final = Order(groups.rows, ORDER)
        self.rows: Final = Rows([NONE, NONE, 0, 1, NONE])
        self.rows.add()

    def of(self, vertex: i64) -> i64:
        return self._groups.zone(self._groups.of(vertex))

    def bridge(self, zone: i64) -> i64:
        return self.rows.get(zone, _BRIDGE)

    def parent_vertex(self, zone: i64) -> i64:
        return self.rows.get(zone, _PARENT_VERTEX)

    def parent(self, zone: i64) -> i64:
        return self.of(self.parent_vertex(zone))

    def rank(self, zone: i64) -> i64:
        return self.rows.get(zone, _RANK)

    def size(self, zone: i64) -> i64:
        return self.rows.get(zone, _SIZE)

    def last(self, zone: i64) -> i64:
        return self.rows.get(zone, _LAST)

    def after(self, group: i64) -> i64:
        """The next group of the same zone, or NONE."""
        return i64(NONE) if group == self.last(self._groups.zone(group)) else self._order.next(group)

    def position(self, group: i64) -> i64:
        """Greater for the later of two groups of one zone. Positions change when any group moves."""
        return self._order.tag(group)

    def create(self, group: i64, rank: i64) -> i64:
        """A loose zone of one group, which is in no other."""
        zone = self.rows.add()
        self.rows.set(zone, _RANK, rank)
        self.rows.set(zone, _LAST, group)
        self._groups.rows.set(group, ZONE, zone)
        return zone

    def hang(self, zone: i64, bridge: i64, parent_vertex: i64) -> None:
        self.rows.set(zone, _BRIDGE, bridge)
        self.rows.set(zone, _PARENT_VERTEX, parent_vertex)

    def loosen(self, zone: i64) -> None:
        self.rows.set(zone, _BRIDGE, NONE)

    def trade_places(self, zone: i64, other: i64) -> None:
        self.rows.swap(zone, other, _BRIDGE)
        self.rows.swap(zone, other, _PARENT_VERTEX)
        self.rows.swap(zone, other, _RANK)

    def remove(self, group: i64) -> None:
        """Takes the group out of its zone, which goes with its last group."""
        zone = self._groups.zone(group)
        size = self.size(zone) - 1
        self.rows.set(zone, _SIZE, size)
        if size == 0:
            self.rows.release(zone)
        elif self.last(zone) == group:
            self.rows.set(zone, _LAST, self._order.previous(group))
        self._order.remove(group)

    def move_before(self, group: i64, anchor: i64) -> None:
        """From any zone into the anchor's."""
        self._transfer(group, anchor)
        self._order.insert_before(group, anchor)

    def move_after(self, group: i64, anchor: i64) -> None:
        zone = self._transfer(group, anchor)
        self._order.insert_after(group, anchor)
        if self.last(zone) == anchor:
            self.rows.set(zone, _LAST, group)

    def _transfer(self, group: i64, anchor: i64) -> i64:
        self.remove(group)
        if not self._order.holds(anchor):
            self._order.insert_last(anchor)
        zone = self._groups.zone(anchor)
        self._groups.rows.set(group, ZONE, zone)
        self.rows.set(zone, _SIZE, self.size(zone) + 1)
        return zone
