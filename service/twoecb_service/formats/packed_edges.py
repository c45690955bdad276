"""Edges as bytes: the form between the decoders and the graph, and the form that the changelog stores.

An edge is its source, its target and perhaps its key. Each is an unsigned LEB128 number, twice its length in bytes plus
one if it ends the edge, and then its UTF-8. No Python object is made for an edge until it is applied, so a record of
millions of edges takes about its own size in memory.
"""

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from twoecb_service.formats.limits import MAX_ID_BYTES

# What a record does with its edges. A vertex to remove is packed as a self-loop. The changelog stores these numbers.
ADD: Final = 0
REMOVE: Final = 1
REMOVE_VERTEX: Final = 2

# Times are milliseconds since 1970. This one is earlier than any other.
NO_TIME: Final = -(1 << 62)

_MORE: Final = 0x80
_LOW_BITS: Final = 0x7F


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def pack_id(out: BytesWriter, data: bytes, start: i64, end: i64, ends_edge: bool) -> bool:
    """Appends `data[start:end]`. False, with `out` spoilt, if that is empty, too long or not UTF-8."""
    if not 0 < end - start <= MAX_ID_BYTES:
        return False
    prefix = (end - start) * 2
    if ends_edge:
        prefix += 1
    if prefix >= _MORE:
        out.append(u8((prefix & _LOW_BITS) | _MORE))
        prefix >>= 7
    out.append(u8(prefix))
    bits: i64 = 0
    for at in range(start, end):
        byte: i64 = data[at]
        bits |= byte
        out.append(u8(byte))
    return bits < _MORE or is_utf8(data[start:end])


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


@final
class EdgeReader:
    """Goes through packed edges, holding one at a time in `source`, `target` and `key`."""

    def __init__(self, data: bytes = b"") -> None:
        self.source = ""
        self.target = ""
        self.key: str | None = None
        self._data = data
        self._edge_start: i64 = 0
        self._at: i64 = 0
        self._edge_ended = False

    def load(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def has_more(self) -> bool:
        return self._at < len(self._data)

    def advance(self) -> None:
        """Reads the next edge. Raises ValueError or IndexError if the bytes are not packed edges."""
        self._edge_start = self._at
        self.source = self._read_id()
        if self._edge_ended:
            raise ValueError("an edge has no target")
        self.target = self._read_id()
        self.key = None if self._edge_ended else self._read_id()
        if not self._edge_ended:
            raise ValueError("an edge has more than three parts")

    def copy_edge_to(self, out: BytesWriter) -> i64:
        """Appends the current edge, packed, and returns its size."""
        data = self._data
        for at in range(self._edge_start, self._at):
            out.append(data[at])
        return self._at - self._edge_start

    def _read_id(self) -> str:
        data = self._data
        start = self._at + 1
        prefix: i64 = data[self._at]
        if prefix >= _MORE:
            high: i64 = data[start]
            prefix = (prefix & _LOW_BITS) | (high << 7)
            start += 1
        end = start + (prefix >> 1)
        if end == start or end - start > MAX_ID_BYTES or end > len(data):
            raise ValueError("an id has an impossible length")
        self._at = end
        self._edge_ended = prefix & 1 == 1
        return data[start:end].decode()


def unpack_edges(data: bytes) -> list[tuple[str, str, str | None]]:
    reader = EdgeReader(data)
    edges = []
    while reader.has_more():
        reader.advance()
        edges.append((reader.source, reader.target, reader.key))
    return edges
