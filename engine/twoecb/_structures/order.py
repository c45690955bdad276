"""A list that tells in O(1) which of two items comes first.

Items carry increasing integer tags. Where two neighbours leave no tag between them, the smallest aligned range of
tags around them that is sparse enough is spread out evenly: O(log n) amortised (Bender, Cole, Demaine,
Farach-Colton and Zito, 2002).
"""

from typing import Final, final

from mypy_extensions import i64

from twoecb._structures.rows import NONE, Rows

_TAG_HIGH: Final = 0
_TAG_LOW: Final = 1
_PREVIOUS: Final = 2
_NEXT: Final = 3
_ABSENT: Final = -2

ORDER_FIELDS: Final = [0, 0, _ABSENT, NONE]
"""The blank fields that an `Order` needs in its table."""

_HALF_BITS: Final = 31
_HALF_MASK: Final = (1 << _HALF_BITS) - 1
_TAG_LIMIT: Final = 1 << 61
_STEP_AT_ENDS: Final = 1 << 32
# A range of 2**i tags is sparse enough with fewer than this to the power i items; 2**61 tags then hold 2**31 items.
_CAPACITY_GROWTH: Final = 1.43


@final
class Order:
    """Orders rows of `rows`, in which `ORDER_FIELDS` start at `field`."""

    def __init__(self, rows: Rows, field: i64) -> None:
        self._rows: Final = rows
        self._field: Final = field
        self._first: i64 = NONE
        self._last: i64 = NONE

    def holds(self, item: i64) -> bool:
        return self.previous(item) != _ABSENT

    def tag(self, item: i64) -> i64:
        """Greater for later items. Tags change when anything is inserted."""
        high = self._rows.get(item, self._field + _TAG_HIGH)
        return (high << _HALF_BITS) | self._rows.get(item, self._field + _TAG_LOW)

    def previous(self, item: i64) -> i64:
        return self._rows.get(item, self._field + _PREVIOUS)

    def next(self, item: i64) -> i64:
        return self._rows.get(item, self._field + _NEXT)

    def insert_first(self, item: i64) -> None:
        self._insert(item, NONE, self._first)

    def insert_last(self, item: i64) -> None:
        self._insert(item, self._last, NONE)

    def insert_before(self, item: i64, anchor: i64) -> None:
        self._insert(item, self.previous(anchor), anchor)

    def insert_after(self, item: i64, anchor: i64) -> None:
        self._insert(item, anchor, self.next(anchor))

    def remove(self, item: i64) -> None:
        """Takes the item out, if it is in."""
        if self.holds(item):
            self._join(self.previous(item), self.next(item))
            self._rows.set(item, self._field + _PREVIOUS, _ABSENT)

    def replace(self, old: i64, new: i64) -> None:
        """Puts `new`, which is not in the list, in the place of `old`, which leaves it."""
        self._set_tag(new, self.tag(old))
        self._join(self.previous(old), new)
        self._join(new, self.next(old))
        self._rows.set(old, self._field + _PREVIOUS, _ABSENT)

    def _set_tag(self, item: i64, tag: i64) -> None:
        self._rows.set(item, self._field + _TAG_HIGH, tag >> _HALF_BITS)
        self._rows.set(item, self._field + _TAG_LOW, tag & _HALF_MASK)

    def _join(self, left: i64, right: i64) -> None:
        if left == NONE:
            self._first = right
        else:
            self._rows.set(left, self._field + _NEXT, right)
        if right == NONE:
            self._last = left
        else:
            self._rows.set(right, self._field + _PREVIOUS, left)

    def _insert(self, item: i64, left: i64, right: i64) -> None:
        self._join(left, item)
        self._join(item, right)
        low = i64(-1) if left == NONE else self.tag(left)
        high = i64(_TAG_LIMIT) if right == NONE else self.tag(right)
        half = (high - low) >> 1
        if half == 0:
            self._spread_around(item, high if left == NONE else low)
        elif half < _STEP_AT_ENDS or (left == NONE) == (right == NONE):
            self._set_tag(item, low + half)
        elif left == NONE:
            self._set_tag(item, high - _STEP_AT_ENDS)
        else:
            self._set_tag(item, low + _STEP_AT_ENDS)

    def _spread_around(self, item: i64, neighbours_tag: i64) -> None:
        leftmost = item
        left = self.previous(item)
        right = self.next(item)
        count: i64 = 1
        start: i64 = 0
        width: i64 = 1
        capacity = 1.0
        while float(count) >= capacity and width < _TAG_LIMIT:
            width *= 2
            capacity *= _CAPACITY_GROWTH
            start = neighbours_tag & -width
            while left != NONE and self.tag(left) >= start:
                leftmost = left
                left = self.previous(left)
                count += 1
            while right != NONE and self.tag(right) < start + width:
                right = self.next(right)
                count += 1
        gap = width // count
        tag = start + (gap >> 1)
        while leftmost != right:
            self._set_tag(leftmost, tag)
            tag += gap
            leftmost = self.next(leftmost)
