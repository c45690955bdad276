"""The stored edges, numbered from 0 in order of arrival. None is ever removed."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._core.blocks import Blocks
from twoecb._structures.hash_index import HashIndex, pair_of, pair_word
from twoecb._structures.rows import NONE, Rows

TAIL: Final = 0
HEAD: Final = 1
FIRST_OWN_FIELD: Final = 2
"""Where an algorithm's own fields start in an edge's row."""

# Rebuilding an index holds up the stream and every query, so a large one is split into parts that grow one by one.
SLOTS_AT_SPLIT: Final = 1 << 18
_PARTS: Final = 64


@final
class Edges:
    """`own_fields` are the blank values of what the algorithm keeps beside each edge's ends."""

    def __init__(self, own_fields: list[int], blocks: Blocks, takes_inner_edges: bool) -> None:
        self._blocks: Final = blocks
        self._takes_inner_edges: Final = takes_inner_edges
        self.rows: Final = Rows([NONE, NONE, *own_fields])
        self._parts = vec[HashIndex]([HashIndex()])
        # Reaches only as far as the last edge that has a key.
        self._keys = vec[i32]()

    def count(self) -> i64:
        return self.rows.count

    def tail(self, edge: i64) -> i64:
        return self.rows.get(edge, TAIL)

    def head(self, edge: i64) -> i64:
        return self.rows.get(edge, HEAD)

    def key(self, edge: i64) -> i64:
        return i64(self._keys[edge]) if edge < len(self._keys) else i64(NONE)

    def is_inside_block(self, edge: i64) -> bool:
        return self._blocks.block_of(self.tail(edge)) == self._blocks.block_of(self.head(edge))

    def prefetch(self, tail: i64, head: i64) -> i64:
        word = pair_word(tail, head)
        return self._index_of(word).prefetch(word)

    def find(self, tail: i64, head: i64, key: i64) -> i64:
        """The edge's number, or NONE. An edge that now lies inside a block may be forgotten."""
        word = self._word(tail, head, key)
        index = self._index_of(word)
        return index.value(self._search(index, word, tail, head, key))

    def add(self, tail: i64, head: i64, key: i64) -> i64:
        """The new edge's number, or NONE if it is stored already."""
        word = self._word(tail, head, key)
        index = self._index_of(word)
        slot = self._search(index, word, tail, head, key)
        if index.value(slot) != NONE:
            return NONE
        edge = self.append(tail, head, key)
        if index.put(slot, word, edge):
            self._rebuild(index)
        return edge

    def append(self, tail: i64, head: i64, key: i64) -> i64:
        """Stores an edge past the index of repeats, for a caller that tells repeats itself. Returns its number."""
        edge = self.rows.add()
        self.rows.set(edge, TAIL, tail)
        self.rows.set(edge, HEAD, head)
        if key != NONE:
            while len(self._keys) < edge:
                self._keys = append(self._keys, NONE)
            self._keys = append(self._keys, i32(key))
        return edge

    def _word(self, tail: i64, head: i64, key: i64) -> i64:
        word = pair_word(tail, head)
        return word if key == NONE else word ^ self._parts[0].scramble(key)

    def _search(self, index: HashIndex, word: i64, tail: i64, head: i64, key: i64) -> i64:
        """The slot that holds the edge, or the empty one where it belongs."""
        slot = index.probe(word)
        edge = index.value(slot)
        while edge != NONE and not (self.tail(edge) == tail and self.head(edge) == head and self.key(edge) == key):
            slot = index.probe_on(word, slot)
            edge = index.value(slot)
        return slot

    def _index_of(self, word: i64) -> HashIndex:
        tail, head = pair_of(word)
        return self._parts[(tail ^ head) & (len(self._parts) - 1)]

    def _rebuild(self, index: HashIndex) -> None:
        """Forgets the edges whose repeats can no longer get here. On most streams that keeps the index in cache."""
        if not self._takes_inner_edges:
            for slot in range(index.slot_count):
                edge = index.value(slot)
                if edge != NONE and self._is_entry_inside_block(index.word(slot), edge):
                    index.drop(slot)
        if len(self._parts) == 1 and index.slot_count >= SLOTS_AT_SPLIT:
            self._split(index)
        else:
            index.rebuild()

    def _split(self, whole: HashIndex) -> None:
        self._parts = vec[HashIndex]([HashIndex() for _ in range(_PARTS)])
        for slot in range(whole.slot_count):
            if whole.value(slot) != NONE:
                part = self._index_of(whole.word(slot))
                if part.enter(whole.word(slot), whole.value(slot)):
                    part.rebuild()

    def _is_entry_inside_block(self, word: i64, edge: i64) -> bool:
        if self.key(edge) != NONE:
            return self.is_inside_block(edge)
        tail, head = pair_of(word)  # Spares a read of the edge's row, which is seldom in the cache.
        return self._blocks.block_of(tail) == self._blocks.block_of(head)
