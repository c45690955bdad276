"""The time of each live edge, and which edge is the oldest. Times may arrive in any order."""

import math
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._dynamic.edge_table import GONE, EdgeTable
from twoecb._errors import BadTimeError
from twoecb._structures.rows import NONE

NO_TIME: Final = math.inf

_LARGEST_SAFE_INTEGER: Final = 1 << 53


def checked_time(time: object) -> float:
    """An edge's time as a float, or NO_TIME for None."""
    if time is None:
        return NO_TIME
    number = checked_bound(time)
    if math.isinf(number):
        raise BadTimeError(f"an edge's time cannot be {time!r}: give None for an edge that never expires")
    return number


def checked_bound(time: Any) -> float:
    """Refuses a whole number that would be rounded, as two different times might then count as one."""
    if isinstance(time, float) and not math.isnan(time):
        return time
    if type(time) is int and -_LARGEST_SAFE_INTEGER <= time <= _LARGEST_SAFE_INTEGER:
        return float(time)
    return _checked_unusual(time)


def _checked_unusual(time: Any) -> float:
    if isinstance(time, bool) or not isinstance(time, Real | Decimal) or math.isnan(_rounded(time)):
        raise BadTimeError(f"{time!r} is not a time: give a number, such as datetime.timestamp() returns")
    number = _rounded(time)
    if isinstance(time, Integral) and int(number) != int(time):
        raise BadTimeError(f"a float cannot hold the time {time} exactly: use a coarser unit, such as microseconds")
    return number


def _rounded(time: Any) -> float:
    try:
        return float(time)
    except OverflowError:
        raise BadTimeError("a time is too large for a float") from None


@final
class Expiry:
    """A binary heap by time and then arrival. An entry is mended or dropped only when it comes to the top."""

    def __init__(self, edges: EdgeTable) -> None:
        self._edges: Final = edges
        # Reaches only as far as the last edge that has a time.
        self._times = vec[float]()
        self._heap_times = vec[float]()
        self._heap_edges = vec[i32]()
        self._size: i64 = 0

    def time(self, edge: i64) -> float:
        return self._times[edge] if edge < len(self._times) else NO_TIME

    def copy_of_times(self) -> vec[float]:
        return self._times[:]

    def renew(self, edge: i64, time: float) -> bool:
        """Gives the edge this time, unless it has a later one. True if that changed anything."""
        while len(self._times) <= edge:
            self._times = append(self._times, NO_TIME)
        known = self._times[edge]
        if known == NO_TIME:
            self._push(edge, time)
        elif time <= known:
            return False
        self._times[edge] = time
        return True

    def oldest(self) -> i64:
        """The live edge with the least time, and of those the first to arrive; or NONE."""
        while self._size > 0:
            edge = i64(self._heap_edges[0])
            if self._edges.state(edge) == GONE:
                last = self._size - 1
                self._size = last
                self._sink(i64(self._heap_edges[last]), self._heap_times[last])
            elif self._heap_times[0] != self._times[edge]:
                self._sink(edge, self._times[edge])
            else:
                return edge
        return NONE

    def _push(self, edge: i64, time: float) -> None:
        at = self._size
        self._size = at + 1
        if at == len(self._heap_edges):
            self._heap_edges = append(self._heap_edges, 0)
            self._heap_times = append(self._heap_times, 0.0)
        while at > 0 and not self._is_before((at - 1) >> 1, edge, time):
            parent = (at - 1) >> 1
            self._put(at, i64(self._heap_edges[parent]), self._heap_times[parent])
            at = parent
        self._put(at, edge, time)

    def _sink(self, edge: i64, time: float) -> None:
        """Replaces the top entry."""
        at: i64 = 0
        child: i64 = 1
        while child < self._size:
            if child + 1 < self._size and self._is_before(
                child + 1, i64(self._heap_edges[child]), self._heap_times[child]
            ):
                child += 1
            if not self._is_before(child, edge, time):
                break
            self._put(at, i64(self._heap_edges[child]), self._heap_times[child])
            at = child
            child = 2 * at + 1
        self._put(at, edge, time)

    def _is_before(self, at: i64, edge: i64, time: float) -> bool:
        held = self._heap_times[at]
        return held < time or (held == time and i64(self._heap_edges[at]) < edge)

    def _put(self, at: i64, edge: i64, time: float) -> None:
        self._heap_edges[at] = i32(edge)
        self._heap_times[at] = time
