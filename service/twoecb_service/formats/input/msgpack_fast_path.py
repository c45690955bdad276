"""The fast path for MessagePack values of the usual shapes. It refuses nothing: it only gives up."""

from mypy_extensions import i64

from twoecb_service.formats.input.fast_path import EDGES, IGNORED, KEY, SOURCE, TARGET, TIME, UNUSUAL_NAME, Tally
from twoecb_service.formats.input.msgpack_tokens import (
    BROKEN,
    INTEGER,
    LIST,
    MAP,
    NULL,
    TEXT,
    kind_at,
    read_head,
    read_integer,
    read_scalar,
    skip,
)
from twoecb_service.formats.input.value import Value
from twoecb_service.formats.packed_edges import pack_id


def scan_msgpack(data: bytes, at: i64, end: i64, tally: Tally, value: Value) -> bool:
    """Fills `value`, whose `packed` is empty. False leaves the verdict to the mapper."""
    kind, at, pairs = read_head(data, at, end)
    if kind != MAP:
        return False
    source_at: i64 = 0
    target_at: i64 = 0
    key_at: i64 = 0
    for _step in range(pairs):
        kind, name_at, length = read_head(data, at, end)
        start = name_at + length
        if kind != TEXT or start == end:
            return False
        field = tally.take_name(data, name_at, start, kind_at(data, start) == NULL)
        at = _pack_list(data, start, end, tally, value) if field == EDGES else skip(data, start, end, 1)
        if at < 0 or field == UNUSUAL_NAME:
            return False
        if field == SOURCE:
            source_at = start
        elif field == TARGET:
            target_at = start
        elif field == KEY:
            key_at = start
        elif field != IGNORED and field != EDGES and not _take(data, start, at, field, tally):
            return False
    if at != end or not tally.is_whole():
        return False
    if not tally.has(EDGES):
        has_key = tally.has(KEY)
        if (
            _pack(data, source_at, end, False, value) < 0
            or _pack(data, target_at, end, not has_key, value) < 0
            or (has_key and _pack(data, key_at, end, True, value) < 0)
        ):
            return False
        tally.count_edges(1)
    tally.finish(value)
    return True


def _take(data: bytes, at: i64, end: i64, field: i64, tally: Tally) -> bool:
    kind, start, _ = read_head(data, at, end)
    if kind == TEXT:
        return tally.take_text(field, data[start:end])
    return field == TIME and kind != LIST and kind != MAP and tally.take_time(read_scalar(data, at, end))


def _pack_list(data: bytes, at: i64, end: i64, tally: Tally, value: Value) -> i64:
    kind, at, count = read_head(data, at, end)
    if kind != LIST:
        return BROKEN
    for _step in range(count):
        kind, at, parts = read_head(data, at, end)
        if kind != LIST or not 2 <= parts <= 3:
            return BROKEN
        for part in range(parts):
            at = _pack(data, at, end, part == parts - 1, value)
            if at < 0:
                return BROKEN
    tally.count_edges(count)
    return at


def _pack(data: bytes, at: i64, end: i64, ends_edge: bool, value: Value) -> i64:
    """Packs the id at `at`, and returns where it ends, or BROKEN."""
    kind, start, length = read_head(data, at, end)
    if kind == TEXT and pack_id(value.packed, data, start, start + length, ends_edge):
        return start + length
    if kind == INTEGER:
        digits = str(read_integer(data, start, length)).encode()
        pack_id(value.packed, digits, 0, len(digits), ends_edge)
        return start + length
    return BROKEN
