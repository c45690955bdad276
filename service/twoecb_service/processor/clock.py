"""A task's stream time: the latest time that it has seen. The wall clock only tells which times cannot be true."""

import time
from datetime import UTC, datetime, timedelta
from typing import Final, final

from mypy_extensions import i64

from twoecb_service.formats.errors import FUTURE_TIME, MISSING_TIME, BadRecord
from twoecb_service.formats.packed_edges import NO_TIME

# A time may be ahead of the wall by half the duration, so that it cannot expire what is fresh, but within these.
_LEAST_LEEWAY: Final = 60_000
_MOST_LEEWAY: Final = 3_600_000


@final
class Clock:
    """Times are milliseconds since 1970. With a duration of 0 nothing expires."""

    def __init__(self, duration: i64) -> None:
        self.duration: Final = duration
        self.now: i64 = NO_TIME
        # What is earlier than this has expired.
        self.cutoff: i64 = NO_TIME
        self._leeway: Final[i64] = min(max(duration // 2, _LEAST_LEEWAY), _MOST_LEEWAY)
        self._horizon: i64 = NO_TIME

    def check(self, found: i64) -> None:
        """Raises BadRecord for a time from the future, or for NO_TIME."""
        if found == NO_TIME:
            raise BadRecord(
                MISSING_TIME, "the record has no time, which --expire-after needs; give it one, or pass --time"
            )
        if found > self._horizon:
            self._horizon = int(time.time() * 1000) + self._leeway
            if found > self._horizon:
                raise BadRecord(
                    FUTURE_TIME,
                    f"the time {_shown(found)} is more than {self._leeway // 1000} s in the future, and would expire "
                    "live edges; see to its unit, its time zone and the producer's clock",
                )

    def advance(self, to: i64) -> None:
        if to > self.now:
            self.now = to
            self.cutoff = to - self.duration

    def start_over(self) -> None:
        self.now = self.cutoff = NO_TIME


def _shown(milliseconds: int) -> str:
    try:
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=milliseconds)
    except OverflowError:
        return f"{milliseconds} ms"
    return moment.isoformat(timespec="seconds")
