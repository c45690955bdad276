"""Finds the parts of JSON in place, without building objects. No function reads at or past `end`."""

from typing import Final

from librt.strings import read_u64_le
from mypy_extensions import i64, u64

from twoecb_service.formats.byte_ranges import HIGH_BITS, WORD_BYTES
from twoecb_service.formats.limits import MAX_DEPTH

# What the functions return in place of a position, for text that is broken or merely unusual.
UNUSUAL: Final = -1

QUOTE: Final = 0x22
COMMA: Final = 0x2C
COLON: Final = 0x3A
OPEN_LIST: Final = 0x5B
CLOSE_LIST: Final = 0x5D
OPEN_OBJECT: Final = 0x7B
CLOSE_OBJECT: Final = 0x7D
BACKSLASH: Final = 0x5C
SPACE: Final = 0x20
MINUS: Final = 0x2D
ZERO: Final = 0x30
_NINE: Final = 0x39
_POINT: Final = 0x2E
_NOTHING: Final = -1
_EACH_BYTE: Final = 0x0101010101010101

BYTE_ORDER_MARK: Final = b"\xef\xbb\xbf"


def byte_at(data: bytes, at: i64, end: i64) -> i64:
    """The byte, or a number that is no byte if `at` is UNUSUAL or at the end."""
    if 0 <= at < end:
        return data[at]
    return _NOTHING


def skip_space(data: bytes, at: i64, end: i64) -> i64:
    while (byte := byte_at(data, at, end)) <= SPACE and byte in (SPACE, 0x09, 0x0A, 0x0D):
        at += 1
    return at


def skip_mark(data: bytes, at: i64, end: i64, mark: i64) -> i64:
    """Past one punctuation mark and the white space around it."""
    at = skip_space(data, at, end)
    return skip_space(data, at + 1, end) if byte_at(data, at, end) == mark else i64(UNUSUAL)


def start_of_text(data: bytes, at: i64, end: i64) -> i64:
    """Past a byte-order mark and white space."""
    if byte_at(data, at, end) == 0xEF and data[at : min(at + 3, end)] == BYTE_ORDER_MARK:
        at += 3
    return skip_space(data, at, end)


def skip_plain_string(data: bytes, at: i64, end: i64) -> i64:
    """Past a string without escapes, whose content is therefore its own UTF-8."""
    if byte_at(data, at, end) != QUOTE:
        return UNUSUAL
    at += 1
    while at + WORD_BYTES <= end and _is_plain(read_u64_le(data, at)):
        at += WORD_BYTES
    for inside in range(at, end):
        byte: i64 = data[inside]
        if byte == QUOTE:
            return inside + 1
        if byte == BACKSLASH or byte < SPACE:
            break
    return UNUSUAL


def _is_plain(word: u64) -> bool:
    """Whether none of eight bytes is a quote, a backslash or a control character. One that is makes a borrow."""
    ones = u64(_EACH_BYTE)
    borrows = (word - ones * SPACE) | ((word ^ ones * QUOTE) - ones) | ((word ^ ones * BACKSLASH) - ones)
    return borrows & ~word & HIGH_BITS == 0


def skip_integer(data: bytes, at: i64, end: i64) -> i64:
    if byte_at(data, at, end) == MINUS:
        at += 1
    return at + 1 if byte_at(data, at, end) == ZERO else _skip_digits(data, at, end)


def _skip_name(data: bytes, at: i64, end: i64) -> i64:
    """Past a field's name and its colon."""
    return skip_mark(data, skip_plain_string(data, at, end), end, COLON)


def skip_plain(data: bytes, at: i64, end: i64, depth: i64) -> i64:
    """Past anything without escapes and exponents, which lies inside `depth` containers."""
    first = byte_at(data, at, end)
    if first == QUOTE:
        return skip_plain_string(data, at, end)
    if first in (OPEN_LIST, OPEN_OBJECT):
        return _skip_container(data, at, end, depth + 1) if depth < MAX_DEPTH else i64(UNUSUAL)
    if first <= _NINE:
        at = skip_integer(data, at, end)
        return _skip_digits(data, at + 1, end) if byte_at(data, at, end) == _POINT else at
    word = data[at : min(at + 5, end)]
    if word == b"false":
        return at + 5
    return at + 4 if word.startswith(b"true") or word.startswith(b"null") else i64(UNUSUAL)


def _skip_container(data: bytes, at: i64, end: i64, depth: i64) -> i64:
    is_object = data[at] == OPEN_OBJECT
    closing: i64 = CLOSE_OBJECT if is_object else CLOSE_LIST
    at = skip_space(data, at + 1, end)
    if byte_at(data, at, end) == closing:
        return at + 1
    while at >= 0:
        at = skip_space(data, skip_plain(data, _skip_name(data, at, end) if is_object else at, end, depth), end)
        if byte_at(data, at, end) == closing:
            return at + 1
        at = skip_mark(data, at, end, COMMA)
    return UNUSUAL


def _skip_digits(data: bytes, start: i64, end: i64) -> i64:
    at = start
    while ZERO <= byte_at(data, at, end) <= _NINE:
        at += 1
    return at if at > start else i64(UNUSUAL)


def is_json_record(data: bytes, at: i64) -> bool:
    """Whether it starts as an object does, or a list of objects."""
    end: i64 = len(data)
    at = start_of_text(data, at, end)
    if byte_at(data, at, end) == OPEN_LIST:
        return byte_at(data, skip_space(data, at + 1, end), end) in (OPEN_OBJECT, CLOSE_LIST)
    return byte_at(data, at, end) == OPEN_OBJECT
