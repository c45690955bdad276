"""A graph's blocks and strong bridges as they stood at one moment."""

from collections.abc import Hashable, Iterator
from math import ceil
from typing import Any, Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64, u8

from twoecb._core.changes import Edge
from twoecb._core.naming import Names
from twoecb._errors import UnknownVertexError
from twoecb._structures.rows import NONE


@final
class Snapshot:
    """May be read from any thread while the graph moves on. Everything comes lazily, in first-seen order."""

    def __init__(self, names: Names, block_of: vec[i32], bridge_flags: vec[u8]) -> None:
        self._names: Final = names
        self._block_of: Final = block_of
        self._bridge_flags: Final = bridge_flags

    def blocks(self, min_size: Any = 1) -> Iterator[tuple[Hashable, int, Iterator[Hashable]]]:
        """The name, size and members of each block of at least `min_size` vertices."""
        count: i64 = len(self._block_of)
        least: i64 = ceil(max(1, min(min_size, int(count) + 1)))
        sizes = vec[i32]([0] * count)
        first = vec[i32]([NONE] * count)
        following = vec[i32]([NONE] * count)
        for vertex in range(count - 1, -1, -1):
            block = i64(self._block_of[vertex])
            sizes[block] += 1
            following[vertex] = first[block]
            first[block] = i32(vertex)
        for block in range(count):
            if i64(sizes[block]) >= least:
                yield self._names.vertex(block), int(sizes[block]), self._chain(i64(first[block]), following)

    def members(self, vertex: Hashable) -> Iterator[Hashable]:
        """The vertices of the block of `vertex`."""
        number = self._names.find(vertex)
        if number == NONE or number >= len(self._block_of):
            raise UnknownVertexError(vertex)
        return self._members_of(self._block_of[number])

    def strong_bridges(self) -> Iterator[Edge]:
        for edge in range(len(self._bridge_flags)):
            if self._bridge_flags[edge] != 0:
                yield self._names.edge(edge)

    def vertices(self) -> Iterator[Hashable]:
        """Every vertex."""
        for vertex in range(len(self._block_of)):
            yield self._names.vertex(vertex)

    def edges(self) -> Iterator[Edge]:
        """The stored edges. One that arrived inside a block may be missing."""
        for edge in range(len(self._bridge_flags)):
            yield self._names.edge(edge)

    def _members_of(self, block: i32) -> Iterator[Hashable]:
        for vertex in range(len(self._block_of)):
            if self._block_of[vertex] == block:
                yield self._names.vertex(vertex)

    def _chain(self, vertex: i64, following: vec[i32]) -> Iterator[Hashable]:
        while vertex != NONE:
            yield self._names.vertex(vertex)
            vertex = i64(following[vertex])
