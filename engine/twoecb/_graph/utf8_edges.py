"""Edges whose ids are ranges of bytes, for a caller that reads them off the wire."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._core.changes import Change
from twoecb._core.lookahead import SPAN, Lookahead
from twoecb._graph.graph import Graph, inserter_of
from twoecb._structures.rows import NONE

# An edge's row is the start and end of its source, of its target and of its key.
_SOURCE: Final = 0
_TARGET: Final = 2
_KEY: Final = 4
_WIDTH: Final = 6


@final
class Utf8Edges:
    """`start`, `push` up to SPAN edges, perhaps `read_ahead`, and `add` each.

    A `str` is made only for an edge with a new vertex, a key that may be stored, or a change.
    """

    def __init__(self) -> None:
        self.count: i64 = 0
        self._inserter = inserter_of(Graph())
        self._data = b""
        self._rows: Final = vec[i64]([0] * (SPAN * _WIDTH))
        self._ahead: Final = Lookahead()

    def start(self, graph: Graph, data: bytes) -> None:
        self.count = 0
        self._inserter = inserter_of(graph)
        self._data = data
        self._ahead.forget()

    def push(self, source: i64, source_end: i64, target: i64, target_end: i64, key: i64, key_end: i64) -> None:
        """Ranges of the data. `key` is -1 for an edge without one."""
        rows = self._rows
        row = self.count * _WIDTH
        rows[row + _SOURCE] = source
        rows[row + _SOURCE + 1] = source_end
        rows[row + _TARGET] = target
        rows[row + _TARGET + 1] = target_end
        rows[row + _KEY] = key
        rows[row + _KEY + 1] = key_end
        self.count += 1

    def read_ahead(self) -> None:
        """After the last push. Saves time from about eight edges."""
        inserter = self._inserter
        rows = self._rows
        for at in range(self.count):
            row = at * _WIDTH
            self._ahead.set_utf8(2 * at, self._data, rows[row + _SOURCE], rows[row + _SOURCE + 1])
            self._ahead.set_utf8(2 * at + 1, self._data, rows[row + _TARGET], rows[row + _TARGET + 1])
        self._ahead.look_up(self.count, self._data, inserter.vertices, inserter.engine)

    def add(self, at: i64, describe: bool) -> Change | None:
        """As `Graph.add_edge` on the decoded ids. A new one that is not UTF-8 is a ValueError, and changes nothing."""
        inserter = self._inserter
        row = at * _WIDTH
        tail = self._number(2 * at, row + _SOURCE)
        head = self._number(2 * at + 1, row + _TARGET)
        has_key = self._rows[row + _KEY] != NONE
        if tail == NONE or head == NONE:
            key = self._text(row + _KEY) if has_key else None
            return inserter.add(self._text(row + _SOURCE), self._text(row + _TARGET), key, tail, head, describe)
        key = self._text(row + _KEY) if has_key and not inserter.drops(tail, head) else None
        return inserter.add_numbered(tail, head, key, describe)

    def end_of(self, at: i64) -> i64:
        """Where the edge's key ends, or without one its target."""
        row = at * _WIDTH
        field = row + _TARGET if self._rows[row + _KEY] == NONE else row + _KEY
        return self._rows[field + 1]

    def _number(self, end: i64, field: i64) -> i64:
        number = self._ahead.known(end)
        if number != NONE:
            return number
        end_field = field + 1
        return self._inserter.vertices.find_utf8(self._data, self._rows[field], self._rows[end_field])

    def _text(self, field: i64) -> str:
        return self._data[self._rows[field] : self._rows[field + 1]].decode()
