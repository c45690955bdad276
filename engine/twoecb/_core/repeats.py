"""Tells an edge that is stored already from a new one.

Files, and many streams, give all edges out of a vertex in a row. Such a *run* of edges without keys stays out of the
index, whose reads seldom hit the cache, until its tail comes back.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._core.edges import Edges
from twoecb._structures.hash_index import TAG_BITS, HashIndex, edge_word, tag_of
from twoecb._structures.rows import NONE, Rows

# A vertex's row.
_RUN: Final = 0  # the first edge of its run, NONE if no edge leaves it, or _INDEXED
_LATEST_IN: Final = 1  # the last edge of any run that enters it
_INDEXED: Final = -2

# Rebuilding an index holds up the stream and every query, so a large one is split into parts that grow one by one.
SLOTS_AT_SPLIT: Final = 1 << 18
_PART_BITS: Final = 6


@final
class Repeats:
    """Unless it `keeps_inner_edges`, it may forget an edge that has come to lie inside a block."""

    def __init__(self, edges: Edges, keeps_inner_edges: bool) -> None:
        self._edges: Final = edges
        self._keeps_inner_edges: Final = keeps_inner_edges
        self._vertices: Final = Rows([NONE, NONE])
        self._tail_of_open_run: i64 = NONE
        self._parts = vec[HashIndex]([HashIndex()])

    def add_vertex(self) -> None:
        self._vertices.add()

    def prefetch(self, tail: i64, head: i64) -> None:
        """Either end may be NONE."""
        vertices = self._vertices
        if head == NONE:
            return
        if tail != NONE and tail != self._tail_of_open_run and vertices.get(tail, _RUN) != NONE:
            tag = _tag(tail, head, NONE)
            self._index_of(tag).prefetch(tag)
        else:
            vertices.prefetch(head)

    def find(self, tail: i64, head: i64, key: i64) -> i64:
        """The edge's number, or NONE."""
        edge = self._vertices.get(tail, _RUN)
        if edge == _INDEXED:
            tag = _tag(tail, head, key)
            index = self._index_of(tag)
            return index.value(self._search(index, tag, tail, head, key))
        while key == NONE and self._is_in_run(edge, tail):
            if self._edges.head(edge) == head:
                return edge
            edge += 1
        return NONE

    def store_if_new(self, tail: i64, head: i64, key: i64) -> i64:
        """The new edge's number, or NONE if it is stored already."""
        vertices = self._vertices
        run = vertices.get(tail, _RUN)
        if key != NONE or (run != NONE and tail != self._tail_of_open_run):
            return self._store_through_index(tail, head, key)
        if run == NONE:
            self._tail_of_open_run = tail
            vertices.set(tail, _RUN, self._edges.count())
        elif vertices.get(head, _LATEST_IN) >= run:
            return NONE
        edge = self._edges.append(tail, head, NONE)
        vertices.set(head, _LATEST_IN, edge)
        return edge

    def _is_in_run(self, edge: i64, tail: i64) -> bool:
        return 0 <= edge < self._edges.count() and self._edges.tail(edge) == tail

    def _store_through_index(self, tail: i64, head: i64, key: i64) -> i64:
        self._tail_of_open_run = NONE
        if self._vertices.get(tail, _RUN) != _INDEXED:
            self._index_run(tail)
        tag = _tag(tail, head, key)
        index = self._index_of(tag)
        slot = self._search(index, tag, tail, head, key)
        if index.value(slot) != NONE:
            return NONE
        edge = self._edges.append(tail, head, key)
        if index.put(slot, tag, edge):
            self._rebuild(index)
        return edge

    def _index_run(self, tail: i64) -> None:
        edge = self._vertices.get(tail, _RUN)
        while self._is_in_run(edge, tail):
            tag = _tag(tail, self._edges.head(edge), NONE)
            if self._index_of(tag).enter(tag, edge):
                self._rebuild(self._index_of(tag))
            edge += 1
        self._vertices.set(tail, _RUN, _INDEXED)

    def _search(self, index: HashIndex, tag: i64, tail: i64, head: i64, key: i64) -> i64:
        """The slot that holds the edge, or the empty one where it belongs."""
        edges = self._edges
        slot = index.probe(tag)
        edge = index.value(slot)
        while edge != NONE and not (edges.tail(edge) == tail and edges.head(edge) == head and edges.key(edge) == key):
            slot = index.probe_on(tag, slot)
            edge = index.value(slot)
        return slot

    def _index_of(self, tag: i64) -> HashIndex:
        return self._parts[(tag >> (TAG_BITS - _PART_BITS)) & (len(self._parts) - 1)]

    def _rebuild(self, index: HashIndex) -> None:
        """Forgets the edges whose repeats can no longer get here. On most streams that keeps the index in cache."""
        if not self._keeps_inner_edges:
            for slot in range(index.slot_count):
                edge = index.value(slot)
                if edge != NONE and self._edges.is_inside_block(edge):
                    index.drop(slot)
        if len(self._parts) == 1 and index.slot_count >= SLOTS_AT_SPLIT:
            self._split(index)
        else:
            index.rebuild()

    def _split(self, whole: HashIndex) -> None:
        self._parts = vec[HashIndex]([HashIndex() for _ in range(1 << _PART_BITS)])
        for slot in range(whole.slot_count):
            if whole.value(slot) != NONE:
                part = self._index_of(whole.tag(slot))
                if part.enter(whole.tag(slot), whole.value(slot)):
                    part.rebuild()


def _tag(tail: i64, head: i64, key: i64) -> i64:
    return tag_of(edge_word(tail, head, key))
