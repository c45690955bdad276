"""Changelog format 1. It is users' stored data: every later release must read what this one writes.

A value is a header and then entries, each a MessagePack array:

    "2ecb", format (2 bytes), checksum (4 bytes), number (8 bytes)     big-endian
    [0, graph, seq, edges]                                             edges: a bin, see `packed_edges`
    [1, input partition, next offset]
    [2, input topic id, sharding, input partitions, partitioner]       the last entry of a transaction

A task numbers its records from 1. The checksum is the CRC-32 of all that follows it, continued from the checksum of the
record before. So a record that is missing, altered, repeated or from another history is noticed. Only the first six
bytes mean the same in every format.
"""

import struct
import zlib
from typing import Any, Final, NamedTuple, final

import msgpack
from mypy_extensions import i64

from twoecb_service.batches.limits import BATCH_FRAMING_BYTES
from twoecb_service.formats.errors import DamagedChangelog, FutureChangelog
from twoecb_service.formats.packed_edges import end_of_edge

FORMAT: Final = 1

_MARK: Final = b"2ecb"
_FORMAT_END: Final = 6
_CHECKSUM_END: Final = 10
_HEADER_END: Final = 18

_EDGES: Final = 0
_POSITION: Final = 1
_COMMIT: Final = 2
_FIELD_TYPES: Final[dict[int, list[type]]] = {
    _EDGES: [str, int, bytes],
    _POSITION: [int, int],
    _COMMIT: [str, str, int, str],
}
_LARGEST_NUMBER: Final = 1 << 62

# An entry of edges, apart from its graph's name and its edges.
_ENTRY_FRAMING_BYTES: Final = 20
# Smaller than topics allow, so that a standby's fetches and a producer's buffers stay small.
_USUAL_RECORD_BYTES: Final = 256 * 1024


class Origin(NamedTuple):
    """What the input positions refer to, and how the input was divided into tasks."""

    topic_id: str
    sharding: str = "none"
    partitions: int = 1
    partitioner: str = "murmur2"


class GraphEdges(NamedTuple):
    """Packed edges that had an effect, and their graph's `seq` at the end of their transaction."""

    graph: str
    seq: int
    edges: bytes


class Contents(NamedTuple):
    """One record. It has an `origin` if it ends a transaction."""

    graphs: list[GraphEdges]
    positions: dict[int, int]
    origin: Origin | None


def damaged(fault: str) -> DamagedChangelog:
    return DamagedChangelog(
        f"The changelog is damaged: {fault}",
        "Bring the topic back from a copy, or run `twoecb reset` to start again from the input.",
    )


@final
class Changelog:
    """The end of one task's changelog: `read` each record that exists, and `write` goes on from there."""

    def __init__(self, max_message_bytes: int) -> None:
        self.length = 0
        self._checksum = 0
        self._room: Final = min(max_message_bytes, _USUAL_RECORD_BYTES) - BATCH_FRAMING_BYTES - _HEADER_END

    def write(self, graphs: list[GraphEdges], positions: dict[int, int], origin: Origin) -> list[bytes]:
        """The values of one transaction."""
        pack = msgpack.Packer().pack
        entries: list[bytes] = []
        for graph, seq, edges in graphs:
            room = self._room - _ENTRY_FRAMING_BYTES - len(graph.encode())
            entries += [pack((_EDGES, graph, seq, piece)) for piece in _cut_between_edges(edges, room)]
        entries += [pack((_POSITION, partition, offset)) for partition, offset in sorted(positions.items())]
        entries.append(pack([_COMMIT, *origin]))

        values = []
        start = size = 0
        for at, entry in enumerate(entries):
            if size + len(entry) > self._room:
                values.append(self._seal(entries[start:at]))
                start = at
                size = 0
            size += len(entry)
        values.append(self._seal(entries[start:]))
        return values

    def read(self, value: bytes | None) -> Contents:
        """Raises FutureChangelog or DamagedChangelog unless `value` is the next record."""
        number = self.length + 1
        if value is None or not value.startswith(_MARK) or len(value) < _FORMAT_END:
            raise damaged(f"twoecb did not write what stands in place of record {number}")
        format = int.from_bytes(value[len(_MARK) : _FORMAT_END], "big")
        if format > FORMAT:
            raise FutureChangelog(
                f"The changelog has format {format}, and this release reads formats up to {FORMAT}",
                "Run the release that wrote it, or a later one.",
            )
        if format < 1 or len(value) < _HEADER_END:
            raise damaged(f"record {number} has no valid header")
        checksum, found = struct.unpack(">IQ", value[_FORMAT_END:_HEADER_END])
        if found > number:
            raise damaged(f"records {number} to {found - 1} are missing, as after truncation, retention or compaction")
        if found < number:
            raise damaged(f"record {found} comes again after record {self.length}")
        if checksum != zlib.crc32(value[_CHECKSUM_END:], self._checksum):
            raise damaged(f"record {number} was altered or cut short, or belongs to another history")
        try:
            contents = _read_entries(value[_HEADER_END:])
        except (ValueError, msgpack.UnpackException) as error:
            raise damaged(f"record {number} cannot be read ({error})") from None
        self.length = number
        self._checksum = checksum
        return contents

    def _seal(self, entries: list[bytes]) -> bytes:
        self.length += 1
        covered = b"".join([struct.pack(">Q", self.length), *entries])
        self._checksum = zlib.crc32(covered, self._checksum)
        return _MARK + struct.pack(">HI", FORMAT, self._checksum) + covered


def _cut_between_edges(edges: bytes, room: i64) -> list[bytes]:
    pieces = []
    start: i64 = 0
    at: i64 = 0
    while len(edges) - start > room:
        end = end_of_edge(edges, at)
        if end - start > room:
            pieces.append(edges[start:at])
            start = at
        at = end
    pieces.append(edges[start:])
    return pieces


def _read_entries(body: bytes) -> Contents:
    graphs = []
    positions = {}
    origin = None
    unpacker = msgpack.Unpacker(max_buffer_size=len(body) + 1, max_array_len=5, max_map_len=0)
    unpacker.feed(body)
    while unpacker.tell() < len(body):
        entry = unpacker.unpack()
        if origin is not None or not _is_entry(entry):
            raise ValueError("an entry is unknown or out of place")
        if entry[0] == _EDGES:
            graphs.append(GraphEdges(entry[1], entry[2], entry[3]))
        elif entry[0] == _POSITION:
            positions[entry[1]] = entry[2]
        else:
            origin = Origin(entry[1], entry[2], entry[3], entry[4])
    return Contents(graphs, positions, origin)


def _is_entry(entry: Any) -> bool:
    return (
        type(entry) is list
        and len(entry) > 0
        and type(entry[0]) is int
        and [type(field) for field in entry[1:]] == _FIELD_TYPES.get(entry[0])
        and all(0 <= field <= _LARGEST_NUMBER for field in entry if type(field) is int)
    )
