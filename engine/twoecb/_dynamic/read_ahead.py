"""Looks up a few dozen edges of a list together, so that the processor waits for their memory all at once."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._core.ids import NOT_INLINE, inline_entry, tag_of_word
from twoecb._core.lookahead import SPAN
from twoecb._dynamic.live_graph import LiveGraph
from twoecb._structures.rows import NONE

LEAST_EDGES: Final = 1 << 15
"""A smaller graph is in the cache anyway."""


@final
class ReadAhead:
    """Changes nothing, and what it finds stays true until the next removal."""

    def __init__(self) -> None:
        # Edge i's tail is end 2i, and its head is the next. Each is first an id's entry, and then a vertex or NONE.
        self._ends: Final = vec[i64]([NONE] * (2 * SPAN))

    def known(self, end: i64) -> i64:
        return self._ends[end]

    def read(self, live: LiveGraph, edges: list[object], start: i64, count: i64) -> None:
        ends = self._ends
        for at in range(count):
            edge = edges[start + at]
            ends[2 * at] = ends[2 * at + 1] = NOT_INLINE
            if isinstance(edge, tuple) and len(edge) >= 2:
                ends[2 * at] = inline_entry(edge[0])
                ends[2 * at + 1] = inline_entry(edge[1])
        for end in range(2 * count):
            live.ids.prefetch(tag_of_word(ends[end]))
        for end in range(2 * count):
            ends[end] = i64(NONE) if ends[end] == NOT_INLINE else live.vertex_of(live.ids.find_inline(ends[end]))
        for at in range(count):
            if ends[2 * at] != NONE and ends[2 * at + 1] != NONE:
                live.edges.prefetch(ends[2 * at], ends[2 * at + 1])
