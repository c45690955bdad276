"""Output events: writes a graph's `Change` as records that fit their topic, and reads them back."""

import json
from typing import Any, Final, cast, final

import msgpack
from librt.strings import BytesWriter
from mypy_extensions import i64

from twoecb import Change, Edge
from twoecb_service.batches.limits import BATCH_FRAMING_BYTES, DEFAULT_MESSAGE_BYTES, HEADER_FRAMING_BYTES
from twoecb_service.errors import Refusal
from twoecb_service.formats.syntax import CONTENT_TYPES, syntax_of

VERSION: Final = 1
BLOCKS_MERGED: Final = "blocks_merged"
BRIDGES_ADDED: Final = "bridges_added"
BRIDGES_REMOVED: Final = "bridges_removed"
EVENT_TYPES: Final = (BLOCKS_MERGED, BRIDGES_ADDED, BRIDGES_REMOVED)

# How much longer a part can be than one with empty lists: two list headers, and wider `seq`, `part` and `parts`.
_PART_SLACK: Final = 48
# Holds any event with one item, even in JSON with every character of every id escaped.
_ALWAYS_ENOUGH: Final = 65536


@final
class EventEncoder:
    """Each value, with its graph's name as key and with `headers`, fits a topic of that `max.message.bytes`."""

    def __init__(self, format: str = "msgpack", max_message_bytes: int = DEFAULT_MESSAGE_BYTES) -> None:
        syntax = syntax_of(format)
        self._syntax: Final = syntax
        self.headers: Final = [("content-type", CONTENT_TYPES[format].encode())]
        self.counts: Final = dict.fromkeys(EVENT_TYPES, 0)  # records written, by type
        header_bytes = HEADER_FRAMING_BYTES + len("content-type") + len(CONTENT_TYPES[format])
        self._room: Final[i64] = max_message_bytes - BATCH_FRAMING_BYTES - header_bytes
        self._out: Final = BytesWriter()
        self._openings: Final = {name: self._opening(name) for name in EVENT_TYPES}
        self._seq: Final = syntax.field("seq")
        self._block: Final = syntax.field("block")
        self._size: Final = syntax.field("size")
        self._absorbed: Final = syntax.field("absorbed")
        self._moved: Final = syntax.field("moved")
        self._bridges: Final = syntax.field("bridges")
        self._edge: Final = syntax.field("edge")
        self._source: Final = syntax.first_field("source", 3)
        self._target: Final = syntax.field("target")
        self._key: Final = syntax.field("key")
        self._part: Final = syntax.field("part")
        self._parts: Final = syntax.field("parts")
        self._input_partition: Final = syntax.field("input") + syntax.first_field("partition", 2)
        self._offset: Final = syntax.field("offset")

    def encode(self, change: Change, graph: str, last_seq: int, partition: int, offset: int) -> list[bytes]:
        """The values for one change with text ids, numbered from `last_seq + 1`."""
        values: list[bytes] = []
        cause = _Cause(graph, change.edge, last_seq, partition, offset)
        for merge in change.merges:
            event = _Event(BLOCKS_MERGED, merge.absorbed, merge.moved, cast(str, merge.block), merge.size)
            self._add(event, cause, values)
        if change.bridges_added:
            self._add(_Event(BRIDGES_ADDED, (), change.bridges_added, "", 0), cause, values)
        if change.bridges_removed:
            self._add(_Event(BRIDGES_REMOVED, (), change.bridges_removed, "", 0), cause, values)
        return values

    def _opening(self, event_type: str) -> bytes:
        syntax = self._syntax
        out = BytesWriter()
        out.write(syntax.first_field("version", 12 if event_type == BLOCKS_MERGED else 9))
        syntax.write_count(out, VERSION)
        return out.getvalue() + syntax.field("type") + syntax.text(event_type) + syntax.field("graph")

    def _add(self, event: "_Event", cause: "_Cause", values: list[bytes]) -> None:
        room = self._room - len(cause.graph.encode())
        self._write(event, cause, len(values), 1, 1)
        if len(self._out) <= room:
            values.append(self._out.getvalue())
            self.counts[event.type] += 1
            return
        parts = self._cut(event, cause, room)
        for number, part in enumerate(parts, 1):
            self._write(part, cause, len(values), number, len(parts))
            values.append(self._out.getvalue())
        self.counts[event.type] += len(parts)

    def _cut(self, event: "_Event", cause: "_Cause", room: i64) -> "list[_Event]":
        """Fills each part in turn, with what is left of `absorbed` and then of the other list."""
        self._write(event.share(0, 0), cause, 0, 1, 1)
        room -= len(self._out) + _PART_SLACK
        parts = []
        start = 0
        used: i64 = 0
        items = event.absorbed + event.items
        for at, item in enumerate(items):
            self._out.truncate(0)
            self._write_item(item)
            size: i64 = len(self._out) + len(self._syntax.comma)
            if size > room:
                raise Refusal(
                    "The output topic's max.message.bytes is too small for an event with ids this long",
                    f"Raise it to {_ALWAYS_ENOUGH} or more.",
                )
            if used + size > room:
                parts.append(event.share(start, at))
                start = at
                used = 0
            used += size
        parts.append(event.share(start, len(items)))
        return parts

    def _write(self, event: "_Event", cause: "_Cause", written: i64, part: i64, parts: i64) -> None:
        out = self._out
        out.truncate(0)
        out.write(self._openings[event.type])
        self._syntax.write_text(out, cause.graph)
        self._write_count(self._seq, cause.last_seq + written + 1)
        if event.size > 0:
            out.write(self._block)
            self._syntax.write_text(out, event.block)
            self._write_count(self._size, event.size)
            self._write_list(self._absorbed, event.absorbed)
            self._write_list(self._moved, event.items)
        else:
            self._write_list(self._bridges, event.items)
        out.write(self._edge)
        self._write_item(cause.edge)
        self._write_count(self._part, part)
        self._write_count(self._parts, parts)
        self._write_count(self._input_partition, cause.partition)
        self._write_count(self._offset, cause.offset)
        out.write(self._syntax.close_map)
        out.write(self._syntax.close_map)

    def _write_count(self, field: bytes, count: i64) -> None:
        self._out.write(field)
        self._syntax.write_count(self._out, count)

    def _write_list(self, field: bytes, items: tuple[object, ...]) -> None:
        out = self._out
        out.write(field)
        self._syntax.open_list(out, len(items))
        comma = b""
        for item in items:
            out.write(comma)
            self._write_item(item)
            comma = self._syntax.comma
        out.write(self._syntax.close_list)

    def _write_item(self, item: object) -> None:
        """Writes a vertex or an edge."""
        out = self._out
        syntax = self._syntax
        if isinstance(item, str):
            syntax.write_text(out, item)
            return
        edge = cast(Edge, item)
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


