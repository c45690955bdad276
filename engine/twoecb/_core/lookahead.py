"""Looks up the ends of a few dozen edges together, before they are inserted.

A large graph spends much of its time waiting for memory, one read after another. Here each kind of read has a short
loop of its own in which none depends on the last, so the processor waits for many at once.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._core.algorithm import Algorithm
from twoecb._core.ids import NOT_INLINE, Ids, entry_of_utf8, tag_of_utf8, tag_of_word
from twoecb._structures.rows import NONE

SPAN: Final = 64
# A smaller graph is in the cache anyway.
LEAST_VERTICES: Final = 1 << 14


@final
class Lookahead:
    """Set each end, `look_up`, and then ask for what is `known`. Edge i's tail is end 2i, and its head is the next.

    It changes nothing, and what it finds stays true, as a vertex keeps its number.
    """

    def __init__(self) -> None:
        # NONE for an id that only `Ids.find` can look up.
        self._tags: Final = vec[i64]([NONE] * (2 * SPAN))
        self._entries: Final = vec[i64]([NOT_INLINE] * (2 * SPAN))
        # For text that is not inline: its range of the UTF-8 that `look_up` is given.
        self._starts: Final = vec[i64]([0] * (2 * SPAN))
        self._stops: Final = vec[i64]([0] * (2 * SPAN))
        # For a new vertex, a guess. NONE if we cannot tell.
        self._numbers: Final = vec[i64]([NONE] * (2 * SPAN))
        self._first_new: i64 = 0

    def set_entry(self, end: i64, entry: i64) -> None:
        self._entries[end] = entry
        self._tags[end] = i64(NONE) if entry == NOT_INLINE else tag_of_word(entry)

    def set_utf8(self, end: i64, data: bytes, start: i64, stop: i64) -> None:
        entry = entry_of_utf8(data, start, stop)
        self._entries[end] = entry
        self._tags[end] = tag_of_utf8(data, start, stop) if entry == NOT_INLINE else tag_of_word(entry)
        self._starts[end] = start
        self._stops[end] = stop

    def look_up(self, count: i64, data: bytes, vertices: Ids, engine: Algorithm) -> None:
        """For the first `count` edges."""
        self._first_new = vertices.count
        is_large = vertices.count >= LEAST_VERTICES
        if is_large:
            self._prefetch_slots(2 * count, vertices)
        self._guess(2 * count, vertices)
        if is_large:
            self._prefetch_vertices(2 * count, vertices, engine)
        self._confirm(2 * count, data, vertices)
        if is_large:
            self._prefetch_rows(count, engine)

    def forget(self) -> None:
        self._first_new = 0

    def known(self, end: i64) -> i64:
        """The number of a vertex, or NONE."""
        vertex = self._numbers[end]
        return vertex if vertex < self._first_new else i64(NONE)

    def _prefetch_slots(self, ends: i64, vertices: Ids) -> None:
        for end in range(ends):
            vertices.prefetch(self._tags[end])

    def _guess(self, ends: i64, vertices: Ids) -> None:
        newest = self._first_new - 1
        newest_tag: i64 = NONE
        for end in range(ends):
            tag = self._tags[end]
            if tag == NONE:
                self._numbers[end] = NONE
                continue
            vertex = vertices.guess(tag)
            if vertex == NONE and tag != newest_tag:
                newest += 1
                newest_tag = tag
            self._numbers[end] = newest if vertex == NONE else vertex

    def _prefetch_vertices(self, ends: i64, vertices: Ids, engine: Algorithm) -> None:
        for end in range(ends):
            vertex = self.known(end)
            if vertex != NONE:
                engine.blocks.prefetch(vertex)
                vertices.prefetch_entry(vertex)
        for end in range(ends):
            if self._entries[end] == NOT_INLINE and self.known(end) != NONE:
                vertices.prefetch_text(self.known(end))

    def _confirm(self, ends: i64, data: bytes, vertices: Ids) -> None:
        for end in range(ends):
            vertex = self.known(end)
            if vertex == NONE:
                continue
            entry = self._entries[end]
            if entry == NOT_INLINE:
                is_right = vertices.has_text(vertex, data, self._starts[end], self._stops[end])
            else:
                is_right = vertices.entry(vertex) == entry
            if not is_right:
                self._numbers[end] = NONE

    def _prefetch_rows(self, count: i64, engine: Algorithm) -> None:
        numbers = self._numbers
        for at in range(count):
            tail = self.known(2 * at)
            head = self.known(2 * at + 1)
            if tail != NONE and head != NONE and engine.blocks.block_of(tail) == engine.blocks.block_of(head):
                continue
            engine.repeats.prefetch(numbers[2 * at], numbers[2 * at + 1])
            if tail != NONE:
                engine.prefetch(tail)
            if head != NONE:
                engine.prefetch(head)
