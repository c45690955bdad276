"""A table of 32-bit integers, stored row by row so that fields read together share a cache line."""

from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i64, u32

NONE: Final = -1
"""No vertex, edge, row or slot."""

# Fields are stored unsigned, with this added. The C compiler then sees that none is the number that mypyc returns for
# an exception, and drops the test for it after every read.
_BIAS: Final = 8
_MOST_SPARE_CELLS: Final = 256


@final
class Rows:
    """Rows are numbered from 0. `blank` gives the fields of a new row. No field may be less than -8."""

    def __init__(self, blank: list[int]) -> None:
        self._blank: Final = vec[u32]([u32(value + _BIAS) for value in blank])
        self._width: Final[i64] = len(blank)
        self._cells = vec[u32]()
        self._spare = self._blank  # the blank rows by which it grows next; replaced, never changed
        self._first_free: i64 = NONE
        self.count: i64 = 0

    def get(self, row: i64, field: i64) -> i64:
        at = row * self._width + field
        return i64(self._cells[at]) - _BIAS

    def set(self, row: i64, field: i64, value: i64) -> None:
        at = row * self._width + field
        self._cells[at] = u32(value + _BIAS)

    def prefetch(self, row: i64) -> None:
        at = row * self._width
        self._cells[at]

    def swap(self, row: i64, other: i64, field: i64) -> None:
        """Exchanges one field. Where the field links rows into rings, that joins two rings into one."""
        value = self.get(row, field)
        self.set(row, field, self.get(other, field))
        self.set(other, field, value)

    def add(self) -> i64:
        """A blank row: the one released last, or else a new one at the end."""
        row = self._first_free
        if row == NONE:
            if self.count * self._width == len(self._cells):
                self._grow()
            self.count += 1
            return self.count - 1
        self._first_free = self.get(row, 0)
        cells = self._cells
        at = row * self._width
        for value in self._blank:
            cells[at] = value
            at += 1
        return row

    def release(self, row: i64) -> None:
        """Gives the row back for reuse. Its first field is lost at once, the others when it is reused."""
        self.set(row, 0, self._first_free)
        self._first_free = row

    def _grow(self) -> None:
        if len(self._spare) < len(self._cells) <= _MOST_SPARE_CELLS:
            self._spare = extend(self._spare[:], self._spare)
        self._cells = extend(self._cells, self._spare)
