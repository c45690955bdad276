"""Reads Kafka's record batches (format 2) in place.

A compressed batch is expanded through a window, one record after another. However far it expands, its good records
are read, and only a record past `MAX_RECORD_BYTES` is passed over, with its start kept for the dead letter.
"""

from collections.abc import Iterator
from typing import Any, Final, final

from crc32c import crc32c
from librt.strings import read_i16_be, read_i32_be, read_i64_be
from mypy_extensions import i64

from twoecb_service.batches.compression import open_expander
from twoecb_service.batches.errors import DamagedBatch
from twoecb_service.batches.limits import MAX_RECORD_BYTES
from twoecb_service.batches.records import ABSENT, BUSY, DONE, READY, Records

# Where the fields of a batch's header start.
_LENGTH: Final = 8
_LEADER_EPOCH: Final = 12
_MAGIC: Final = 16
_CRC: Final = 17
_ATTRIBUTES: Final = 21
_LAST_OFFSET_DELTA: Final = 23
_BASE_TIMESTAMP: Final = 27
_MAX_TIMESTAMP: Final = 35
_PRODUCER_ID: Final = 43
_RECORD_COUNT: Final = 57
_RECORDS: Final = 61

_CODEC_BITS: Final = 0x07
_APPEND_TIME_BIT: Final = 0x08
_TRANSACTIONAL_BIT: Final = 0x10
_CONTROL_BIT: Final = 0x20
_ABORT_TYPE: Final = b"\x00\x00"

_WINDOW_BYTES: Final = 1024 * 1024
_LONGEST_VARINT: Final = 10
# Of a record's size. No record is shorter, so nothing past the last record is ever asked of a codec.
_LONGEST_SIZE: Final = 5
# Offsets and times are kept below this, so that no sum of two overflows.
_LARGEST_NUMBER: Final = (1 << 62) - 1


def _damaged(base_offset: int, fault: str) -> DamagedBatch:
    return DamagedBatch(
        f"The record batch at offset {base_offset} is damaged ({fault}), and may hold good edges",
        "Start again to fetch it anew; if it stays damaged, repair that partition from another replica.",
    )


@final
class Batch:
    """One whole batch and its header."""

    def __init__(self, data: bytes) -> None:
        self.data: Final = data
        if len(data) < _RECORDS or data[_MAGIC] != 2:
            raise _damaged(int.from_bytes(data[:_LENGTH], "big"), "it has no header of format 2")
        self.base_offset: Final = read_i64_be(data, 0)
        self.record_count: Final = i64(read_i32_be(data, _RECORD_COUNT))
        last_delta = i64(read_i32_be(data, _LAST_OFFSET_DELTA))
        if not 0 <= self.base_offset < _LARGEST_NUMBER or not 0 <= self.record_count <= last_delta + 1:
            raise _damaged(self.base_offset, "its offsets or its count are impossible")
        # Compaction removes records but keeps this, also when it leaves a batch empty.
        self.next_offset: Final = self.base_offset + last_delta + 1
        self.leader_epoch: Final = i64(read_i32_be(data, _LEADER_EPOCH))
        self.producer_id: Final = read_i64_be(data, _PRODUCER_ID)
        self.attributes: Final = i64(read_i16_be(data, _ATTRIBUTES))
        self.is_transactional: Final = self.attributes & _TRANSACTIONAL_BIT != 0
        self.is_control: Final = self.attributes & _CONTROL_BIT != 0

    def check_crc(self) -> None:
        if crc32c(memoryview(self.data)[_ATTRIBUTES:]) != int.from_bytes(self.data[_CRC:_ATTRIBUTES], "big"):
            raise _damaged(self.base_offset, "its checksum does not match")

    def is_abort_marker(self) -> bool:
        if not self.is_control:
            return False
        records = BatchRecords(0, self, 0)
        return records.advance() == READY and (records.key() or b"")[2:4] == _ABORT_TYPE


def split_batches(data: bytes) -> list[Batch]:
    """The whole batches of one partition's fetched bytes, checksums checked. A broker may cut the last one short."""
    batches = []
    at: i64 = 0
    size: i64 = len(data)
    while at + _LEADER_EPOCH <= size:
        end = at + _LEADER_EPOCH + max(i64(read_i32_be(data, at + _LENGTH)), 0)
        if end > size:
            break
        batch = Batch(data[at:end])
        batch.check_crc()
        batches.append(batch)
        at = end
    return batches


