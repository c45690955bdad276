"""Edges as bytes: the form between the decoders and the graph, and the form that the changelog stores.

An edge is its source, its target and perhaps its key. Each is an unsigned LEB128 number, twice its length in bytes plus
one if it ends the edge, and then its UTF-8. No Python object is made for an edge until it is applied, so a record of
millions of edges takes about its own size in memory.
"""

from typing import Final, final

from librt.strings import BytesWriter, read_u64_le, write_u64_le
from mypy_extensions import i64, u8, u64

from twoecb import Graph
from twoecb._embedding import SPAN, Utf8Edges
from twoecb_service.formats.byte_ranges import HIGH_BITS, WORD_BYTES, copy_range, is_utf8
from twoecb_service.formats.limits import MAX_ID_BYTES

# What a record does with its edges. The changelog stores the first two.
ADD: Final = 0
REMOVE: Final = 1
REMOVE_VERTEX: Final = 2

# Times are milliseconds since 1970. This one is earlier than any other.
NO_TIME: Final = -(1 << 62)

_MORE: Final = 0x80
_LOW_BITS: Final = 0x7F


def pack_id(out: BytesWriter, data: bytes, start: i64, end: i64, ends_edge: bool) -> bool:
    """Appends `data[start:end]`. False, with `out` spoilt, if that is empty, too long or not UTF-8."""
    size = end - start
    prefix = 2 * size + i64(ends_edge)
    if 0 < size < WORD_BYTES <= end:  # With its prefix, it fits one word.
        word = read_u64_le(data, end - WORD_BYTES) >> u64(8 * (WORD_BYTES - size))
        write_u64_le(out, (word << 8) | u64(prefix))
        out.truncate(i64(len(out)) - (WORD_BYTES - 1 - size))
        return word & HIGH_BITS == 0 or is_utf8(data[start:end])
    if not 0 < size <= MAX_ID_BYTES:
        return False
    if prefix >= _MORE:
        out.append(u8((prefix & _LOW_BITS) | _MORE))
        prefix >>= 7
    out.append(u8(prefix))
    return copy_range(out, data, start, end) or is_utf8(data[start:end])


def end_of_edge(data: bytes, at: i64) -> i64:
    """Where the edge that starts at `at` ends."""
    while True:
        prefix: i64 = data[at]
        at += 1
        if prefix >= _MORE:
            high: i64 = data[at]
            prefix = (prefix & _LOW_BITS) | (high << 7)
            at += 1
        at += prefix >> 1
        if prefix & 1:
            return at


def pack_edge(out: BytesWriter, source: str, target: str, key: str | None) -> None:
    """For ids that are known to be valid."""
    _pack_text(out, source, False)
    _pack_text(out, target, key is None)
    if key is not None:
        _pack_text(out, key, True)


def _pack_text(out: BytesWriter, text: str, ends_edge: bool) -> None:
    data = text.encode()
    pack_id(out, data, 0, len(data), ends_edge)


@final
class EdgeReader:
    """Goes through packed edges, holding one at a time as places in `data`. An absent key is at -1."""

    def __init__(self, data: bytes = b"") -> None:
        self.data = data
        self.start: i64 = 0
        self.end: i64 = 0
        self.source_start: i64 = 0
        self.source_end: i64 = 0
        self.target_start: i64 = 0
        self.target_end: i64 = 0
        self.key_start: i64 = -1
        self.key_end: i64 = -1
        self._edge_ended = False

    @property
    def source(self) -> str:
        return self.data[self.source_start : self.source_end].decode()

    @property
    def target(self) -> str:
        return self.data[self.target_start : self.target_end].decode()

    @property
    def key(self) -> str | None:
        return None if self.key_start < 0 else self.data[self.key_start : self.key_end].decode()

    def load(self, data: bytes, at: i64) -> None:
        self.data = data
        self.end = at

    def has_more(self) -> bool:
        return self.end < len(self.data)

    def advance(self) -> None:
        """Goes to the next edge. Raises ValueError or IndexError if the bytes are not packed edges."""
        self.start = self.end
        self.source_start = self._pass_id()
        self.source_end = self.end
        if self._edge_ended:
            raise ValueError("an edge has no target")
        self.target_start = self._pass_id()
        self.target_end = self.end
        self.key_start = self.key_end = -1
        if not self._edge_ended:
            self.key_start = self._pass_id()
            self.key_end = self.end
        if not self._edge_ended:
            raise ValueError("an edge has more than three parts")

    def fill(self, span: Utf8Edges, graph: Graph) -> None:
        """Goes past as many edges as the span holds, and leaves them looked up in it."""
        span.start(graph, self.data)
        while span.count < SPAN and self.has_more():
            self.advance()
            span.push(
                self.source_start, self.source_end, self.target_start, self.target_end, self.key_start, self.key_end
            )
        span.look_up()

    def _pass_id(self) -> i64:
        """Moves `end` past the next id, and returns where its text starts."""
        data = self.data
        start = self.end + 1
        prefix: i64 = data[self.end]
        if prefix >= _MORE:
            high: i64 = data[start]
            prefix = (prefix & _LOW_BITS) | (high << 7)
            start += 1
        end = start + (prefix >> 1)
        if end == start or end - start > MAX_ID_BYTES or end > len(data):
            raise ValueError("an id has an impossible length")
        self.end = end
        self._edge_ended = prefix & 1 == 1
        return start


def unpack_edges(data: bytes) -> list[tuple[str, str, str | None]]:
    reader = EdgeReader(data)
    edges = []
    while reader.has_more():
        reader.advance()
        edges.append((reader.source, reader.target, reader.key))
    return edges
