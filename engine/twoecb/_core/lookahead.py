"""Looks up the ends of a few dozen edges together, before they are inserted.

A large graph spends much of its time waiting for memory, one read after another. Here each kind of read has a short
loop of its own in which none depends on the last, so the processor waits for many at once.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._core.algorithm import Algorithm
from twoecb._core.ids import Ids, is_spelt, word_of_text
from twoecb._structures.rows import NONE

SPAN: Final = 64
# A smaller graph is in the cache anyway.
LEAST_VERTICES: Final = 1 << 15


@final
class Lookahead:
    """Changes nothing, and what it finds stays true, as a vertex keeps its number."""

    def __init__(self, vertices: Ids, engine: Algorithm) -> None:
        self._vertices: Final = vertices
        self._engine: Final = engine
        # For each end: its id's word, and then its number, which for a new vertex is a guess. NONE if we cannot tell.
        self._ends: Final = vec[i64]([NONE] * (2 * SPAN))
        self._first_new: i64 = 0
        # What was read only to have it in the cache. Kept, or the C compiler would drop the reads.
        self._touched: i64 = 0

    def known(self, end: i64) -> i64:
        """The number of a vertex, or NONE. The tail of the span's edge i is end 2i, and its head is the next."""
        vertex = self._ends[end]
        return vertex if vertex < self._first_new else i64(NONE)

    def read(self, edges: list[object], start: i64) -> None:
        """Takes in up to SPAN edges from `start` on."""
        self._first_new = self._vertices.count
        if self._first_new < LEAST_VERTICES:
            return
        count = min(i64(len(edges)) - start, SPAN)
        self._spell(edges, start, count)
        self._touch_ids(count)
        self._find(count)
        self._touch_blocks(count)
        self._touch_rows(count)

    def _spell(self, edges: list[object], start: i64, count: i64) -> None:
        words = self._ends
        for at in range(count):
            edge = edges[start + at]
            words[2 * at] = words[2 * at + 1] = NONE
            if isinstance(edge, tuple) and len(edge) >= 2:
                source, target = edge[0], edge[1]
                if isinstance(source, str) and isinstance(target, str):
                    words[2 * at] = word_of_text(source)
                    words[2 * at + 1] = word_of_text(target)

    def _touch_ids(self, count: i64) -> None:
        words = self._ends
        touched: i64 = 0
        for end in range(2 * count):
            touched ^= self._vertices.prefetch(words[end])
        self._touched ^= touched

    def _find(self, count: i64) -> None:
        ends = self._ends
        newest = self._first_new - 1
        newest_word: i64 = NONE
        for end in range(2 * count):
            word = ends[end]
            if not is_spelt(word):
                ends[end] = NONE
                continue
            vertex = self._vertices.find_spelt(word)
            if vertex == NONE and word != newest_word:
                newest += 1
                newest_word = word
            ends[end] = newest if vertex == NONE else vertex

    def _touch_blocks(self, count: i64) -> None:
        touched: i64 = 0
        for end in range(2 * count):
            if self.known(end) != NONE:
                touched ^= self._engine.blocks.block_of(self.known(end))
        self._touched ^= touched

    def _touch_rows(self, count: i64) -> None:
        engine = self._engine
        ends = self._ends
        touched: i64 = 0
        for at in range(count):
            tail = self.known(2 * at)
            head = self.known(2 * at + 1)
            if tail != NONE and head != NONE and engine.blocks.block_of(tail) == engine.blocks.block_of(head):
                continue
            touched ^= engine.edges.prefetch(ends[2 * at], ends[2 * at + 1])
            if tail != NONE:
                touched ^= engine.prefetch(tail)
            if head != NONE:
                touched ^= engine.prefetch(head)
        self._touched ^= touched
