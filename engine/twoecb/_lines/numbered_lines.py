"""The usual large file has lines of numbers. Their edges go from bytes into a graph with no object per edge."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._core.lookahead import SPAN
from twoecb._graph.graph import Graph
from twoecb._graph.utf8_edges import Utf8Edges

_NEWLINE: Final = 10
_ZERO: Final = 48
_NINE: Final = 57
_LONGEST_ID: Final = 64
_PLACES: Final = 4  # per edge: the start and end of its source, and of its target


@final
class NumberedLines:
    def __init__(self, data: bytes, places: vec[i32]) -> None:
        self._data: Final = data
        self._places: Final = places

    def __len__(self) -> int:
        return len(self._places) // _PLACES

    def edges(self) -> list[tuple[str, str]]:
        text, places = self._data.decode(), self._places
        return [
            (text[places[at] : places[at + 1]], text[places[at + 2] : places[at + 3]])
            for at in range(0, i64(len(places)), _PLACES)
        ]

    def add_quietly_to(self, graph: Graph) -> None:
        places = self._places
        size: i64 = len(places)
        span = Utf8Edges()
        at: i64 = 0
        while at < size:
            span.start(graph, self._data)
            while at < size and span.count < SPAN:
                span.push(i64(places[at]), i64(places[at + 1]), i64(places[at + 2]), i64(places[at + 3]), -1, -1)
                at += _PLACES
            span.look_up()
            for edge in range(span.count):
                span.add(edge, False)


def scan(data: bytes, separator: i64, other_separator: i64, width: i64) -> NumberedLines | None:
    """None unless every line has `width` cells of digits, with one separator between two. The ends come first."""
    places = vec[i32]()
    start: i64 = 0
    column: i64 = 0
    for at in range(i64(len(data))):
        byte: i64 = data[at]
        if byte >= _ZERO and byte <= _NINE:
            continue
        if at == start or at - start > _LONGEST_ID:
            return None
        if column < 2:
            places = append(places, i32(start))
            places = append(places, i32(at))
        start = at + 1
        column += 1
        if byte == _NEWLINE and column == width:
            column = 0
        elif byte != separator and byte != other_separator:
            return None
    return NumberedLines(data, places)
