"""One edge's way into a graph: it drops the edges that cannot matter, and hands the rest to an algorithm."""

from collections.abc import Hashable
from time import perf_counter_ns
from typing import Final, final

from mypy_extensions import i64

from twoecb._core.algorithm import Algorithm
from twoecb._core.changes import Change, Edge, Merge
from twoecb._core.lookahead import Lookahead
from twoecb._core.meter import INSIDE_BLOCK, MERGED_BLOCKS, REPEAT, SELF_LOOP, STORED, Meter
from twoecb._core.naming import Naming
from twoecb._structures.rows import NONE

_clock: Final = perf_counter_ns


@final
class Inserter:
    """All of a `Graph`'s state. With `describe` off, no call returns a change."""

    def __init__(self, engine: Algorithm, track_bridges: bool, meter: Meter) -> None:
        naming = Naming(engine.edges)
        self.engine: Final = engine
        self.naming: Final = naming
        self.vertices: Final = naming.vertices
        self.track_bridges = track_bridges
        self.meter = meter
        self.components: i64 = 0
        self.revision: i64 = 0
        self._blocks: Final = engine.blocks
        self._bridges: Final = engine.bridges

    def add(
        self, source: Hashable, target: Hashable, key: Hashable, tail: i64, head: i64, describe: bool
    ) -> Change | None:
        """Takes checked ids. `tail` and `head` are the ends' numbers where those are known already, and else NONE."""
        tail = self.vertices.find(source) if tail == NONE else tail
        head = self.vertices.find(target) if head == NONE else head
        if tail == NONE:
            tail = self.add_vertex(source)
            head = self.vertices.find(target) if head == NONE else head
            if tail == head:
                self.revision += 1
        if head == NONE:
            head = self.add_vertex(target)
        if self.insert(tail, head, key, describe):
            return self.grow_and_describe(Edge(source, target, key))
        return None

    def insert_plain(self, ahead: Lookahead, at: i64, key: Hashable, describe: bool) -> bool:
        """Like `insert`, for an edge that was looked up and `is_plain`. Its ends may be new."""
        tail = ahead.known(2 * at)
        head = ahead.known(2 * at + 1)
        tail = ahead.find(2 * at, self.vertices) if tail == NONE else tail
        head = ahead.find(2 * at + 1, self.vertices) if head == NONE else head
        if tail == NONE:
            tail = self._make_room_for(ahead.add(2 * at, self.vertices))
            head = ahead.find(2 * at + 1, self.vertices) if head == NONE else head
            if tail == head:
                self.revision += 1
        if head == NONE:
            head = self._make_room_for(ahead.add(2 * at + 1, self.vertices))
        return self.insert(tail, head, key, describe)

    def add_vertex(self, vertex: Hashable) -> i64:
        """For an id that is new. Leaves `revision` to the edge that brings it."""
        return self._make_room_for(self.vertices.add(vertex))

    def _make_room_for(self, vertex: i64) -> i64:
        self._blocks.add_vertex()
        self.engine.repeats.add_vertex()
        self.engine.add_vertex()
        self.components += 1
        return vertex

    def drops(self, tail: i64, head: i64) -> bool:
        """Whether an edge with these ends would be dropped, whatever its key."""
        return self._is_inside_block(tail, head) and not self.engine.takes_inner_edges

    def resume(self, revision: i64, meter: Meter) -> None:
        """Ends the replay of a saved graph."""
        self.revision = revision
        self.meter = meter

    def _is_inside_block(self, tail: i64, head: i64) -> bool:
        return self._blocks.block_of(tail) == self._blocks.block_of(head)

    def insert(self, tail: i64, head: i64, key: Hashable, describe: bool) -> bool:
        """True if there is a change to describe, in which case `grow_and_describe` must come next."""
        if not self._is_inside_block(tail, head):
            return self._insert_between_blocks(tail, head, key, describe)
        self.meter.count_edge(SELF_LOOP if tail == head else INSIDE_BLOCK)
        if self.engine.takes_inner_edges and tail != head and (edge := self._store(tail, head, key)) != NONE:
            self._update(edge)
        return False

    def _insert_between_blocks(self, tail: i64, head: i64, key: Hashable, describe: bool) -> bool:
        edge = self._store(tail, head, key)
        if edge == NONE:
            self.meter.count_edge(REPEAT)
            return False
        self.revision += 1
        if self._update_at_once(edge):
            self.meter.count_edge(STORED)
            return False
        self._update(edge)
        merged = self._blocks.grown.size > 0
        self.meter.count_edge(MERGED_BLOCKS if merged else STORED)
        if describe:
            return merged or (self.track_bridges and self._bridges.added.size + self._bridges.removed.size > 0)
        for at in range(self._blocks.grown.size):
            self._blocks.grow(self._blocks.grown.get(at))
        return False

    def _store(self, tail: i64, head: i64, key: Hashable) -> i64:
        """The new edge's number, or NONE for a repeat."""
        edge = self.engine.repeats.store_if_new(tail, head, i64(NONE) if key is None else self.naming.keys.intern(key))
        if edge != NONE:
            self._bridges.add_edge()
        return edge

    def _update_at_once(self, edge: i64) -> bool:
        meter = self.meter
        started: i64 = _clock() if meter.wants_sample() else 0
        if not self.engine.insert_at_once(edge):
            return False
        meter.count_single_step(i64(_clock()) - started if meter.wants_sample() else i64(0))
        return True

    def _update(self, edge: i64) -> None:
        """Runs the algorithm and plans the merges."""
        meter = self.meter
        started: i64 = _clock() if meter.timed else 0
        self.engine.insert(edge)
        self._bridges.settle()
        self.components -= self.engine.work.component_merges
        meter.count_update(self.engine.work, self._blocks.plan(), self._bridges.removed.size)
        if meter.timed:
            meter.count_time(i64(_clock()) - started)

    def grow_and_describe(self, edge: Edge) -> Change:
        blocks = self._blocks
        naming = self.naming
        merges = []
        for at in range(blocks.grown.size):
            block = blocks.grown.get(at)
            blocks.grow(block)
            absorbed = naming.vertices_in_order(blocks.absorbed)
            moved = absorbed if blocks.moved.size == blocks.absorbed.size else naming.vertices_in_order(blocks.moved)
            merges.append(Merge(self.vertices.name(block), blocks.size(block), absorbed, moved))
        if not self.track_bridges:
            return Change(edge, tuple(merges), (), ())
        added = naming.edges_in_order(self._bridges.added)
        return Change(edge, tuple(merges), added, naming.edges_in_order(self._bridges.removed))
