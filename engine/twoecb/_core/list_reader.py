"""Gives a `Lookahead` the ends of edges that are tuples or lists."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._core.ids import NOT_INLINE, inline_entry
from twoecb._core.lookahead import SPAN, Lookahead


@final
class ListReader:
    def __init__(self, ahead: Lookahead) -> None:
        self._ahead: Final = ahead
        self._is_pair: Final = vec[bool]([False] * SPAN)
        # Text that is not inline, and whose end each is. Encoding it all at once saves an object for each.
        self._texts: list[str] = []
        self._ends: Final = vec[i64]([0] * (2 * SPAN))

    def read(self, edges: list[object], start: i64, count: i64) -> bytes:
        """Sets the ends of `count` edges, and returns the UTF-8 for `look_up`."""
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
        return self._set_texts() if self._texts else b""

    def is_pair(self, at: i64) -> bool:
        return self._is_pair[at]

    def _set_edge(self, at: i64, source: object, target: object, is_pair: bool) -> None:
        self._is_pair[at] = is_pair
        self._set_id(2 * at, source)
        self._set_id(2 * at + 1, target)

    def _set_id(self, end: i64, name: object) -> None:
        entry = inline_entry(name)
        if entry == NOT_INLINE and type(name) is str:
            at: i64 = len(self._texts)
            self._ends[at] = end
            self._texts.append(name)
        else:
            self._ahead.set_entry(end, entry)

    def _set_texts(self) -> bytes:
        texts = self._texts
        self._texts = []
        joined = "".join(texts)
        data = _encoded(joined)
        is_ascii = len(data) == len(joined)
        start: i64 = 0
        for at in range(i64(len(texts))):
            size: i64 = len(texts[at]) if is_ascii else len(_encoded(texts[at]))
            self._ahead.set_utf8(self._ends[at], data, start, start + size)
            start += size
        return data


def _encoded(text: str) -> bytes:
    # What a lone surrogate becomes is not UTF-8, so it matches no stored text and is left to `Ids.find`.
    return text.encode("utf-8", "surrogatepass")
