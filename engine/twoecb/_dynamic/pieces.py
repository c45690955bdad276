"""A graph's whole state as pieces of plain lists: for pickles, the service's snapshots, and shedding ghosts.

Blocks and bridges follow from the live edges. Only the two orders, the times and the blocks' names are history.
"""

from collections.abc import Hashable, Iterator
from typing import Final, NamedTuple, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._core.meter import Meter
from twoecb._dynamic.connectivity import Connectivity
from twoecb._dynamic.dense_copy import DenseCopy
from twoecb._dynamic.expiry import NO_TIME, checked_time
from twoecb._errors import BadStateError
from twoecb._structures.int_list import IntList


class Piece(NamedTuple):
    """The next vertices in first-seen order, and the next edges in order of arrival. Either part may be empty.

    The numbers are positions among the vertices of all pieces. `blocks` gives the vertex that names each one's block.
    """

    vertices: list[Hashable]
    blocks: list[int]
    tails: list[int]
    heads: list[int]
    keys: list[Hashable]
    times: list[float | None]


def cut_into_pieces(copy: DenseCopy, times: vec[float], size: i64) -> Iterator[Piece]:
    """All the vertices, then all the edges. `times` is by the live graph's numbers."""
    start: i64 = 0
    while start < len(copy.vertices):
        yield _vertex_piece(copy, start, min(start + size, len(copy.vertices)))
        start += size
    start = 0
    while start < len(copy.edges):
        yield _edge_piece(copy, times, start, min(start + size, len(copy.edges)))
        start += size


def _vertex_piece(copy: DenseCopy, start: i64, end: i64) -> Piece:
    names = [copy.vertex(at) for at in range(start, end)]
    return Piece(names, [int(block) for block in copy.block_of[start:end]], [], [], [], [])


def _edge_piece(copy: DenseCopy, times: vec[float], start: i64, end: i64) -> Piece:
    edge_times: list[float | None] = []
    for at in range(start, end):
        edge = i64(copy.edges[at])
        edge_times.append(times[edge] if edge < len(times) and times[edge] != NO_TIME else None)
    tails = [int(tail) for tail in copy.tails[start:end]]
    heads = [int(head) for head in copy.heads[start:end]]
    return Piece([], [], tails, heads, [copy.key(at) for at in range(start, end)], edge_times)


@final
class Assembly:
    """Builds the state again, in time proportional to each piece. Raises `BadStateError` if they do not fit."""

    def __init__(self) -> None:
        self._state: Final = Connectivity()
        self._names: Final = IntList()
        self._meter: Final = Meter()

    def add(self, piece: Piece) -> None:
        vertices, blocks, tails, heads, keys, times = piece
        if len(vertices) != len(blocks) or not len(tails) == len(heads) == len(keys) == len(times):
            raise BadStateError("the saved lists of vertices or of edges differ in length")
        for at in range(i64(len(vertices))):
            if self._state.add_vertex(vertices[at]) != self._names.size:
                raise BadStateError(f"vertex {vertices[at]!r} is saved twice")
            self._names.push(blocks[at])
        for at in range(i64(len(tails))):
            self._add_edge(tails[at], heads[at], keys[at], checked_time(times[at]))

    def finish(self) -> Connectivity:
        blocks = self._state.blocks
        for vertex in range(self._names.size):
            if self._names.get(vertex) == vertex and blocks.block_of(vertex) != vertex:
                blocks.rename(vertex)
        for vertex in range(self._names.size):
            if self._names.get(vertex) != blocks.block_of(vertex):
                raise BadStateError(f"the saved block of {self._state.live.name(vertex)!r} does not fit the edges")
        return self._state

    def steps(self) -> i64:
        live = self._state.live
        return live.vertex_count + live.edges.live_count + sum(self._meter.read().work.values())

    def _add_edge(self, tail: i64, head: i64, key: Hashable, time: float) -> None:
        state = self._state
        if not (0 <= tail < self._names.size and 0 <= head < self._names.size):
            raise BadStateError(f"a saved edge runs from {tail} to {head}, but there are {self._names.size} vertices")
        edge = state.live.edges_ever()
        if state.live.add_edge(tail, head, key) != edge:
            raise BadStateError(f"{state.live.edge(state.live.add_edge(tail, head, key))} is saved twice")
        if time != NO_TIME:
            state.expiry.renew(edge, time)
        if state.blocks.block_of(tail) != state.blocks.block_of(head):
            state.insert(edge, self._meter, False)
