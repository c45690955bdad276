"""Copies and checks a range of bytes eight at a time, and makes no object for it."""

from typing import Final

from librt.strings import BytesWriter, read_u64_le, write_u64_le
from mypy_extensions import i64, u8, u64

WORD_BYTES: Final = 8
HIGH_BITS: Final = 0x8080808080808080
_ALL_BITS: Final = 0xFFFFFFFFFFFFFFFF


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def is_text(data: bytes, start: i64, end: i64) -> bool:
    """Whether the range is UTF-8."""
    bits: u64 = 0
    at = start
    while at + WORD_BYTES <= end:
        bits |= read_u64_le(data, at)
        at += WORD_BYTES
    for rest in range(at, end):
        bits |= u64(data[rest])
    return bits & HIGH_BITS == 0 or is_utf8(data[start:end])


def copy_range(out: BytesWriter, data: bytes, start: i64, end: i64) -> bool:
    """Appends a range that is not empty, and says whether it is ASCII."""
    bits: u64 = 0
    while end - start > WORD_BYTES:
        word = read_u64_le(data, start)
        write_u64_le(out, word)
        bits |= word
        start += WORD_BYTES
    if start + WORD_BYTES <= i64(len(data)):
        excess = start + WORD_BYTES - end
        word = read_u64_le(data, start)
        write_u64_le(out, word)
        out.truncate(i64(len(out)) - excess)
        bits |= word & (u64(_ALL_BITS) >> u64(8 * excess))
    else:
        for at in range(start, end):
            out.append(u8(data[at]))
            bits |= u64(data[at])
    return bits & HIGH_BITS == 0
