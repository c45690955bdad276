"""Counts the input records that were applied or refused since the last drain."""

from typing import final

from mypy_extensions import i64

from twoecb_service.batches.records import ABSENT


@final
class RecordCounts:
    def __init__(self) -> None:
        self._records: i64 = 0
        self._oldest_timestamp: i64 = ABSENT
        self._doubtful: i64 = 0

    def add(self, timestamp: i64) -> None:
        self._records += 1
        if timestamp >= 0 and not 0 <= self._oldest_timestamp <= timestamp:
            self._oldest_timestamp = timestamp

    def add_doubt(self) -> None:
        self._doubtful += 1

    def take(self) -> tuple[int, int | None, int]:
        """How many there were, the oldest timestamp among them, and how many raised a doubt."""
        oldest = None if self._oldest_timestamp < 0 else int(self._oldest_timestamp)
        taken = int(self._records), oldest, int(self._doubtful)
        self._records = self._doubtful = 0
        self._oldest_timestamp = ABSENT
        return taken
