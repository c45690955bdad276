"""`Graph`: ids in, changes out. It drops the edges that cannot matter and hands the rest to an algorithm."""

from collections.abc import Hashable, Iterable, Sequence
from time import perf_counter_ns
from typing import Any, Final, final

from mypy_extensions import i64

from twoecb._core.changes import Change, Edge, Merge
from twoecb._core.lookahead import SPAN, Lookahead
from twoecb._core.meter import INSIDE_BLOCK, MERGED_BLOCKS, REPEAT, SELF_LOOP, STORED, Meter
from twoecb._core.naming import Naming
from twoecb._core.snapshot import Snapshot
from twoecb._errors import BadEdgeError, UnknownVertexError
from twoecb._graph.algorithms import new_algorithm
from twoecb._graph.verify import verify
from twoecb._structures.rows import NONE
from twoecb._values import Summary, Witness

_clock: Final = perf_counter_ns


@final
class Graph:
    """A directed multigraph that only grows, and its 2-edge-connected blocks.

    Two vertices share a *block* if each still reaches the other after any one edge is removed. The paths may leave
    the block, so a block need not be a 2-edge-connected subgraph:

    >>> g = Graph()
    >>> g.add_edges_from([(1, 2), (2, 3), (3, 4), (4, 1), (1, 3)])
    []
    >>> g.add_edge(3, 1).merges
    (Merge(block=1, size=2, absorbed=(3,), moved=(3,)),)
    >>> g.witness(1, 2)
    Witness(edge=Edge(source=2, target=3, key=None), source=2, target=1)
    """

    def __init__(self, algorithm: str = "fast", track_bridges: bool = False, meter: Meter | None = None) -> None:
        self.algorithm: Final = algorithm
        self.track_bridges = track_bridges
        self.meter = Meter() if meter is None else meter
        self._engine: Final = new_algorithm(algorithm)
        self._edges: Final = self._engine.edges
        self._blocks: Final = self._engine.blocks
        self._bridges: Final = self._engine.bridges
        self._naming: Final = Naming(self._edges)
        self._vertices: Final = self._naming.vertices
        self._components: i64 = 0
        self._revision: i64 = 0

    @property
    def vertex_count(self) -> int:
        return self._vertices.count

    @property
    def revision(self) -> int:
        """How many edges had an effect. Those alone, in order, rebuild the graph under any algorithm."""
        return self._revision

    def __contains__(self, vertex: Hashable) -> bool:
        return self._vertices.find(vertex) != NONE

    def __repr__(self) -> str:
        return f"<twoecb.Graph of {self._vertices.count} vertices in {self._blocks.count} blocks>"

    def add_vertex(self, vertex: Hashable) -> None:
        """Adds a vertex with no edges, as a self-loop does."""
        self._add(vertex, vertex, None, NONE, NONE, False)

    def add_edge(self, source: Hashable, target: Hashable, key: Hashable = None) -> Change | None:
        """Inserts an edge, and returns what it changed, if anything. Without a new `key`, a repeat is the same edge."""
        return self._add(source, target, key, NONE, NONE, True)

    def add_edges_from(self, edges: Iterable[Sequence[Hashable]]) -> list[Change]:
        """Inserts pairs, or triples with a key, and returns the changes."""
        return self._add_all(edges, True)

    def add_edges_quietly(self, edges: Iterable[Sequence[Hashable]]) -> None:
        """Like `add_edges_from`, but spends no time or memory on describing the changes."""
        self._add_all(edges, False)

    def same_block(self, u: Hashable, v: Hashable) -> bool:
        """O(1)."""
        return self._block_number(u) == self._block_number(v)

    def witness(self, u: Hashable, v: Hashable) -> Witness | None:
        """Why two vertices are not in one block, or None if they are. O(1)."""
        if self.same_block(u, v):
            return None
        edge, source, target = self._engine.witness(self._number(u), self._number(v))
        return Witness(
            None if edge == NONE else self._naming.edge(edge), self._vertices.name(source), self._vertices.name(target)
        )

    def block_of(self, vertex: Hashable) -> Hashable:
        """The name of the vertex's block, which is one of its members. O(1)."""
        return self._vertices.name(self._block_number(vertex))

    def block_size(self, vertex: Hashable) -> int:
        """O(1)."""
        return self._blocks.size(self._block_number(vertex))

    def members(self, vertex: Hashable) -> set[Hashable]:
        """The vertices of the vertex's block."""
        return self._members(self._block_number(vertex))

    def blocks(self) -> list[set[Hashable]]:
        """Every block, single vertices too, in first-seen order of their names. O(n)."""
        return [self._members(block) for block in range(self._vertices.count) if self._blocks.block_of(block) == block]

    def strong_bridges(self) -> list[Edge]:
        """The edges whose loss would split a strong component, in order of arrival."""
        return list(self.snapshot().strong_bridges())

    def summary(self) -> Summary:
        """O(1)."""
        blocks = self._blocks
        return Summary(
            self._vertices.count,
            self._components,
            blocks.count,
            blocks.count_of_two_or_more,
            blocks.largest,
            self._bridges.count,
        )

    def snapshot(self) -> Snapshot:
        """Today's blocks and strong bridges, to be listed later. Copies 4 bytes a vertex and 1 an edge."""
        return Snapshot(self._naming, self._blocks.copy_of_names(), self._bridges.copy_of_flags())

    def verify(self) -> None:
        """Recomputes everything from scratch, and raises `VerificationError` naming the first difference."""
        verify(self._engine, self._naming, self.summary())

    def _number(self, vertex: Hashable) -> i64:
        number = self._vertices.find(vertex)
        if number == NONE:
            raise UnknownVertexError(vertex)
        return number

    def _block_number(self, vertex: Hashable) -> i64:
        return self._blocks.block_of(self._number(vertex))

    def _members(self, member: i64) -> set[Hashable]:
        members: set[Hashable] = set()
        for _step in range(self._blocks.size(member)):
            members.add(self._vertices.name(member))
            member = self._blocks.next_member(member)
        return members

    def _add_all(self, edges: Iterable[object], describe: bool) -> list[Change]:
        changes: list[Change] = []
        try:
            # Only a list is read ahead: an iterator may wait for its next edge, or look at the graph to make it.
            if type(edges) is list:
                self._add_list(edges, describe, changes)
            else:
                for edge in edges:
                    self._add_one_of(edge, NONE, NONE, describe, changes)
        except BadEdgeError as error:
            error.changes = changes
            raise
        return changes

    def _add_list(self, edges: list[object], describe: bool, changes: list[Change]) -> None:
        ahead = Lookahead(self._vertices, self._engine)
        for index in range(i64(len(edges))):
            at = index % SPAN
            if at == 0:
                ahead.read(edges, index)
            self._add_one_of(edges[index], ahead.known(2 * at), ahead.known(2 * at + 1), describe, changes)

    def _add_one_of(self, edge: object, tail: i64, head: i64, describe: bool, changes: list[Change]) -> None:
        parts = edge if isinstance(edge, tuple) else _as_tuple(edge)
        if len(parts) == 2:
            change = self._add(parts[0], parts[1], None, tail, head, describe)
        elif len(parts) == 3:
            change = self._add(parts[0], parts[1], parts[2], tail, head, describe)
        else:
            raise _not_an_edge(edge)
        if change is not None:
            changes.append(change)

    def _add(
        self, source: Hashable, target: Hashable, key: Hashable, tail: i64, head: i64, describe: bool
    ) -> Change | None:
        """`tail` and `head` are the numbers of the ends where those are known already, and else NONE."""
        if not (isinstance(source, str) and isinstance(target, str) and (key is None or isinstance(key, str))):
            _require_hashable(source, target, key)
        tail = self._vertices.find(source) if tail == NONE else tail
        head = self._vertices.find(target) if head == NONE else head
        is_new = tail == NONE or head == NONE
        if is_new:
            tail = self._intern(source) if tail == NONE else tail
            head = self._intern(target) if head == NONE else head
        if self._blocks.block_of(tail) == self._blocks.block_of(head):
            if is_new:
                self._revision += 1
            self.meter.count_edge(SELF_LOOP if tail == head else INSIDE_BLOCK)
            if self._engine.takes_inner_edges and tail != head and (edge := self._store(tail, head, key)) != NONE:
                self._update(edge)
            return None
        edge = self._store(tail, head, key)
        if edge == NONE:
            self.meter.count_edge(REPEAT)
            return None
        self._revision += 1
        if self._update_at_once(edge):
            self.meter.count_edge(STORED)
            return None
        self._update(edge)
        merged = self._blocks.grown.size > 0
        self.meter.count_edge(MERGED_BLOCKS if merged else STORED)
        if not describe:
            for at in range(self._blocks.grown.size):
                self._blocks.grow(self._blocks.grown.get(at))
        elif merged or (self.track_bridges and self._bridges.added.size + self._bridges.removed.size > 0):
            return self._grow_and_describe(Edge(source, target, key))
        return None

    def _intern(self, vertex: Hashable) -> i64:
        next_number = self._vertices.count
        number = self._vertices.intern(vertex)
        if number == next_number:
            self._blocks.add_vertex()
            self._engine.add_vertex()
            self._components += 1
        return number

    def _store(self, tail: i64, head: i64, key: Hashable) -> i64:
        """The new edge's number, or NONE for a repeat."""
        edge = self._edges.add(tail, head, i64(NONE) if key is None else self._naming.keys.intern(key))
        if edge != NONE:
            self._bridges.add_edge()
        return edge

    def _update_at_once(self, edge: i64) -> bool:
        meter = self.meter
        started: i64 = _clock() if meter.wants_sample() else 0
        if not self._engine.insert_at_once(edge):
            return False
        meter.count_single_step(i64(_clock()) - started if meter.wants_sample() else i64(0))
        return True

    def _update(self, edge: i64) -> None:
        """Runs the algorithm and plans the merges."""
        meter = self.meter
        started: i64 = _clock() if meter.timed else 0
        self._engine.insert(edge)
        self._bridges.settle()
        self._components -= self._engine.work.component_merges
        meter.count_update(self._engine.work, self._blocks.plan(), self._bridges.removed.size)
        if meter.timed:
            meter.count_time(i64(_clock()) - started)

    def _grow_and_describe(self, edge: Edge) -> Change:
        blocks = self._blocks
        naming = self._naming
        merges = []
        for at in range(blocks.grown.size):
            block = blocks.grown.get(at)
            blocks.grow(block)
            absorbed = naming.vertices_in_order(blocks.absorbed)
            moved = absorbed if blocks.moved.size == blocks.absorbed.size else naming.vertices_in_order(blocks.moved)
            merges.append(Merge(self._vertices.name(block), blocks.size(block), absorbed, moved))
        if not self.track_bridges:
            return Change(edge, tuple(merges), (), ())
        added = naming.edges_in_order(self._bridges.added)
        return Change(edge, tuple(merges), added, naming.edges_in_order(self._bridges.removed))


def _not_an_edge(edge: object) -> BadEdgeError:
    return BadEdgeError(f"{edge!r} is not an edge: give (source, target) or (source, target, key)")


def _as_tuple(edge: object) -> tuple[Any, ...]:
    # Each of these would unpack, but into characters, field names or an arbitrary direction.
    if isinstance(edge, str | bytes | dict | set | frozenset) or not isinstance(edge, Iterable):
        raise _not_an_edge(edge)
    return tuple(edge)


def _require_hashable(source: object, target: object, key: object) -> None:
    try:
        hash(source)
        hash(target)
        hash(key)
    except TypeError as error:
        raise BadEdgeError(f"the ends and key of edge {(source, target, key)!r} must be hashable: {error}") from None
