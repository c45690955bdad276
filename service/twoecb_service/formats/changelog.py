"""The changelog's records. They are users' stored data: every later release must read formats 1 and 2.

A value is a big-endian header and then the entries of `changelog_entries`:

    "2ecb", format (2 bytes), checksum (4 bytes), number (8 bytes)
    since format 2: the checksum of the record before (4 bytes), mode (1 byte)

A task numbers its records from 1. The checksum is the CRC-32 of all that follows it, continued from the checksum of the
record before. So a record that is missing, altered, repeated or from another history is noticed, and in format 2 the
checking can start at any record. Only the first six bytes mean the same in every format.
"""

import struct
import zlib
from typing import Final, final

import msgpack

from twoecb_service.batches.limits import BATCH_FRAMING_BYTES
from twoecb_service.formats.changelog_entries import Contents, Origin
from twoecb_service.formats.errors import ChangedMode, DamagedChangelog, FutureChangelog

__all__ = ["EXPIRY", "FORMAT", "INSERT_ONLY", "RECEIPT_KEY", "REMOVALS", "Changelog", "Origin", "damaged"]

FORMAT: Final = 2
# A Kafka record with this key says where its transaction's output lies. It has no number, and a restore skips it.
RECEIPT_KEY: Final = b"receipt"

INSERT_ONLY: Final = 0
REMOVALS: Final = 1
EXPIRY: Final = 2
_FLAGS: Final = ("neither --removals nor --expire-after", "--removals and no --expire-after", "--expire-after")
_WHAT_IS_LACKING: Final = (
    "the edges inside blocks were dropped, and cannot be brought back",
    "their edges have no times",
    "their edges' times would not be kept",
)

_MARK: Final = b"2ecb"
_FORMAT_END: Final = 6
_CHECKSUM_END: Final = 10
_NUMBER_END: Final = 18
_HEADER_END: Final = 23

# Smaller than topics allow, so that a standby's fetches and a producer's buffers stay small.
_USUAL_RECORD_BYTES: Final = 256 * 1024


def damaged(fault: str) -> DamagedChangelog:
    return DamagedChangelog(
        f"The changelog is damaged: {fault}",
        "Bring the topic back from a copy, or run `twoecb reset` to start again from the input.",
    )


@final
class Changelog:
    """The end of one task's changelog: `read` each record that exists, and `write` goes on from there."""

    def __init__(self, max_message_bytes: int, mode: int) -> None:
        self.length = 0
        # For the entries of one record.
        self.room: Final = min(max_message_bytes, _USUAL_RECORD_BYTES) - BATCH_FRAMING_BYTES - _HEADER_END
        self._mode: Final = mode
        self._checksum = 0

    def write(self, entries: list[bytes]) -> list[bytes]:
        """The next values, of which the first opens with the first entry."""
        values = []
        start = size = 0
        for at, entry in enumerate(entries):
            if size + len(entry) > self.room:
                values.append(self._seal(entries[start:at]))
                start = at
                size = 0
            size += len(entry)
        if entries:
            values.append(self._seal(entries[start:]))
        return values

    def read(self, value: bytes | None) -> Contents | None:
        """Raises a Refusal unless `value` is the next record.

        Where the first records are gone, reading starts at one that begins a snapshot. Until then this gives None.
        """
        expected = self.length + 1
        if value is None or not value.startswith(_MARK) or len(value) < _FORMAT_END:
            raise damaged(f"twoecb did not write what stands in place of record {expected}")
        format = int.from_bytes(value[len(_MARK) : _FORMAT_END], "big")
        if format > FORMAT:
            raise FutureChangelog(
                f"The changelog has format {format}, and this release reads formats up to {FORMAT}",
                "Run the release that wrote it, or a later one.",
            )
        header_end = _NUMBER_END if format == 1 else _HEADER_END
        if format < 1 or len(value) < header_end:
            raise damaged(f"record {expected} has no valid header")
        checksum, number = struct.unpack(">IQ", value[_FORMAT_END:_NUMBER_END])
        before, mode = self._checksum, INSERT_ONLY
        if format > 1:
            before, mode = struct.unpack(">IB", value[_NUMBER_END:_HEADER_END])
        starts_late = self.length == 0 and number > 1
        if starts_late and format == 1:
            return None
        if not starts_late:
            self._require_number(number)
        if checksum != zlib.crc32(value[_CHECKSUM_END:], before if starts_late else self._checksum):
            raise damaged(f"record {number} was altered or cut short, or belongs to another history")
        self._require_mode(mode)
        try:
            contents = Contents(value[header_end:])
        except (ValueError, msgpack.UnpackException) as error:
            raise damaged(f"record {number} cannot be read ({error})") from None
        if starts_late and contents.snapshot_time is None:
            return None
        self.length = number
        self._checksum = checksum
        return contents

    def start_over(self) -> None:
        self.length = 0
        self._checksum = 0

    def _require_number(self, found: int) -> None:
        expected = self.length + 1
        if found > expected:
            raise damaged(f"records {expected} to {found - 1} are missing, as after truncation or compaction")
        if found < expected:
            raise damaged(f"record {found} comes again after record {self.length}")

    def _require_mode(self, stored: int) -> None:
        if stored >= len(_FLAGS):
            raise damaged(f"it has the unknown mode {stored}")
        if stored != self._mode:
            harm = "they keep edges that can go away" if self._mode == INSERT_ONLY else _WHAT_IS_LACKING[stored]
            raise ChangedMode(
                f"This application's graphs were built with {_FLAGS[stored]}, so {harm}",
                "Run it as before; or rebuild from the input, with `twoecb reset` or under a new --app-id.",
            )

    def _seal(self, entries: list[bytes]) -> bytes:
        self.length += 1
        covered = b"".join([struct.pack(">QIB", self.length, self._checksum, self._mode), *entries])
        self._checksum = zlib.crc32(covered, self._checksum)
        return _MARK + struct.pack(">HI", FORMAT, self._checksum) + covered
