"""What the two fast paths share: they know a flat record's names without making objects, and keep the same tally.

A fast path refuses nothing. It gives up on whatever is unusual, and where it does not, the mapper would agree.
"""

from typing import Final, final

from librt.strings import read_u64_le
from mypy_extensions import i64

from twoecb._records import fields as roles
from twoecb._records.errors import RecordError
from twoecb._records.fields import HINTS, MARKS, Fields, Names
from twoecb._records.marks import doubt_about
from twoecb._records.ops import DELETE, INSERT, UNKNOWN, is_flag_name, op_of
from twoecb._records.times import time_in_ms
from twoecb_service.formats.byte_ranges import WORD_BYTES, is_utf8
from twoecb_service.formats.input.value import Value
from twoecb_service.formats.limits import MAX_ID_BYTES
from twoecb_service.formats.packed_edges import ADD, NO_TIME, REMOVE

IGNORED: Final = 0
SOURCE: Final = 1
TARGET: Final = 2
KEY: Final = 4
GRAPH: Final = 8
EDGES: Final = 16
OP: Final = 32
TIME: Final = 64
HINT: Final = 128
UNUSUAL_NAME: Final = 256

_FIELD_OF_ROLE: Final = {
    roles.SOURCE: SOURCE,
    roles.TARGET: TARGET,
    roles.KEY: KEY,
    roles.GRAPH: GRAPH,
    roles.TIME: TIME,
    roles.OP: OP,
    roles.EDGES: EDGES,
    roles.VERTEX: UNUSUAL_NAME,
    roles.SPECVERSION: UNUSUAL_NAME,
    roles.AFTER: UNUSUAL_NAME,
}
_BUCKETS: Final = 256
_LOWER_CASE_BIT: Final = 0x20


@final
class _Name:
    def __init__(self, name: str, field: i64, in_any_case: bool, following: "_Name | None") -> None:
        spelling = name.encode("utf-8", "surrogateescape")
        self.field: Final = field
        self.doubt: Final = doubt_about(name)
        self.following: Final = following
        self._size: Final[i64] = len(spelling)
        # For each byte, the bits that count and what they must be; and the same for the first word at once.
        self._masks: Final = bytes([0xDF if in_any_case and 0x61 <= byte <= 0x7A else 0xFF for byte in spelling])
        self._bits: Final = bytes([byte & mask for byte, mask in zip(spelling, self._masks, strict=True)])
        self._word_mask: Final = read_u64_le(self._masks + bytes(WORD_BYTES), 0)
        self._word_bits: Final = read_u64_le(self._bits + bytes(WORD_BYTES), 0)

    def is_at(self, data: bytes, start: i64, end: i64) -> bool:
        if end - start != self._size:
            return False
        compared: i64 = 0
        if start + WORD_BYTES <= i64(len(data)):
            if read_u64_le(data, start) & self._word_mask != self._word_bits:
                return False
            compared = WORD_BYTES
        while compared < self._size:
            if data[start + compared] & self._masks[compared] != self._bits[compared]:
                return False
            compared += 1
        return True


def _bucket(data: bytes, start: i64, end: i64) -> i64:
    if start == end:
        return 0
    first: i64 = data[start]
    last: i64 = data[end - 1]
    return ((first | _LOWER_CASE_BIT) * 31 + (last | _LOWER_CASE_BIT) * 7 + end - start) & (_BUCKETS - 1)


@final
class Tally:
    """What a fast path has seen of the current value. Each `take_` says False to give up."""

    def __init__(self, fields: Fields) -> None:
        flags = [fields.source, fields.target, fields.key, fields.graph_from, fields.op, fields.time]
        self.is_of_use: Final = not any("." in flag for flag in flags if flag is not None)
        required = (fields.key, KEY), (fields.graph_from, GRAPH), (fields.time, TIME)
        self._required: Final[i64] = sum([field for flag, field in required if flag is not None])
        self._buckets: Final[list[_Name | None]] = [None] * _BUCKETS
        self._named: i64 = 0
        self._given: i64 = 0
        self._doubt: str | None = None
        self._graph: str | None = None
        self._op: i64 = UNKNOWN
        self._time: i64 = NO_TIME
        self._edge_count: i64 = 0
        # A name that is learnt later goes first.
        for name in HINTS:
            self._learn(name, UNUSUAL_NAME if is_flag_name(name) or name == "ce_type" else HINT, True)
        for name in MARKS:
            self._learn(name, UNUSUAL_NAME, True)
        if fields.op is None:
            self._learn("op", OP, False)
        for name, paths in Names(fields).paths.items():
            field = _FIELD_OF_ROLE.get(paths[0].role, IGNORED)
            is_unusual = len(paths) > 1 or (field == EDGES and fields.no_key) or (field == OP and is_flag_name(name))
            self._learn(name, UNUSUAL_NAME if is_unusual else field, False)

    def clear(self) -> None:
        self._named = self._given = self._edge_count = 0
        self._doubt = self._graph = None
        self._op = UNKNOWN
        self._time = NO_TIME

    def take_name(self, data: bytes, start: i64, end: i64, is_null: bool) -> i64:
        """The field that is to be read: IGNORED if none is, and UNUSUAL_NAME to give up."""
        name = self._buckets[_bucket(data, start, end)]
        while name is not None and not name.is_at(data, start, end):
            name = name.following
        if name is None:
            return IGNORED
        field = name.field
        if field == HINT:
            if self._doubt is None and not is_null:
                self._doubt = name.doubt
            return IGNORED
        if self._named & field:
            return UNUSUAL_NAME
        self._named |= field
        if is_null:
            return IGNORED
        self._given |= field
        return field

    def take_text(self, field: i64, text: bytes) -> bool:
        if not (0 < len(text) <= MAX_ID_BYTES and is_utf8(text)):
            return False
        if field == TIME:
            return self.take_time(text.decode())
        if field == GRAPH:
            self._graph = text.decode()
            return True
        self._op = op_of(text.decode())
        return self._op in (INSERT, DELETE)

    def take_time(self, time: object) -> bool:
        try:
            self._time = time_in_ms(time)
        except RecordError:
            return False
        return True

    def has(self, field: i64) -> bool:
        return self._given & field != 0

    def is_whole(self) -> bool:
        """Whether the fields make one edge or one list of edges, and not some of each."""
        shape = self._given & (SOURCE | TARGET | KEY | EDGES)
        has_all = self._given & self._required == self._required
        return has_all and shape in (SOURCE | TARGET, SOURCE | TARGET | KEY, EDGES)

    def count_edges(self, count: i64) -> None:
        self._edge_count += count

    def finish(self, value: Value) -> None:
        kind: i64 = REMOVE if self._op == DELETE else ADD
        value.take_packed(kind, self._graph, self._time, self._edge_count, self._doubt if self._op == UNKNOWN else None)

    def _learn(self, name: str, field: i64, in_any_case: bool) -> None:
        spelling = name.encode("utf-8", "surrogateescape")
        bucket = _bucket(spelling, 0, len(spelling))
        self._buckets[bucket] = _Name(name, field, in_any_case, self._buckets[bucket])
