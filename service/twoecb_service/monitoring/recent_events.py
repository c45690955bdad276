"""The last few output records that this process committed, kept as published for the explorer to show."""

from collections.abc import Sequence
from itertools import chain, islice

_MOST_RECORDS = 512
_MOST_BYTES = 4 * 2**20

Record = tuple[bytes, bytes]
"""A key, which is the graph's name, and a value."""


class RecentEvents:
    def __init__(self) -> None:
        # Replaced and never changed, so that a reader needs no lock.
        self.newest_first: tuple[Record, ...] = ()

    def add(self, records: Sequence[Record]) -> None:
        """Takes one committed transaction's records, in a time that does not depend on their number."""
        if not records:
            return
        kept: list[Record] = []
        room = _MOST_BYTES
        for record in islice(chain(reversed(records), self.newest_first), _MOST_RECORDS):
            room -= len(record[1])
            if room < 0 and kept:
                break
            kept.append(record)
        self.newest_first = tuple(kept)
