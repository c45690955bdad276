"""Ends a slice of work on time without reading the clock for every edge."""

from time import perf_counter
from typing import Final, final

from mypy_extensions import i64

# What steps cost, in units of which `_BETWEEN_READINGS` pass before the clock is read. An edge that reaches the
# algorithm usually takes a microsecond but can take milliseconds.
LIGHT: Final = 1
HEAVY: Final = 16
_BETWEEN_READINGS: Final = 256
_BYTES_A_UNIT: Final = 256


@final
class Deadline:
    def __init__(self, seconds: float) -> None:
        self.has_passed = False
        self._end: Final = perf_counter() + seconds
        self._spent: i64 = 0

    def spend(self, cost: i64) -> None:
        self._spent += cost
        if self._spent >= _BETWEEN_READINGS:
            self._spent = 0
            self.has_passed = perf_counter() >= self._end

    def spend_on_bytes(self, size: i64) -> None:
        self.spend(LIGHT + max(size, 0) // _BYTES_A_UNIT)
