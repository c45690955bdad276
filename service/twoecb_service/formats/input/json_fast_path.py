"""The fast path for JSON values of the usual shapes. It refuses nothing: it only gives up."""

from typing import Final

from mypy_extensions import i64

from twoecb_service.formats.byte_ranges import is_text
from twoecb_service.formats.input.fast_path import EDGES, IGNORED, KEY, SOURCE, TARGET, TIME, UNUSUAL_NAME, Tally
from twoecb_service.formats.input.json_tokens import (
    CLOSE_LIST,
    CLOSE_OBJECT,
    COLON,
    COMMA,
    MINUS,
    OPEN_LIST,
    OPEN_OBJECT,
    QUOTE,
    UNUSUAL,
    ZERO,
    byte_at,
    skip_integer,
    skip_mark,
    skip_plain,
    skip_plain_string,
    skip_space,
)
from twoecb_service.formats.input.value import Value
from twoecb_service.formats.packed_edges import pack_id

_FIRST_OF_NULL: Final = 0x6E
_MOST_DIGITS: Final = 18


def scan_json(data: bytes, at: i64, end: i64, tally: Tally, value: Value) -> bool:
    """Fills `value`, whose `packed` is empty. False leaves the verdict to the mapper."""
    source_at: i64 = 0
    source_end: i64 = 0
    target_at: i64 = 0
    target_end: i64 = 0
    key_at: i64 = 0
    key_end: i64 = 0
    mark: i64 = OPEN_OBJECT
    while byte_at(data, at, end) == mark:
        mark = COMMA
        name_at = skip_space(data, at + 1, end)
        name_end = skip_plain_string(data, name_at, end)
        start = skip_mark(data, name_end, end, COLON)
        if start < 0:
            return False
        field = tally.take_name(data, name_at + 1, name_end - 1, byte_at(data, start, end) == _FIRST_OF_NULL)
        if field in (IGNORED, TIME):
            at = skip_plain(data, start, end, 1)
        else:
            at = _pack_list(data, start, end, tally, value) if field == EDGES else _skip_id(data, start, end)
        if at < 0 or field == UNUSUAL_NAME:
            return False
        if field == SOURCE:
            source_at, source_end = start, at
        elif field == TARGET:
            target_at, target_end = start, at
        elif field == KEY:
            key_at, key_end = start, at
        elif field == IGNORED:
            if not is_text(data, name_at, at):
                return False
        elif field != EDGES and not _take(data, start, at, field, tally):
            return False
        at = skip_space(data, at, end)
    if skip_mark(data, at, end, CLOSE_OBJECT) != end or not tally.is_whole():
        return False
    if tally.has(EDGES):
        tally.finish(value)
        return True
    has_key = tally.has(KEY)
    if not (
        _pack(data, source_at, source_end, False, value)
        and _pack(data, target_at, target_end, not has_key, value)
        and (not has_key or _pack(data, key_at, key_end, True, value))
    ):
        return False
    tally.count_edges(1)
    tally.finish(value)
    return True


def _take(data: bytes, start: i64, end: i64, field: i64, tally: Tally) -> bool:
    if data[start] == QUOTE:
        return tally.take_text(field, data[start + 1 : end - 1])
    if field != TIME or end - start > _MOST_DIGITS:
        return False
    number: i64 = 0
    for at in range(start, end):
        digit = i64(data[at]) - ZERO
        if not 0 <= digit <= 9:
            return tally.take_text(field, data[start:end])
        number = number * 10 + digit
    return tally.take_time(number)


def _pack_list(data: bytes, at: i64, end: i64, tally: Tally, value: Value) -> i64:
    mark: i64 = OPEN_LIST
    while byte_at(data, at, end) == mark:
        mark = COMMA
        at = skip_space(data, _pack_edge(data, skip_space(data, at + 1, end), end, value), end)
        tally.count_edges(1)
    return skip_mark(data, at, end, CLOSE_LIST) if mark == COMMA else i64(UNUSUAL)


def _pack_edge(data: bytes, at: i64, end: i64, value: Value) -> i64:
    mark: i64 = OPEN_LIST
    parts: i64 = 0
    while byte_at(data, at, end) == mark:
        mark = COMMA
        start = skip_space(data, at + 1, end)
        id_end = _skip_id(data, start, end)
        at = skip_space(data, id_end, end)
        if at < 0 or not _pack(data, start, id_end, byte_at(data, at, end) == CLOSE_LIST, value):
            return UNUSUAL
        parts += 1
    return at + 1 if 2 <= parts <= 3 and byte_at(data, at, end) == CLOSE_LIST else i64(UNUSUAL)


def _skip_id(data: bytes, at: i64, end: i64) -> i64:
    first = byte_at(data, at, end)
    if first == QUOTE:
        return skip_plain_string(data, at, end)
    # The one integer whose decimal spelling is not its JSON.
    if first == MINUS and byte_at(data, at + 1, end) == ZERO:
        return UNUSUAL
    return skip_integer(data, at, end)


def _pack(data: bytes, start: i64, end: i64, ends_edge: bool, value: Value) -> bool:
    if data[start] == QUOTE:
        return pack_id(value.packed, data, start + 1, end - 1, ends_edge)
    return pack_id(value.packed, data, start, end, ends_edge)
