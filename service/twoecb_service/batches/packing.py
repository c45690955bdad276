"""Encodes outgoing records as they lie inside a Kafka record batch, and cuts them into batches that fit a topic."""

from collections.abc import Iterable, Sequence
from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

BATCH_HEADER_BYTES: Final = 61
_MOST_RECORDS_IN_A_BATCH: Final = 8192
_ATTRIBUTES_AND_TIMESTAMP_DELTA: Final = b"\0\0"


def _write_varint(out: BytesWriter, number: i64) -> None:
    zigzag = (number << 1) ^ (number >> 63)
    while zigzag > 0x7F:
        out.append(u8(zigzag & 0x7F | 0x80))
        zigzag >>= 7
    out.append(u8(zigzag))


def _write_sized(out: BytesWriter, field: bytes | None) -> None:
    if field is None:
        _write_varint(out, -1)
    else:
        _write_varint(out, len(field))
        out.write(field)


def _encode_headers(headers: Sequence[tuple[str, bytes | None]]) -> bytes:
    out = BytesWriter()
    _write_varint(out, len(headers))
    for name, value in headers:
        _write_sized(out, name.encode())
        _write_sized(out, value)
    return out.getvalue()


def _varint_size(number: i64) -> i64:
    """Of a number that is not negative."""
    size: i64 = 1
    while number >= 0x40:
        number >>= 7
        size += 1
    return size


def _field_size(field: bytes | None) -> i64:
    return i64(1) if field is None else _varint_size(len(field)) + len(field)


def pack(
    records: Iterable[tuple[bytes | None, bytes | None, Sequence[tuple[str, bytes | None]]]], max_batch_bytes: i64
) -> list[tuple[bytes, int]]:
    """The records of each batch, and their count. A record that fits no batch gets one to itself."""
    batches: list[tuple[bytes, int]] = []
    packed = BytesWriter()
    count: i64 = 0
    # Events share one list of headers, which is then encoded once.
    last_headers: object = None
    encoded_headers = b""
    for key, value, headers in records:
        if headers is not last_headers:
            last_headers, encoded_headers = headers, _encode_headers(headers)
        rest = len(_ATTRIBUTES_AND_TIMESTAMP_DELTA) + _field_size(key) + _field_size(value) + len(encoded_headers)
        size = rest + _varint_size(count)
        fits = BATCH_HEADER_BYTES + len(packed) + _varint_size(size) + size <= max_batch_bytes
        if count == _MOST_RECORDS_IN_A_BATCH or (count > 0 and not fits):
            batches.append((packed.getvalue(), count))
            packed.truncate(0)
            count = 0
        _write_varint(packed, rest + _varint_size(count))
        packed.write(_ATTRIBUTES_AND_TIMESTAMP_DELTA)
        _write_varint(packed, count)
        _write_sized(packed, key)
        _write_sized(packed, value)
        packed.write(encoded_headers)
        count += 1
    if count > 0:
        batches.append((packed.getvalue(), count))
    return batches
