"""The fast decoder for MessagePack values of the usual shapes. It refuses nothing: it only gives up."""

from mypy_extensions import i64

from twoecb_service.formats.input.fields import (
    EDGES,
    GRAPH,
    KEY,
    OP,
    SOURCE,
    TARGET,
    Value,
    field_named,
    is_insertion,
    is_whole,
)
from twoecb_service.formats.input.msgpack_tokens import BROKEN, INTEGER, LIST, MAP, TEXT, read_head, skip, spell_integer
from twoecb_service.formats.packed_edges import pack_id


def scan_msgpack(data: bytes, at: i64, end: i64, value: Value) -> bool:
    """Fills the cleared `value`. False leaves the verdict to the general decoder."""
    kind, at, pairs = read_head(data, at, end)
    if kind != MAP:
        return False
    seen: i64 = 0
    source_at: i64 = 0
    target_at: i64 = 0
    key_at: i64 = 0
    for _step in range(pairs):
        kind, start, length = read_head(data, at, end)
        if kind != TEXT:
            return False
        at = start + length
        field = field_named(data, start, at)
        if seen & field:
            return False
        seen |= field
        if field == SOURCE:
            source_at = at
        elif field == TARGET:
            target_at = at
        elif field == KEY:
            key_at = at
        elif field in (GRAPH, OP) and not _take_word(data, at, end, field, value):
            return False
        at = _pack_list(data, at, end, value) if field == EDGES else skip(data, at, end, 1)
        if at < 0:
            return False
    if at != end or not is_whole(seen):
        return False
    if seen & EDGES:
        return True
    value.edge_count = 1
    has_key = seen & KEY != 0
    return (
        _pack(data, source_at, end, False, value) >= 0
        and _pack(data, target_at, end, not has_key, value) >= 0
        and (not has_key or _pack(data, key_at, end, True, value) >= 0)
    )


def _take_word(data: bytes, at: i64, end: i64, field: i64, value: Value) -> bool:
    kind, start, length = read_head(data, at, end)
    if kind != TEXT:
        return False
    if field == OP:
        return is_insertion(data, start, start + length)
    return value.name_graph(data[start : start + length])


def _pack_list(data: bytes, at: i64, end: i64, value: Value) -> i64:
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
    value.edge_count = count
    return at


def _pack(data: bytes, at: i64, end: i64, ends_edge: bool, value: Value) -> i64:
    """Packs the id at `at`, and returns where it ends, or BROKEN."""
    kind, start, length = read_head(data, at, end)
    if kind == TEXT and pack_id(value.edges, data, start, start + length, ends_edge):
        return start + length
    if kind == INTEGER:
        digits = spell_integer(data, start, length)
        pack_id(value.edges, digits, 0, len(digits), ends_edge)
        return start + length
    return BROKEN
