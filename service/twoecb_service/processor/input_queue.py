"""Decides which partition's records come next.

Without expiry that is the order of arrival. With it, the partition whose next record is the earliest goes first, and
all wait for one that has a backlog but nothing at hand. So the clock never runs ahead of a partition, and a backlog
gives the same events however it is fetched.
"""

from collections import deque
from collections.abc import Mapping
from typing import Final, final

from mypy_extensions import i64

from twoecb_service.batches.records import Records
from twoecb_service.formats.packed_edges import NO_TIME

_LATEST: Final = 1 << 62


@final
class Lane:
    """Runs of records that keep their order."""

    def __init__(self, partition: i64) -> None:
        self.partition: Final = partition
        self.runs: Final[deque[Records]] = deque()
        # Whether the first run stands at a record that was read but not applied.
        self.is_holding = False
        self.held_time: i64 = NO_TIME
        self.high_watermark: i64 = 0

    def hold(self, time: i64) -> None:
        self.is_holding = True
        self.held_time = time

    def release(self) -> None:
        self.is_holding = False
        self.held_time = NO_TIME

    def expect(self, high_watermark: i64) -> None:
        self.high_watermark = max(self.high_watermark, high_watermark)


@final
class InputQueue:
    def __init__(self, by_time: bool, positions: dict[int, int]) -> None:
        # The latest time that the chosen lane may apply before another has its turn.
        self.limit: i64 = _LATEST
        self._by_time: Final = by_time
        self._positions: Final = positions
        self._by_partition: Final[dict[int, Lane]] = {}
        self._lanes: list[Lane] = []

    def append(self, records: Records) -> None:
        self._lane(records.partition).runs.append(records)

    def wants(self, partition: int) -> bool:
        return not self._lane(partition).runs

    def expect(self, high_watermarks: Mapping[int, int]) -> None:
        if self._by_time:
            for partition, offset in high_watermarks.items():
                self._lane(partition).expect(offset)

    def choose(self) -> Lane | None:
        """The lane to go on with, if any may. One whose next record is unread counts as the earliest."""
        first: Lane | None = None
        limit: i64 = _LATEST
        for lane in self._lanes:
            if not lane.runs:
                if self._positions.get(lane.partition, 0) < lane.high_watermark:
                    limit = NO_TIME
            elif first is None:
                first = lane
            elif lane.held_time < first.held_time:
                # Of equal times, the lower partition's goes first.
                limit = min(limit, first.held_time - 1)
                first = lane
            else:
                limit = min(limit, lane.held_time)
        self.limit = limit
        return first if first is not None and first.held_time <= limit else None

    def _lane(self, partition: int) -> Lane:
        number = partition if self._by_time else 0
        lane = self._by_partition.get(number)
        if lane is None:
            lane = self._by_partition[number] = Lane(number)
            self._lanes = [self._by_partition[each] for each in sorted(self._by_partition)]
        return lane
