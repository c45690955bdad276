"""Input values: what one may hold and why one is refused. Also writes them, for producers."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, Final, cast

import msgpack
from mypy_extensions import i64

from twoecb_service.formats import errors
from twoecb_service.formats.errors import BadRecord, quoted
from twoecb_service.formats.input.documents import Other, json_fields, msgpack_fields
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
)
from twoecb_service.formats.input.json_fast_path import scan_json
from twoecb_service.formats.input.json_tokens import OPEN_LIST, OPEN_OBJECT, byte_at, start_of_text
from twoecb_service.formats.input.msgpack_fast_path import scan_msgpack
from twoecb_service.formats.input.msgpack_tokens import MAP, kind_at
from twoecb_service.formats.limits import MAX_ID_BYTES, MAX_VALUE_BYTES
from twoecb_service.formats.packed_edges import is_utf8, pack_id

_SHAPES: Final = 'a value is {"source": ..., "target": ...} or {"edges": [[source, target], ...]}'


def decode(data: bytes, start: i64, end: i64, value: Value) -> None:
    """Fills `value` from `data[start:end]`, or raises BadRecord."""
    if end - start > MAX_VALUE_BYTES:
        raise BadRecord(
            errors.TOO_LARGE,
            f"the value has {end - start} bytes, over the limit of {MAX_VALUE_BYTES}; send fewer edges a record",
        )
    if not decode_usual(data, start, end, value):
        decode_any(data[start:end], value)


def decode_usual(data: bytes, start: i64, end: i64, value: Value) -> bool:
    """The fast path. Where it says True, `decode_any` gives the same."""
    value.clear()
    if start < end and kind_at(data, start) == MAP:
        return scan_msgpack(data, start, end, value)
    return scan_json(data, start_of_text(data, start, end), end, value)


def decode_any(data: bytes, value: Value) -> None:
    """The general path, and the only one that refuses."""
    value.clear()
    names: dict[int, str] = {}
    ids: dict[int, bytes] = {}
    for spelling, content in _fields(data):
        field = field_named(spelling, 0, len(spelling))
        if field == OP:
            _require_insertion(content)
        elif field != IGNORED:
            name = spelling.decode()
            if field == EDGES and field not in names:
                _pack_edges(content, value)
            elif field == EDGES or ids.setdefault(field, checked_id(content, name)) != content:
                raise BadRecord(errors.CONFLICTING_FIELDS, f"the value has both {names[field]} and another {name}")
            names[field] = name
    if GRAPH in ids:
        value.name_graph(ids.pop(GRAPH))
    if EDGES not in names:
        _pack_single_edge(ids, value)
    elif ids:
        raise BadRecord(errors.CONFLICTING_FIELDS, f"the value has both edges and {names[min(ids)]}; {_SHAPES}")


def checked_id(content: object, place: str) -> bytes:
    """`content` if it is a valid id, key or graph name; else BadRecord, which calls it `place`."""
    if not isinstance(content, bytes):
        hint = "; leave the field out for none" if place in ("key", "graph") else ""
        raise BadRecord(errors.BAD_ID, f"{place} is {_described(content)}, not text or an integer{hint}")
    if not content:
        raise BadRecord(errors.BAD_ID, f"{place} is the empty string")
    if len(content) > MAX_ID_BYTES:
        raise BadRecord(errors.ID_TOO_LONG, f"{place} has {len(content)} bytes, over the limit of {MAX_ID_BYTES}")
    if not is_utf8(content):
        raise BadRecord(errors.BAD_ID, f"{place} is not UTF-8, or holds a lone surrogate: {_described(content)}")
    return content


def _fields(data: bytes) -> Iterator[tuple[bytes, object]]:
    if not data:
        raise BadRecord(errors.UNKNOWN_FORMAT, f"the value is empty; {_SHAPES}")
    if kind_at(data, 0) == MAP:
        return msgpack_fields(data)
    first = byte_at(data, start_of_text(data, 0, len(data)), len(data))
    if first == OPEN_OBJECT:
        return json_fields(data)
    if data[0] == 0:
        raise BadRecord(
            errors.SCHEMA_REGISTRY,
            "the value starts with byte 0, as a Schema Registry frame does; send plain MessagePack or JSON",
        )
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        raise BadRecord(errors.UNKNOWN_FORMAT, "the value starts with a UTF-16 byte-order mark; send JSON as UTF-8")
    start = "is a JSON list" if first == OPEN_LIST else f"starts with byte 0x{data[0]:02x}"
    raise BadRecord(errors.UNKNOWN_FORMAT, f"the value {start}, so it is no MessagePack map or JSON object; {_SHAPES}")


def _described(content: object) -> str:
    if isinstance(content, bytes):
        return quoted(content[:MAX_ID_BYTES].decode("utf-8", "replace"))
    return content.description if isinstance(content, Other) else "a list"


def _require_insertion(op: object) -> None:
    if not (isinstance(op, bytes) and is_insertion(op, 0, len(op))):
        raise BadRecord(
            errors.UNSUPPORTED_OP, f"op is {_described(op)}, but edges can only be added: op must be insert or add"
        )


def _pack_single_edge(ids: dict[int, bytes], value: Value) -> None:
    missing = [name for field, name in ((SOURCE, "source"), (TARGET, "target")) if field not in ids]
    if missing:
        raise BadRecord(errors.MISSING_FIELD, f"the value has no {' and no '.join(missing)}; {_SHAPES}")
    _pack_edge([ids[field] for field in (SOURCE, TARGET, KEY) if field in ids], value)


def _pack_edges(edges: object, value: Value) -> None:
    for edge in _items(edges, "edges"):
        place = f"edges[{value.edge_count}]"
        parts: list[bytes] = []
        for part in _items(edge, place):
            if len(parts) == 3:
                raise _not_an_edge(place, "has more than 3 items")
            parts.append(checked_id(part, f"{place}[{len(parts)}]"))
        if len(parts) < 2:
            raise _not_an_edge(place, "has fewer than 2 items")
        _pack_edge(parts, value)


def _items(content: object, place: str) -> Iterator[object]:
    if isinstance(content, bytes) or isinstance(content, Other):  # noqa: SIM101 (a union is not compiled)
        raise _not_an_edge(place, f"is {_described(content)}, not a list")
    return cast(Iterator[object], content)


def _not_an_edge(place: str, fault: str) -> BadRecord:
    return BadRecord(errors.BAD_EDGES, f"{place} {fault}; edges is a list of [source, target] or [source, target, key]")


def _pack_edge(parts: list[bytes], value: Value) -> None:
    for number, part in enumerate(parts, 1):
        pack_id(value.edges, part, 0, len(part), number == len(parts))
    value.edge_count += 1


def encode_value(edges: Sequence[Sequence[Any]], graph: str | None = None, format: str = "msgpack") -> bytes:
    """One input value for (source, target) or (source, target, key) edges; a key of None is left out."""
    rows = [edge[:2] if len(edge) == 3 and edge[2] is None else edge for edge in edges]
    fields: dict[str, object] = {"edges": rows}
    if len(rows) == 1:
        fields = dict(zip(("source", "target", "key"), rows[0], strict=False))
    if graph is not None:
        fields["graph"] = graph
    if format == "json":
        return json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode()
    return cast(bytes, msgpack.packb(fields))
