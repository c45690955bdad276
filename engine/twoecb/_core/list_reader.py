"""Gives a `Lookahead` the ends of edges that are tuples or lists."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._core.ids import LONGEST_INLINE, NOT_INLINE, entry_of_text, inline_entry, utf8_of
from twoecb._core.lookahead import SPAN, Lookahead


@final
class ListReader:
    def __init__(self, ahead: Lookahead) -> None:
        self._ahead: Final = ahead
        self._is_pair: Final = vec[bool]([False] * SPAN)
        # Text that is not inline, whose end each is, and its length. Encoding it all at once saves an object for each.
        self._texts: list[str] = []
        self._ends: Final = vec[i64]([0] * (2 * SPAN))
        self._sizes: Final = vec[i64]([0] * (2 * SPAN))

    def read(self, edges: list[object], start: i64, count: i64) -> None:
        """Sets the ends of `count` edges."""
        for at in range(count):
            edge = edges[start + at]
            # Compiled, each branch unpacks its own type directly.
            if isinstance(edge, tuple) and len(edge) == 2:
                source, target = edge
                self._set_edge(at, source, target, True)
            elif isinstance(edge, list) and len(edge) == 2:
                self._set_edge(at, edge[0], edge[1], True)
            elif isinstance(edge, (tuple, list)) and len(edge) > 2:
                self._set_edge(at, edge[0], edge[1], False)
            else:
                self._set_edge(at, None, None, False)
        if self._texts:
            self._set_texts()

    def is_pair(self, at: i64) -> bool:
        return self._is_pair[at]

    def _set_edge(self, at: i64, source: object, target: object, is_pair: bool) -> None:
        self._is_pair[at] = is_pair
        self._set_id(2 * at, source)
        self._set_id(2 * at + 1, target)

    def _set_id(self, end: i64, name: object) -> None:
        if type(name) is str:
            self._set_text(end, name)
        else:
            self._ahead.set_entry(end, inline_entry(name))

    def _set_text(self, end: i64, text: str) -> None:
        size: i64 = len(text)
        entry = i64(NOT_INLINE) if size > LONGEST_INLINE else entry_of_text(text)
        if entry == NOT_INLINE:
            at: i64 = len(self._texts)
            self._ends[at] = end
            self._sizes[at] = size
            self._texts.append(text)
        else:
            self._ahead.set_entry(end, entry)

    def _set_texts(self) -> None:
        texts, ahead = self._texts, self._ahead
        self._texts = []
        joined = "".join(texts)
        data = utf8_of(joined)
        if data is None:  # One of them has a lone surrogate.
            for at in range(i64(len(texts))):
                ahead.set_entry(self._ends[at], NOT_INLINE)
            return
        ahead.data = data
        is_ascii = len(data) == len(joined)
        start: i64 = 0
        for at in range(i64(len(texts))):
            size = self._sizes[at] if is_ascii else i64(len(texts[at].encode()))
            ahead.set_long_text(self._ends[at], start, start + size)
            start += size