@final
class _Cause:
    """What all events of one change have in common."""

    def __init__(self, graph: str, edge: object, last_seq: i64, partition: i64, offset: i64) -> None:
        self.graph: Final = graph
        self.edge: Final = edge
        self.last_seq: Final = last_seq
        self.partition: Final = partition
        self.offset: Final = offset


@final
class _Event:
    """`items` are a merge's moved vertices, or else bridges; then `size` is 0."""

    def __init__(
        self, type: str, absorbed: tuple[object, ...], items: tuple[object, ...], block: str, size: i64
    ) -> None:
        self.type: Final = type
        self.absorbed: Final = absorbed
        self.items: Final = items
        self.block: Final = block
        self.size: Final = size

    def share(self, start: int, end: int) -> "_Event":
        """The same event with a stretch of its two lists, taken as one."""
        before = len(self.absorbed)
        items = self.items[max(start - before, 0) : max(end - before, 0)]
        return _Event(self.type, self.absorbed[start:end], items, self.block, self.size)


def decode_event(value: bytes) -> dict[str, Any]:
    """An output value of either format. Raises ValueError if it is neither a MessagePack map nor a JSON object."""
    try:
        event = json.loads(value) if value.startswith(b"{") else msgpack.unpackb(value)
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"not MessagePack or JSON: {error}") from None
    if not isinstance(event, dict):
        raise ValueError("not a map")
    return event
