"""Looks up the ends of a few dozen edges together, before they are inserted.

A large graph spends much of its time waiting for memory, one read after another. Here each kind of read has a short
loop of its own in which none depends on the last, so the processor waits for many at once.
"""

from collections.abc import Hashable
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._core.algorithm import Algorithm
from twoecb._core.changes import Edge
from twoecb._core.ids import NOT_INLINE, Ids, entry_of_utf8, plain_name, tag_of_utf8, tag_of_word
from twoecb._structures.rows import NONE

SPAN: Final = 64
# A smaller graph is in the cache anyway.
LEAST_VERTICES: Final = 1 << 14


@final
class Lookahead:
    """Set each end, `look_up`, and then ask for what is `known`. Edge i's tail is end 2i, and its head is the next.

    What it finds stays true, as a vertex keeps its number.
    """

    def __init__(self) -> None:
        self.data = b""
        # NONE for an id that is not plain, which only `Ids.find` can look up.
        self._tags: Final = vec[i64]([NONE] * (2 * SPAN))
        self._entries: Final = vec[i64]([NOT_INLINE] * (2 * SPAN))
        # For text that is not inline: its range of `data`.
        self._starts: Final = vec[i64]([0] * (2 * SPAN))
        self._stops: Final = vec[i64]([0] * (2 * SPAN))
        self._numbers: Final = vec[i64]([NONE] * (2 * SPAN))

    def set_entry(self, end: i64, entry: i64) -> None:
        self._entries[end] = entry
        self._tags[end] = i64(NONE) if entry == NOT_INLINE else tag_of_word(entry)

    def set_utf8(self, end: i64, start: i64, stop: i64) -> None:
        entry = entry_of_utf8(self.data, start, stop)
        if entry == NOT_INLINE:
            self.set_long_text(end, start, stop)
        else:
            self.set_entry(end, entry)

    def set_long_text(self, end: i64, start: i64, stop: i64) -> None:
        """For text that is not inline."""
        self._entries[end] = NOT_INLINE
        self._starts[end] = start
        self._stops[end] = stop
        self._tags[end] = tag_of_utf8(self.data, start, stop)

    def look_up(self, count: i64, vertices: Ids, engine: Algorithm) -> None:
        """For the first `count` edges."""
        is_large = vertices.count >= LEAST_VERTICES
        if is_large:
            self._prefetch_slots(2 * count, vertices)
        self._guess(2 * count, vertices)
        if is_large:
            self._prefetch_vertices(2 * count, vertices, engine)
        self._confirm(2 * count, vertices)
        if is_large:
            self._prefetch_rows(count, engine)

    def known(self, end: i64) -> i64:
        """The number of a vertex, or NONE."""
        return self._numbers[end]

    def is_plain(self, at: i64) -> bool:
        """Whether both ends of the edge are, as the next five methods need."""
        return self._tags[2 * at] != NONE and self._tags[2 * at + 1] != NONE

    def find(self, end: i64, vertices: Ids) -> i64:
        """Unlike `known`, this is the last word."""
        return vertices.find_plain(self._tags[end], self._entries[end], self.data, self._starts[end], self._stops[end])

    def add(self, end: i64, vertices: Ids) -> i64:
        return vertices.add_plain(self._tags[end], self._entries[end], self.data, self._starts[end], self._stops[end])

    def edge(self, at: i64, key: Hashable) -> Edge:
        return Edge(self.name(2 * at), self.name(2 * at + 1), key)

    def name(self, end: i64) -> Hashable:
        return plain_name(self._entries[end], self.data, self._starts[end], self._stops[end])

    def require_utf8(self, end: i64) -> None:
        if self._numbers[end] == NONE and self._entries[end] == NOT_INLINE:
            self.name(end)

    def _prefetch_slots(self, ends: i64, vertices: Ids) -> None:
        for end in range(ends):
            vertices.prefetch(self._tags[end])

    def _guess(self, ends: i64, vertices: Ids) -> None:
        for end in range(ends):
            tag = self._tags[end]
            self._numbers[end] = i64(NONE) if tag == NONE else vertices.guess(tag)

    def _prefetch_vertices(self, ends: i64, vertices: Ids, engine: Algorithm) -> None:
        for end in range(ends):
            vertex = self._numbers[end]
            if vertex != NONE:
                engine.blocks.prefetch(vertex)
                vertices.prefetch_entry(vertex)
        for end in range(ends):
            if self._entries[end] == NOT_INLINE and self._numbers[end] != NONE:
                vertices.prefetch_text(self._numbers[end])

    def _confirm(self, ends: i64, vertices: Ids) -> None:
        data = self.data
        for end in range(ends):
            vertex = self._numbers[end]
            if vertex == NONE:
                continue
            entry = self._entries[end]
            if entry == NOT_INLINE:
                is_right = vertices.has_text(vertex, data, self._starts[end], self._stops[end])
            else:
                is_right = vertices.has_entry(vertex, entry)
            if not is_right:
                self._numbers[end] = NONE

    def _prefetch_rows(self, count: i64, engine: Algorithm) -> None:
        for at in range(count):
            tail = self._numbers[2 * at]
            head = self._numbers[2 * at + 1]
            if tail != NONE and head != NONE and engine.blocks.block_of(tail) == engine.blocks.block_of(head):
                continue
            engine.repeats.prefetch(tail, head)
            if tail != NONE:
                engine.prefetch(tail)
            if head != NONE:
                engine.prefetch(head)
