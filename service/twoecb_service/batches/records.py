"""Input records as the processor reads them: places in a buffer, so that nothing is copied until it is needed."""

from collections.abc import Iterator, Sequence
from typing import Final, final

from mypy_extensions import i64

ABSENT: Final = -1

# What `Records.advance` answers.
READY: Final = 0
BUSY: Final = 1
DONE: Final = 2


class Records:
    """A run of one partition's offsets, which ends before `next_offset`. This base holds no record at all.

    After `advance` says READY, the other attributes describe the current record.
    """

    def __init__(self, partition: i64, next_offset: i64) -> None:
        self.partition: Final = partition
        self.next_offset: Final = next_offset
        self.offset: i64 = 0
        self.timestamp: i64 = ABSENT
        self.data = b""
        self.key_start: i64 = 0
        self.key_size: i64 = ABSENT
        self.value_start: i64 = 0
        self.value_size: i64 = ABSENT
        # The size of a record that is too large to hold, or 0. Then `data` has only its start, and no headers.
        self.oversize: i64 = 0

    def advance(self) -> i64:
        """READY at the next record, DONE after the last, or BUSY after a bounded piece of other work."""
        return DONE

    def key(self) -> bytes | None:
        return None if self.key_size < 0 else self.data[self.key_start : self.key_start + self.key_size]

    def value(self, most_bytes: i64) -> bytes | None:
        if self.value_size < 0:
            return None
        return self.data[self.value_start : self.value_start + min(self.value_size, most_bytes)]

    def headers(self) -> Iterator[tuple[str, bytes | None]]:
        return iter(())

    def headers_named(self, names: list[bytes]) -> dict[bytes, bytes] | None:
        """Those of these headers that the record has, or None. Of a repeated one the last counts, as in Kafka."""
        return None


@final
class OneRecord(Records):
    """A record that a client has already taken out of its batch."""

    def __init__(
        self,
        partition: i64,
        offset: i64,
        timestamp: i64,
        key: bytes | None,
        value: bytes | None,
        headers: Sequence[tuple[str, bytes | None]],
    ) -> None:
        super().__init__(partition, offset + 1)
        self.offset = offset
        self.timestamp = timestamp
        if key is not None:
            self.data = key
            self.key_size = self.value_start = len(key)
        if value is not None:
            self.data += value
            self.value_size = len(value)
        self._headers: Final = headers
        self._is_read = False

    def advance(self) -> i64:
        if self._is_read:
            return DONE
        self._is_read = True
        return READY

    def headers(self) -> Iterator[tuple[str, bytes | None]]:
        return iter(self._headers)

    def headers_named(self, names: list[bytes]) -> dict[bytes, bytes] | None:
        found = {name.encode(): text for name, text in self._headers if text is not None and name.encode() in names}
        return found or None
