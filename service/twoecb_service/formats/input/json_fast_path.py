"""The fast decoder for JSON values of the usual shapes. It refuses nothing: it only gives up."""

from mypy_extensions import i64

from twoecb_service.formats.input.fields import (
    EDGES,
    GRAPH,
    IGNORED,
    KEY,
    OP,
    SOURCE,
    TARGET,
    Value,
    field_named,
    is_insertion,
    is_whole,
)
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
from twoecb_service.formats.packed_edges import is_utf8, pack_id


def scan_json(data: bytes, at: i64, end: i64, value: Value) -> bool:
    """Fills the cleared `value`. False leaves the verdict to the general decoder."""
    seen: i64 = 0
    source_at: i64 = 0
    target_at: i64 = 0
    key_at: i64 = 0
    mark: i64 = OPEN_OBJECT
    while byte_at(data, at, end) == mark:
        mark = COMMA
        name_at = skip_space(data, at + 1, end)
        name_end = skip_plain_string(data, name_at, end)
        start = skip_mark(data, name_end, end, COLON)
        if start < 0:
            return False
        field = field_named(data, name_at + 1, name_end - 1)
        at = _pack_list(data, start, end, value) if field == EDGES else skip_plain(data, start, end, 1)
        if at < 0 or seen & field:
            return False
        seen |= field
        if field == SOURCE:
            source_at = start
        elif field == TARGET:
            target_at = start
        elif field == KEY:
            key_at = start
        elif field == IGNORED:
            if not is_utf8(data[name_at:at]):
                return False
        elif field in (GRAPH, OP) and not _take_word(data, start, at, field, value):
            return False
        at = skip_space(data, at, end)
    if skip_mark(data, at, end, CLOSE_OBJECT) != end or not is_whole(seen):
        return False
    if seen & EDGES:
        return True
    value.edge_count = 1
    has_key = seen & KEY != 0
    return (
        _pack_field(data, source_at, end, False, value)
        and _pack_field(data, target_at, end, not has_key, value)
        and (not has_key or _pack_field(data, key_at, end, True, value))
    )


def _take_word(data: bytes, start: i64, end: i64, field: i64, value: Value) -> bool:
    if data[start] != QUOTE:
        return False
    if field == OP:
        return is_insertion(data, start + 1, end - 1)
    return value.name_graph(data[start + 1 : end - 1])


def _pack_field(data: bytes, start: i64, end: i64, ends_edge: bool, value: Value) -> bool:
    id_end = _skip_id(data, start, end)
    after = byte_at(data, skip_space(data, id_end, end), end)
    return after in (COMMA, CLOSE_OBJECT) and _pack(data, start, id_end, ends_edge, value)


def _pack_list(data: bytes, at: i64, end: i64, value: Value) -> i64:
    mark: i64 = OPEN_LIST
    while byte_at(data, at, end) == mark:
        mark = COMMA
        at = skip_space(data, _pack_edge(data, skip_space(data, at + 1, end), end, value), end)
        value.edge_count += 1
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
        return pack_id(value.edges, data, start + 1, end - 1, ends_edge)
    return pack_id(value.edges, data, start, end, ends_edge)
