"""The stored edges, numbered from 0 in order of arrival. None is ever removed."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._core.blocks import Blocks
from twoecb._structures.rows import NONE, Rows

TAIL: Final = 0
HEAD: Final = 1


@final
class Edges:
    """`own_fields` are the blank values of what the algorithm keeps for each edge, in `links`."""

    def __init__(self, own_fields: list[int], blocks: Blocks) -> None:
        self._blocks: Final = blocks
        # Two tables, because one that grows is held twice for a moment, and these are a graph's largest.
        self.ends: Final = Rows([NONE, NONE])
        self.links: Final = Rows(own_fields)
        # Reaches only as far as the last edge that has a key.
        self._keys = vec[i32]()

    def count(self) -> i64:
        return self.ends.count

    def tail(self, edge: i64) -> i64:
        return self.ends.get(edge, TAIL)

    def head(self, edge: i64) -> i64:
        return self.ends.get(edge, HEAD)

    def key(self, edge: i64) -> i64:
        return i64(self._keys[edge]) if edge < len(self._keys) else i64(NONE)

    def is_inside_block(self, edge: i64) -> bool:
        return self._blocks.block_of(self.tail(edge)) == self._blocks.block_of(self.head(edge))

    def append(self, tail: i64, head: i64, key: i64) -> i64:
        """Stores an edge, whether or not it is a repeat, and returns its number."""
        edge = self.ends.add()
        self.links.add()
        self.ends.set(edge, TAIL, tail)
        self.ends.set(edge, HEAD, head)
        if key != NONE:
            while len(self._keys) < edge:
                self._keys = append(self._keys, NONE)
            self._keys = append(self._keys, i32(key))
        return edge
