"""Many edges in one call, each form of them by its fastest way."""

from collections.abc import Iterable
from typing import Any, Final, final

from librt.strings import read_i64_le
from mypy_extensions import i64

from twoecb._core.changes import Change, Edge
from twoecb._core.ids import entry_of_integer
from twoecb._core.inputs import ROWS_AT_ONCE, array_rows, as_array, edge_parts
from twoecb._core.list_reader import ListReader
from twoecb._core.lookahead import SPAN, Lookahead
from twoecb._errors import BadEdgeError
from twoecb._graph.inserter import Inserter
from twoecb._structures.rows import NONE

_INTEGER_BYTES: Final = 8
_PAIR_BYTES: Final = 2 * _INTEGER_BYTES
# Fewer edges do not repay the making of a `Lookahead`.
_LEAST_READ_AHEAD: Final = 16


@final
class BulkInsertion:
    """One call's work."""

    def __init__(self, inserter: Inserter, describe: bool) -> None:
        self._inserter: Final = inserter
        self._describe: Final = describe
        self._changes: Final[list[Change]] = []
        self._row: i64 = 0

    def run(self, edges: Any) -> list[Change]:
        array = as_array(edges)
        try:
            # Only a list is read ahead: an iterator may wait for its next edge, or look at the graph to make it.
            if type(edges) is list and len(edges) >= _LEAST_READ_AHEAD:
                self._add_list(edges)
            elif array is None:
                self._add_each(edges)
            elif _holds_integer_pairs(array):
                self._add_integer_array(array)
            else:
                self._add_each(array_rows(array))
        except BadEdgeError as error:
            error.place(self._row, self._changes)
            raise
        return self._changes

    def _add_each(self, edges: Iterable[object]) -> None:
        for edge in edges:
            self._add(edge, NONE, NONE)

    def _add_list(self, edges: list[object]) -> None:
        inserter = self._inserter
        ahead = Lookahead()
        reader = ListReader(ahead)
        for start in range(0, i64(len(edges)), SPAN):
            count = min(i64(len(edges)) - start, SPAN)
            reader.read(edges, start, count)
            ahead.look_up(count, inserter.vertices, inserter.engine)
            for at in range(count):
                if not (reader.is_pair(at) and ahead.is_plain(at)):
                    self._add(edges[start + at], ahead.known(2 * at), ahead.known(2 * at + 1))
                    continue
                if inserter.insert_plain(ahead, at, None, self._describe):
                    source, target, key = edge_parts(edges[start + at])
                    self._changes.append(inserter.grow_and_describe(Edge(source, target, key)))
                self._row += 1

    def _add_integer_array(self, array: Any) -> None:
        ahead = Lookahead()
        for first_row in range(0, len(array), ROWS_AT_ONCE):
            pairs: bytes = array[first_row : first_row + ROWS_AT_ONCE].astype("<i8").tobytes()
            size: i64 = len(pairs)
            for start in range(0, size, SPAN * _PAIR_BYTES):
                self._add_integers(pairs, start, min((size - start) // _PAIR_BYTES, SPAN), ahead)

    def _add_integers(self, pairs: bytes, start: i64, count: i64, ahead: Lookahead) -> None:
        inserter = self._inserter
        for end in range(2 * count):
            ahead.set_entry(end, entry_of_integer(read_i64_le(pairs, start + end * _INTEGER_BYTES)))
        ahead.look_up(count, inserter.vertices, inserter.engine)
        for at in range(count):
            tail = ahead.known(2 * at)
            head = ahead.known(2 * at + 1)
            if tail != NONE and head != NONE:
                has_changed = inserter.insert(tail, head, None, self._describe)
            elif ahead.is_plain(at):
                has_changed = inserter.insert_plain(ahead, at, None, self._describe)
            else:
                source = int(read_i64_le(pairs, start + at * _PAIR_BYTES))
                target = int(read_i64_le(pairs, start + at * _PAIR_BYTES + _INTEGER_BYTES))
                self._add((source, target), tail, head)
                continue
            if has_changed:
                self._changes.append(inserter.grow_and_describe(ahead.edge(at, None)))

    def _add(self, edge: object, tail: i64, head: i64) -> None:
        source, target, key = edge_parts(edge)
        change = self._inserter.add(source, target, key, tail, head, self._describe)
        self._row += 1
        if change is not None:
            self._changes.append(change)


def _holds_integer_pairs(array: Any) -> bool:
    """And all fit 64 signed bits, with none masked."""
    if array.shape[1:] != (2,) or array.size == 0 or hasattr(array, "mask"):
        return False
    return bool(array.dtype.kind == "i" or (array.dtype.kind == "u" and int(array.max()).bit_length() < 64))
