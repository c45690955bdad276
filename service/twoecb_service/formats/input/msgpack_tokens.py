"""Finds the parts of MessagePack in place, without building objects. No function reads at or past `end`."""

from typing import Final

import msgpack
from mypy_extensions import i64

from twoecb_service.formats.limits import MAX_DEPTH

# What the functions return in place of a position.
BROKEN: Final = -1
NESTED_TOO_DEEP: Final = -2

# What a token is, going by its first byte. `str` and `bin` are both TEXT.
TEXT: Final = 0
INTEGER: Final = 1
LIST: Final = 2
MAP: Final = 3
NULL: Final = 4
BOOLEAN: Final = 5
FLOAT: Final = 6
EXTENSION: Final = 7
UNUSED: Final = 8

_AS_DATETIME: Final = 3
# Most tokens are text or lists whose length is in the low bits of the first byte.
_SHORT_TEXT: Final = 0xA0
_SHORT_TEXT_MASK: Final = 0xE0
_SHORT_LIST: Final = 0x90
_SHORT_LIST_MASK: Final = 0xF0

# For each first byte from 0xC0 to 0xDF: its kind, the width of its length field, and how many bytes follow regardless.
_FIRST_WIDE: Final = 0xC0
_WIDE: Final = [
    (NULL, 0, 0),
    (UNUSED, 0, 0),
    *[(BOOLEAN, 0, 0)] * 2,
    *[(TEXT, width, 0) for width in (1, 2, 4)],
    *[(EXTENSION, width, 1) for width in (1, 2, 4)],
    *[(FLOAT, 0, size) for size in (4, 8)],
    *[(INTEGER, 0, size) for size in (1, 2, 4, 8)] * 2,
    *[(EXTENSION, 0, 1 + size) for size in (1, 2, 4, 8, 16)],
    *[(TEXT, width, 0) for width in (1, 2, 4)],
    *[(LIST, width, 0) for width in (2, 4)],
    *[(MAP, width, 0) for width in (2, 4)],
]
_KINDS: Final = bytes(
    [INTEGER] * 128 + [MAP] * 16 + [LIST] * 16 + [TEXT] * 32 + [row[0] for row in _WIDE] + [INTEGER] * 32
)
_LENGTH_WIDTHS: Final = bytes([0] * _FIRST_WIDE + [row[1] for row in _WIDE] + [0] * 32)
# The length that the first byte holds or implies: items for a list, pairs for a map, else bytes.
_LENGTHS: Final = bytes([0] * 128 + [*range(16)] * 2 + [*range(32)] + [row[2] for row in _WIDE] + [0] * 32)


def kind_at(data: bytes, at: i64) -> i64:
    first: i64 = data[at]
    return _KINDS[first]


def read_head(data: bytes, at: i64, end: i64) -> tuple[i64, i64, i64]:
    """The token's kind, where its content starts, and its length. The kind is UNUSED if it cannot fit before `end`."""
    if at >= end:
        return UNUSED, at, 0
    first: i64 = data[at]
    if first & _SHORT_TEXT_MASK == _SHORT_TEXT and at + first - _SHORT_TEXT < end:
        return TEXT, at + 1, first - _SHORT_TEXT
    if first & _SHORT_LIST_MASK == _SHORT_LIST and at + first - _SHORT_LIST < end:
        return LIST, at + 1, first - _SHORT_LIST
    return _read_any_head(data, at, end, first)


def _read_any_head(data: bytes, at: i64, end: i64, first: i64) -> tuple[i64, i64, i64]:
    width: i64 = _LENGTH_WIDTHS[first]
    start = at + 1 + width
    if start > end:
        return UNUSED, at, 0
    length: i64 = 0
    for digit in range(at + 1, start):
        byte: i64 = data[digit]
        length = (length << 8) | byte
    implied: i64 = _LENGTHS[first]
    length += implied
    # An item takes at least a byte, so this also stops a header that claims billions of them.
    if start + length > end:
        return UNUSED, at, 0
    kind: i64 = _KINDS[first]
    return kind, start, length


def skip(data: bytes, at: i64, end: i64, depth: i64) -> i64:
    """Where the object at `at`, which lies inside `depth` containers, ends; or BROKEN, or NESTED_TOO_DEEP."""
    kind, at, length = read_head(data, at, end)
    if kind == UNUSED:
        return BROKEN
    if kind != LIST and kind != MAP:
        return at + length
    if depth >= MAX_DEPTH:
        return NESTED_TOO_DEEP
    items = length * 2 if kind == MAP else length
    while items > 0 and at >= 0:
        at = skip(data, at, end, depth + 1)
        items -= 1
    return at


def read_integer(data: bytes, start: i64, length: i64) -> int:
    """The INTEGER whose content `read_head` found."""
    first: i64 = data[start - 1]
    if length == 0:
        return first if first < 0x80 else first - 0x100
    number = 0
    for at in range(start, start + length):
        number = (number << 8) | data[at]
    is_signed = first >= 0xD0
    if is_signed and data[start] >= 0x80:
        number -= 1 << (8 * int(length))
    return number


def read_scalar(data: bytes, at: i64, end: i64) -> object:
    """The token that fills `data[at:end]`, and is no list or map. Text that is not UTF-8 gets lone surrogates."""
    kind, start, length = read_head(data, at, end)
    if kind == TEXT:
        return data[start:end].decode("utf-8", "surrogateescape")
    if kind == INTEGER:
        return read_integer(data, start, length)
    try:
        return msgpack.unpackb(data[at:end], timestamp=_AS_DATETIME)
    except (ValueError, OverflowError):
        return msgpack.ExtType(0, b"")
