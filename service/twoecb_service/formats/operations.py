"""What happened to a graph with removals, as the changelog stores it. An operation is one byte and what follows it:

    0  an edge                 it was added, and never expires
    1  an edge                 it was removed, and with it any end that had no other edge
    2  a time and an edge      it was added or renewed
    3  a time                  every edge before that time expired

Edges are packed as in `packed_edges`. A time is milliseconds since 1970, signed, in 8 big-endian bytes.
"""

from typing import Final, final

from librt.strings import BytesWriter, read_i64_be, write_i64_be
from mypy_extensions import i64, u8

from twoecb_service.formats.byte_ranges import copy_range
from twoecb_service.formats.packed_edges import ADD, NO_TIME, EdgeReader, end_of_edge

_ADD_AT: Final = 2
EXPIRE: Final = 3
_TIME_BYTES: Final = 8


def write_operation(out: BytesWriter, op: i64, time: i64, edge: EdgeReader) -> None:
    if op == ADD and time != NO_TIME:
        out.append(_ADD_AT)
        write_i64_be(out, time)
    else:
        out.append(u8(op))
    copy_range(out, edge.data, edge.start, edge.end)


def write_expiry(out: BytesWriter, before: i64) -> None:
    out.append(EXPIRE)
    write_i64_be(out, before)


def end_of_operation(data: bytes, at: i64) -> i64:
    code: i64 = data[at]
    at += 1 + (_TIME_BYTES if code >= _ADD_AT else 0)
    return at if code == EXPIRE else end_of_edge(data, at)


@final
class OperationReader:
    """Goes through operations, holding one at a time in `op`, `time` and `edge`."""

    def __init__(self) -> None:
        self.op: i64 = ADD
        self.time: i64 = NO_TIME
        self.edge: Final = EdgeReader()
        self._data = b""
        self._at: i64 = 0

    def load(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def has_more(self) -> bool:
        return self._at < len(self._data)

    def advance(self) -> None:
        """Raises ValueError or IndexError if the bytes are not operations."""
        code: i64 = self._data[self._at]
        if code > EXPIRE:
            raise ValueError("an operation is unknown")
        self._at += 1
        self.op = i64(ADD) if code == _ADD_AT else code
        self.time = NO_TIME
        if code >= _ADD_AT:
            self.time = read_i64_be(self._data, self._at)
            self._at += _TIME_BYTES
        if code != EXPIRE:
            self.edge.load(self._data, self._at)
            self.edge.advance()
            self._at = self.edge.end
