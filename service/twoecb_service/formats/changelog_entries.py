"""The entries of a changelog record, each a MessagePack array. They are users' stored data, as `changelog` says.

    [0, graph, seq, edges]                                           insertions; a bin, see `packed_edges`
    [1, input partition, next offset]                                written by format 1 only
    [2, input topic id, sharding, input partitions, partitioner]     the last entry of a transaction

Since format 2:

    [3, input partition, next offset, leader epoch, tombstone]       -1 for an unknown epoch; see `Position`
    [4, clock, duration]                                             in milliseconds
    [5, graph, seq, operations]                                      a bin, see `operations`
    [6, wall time]                                                   opens a record, and begins a snapshot
    [7, graph, seq, edges]                                           of a snapshot: vertices as self-loops, then edges
    [8, graph, seq, piece]                                           of a snapshot with removals: a packed `Piece`
    [9, vertices and edges]                                          ends a snapshot, and counts what it holds

A snapshot is the state at its entry 6. It may take many transactions, whose other entries come after it in effect.
"""

from typing import Any, Final, NamedTuple, cast, final

import msgpack
from mypy_extensions import i64

from twoecb_service.formats.operations import end_of_operation
from twoecb_service.formats.packed_edges import NO_TIME, end_of_edge

EDGES: Final = 0
_PLAIN_POSITION: Final = 1
_COMMIT: Final = 2
_POSITION: Final = 3
_CLOCK: Final = 4
OPERATIONS: Final = 5
_SNAPSHOT_BEGINS: Final = 6
SNAPSHOT_EDGES: Final = 7
SNAPSHOT_PIECE: Final = 8
_SNAPSHOT_ENDS: Final = 9

NONE: Final = -1

_LARGEST: Final = 1 << 62
# For each field: its type, or else the least that the integer may be.
_FIELDS: Final[dict[int, list[object]]] = {
    EDGES: [str, 0, bytes],
    _PLAIN_POSITION: [0, 0],
    _COMMIT: [str, str, 0, str],
    _POSITION: [0, 0, NONE, NONE],
    _CLOCK: [NO_TIME, 0],
    OPERATIONS: [str, 0, bytes],
    _SNAPSHOT_BEGINS: [0],
    SNAPSHOT_EDGES: [str, 0, bytes],
    SNAPSHOT_PIECE: [str, 0, bytes],
    _SNAPSHOT_ENDS: [0],
}
# A graph's entry, apart from its name and its bin.
_FRAMING_BYTES: Final = 20


class Origin(NamedTuple):
    """What the input positions refer to, and how the input was divided into tasks."""

    topic_id: str
    sharding: str = "none"
    partitions: int = 1
    partitioner: str = "murmur2"


class Position(NamedTuple):
    offset: int
    leader_epoch: int = NONE
    awaited_tombstone: int = NONE  # the checksum of a key whose deletion was the last record, in a change feed


class GraphEntry(NamedTuple):
    """Edges, operations or a piece, as `kind` says, and the graph's `seq` at the end of their transaction."""

    kind: int
    graph: str
    seq: int
    data: bytes


@final
class Contents:
    """One record. It has an `origin` if it ends a transaction."""

    def __init__(self, body: bytes) -> None:
        """Raises ValueError or msgpack's UnpackException."""
        self.updates: Final[list[GraphEntry]] = []
        self.snapshot: Final[list[GraphEntry]] = []
        self.positions: Final[dict[int, Position]] = {}
        self.clock: i64 = NO_TIME
        self.duration: int | None = None
        self.snapshot_time: int | None = None  # if one begins here
        self.snapshot_items: int | None = None  # if one ends here
        self.origin: Origin | None = None
        unpacker = msgpack.Unpacker(max_buffer_size=len(body) + 1, max_array_len=5, max_map_len=0)
        unpacker.feed(body)
        while (start := unpacker.tell()) < len(body):
            entry = unpacker.unpack()
            if self.origin is not None or not _is_entry(entry) or (entry[0] == _SNAPSHOT_BEGINS and start > 0):
                raise ValueError("an entry is unknown or out of place")
            self._take(entry)

    def _take(self, entry: list[Any]) -> None:
        kind: int = entry[0]
        if kind in (EDGES, OPERATIONS):
            self.updates.append(GraphEntry(*entry))
        elif kind in (SNAPSHOT_EDGES, SNAPSHOT_PIECE):
            self.snapshot.append(GraphEntry(*entry))
        elif kind in (_PLAIN_POSITION, _POSITION):
            self.positions[entry[1]] = Position(*entry[2:])
        elif kind == _CLOCK:
            self.clock = entry[1]
            self.duration = entry[2]
        elif kind == _SNAPSHOT_BEGINS:
            self.snapshot_time = entry[1]
        elif kind == _SNAPSHOT_ENDS:
            self.snapshot_items = entry[1]
        else:
            self.origin = Origin(*entry[1:])


def _is_entry(entry: Any) -> bool:
    if type(entry) is not list or not entry or type(entry[0]) is not int or entry[0] not in _FIELDS:
        return False
    fields = _FIELDS[entry[0]]
    return len(entry) == 1 + len(fields) and all(map(_fits, entry[1:], fields))


def _fits(found: Any, field: Any) -> bool:
    return type(found) is field or (type(found) is int and type(field) is int and field <= found <= _LARGEST)


def _pack(*fields: object) -> bytes:
    return cast(bytes, msgpack.packb(fields))


def room_for_data(graph: str, room: int) -> int:
    """How large the bin may be in an entry that has to fit `room`."""
    return room - _FRAMING_BYTES - len(graph.encode())


def graph_entries(entry: GraphEntry, room: int) -> list[bytes]:
    """As many entries as it takes to fit `room`. A piece cannot be cut, and has to fit as it is."""
    kind, graph, seq, data = entry
    most: i64 = room_for_data(graph, room)
    entries = []
    start: i64 = 0
    at: i64 = 0
    while len(data) - start > most:
        end = end_of_operation(data, at) if kind == OPERATIONS else end_of_edge(data, at)
        if end - start > most:
            entries.append(_pack(kind, graph, seq, data[start:at]))
            start = at
        at = end
    entries.append(_pack(kind, graph, seq, data[start:]))
    return entries


def position_entry(partition: int, position: Position) -> bytes:
    return _pack(_POSITION, partition, *position)


def clock_entry(clock: int, duration: int) -> bytes:
    return _pack(_CLOCK, clock, duration)


def commit_entry(origin: Origin) -> bytes:
    return _pack(_COMMIT, *origin)


def snapshot_begins_entry(wall_time: int) -> bytes:
    return _pack(_SNAPSHOT_BEGINS, wall_time)


def snapshot_ends_entry(items: int) -> bytes:
    return _pack(_SNAPSHOT_ENDS, items)
