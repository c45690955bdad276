"""Output events: writes a graph's `Change` or `Removal` as records that fit their topic, and reads them back."""

import json
from typing import Any, Final, cast, final

import msgpack
from librt.strings import BytesWriter
from mypy_extensions import i64

from twoecb import Change, Edge, Removal
from twoecb_service.batches.limits import BATCH_FRAMING_BYTES, DEFAULT_MESSAGE_BYTES, HEADER_FRAMING_BYTES
from twoecb_service.errors import Refusal
from twoecb_service.formats.syntax import CONTENT_TYPES, Syntax, syntax_of

VERSION: Final = 1
BLOCKS_MERGED: Final = "blocks_merged"
BLOCK_SPLIT: Final = "block_split"
BRIDGES_ADDED: Final = "bridges_added"
BRIDGES_REMOVED: Final = "bridges_removed"

# Each type's own fields. They stand between the opening and the closing ones; after `edge`, a removal adds `cause`.
EVENT_FIELDS: Final[dict[str, tuple[str, ...]]] = {
    BLOCKS_MERGED: ("block", "size", "absorbed", "moved"),
    BLOCK_SPLIT: ("block", "size", "origin", "moved"),
    BRIDGES_ADDED: ("bridges",),
    BRIDGES_REMOVED: ("bridges",),
}
EVENT_TYPES: Final = tuple(EVENT_FIELDS)
_OPENING_FIELDS: Final = ("version", "type", "graph", "seq")
_CLOSING_FIELDS: Final = ("edge", "part", "parts", "input")

# The causes of a removal.
REMOVED: Final = "removed"
EXPIRED: Final = "expired"

# How much longer a part can be than one with empty lists: two list headers, and wider `seq`, `part` and `parts`.
_PART_SLACK: Final = 48
# Holds any event with one item, even in JSON with every character of every id escaped.
_ALWAYS_ENOUGH: Final = 65536


@final
class _Layout:
    """The fixed bytes of one type of event."""

    def __init__(self, syntax: Syntax, event_type: str) -> None:
        self.type: Final = event_type
        self.fields: Final = [syntax.field(name) for name in EVENT_FIELDS[event_type]]
        count = len(_OPENING_FIELDS) + len(self.fields) + len(_CLOSING_FIELDS)
        self.opening: Final = _opening(syntax, event_type, count)
        self.opening_with_cause: Final = _opening(syntax, event_type, count + 1)


def _opening(syntax: Syntax, event_type: str, field_count: int) -> bytes:
    out = BytesWriter()
    out.write(syntax.first_field("version", field_count))
    syntax.write_count(out, VERSION)
    return out.getvalue() + syntax.field("type") + syntax.text(event_type) + syntax.field("graph")


@final
class _Group:
    """The events of one change or removal: what they have in common, and their values so far."""

    def __init__(self, graph: str, edge: Edge, cause: str | None, last_seq: i64, partition: i64, offset: i64) -> None:
        self.graph: Final = graph
        self.edge: Final = edge
        self.cause: Final = cause
        self.last_seq: Final = last_seq
        self.partition: Final = partition
        self.offset: Final = offset
        self.values: Final[list[bytes]] = []