@final
class BatchRecords(Records):
    """The records of a batch from `first_offset` on. Raises DamagedBatch on reaching a damaged one."""

    def __init__(self, partition: i64, batch: Batch, first_offset: i64) -> None:
        super().__init__(partition, batch.next_offset)
        self.data = batch.data
        self.offset = batch.base_offset - 1
        self._base_offset: Final = batch.base_offset
        self._first_offset: Final = first_offset
        self._has_append_time: Final = batch.attributes & _APPEND_TIME_BIT != 0
        timestamp = read_i64_be(batch.data, _MAX_TIMESTAMP if self._has_append_time else _BASE_TIMESTAMP)
        self._base_timestamp: Final = min(max(timestamp, ABSENT), _LARGEST_NUMBER)
        self._records_left = batch.record_count
        # Brokers check a producer's count but not always each record's offset, so where the count decides, it does.
        self._has_every_offset: Final = batch.record_count == batch.next_offset - batch.base_offset
        self._codec: Final = batch.attributes & _CODEC_BITS
        self._decompressor: Any = None
        self._at: i64 = _RECORDS
        # Past the end of `data` while an oversize record is being passed over.
        self._record_end: i64 = _RECORDS
        self._headers_start: i64 = 0

    def advance(self) -> i64:
        if self._records_left == 0:
            return DONE
        self._at = self._record_end
        if self._codec != 0 and not self._fill_window(_LONGEST_SIZE):
            return BUSY
        size = self._read_varint()
        self.oversize = size if size > MAX_RECORD_BYTES else i64(0)
        if self._codec != 0:
            self._fill_window(i64(_WINDOW_BYTES) if self.oversize else size)
        self._record_end = self._at + size
        if size < 0 or (self._record_end > len(self.data) and not (self.oversize and self._codec)):
            raise self._fault("a record runs past its end")
        self._read_fields()
        self._records_left -= 1
        return READY if self.offset >= self._first_offset else BUSY

    def headers(self) -> Iterator[tuple[str, bytes | None]]:
        if self.oversize:
            return
        self._at = self._headers_start
        for _ in range(self._read_varint()):
            name = self._read_bytes() or b""
            yield name.decode("utf-8", "replace"), self._read_bytes()

    def headers_named(self, names: list[bytes]) -> dict[bytes, bytes] | None:
        self._at = self._headers_start
        found: dict[bytes, bytes] | None = None
        for _ in range(self._read_varint()):
            name = self._read_name_among(names)
            size = self._read_size()
            if name is not None and size >= 0:
                found = found or {}
                found[name] = self.data[self._at : self._at + size]
            self._at += max(size, 0)
        return found

    def _read_name_among(self, names: list[bytes]) -> bytes | None:
        size = max(self._read_size(), 0)
        self._at += size
        for name in names:
            if len(name) == size and self.data[self._at - size : self._at] == name:
                return name
        return None

    def _read_fields(self) -> None:
        self._at += 1  # attributes, which no version uses
        elapsed = self._read_varint()
        self.timestamp = self._base_timestamp if self._has_append_time else self._base_timestamp + elapsed
        delta = self._read_varint()
        offset = self.offset + 1 if self._has_every_offset else self._base_offset + delta
        if not self.offset < offset < self.next_offset:
            raise self._fault("its records are out of order")
        self.offset = offset
        self.key_size = self._read_size()
        self.key_start = self._at
        self._at += max(self.key_size, 0)
        if self.oversize and self._at + _LONGEST_VARINT > len(self.data):
            self.value_size = ABSENT  # the key alone fills the window
            return
        self.value_size = self._read_size()
        self.value_start = self._at
        self._headers_start = self._at + max(self.value_size, 0)

    def _read_bytes(self) -> bytes | None:
        size = self._read_size()
        if size < 0:
            return None
        self._at += size
        return self.data[self._at - size : self._at]

    def _read_size(self) -> i64:
        size = self._read_varint()
        if size < ABSENT or self._at + max(size, 0) > self._record_end:
            raise self._fault("a field runs past its record")
        return size

    def _read_varint(self) -> i64:
        data = self.data
        at = self._at
        end = min(at + _LONGEST_VARINT, i64(len(data)))
        zigzag: i64 = 0
        shift: i64 = 0
        while at < end:
            byte: i64 = data[at]
            at += 1
            # Only an absurd timestamp needs the tenth byte.
            if shift < 63:
                zigzag |= (byte & 0x7F) << shift
            if byte < 0x80:
                self._at = at
                return (zigzag >> 1) ^ -(zigzag & 1)
            shift += 7
        raise self._fault("a number is cut short")

    def _fill_window(self, wanted: i64) -> bool:
        """Expands until `wanted` bytes lie ahead, if the batch has them. False if it has more to pass over first."""
        ahead = len(self.data) - self._at
        if self._decompressor is not None and ahead >= wanted:
            return True
        if ahead < 0:
            passed = self._expand(min(-ahead, _WINDOW_BYTES))
            if not passed:
                raise self._fault("a record runs past its end")
            self._record_end -= len(passed)
            return False
        pieces = [] if self._decompressor is None else [self.data[self._at :]]
        ahead = len(pieces[0]) if pieces else 0
        while ahead < wanted:
            piece = self._expand(_WINDOW_BYTES)
            if not piece:
                break
            pieces.append(piece)
            ahead += len(piece)
        self.data = b"".join(pieces)
        self._at = 0
        return True

    def _expand(self, size: i64) -> bytes:
        try:
            if self._decompressor is None:
                self._decompressor = open_expander(self._codec, self.data[_RECORDS:])
            piece: bytes = self._decompressor(size)
        except MemoryError:
            raise
        except Exception as error:
            raise self._fault(f"it cannot be decompressed: {error}") from error
        return piece

    def _fault(self, fault: str) -> DamagedBatch:
        return _damaged(self._base_offset, f"on partition {self.partition}; {fault}")
