"""Edges whose ids are ranges of bytes, for a caller that reads them off the wire."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._core.changes import Change
from twoecb._core.lookahead import SPAN, Lookahead
from twoecb._graph.graph import Graph, inserter_of
from twoecb._structures.rows import NONE


@final
class Utf8Edges:
    """`start`, `push` up to SPAN edges, `look_up`, and `add` each.

    A `str` is made only to check a new id that is not inline, for a key that may be stored, and for a change.
    """

    def __init__(self) -> None:
        self.count: i64 = 0
        self._inserter = inserter_of(Graph())
        self._ahead: Final = Lookahead()
        self._key_starts: Final = vec[i64]([NONE] * SPAN)
        self._edge_ends: Final = vec[i64]([0] * SPAN)

    def start(self, graph: Graph, data: bytes) -> None:
        self.count = 0
        self._inserter = inserter_of(graph)
        self._ahead.data = data

    def push(self, source: i64, source_end: i64, target: i64, target_end: i64, key: i64, key_end: i64) -> None:
        """Ranges of the data. `key` is -1 for an edge without one."""
        at = self.count
        self._ahead.set_utf8(2 * at, source, source_end)
        self._ahead.set_utf8(2 * at + 1, target, target_end)
        self._key_starts[at] = key
        self._edge_ends[at] = target_end if key == NONE else key_end
        self.count = at + 1

    def look_up(self) -> None:
        self._ahead.look_up(self.count, self._inserter.vertices, self._inserter.engine)

    def add(self, at: i64, describe: bool) -> Change | None:
        """As `Graph.add_edge` on the decoded ids. A new one that is not UTF-8 is a ValueError, and changes nothing."""
        inserter, ahead = self._inserter, self._ahead
        tail = ahead.known(2 * at)
        head = ahead.known(2 * at + 1)
        are_known = tail != NONE and head != NONE
        key_start = self._key_starts[at]
        needs_key = key_start != NONE and not (are_known and inserter.drops(tail, head))
        key = ahead.data[key_start : self._edge_ends[at]].decode() if needs_key else None
        if are_known:
            has_changed = inserter.insert(tail, head, key, describe)
        else:
            ahead.require_utf8(2 * at)
            ahead.require_utf8(2 * at + 1)
            has_changed = inserter.insert_plain(ahead, at, key, describe)
        return inserter.grow_and_describe(ahead.edge(at, key)) if has_changed else None

    def revision(self) -> i64:
        return self._inserter.revision

    def end_of(self, at: i64) -> i64:
        """Where the edge's key ends, or without one its target."""
        return self._edge_ends[at]