@final
class EventEncoder:
    """Each value, with its graph's name as key and with `headers`, fits a topic of that `max.message.bytes`."""

    def __init__(self, format: str = "msgpack", max_message_bytes: int = DEFAULT_MESSAGE_BYTES) -> None:
        syntax = syntax_of(format)
        self._syntax: Final = syntax
        self.headers: Final = [("content-type", CONTENT_TYPES[format].encode())]
        self._counts = dict.fromkeys(EVENT_TYPES, 0)
        header_bytes = HEADER_FRAMING_BYTES + len("content-type") + len(CONTENT_TYPES[format])
        self._room: Final[i64] = max_message_bytes - BATCH_FRAMING_BYTES - header_bytes
        self._out: Final = BytesWriter()
        self._layouts: Final = {name: _Layout(syntax, name) for name in EVENT_TYPES}
        self._seq: Final = syntax.field("seq")
        self._edge: Final = syntax.field("edge")
        self._source: Final = syntax.first_field("source", 3)
        self._target: Final = syntax.field("target")
        self._key: Final = syntax.field("key")
        self._cause: Final = syntax.field("cause")
        self._part: Final = syntax.field("part")
        self._parts: Final = syntax.field("parts")
        self._input_partition: Final = syntax.field("input") + syntax.first_field("partition", 2)
        self._offset: Final = syntax.field("offset")

    def encode(self, change: Change, graph: str, last_seq: int, partition: int, offset: int) -> list[bytes]:
        """The values for one change with text ids, numbered from `last_seq + 1`."""
        group = _Group(graph, change.edge, None, last_seq, partition, offset)
        for merge in change.merges:
            self._add(BLOCKS_MERGED, [merge.block, merge.size, merge.absorbed, merge.moved], group)
        return self._add_bridges(change.bridges_added, change.bridges_removed, group)

    def encode_removal(
        self, removal: Removal, cause: str, graph: str, last_seq: int, partition: int, offset: int
    ) -> list[bytes]:
        group = _Group(graph, removal.edge, cause, last_seq, partition, offset)
        for split in removal.splits:
            self._add(BLOCK_SPLIT, [split.block, split.size, split.origin, split.moved], group)
        return self._add_bridges(removal.bridges_added, removal.bridges_removed, group)

    def take_counts(self) -> dict[str, int]:
        """How many records of each type were written since the last call."""
        counts, self._counts = self._counts, dict.fromkeys(EVENT_TYPES, 0)
        return counts

    def _add_bridges(self, added: tuple[Edge, ...], removed: tuple[Edge, ...], group: _Group) -> list[bytes]:
        if added:
            self._add(BRIDGES_ADDED, [added], group)
        if removed:
            self._add(BRIDGES_REMOVED, [removed], group)
        return group.values

    def _add(self, event_type: str, contents: list[object], group: _Group) -> None:
        """`contents` has a value for each of the type's own fields. Tuples are its lists."""
        layout = self._layouts[event_type]
        room = self._room - len(group.graph.encode())
        self._write(layout, contents, group, 1, 1)
        if len(self._out) <= room:
            group.values.append(self._out.getvalue())
            self._counts[event_type] += 1
            return
        parts = self._cut(layout, contents, group, room)
        for number, part in enumerate(parts, 1):
            self._write(layout, part, group, number, len(parts))
            group.values.append(self._out.getvalue())
        self._counts[event_type] += len(parts)

    def _cut(self, layout: _Layout, contents: list[object], group: _Group, room: i64) -> list[list[object]]:
        """Fills each part in turn with what is left of the lists, in their order."""
        self._write(layout, _share(contents, 0, 0), group, 1, 1)
        room -= len(self._out) + _PART_SLACK
        parts = []
        start = 0
        used: i64 = 0
        items = [item for content in contents if isinstance(content, tuple) for item in content]
        for at, item in enumerate(items):
            self._out.truncate(0)
            self._write_value(item)
            size: i64 = len(self._out) + len(self._syntax.comma)
            if size > room:
                raise Refusal(
                    "The output topic's max.message.bytes is too small for an event with ids this long",
                    f"Raise it to {_ALWAYS_ENOUGH} or more.",
                )
            if used + size > room:
                parts.append(_share(contents, start, at))
                start = at
                used = 0
            used += size
        parts.append(_share(contents, start, len(items)))
        return parts

    def _write(self, layout: _Layout, contents: list[object], group: _Group, part: i64, parts: i64) -> None:
        out = self._out
        cause = group.cause
        out.truncate(0)
        out.write(layout.opening if cause is None else layout.opening_with_cause)
        self._syntax.write_text(out, group.graph)
        self._write_count(self._seq, group.last_seq + len(group.values) + 1)
        for at, field in enumerate(layout.fields):
            out.write(field)
            self._write_value(contents[at])
        out.write(self._edge)
        self._write_edge(group.edge)
        if cause is not None:
            out.write(self._cause)
            self._syntax.write_text(out, cause)
        self._write_count(self._part, part)
        self._write_count(self._parts, parts)
        self._write_count(self._input_partition, group.partition)
        self._write_count(self._offset, group.offset)
        out.write(self._syntax.close_map)
        out.write(self._syntax.close_map)

    def _write_count(self, field: bytes, count: i64) -> None:
        self._out.write(field)
        self._syntax.write_count(self._out, count)

    def _write_value(self, value: object) -> None:
        if isinstance(value, str):
            self._syntax.write_text(self._out, value)
        elif isinstance(value, tuple):
            self._write_list(value)
        elif isinstance(value, int):
            self._syntax.write_count(self._out, value)
        else:
            self._write_edge(cast(Edge, value))

    def _write_list(self, items: tuple[object, ...]) -> None:
        out = self._out
        self._syntax.open_list(out, len(items))
        comma = b""
        for item in items:
            out.write(comma)
            self._write_value(item)
            comma = self._syntax.comma
        out.write(self._syntax.close_list)

    def _write_edge(self, edge: Edge) -> None:
        out = self._out
        syntax = self._syntax
        out.write(self._source)
        syntax.write_text(out, cast(str, edge.source))
        out.write(self._target)
        syntax.write_text(out, cast(str, edge.target))
        out.write(self._key)
        if edge.key is None:
            out.write(syntax.null)
        else:
            syntax.write_text(out, cast(str, edge.key))
        out.write(syntax.close_map)


def _share(contents: list[object], start: int, end: int) -> list[object]:
    """The same contents with a stretch of their lists, taken as one."""
    share: list[object] = []
    for content in contents:
        if isinstance(content, tuple):
            share.append(content[max(start, 0) : max(end, 0)])
            start -= len(content)
            end -= len(content)
        else:
            share.append(content)
    return share


def decode_event(value: bytes) -> dict[str, Any]:
    """An output value of either format. Raises ValueError if it is neither a MessagePack map nor a JSON object."""
    try:
        event = json.loads(value) if value.startswith(b"{") else msgpack.unpackb(value)
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"not MessagePack or JSON: {error}") from None
    if not isinstance(event, dict):
        raise ValueError("not a map")
    return event
