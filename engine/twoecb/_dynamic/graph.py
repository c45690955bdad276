"""`DynamicGraph`: ids in, changes and removals out."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from operator import index
from time import sleep
from typing import Any, Final, SupportsIndex, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from twoecb._core.changes import Change, Edge
from twoecb._core.inputs import checked_edge, edge_parts, edge_rows, refuse_edges_as_option
from twoecb._core.lookahead import SPAN
from twoecb._core.meter import INSIDE_BLOCK, REPEAT, SELF_LOOP, Meter
from twoecb._core.pickles import require_version
from twoecb._core.snapshot import Snapshot
from twoecb._dynamic.connectivity import Connectivity
from twoecb._dynamic.dense_copy import DenseCopy
from twoecb._dynamic.edge_table import GONE, STRONG_BRIDGE
from twoecb._dynamic.expiry import NO_TIME, checked_bound, checked_time
from twoecb._dynamic.pieces import Assembly, Piece, cut_into_pieces
from twoecb._dynamic.read_ahead import LEAST_EDGES, ReadAhead
from twoecb._dynamic.removals import Removal
from twoecb._errors import BadEdgeError, BadTimeError, UnknownEdgeError, UnknownVertexError
from twoecb._graph.verify import compare_with_labelling
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE
from twoecb._values import Summary, Witness
from twoecb._weak.points import WeakPoints
from twoecb._weak.values import WeakEdge, WeakVertex

_PICKLE_VERSION: Final = 1
_PIECE_SIZE: Final = 1 << 16


@final
class DynamicGraph:
    """A directed multigraph whose edges come and go, and its 2-edge-connected blocks. It answers as `Graph` does.

    >>> g = DynamicGraph()
    >>> g.add_edges_quietly([(1, 2), (2, 3), (3, 4), (4, 1), (1, 3), (3, 1)])
    >>> g.remove_edge(4, 1).splits
    (Split(block=3, size=1, origin=1, moved=(3,)),)
    >>> g.witness(3, 1)
    Witness(edge=Edge(source=3, target=1, key=None), source=3, target=1)
    """

    def __init__(self, track_bridges: object = False, meter: Meter | None = None) -> None:
        refuse_edges_as_option(track_bridges, "DynamicGraph")
        self.algorithm: Final = "fast"
        self._track_bridges = bool(track_bridges)
        self.meter = Meter() if meter is None else meter
        self._state = Connectivity()
        self._revision: i64 = 0
        self._points: WeakPoints | None = None  # until a vertex or an edge comes or goes

    @property
    def track_bridges(self) -> bool:
        return self._track_bridges

    @track_bridges.setter
    def track_bridges(self, wanted: object) -> None:
        self._track_bridges = bool(wanted)

    @property
    def vertex_count(self) -> int:
        return self._state.live.vertex_count

    @property
    def edge_count(self) -> int:
        return self._state.live.edges.live_count

    @property
    def revision(self) -> int:
        """Rises whenever a vertex or an edge comes or goes, or an edge gets a later time."""
        return self._revision

    @property
    def oldest_time(self) -> float | None:
        """The least time of any edge, or None if no edge has one."""
        edge = self._state.expiry.oldest()
        return None if edge == NONE else self._state.expiry.time(edge)

    def __contains__(self, vertex: Hashable) -> bool:
        return self._state.live.find_vertex(vertex) != NONE

    def __repr__(self) -> str:
        sizes = f"{self.vertex_count} vertices and {self.edge_count} edges in {self._state.blocks.count} blocks"
        return f"<twoecb.DynamicGraph of {sizes}>"

    def __reduce__(self) -> tuple[object, tuple[()], dict[str, Any]]:
        state = {
            "version": _PICKLE_VERSION,
            "track_bridges": self._track_bridges,
            "timed": self.meter.timed,
            "revision": self.revision,
            "pieces": [list(piece) for piece in self.export()],
        }
        return DynamicGraph, (), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_version(state, _PICKLE_VERSION)
        self._state = _assemble(Assembly(), [Piece(*lists) for lists in state["pieces"]])
        self._track_bridges = state["track_bridges"]
        self.meter = Meter(state["timed"])
        self._revision = state["revision"]

    def add_vertex(self, vertex: Hashable) -> None:
        """Adds a vertex with no edges."""
        count = self._state.live.vertex_count
        self._state.add_vertex(checked_edge(vertex, vertex, None)[0])
        if self._state.live.vertex_count > count:
            self._note_change()

    def add_edge(self, source: Hashable, target: Hashable, key: Hashable = None, time: object = None) -> Change | None:
        """Inserts an edge, and returns what it changed, if anything.

        Without a new `key`, a repeat is the same edge, and keeps the later `time`. An edge with none never expires.
        """
        source, target, key = checked_edge(source, target, key)
        return self._add(source, target, key, checked_time(time), NONE, NONE, True)

    def add_edges_from(self, edges: Iterable[Sequence[Hashable]]) -> list[Change]:
        """Inserts pairs, triples with a key, or tuples (source, target, key, time), and returns the changes."""
        return self._add_all(edges, True)

    def add_edges_quietly(self, edges: Iterable[Sequence[Hashable]]) -> None:
        """Like `add_edges_from`, but spends no time or memory on describing the changes."""
        self._add_all(edges, False)

    def remove_edge(
        self, source: Hashable, target: Hashable, key: Hashable = None, *, forget_ends: object = False
    ) -> Removal | None:
        """Removes an edge, and returns what that changed, if anything. Raises `UnknownEdgeError` if it is absent.

        With `forget_ends`, an end that has no edge left goes too.
        """
        edge = self._find_edge(source, target, key)
        if edge == NONE:
            raise UnknownEdgeError(Edge(source, target, key))
        removal = self._remove(edge, bool(forget_ends))
        self._shed_garbage()
        return removal

    def remove_edges_from(self, edges: Iterable[Sequence[Hashable]], *, forget_ends: object = False) -> list[Removal]:
        """Removes pairs, or triples with a key, and returns the removals. An absent edge is passed over."""
        removals: list[Any] = []
        row = 0
        try:
            for item in edge_rows(edges):
                source, target, key = edge_parts(item)
                edge = self._state.live.find_edge(source, target, key)
                if edge != NONE:
                    _keep(removals, self._remove(edge, bool(forget_ends)))
                    self._shed_garbage()
                row += 1
        except BadEdgeError as error:
            error.place(row, removals)
            raise
        return removals

    def remove_vertex(self, vertex: Hashable, *, forget_ends: object = False) -> list[Removal]:
        """Removes the vertex's edges in order of arrival, and then the vertex."""
        number = self._number(vertex)
        edges = self._state.live.edges_of(number)
        removals: list[Removal] = []
        for at in range(edges.size):
            _keep(removals, self._remove(edges.get(at), bool(forget_ends)))
        self._state.forget_if_bare(number)
        self._note_change()
        self._shed_garbage()
        return removals

    def expire(self, before: object, limit: SupportsIndex | None = None) -> list[Removal]:
        """Removes every edge whose time is less, oldest first and then in order of arrival, but at most `limit`.

        Those of their ends that have no edge left go too.
        """
        bound = checked_bound(before)
        most: i64 = self.edge_count if limit is None else min(index(limit), self.edge_count)
        removals: list[Removal] = []
        for _step in range(most):
            edge = self._state.expiry.oldest()
            if edge == NONE or self._state.expiry.time(edge) >= bound:
                break
            _keep(removals, self._remove(edge, True))
            self._shed_garbage()
        return removals

    def has_edge(self, source: Hashable, target: Hashable, key: Hashable = None) -> bool:
        """O(1)."""
        return self._find_edge(source, target, key) != NONE

    def edges(self) -> list[Edge]:
        """Every edge, in order of arrival."""
        live = self._state.live
        return [live.edge(edge) for edge in range(live.edges_ever()) if live.edges.state(edge) != GONE]

    def edges_of(self, vertex: Hashable) -> list[Edge]:
        """The edges out of the vertex and into it, in order of arrival."""
        live = self._state.live
        return list(live.edges_in_order(live.edges_of(self._number(vertex))))

    def oldest_edge(self) -> Edge | None:
        """The edge that `expire` would take first."""
        edge = self._state.expiry.oldest()
        return None if edge == NONE else self._state.live.edge(edge)

    def same_block(self, u: Hashable, v: Hashable) -> bool:
        """O(1)."""
        return self._block_number(u) == self._block_number(v)

    def witness(self, u: Hashable, v: Hashable) -> Witness | None:
        """Why two vertices are not in one block, or None if they are. O(1)."""
        if self.same_block(u, v):
            return None
        live = self._state.live
        edge, source, target = self._state.ghosts.witness(self._number(u), self._number(v))
        return Witness(None if edge == NONE else live.edge(edge), live.name(source), live.name(target))

    def block_of(self, vertex: Hashable) -> Hashable:
        """The name of the vertex's block, which is one of its members. O(1)."""
        return self._state.live.name(self._block_number(vertex))

    def block_size(self, vertex: Hashable) -> int:
        """O(1)."""
        return self._state.blocks.size(self._block_number(vertex))

    def members(self, vertex: Hashable) -> set[Hashable]:
        """The vertices of the vertex's block."""
        return self._members(self._number(vertex))

    def blocks(self) -> list[set[Hashable]]:
        """Every block, single vertices too, in first-seen order of their names. O(n)."""
        blocks = self._state.blocks
        count = self._state.live.vertices_ever()
        return [self._members(block) for block in range(count) if blocks.block_of(block) == block]

    def components(self) -> list[set[Hashable]]:
        """The strong components, in order of their first-seen vertices."""
        return [set(members) for _, _, members in self._weak_points().components()]

    def strong_bridges(self) -> list[Edge]:
        """The edges whose loss would split a strong component, in order of arrival."""
        live = self._state.live
        return [live.edge(edge) for edge in range(live.edges_ever()) if live.edges.state(edge) == STRONG_BRIDGE]

    def weak_edges(self, limit: SupportsIndex | None = None) -> list[WeakEdge]:
        """The strong bridges and how many vertices each would cut off, worst first."""
        return list(self._weak_points().weak_edges(None if limit is None else index(limit)))

    def weak_vertices(self, limit: SupportsIndex | None = None) -> list[WeakVertex]:
        """The strong articulation points and how many vertices each would cut off, worst first."""
        return list(self._weak_points().weak_vertices(None if limit is None else index(limit)))

    def cut_off_by_edge(self, source: Hashable, target: Hashable, key: Hashable = None) -> set[Hashable]:
        """The vertices of the edge's strong component that its loss would leave outside the largest piece."""
        points = self._weak_points()
        return set(points.cut_off(points.edge_failure(*checked_edge(source, target, key))))

    def cut_off_by_vertex(self, vertex: Hashable) -> set[Hashable]:
        """The other vertices of its strong component that its loss would leave outside the largest piece."""
        points = self._weak_points()
        return set(points.cut_off(points.vertex_failure(vertex)))

    def summary(self) -> Summary:
        """O(1)."""
        return self._state.summary()

    def snapshot(self) -> Snapshot:
        """Today's blocks, strong bridges and edges, to be listed later. Copies 16 bytes per vertex and 13 per edge."""
        copy = self._copy()
        return Snapshot(copy, copy.block_of, copy.bridge_flags)

    def export(self, size: int = _PIECE_SIZE) -> Iterator[Piece]:
        """Today's whole state, for a `Loader`. It may be read from any thread while the graph moves on."""
        if size < 1:
            raise ValueError(f"a piece cannot have the size {size}")
        return cut_into_pieces(self._copy(), self._state.expiry.copy_of_times(), size)

    def verify(self) -> None:
        """Recomputes everything from scratch, and raises `VerificationError` naming the first difference."""
        copy = self._copy()
        components = vec[i32]([i32(self._state.ghosts.component_of(i64(vertex))) for vertex in copy.vertices])
        compare_with_labelling(
            copy, copy.tails, copy.heads, components, copy.block_of, copy.bridge_flags, self.summary()
        )

    def _weak_points(self) -> WeakPoints:
        if self._points is None:
            self._points = WeakPoints(self._copy())
        return self._points

    def _copy(self) -> DenseCopy:
        return DenseCopy(self._state.live, self._state.blocks)

    def _adopt(self, state: Connectivity) -> None:
        self._state = state

    def _note_change(self) -> None:
        self._revision += 1
        self._points = None

    def _number(self, vertex: Hashable) -> i64:
        number = self._state.live.find_vertex(vertex)
        if number == NONE:
            raise UnknownVertexError(vertex)
        return number

    def _block_number(self, vertex: Hashable) -> i64:
        return self._state.blocks.block_of(self._number(vertex))

    def _find_edge(self, source: Hashable, target: Hashable, key: Hashable) -> i64:
        source, target, key = checked_edge(source, target, key)
        return self._state.live.find_edge(source, target, key)

    def _members(self, member: i64) -> set[Hashable]:
        members = IntList()
        self._state.blocks.list_members(member, members)
        return {self._state.live.name(members.get(at)) for at in range(members.size)}

    def _add_all(self, edges: Iterable[object], describe: bool) -> list[Change]:
        changes: list[Change] = []
        row: i64 = 0
        try:
            # Only a list is read ahead: an iterator may wait for its next edge, or change the graph to make it.
            if type(edges) is list and len(edges) >= SPAN:
                ahead = ReadAhead()
                for row in range(i64(len(edges))):
                    at = row % SPAN
                    if at == 0 and self._state.live.edges_ever() >= LEAST_EDGES:
                        ahead.read(self._state.live, edges, row, min(i64(len(edges)) - row, SPAN))
                    self._add_row(edges[row], ahead.known(2 * at), ahead.known(2 * at + 1), describe, changes)
            else:
                for item in edge_rows(edges):
                    self._add_row(item, NONE, NONE, describe, changes)
                    row += 1
        except BadEdgeError as error:
            error.place(row, changes)
            raise
        return changes

    def _add_row(self, item: object, tail: i64, head: i64, describe: bool, changes: list[Change]) -> None:
        parts = tuple(item) if isinstance(item, list) and len(item) == 4 else item
        time = NO_TIME
        if isinstance(parts, tuple) and len(parts) == 4 and not isinstance(parts[3], dict):
            source, target, key = checked_edge(parts[0], parts[1], parts[2])
            time = _time_in_row(parts[3])
        else:
            source, target, key = edge_parts(item)
        change = self._add(source, target, key, time, tail, head, describe)
        if change is not None:
            changes.append(change)

    def _add(
        self, source: Hashable, target: Hashable, key: Hashable, time: float, tail: i64, head: i64, describe: bool
    ) -> Change | None:
        """`tail` and `head` are the ends' numbers where those are known already, and else NONE."""
        state = self._state
        tail = state.add_vertex(source) if tail == NONE else tail
        head = state.add_vertex(target) if head == NONE else head
        next_number = state.live.edges_ever()
        edge = state.live.add_edge(tail, head, key)
        is_renewed = time != NO_TIME and state.expiry.renew(edge, time)
        if edge == next_number:
            self._note_change()
        elif is_renewed:
            self._revision += 1
        if state.blocks.block_of(tail) == state.blocks.block_of(head):
            self.meter.count_edge(SELF_LOOP if tail == head else INSIDE_BLOCK)
        elif edge != next_number:
            self.meter.count_edge(REPEAT)
        elif state.insert(edge, self.meter, describe) and describe:
            merges = state.take_merges()
            if merges or self._has_bridge_news():
                added, removed = self._bridge_news()
                return Change(Edge(source, target, key), merges, added, removed)
        return None

    def _remove(self, edge: i64, forget_ends: bool) -> Removal | None:
        state = self._state
        state.remove(edge, self.meter)
        self._note_change()
        if forget_ends:
            state.forget_if_bare(state.live.edges.tail(edge))
            state.forget_if_bare(state.live.edges.head(edge))
        splits = state.splits()
        if not (splits or self._has_bridge_news()):
            return None
        added, removed = self._bridge_news()
        return Removal(state.live.edge(edge), splits, added, removed)

    def _has_bridge_news(self) -> bool:
        return self._track_bridges and self._state.bridges_added.size + self._state.bridges_removed.size > 0

    def _bridge_news(self) -> tuple[tuple[Edge, ...], tuple[Edge, ...]]:
        if not self._track_bridges:
            return (), ()
        state = self._state
        return state.live.edges_in_order(state.bridges_added), state.live.edges_in_order(state.bridges_removed)

    def _shed_garbage(self) -> None:
        """Every number changes, so no caller may hold one."""
        if self._state.is_mostly_garbage():
            assembly = Assembly()
            self._state = _assemble(assembly, self.export())
            self.meter.removals.count_rebuild(assembly.steps())


@final
class Loader:
    """Builds a graph from the pieces of an export. It then gives the same changes, removals and names as the first."""

    def __init__(self, track_bridges: object = False, meter: Meter | None = None) -> None:
        self._graph: Final = DynamicGraph(track_bridges, meter)
        self._assembly: Final = Assembly()

    def add(self, piece: Piece) -> None:
        self._assembly.add(piece)

    def finish(self) -> DynamicGraph:
        self._graph._adopt(self._assembly.finish())
        return self._graph


def _assemble(assembly: Assembly, pieces: Iterable[Piece]) -> Connectivity:
    for piece in pieces:
        assembly.add(piece)
        if max(len(piece.vertices), len(piece.tails)) == _PIECE_SIZE:
            sleep(0)  # Compiled code keeps the GIL, and a large graph takes seconds.
    return assembly.finish()


def _keep(removals: list[Removal], removal: Removal | None) -> None:
    if removal is not None:
        removals.append(removal)


def _time_in_row(time: object) -> float:
    """Raises the error that carries the changes of the rows before."""
    try:
        return checked_time(time)
    except BadTimeError as error:
        raise BadEdgeError(str(error)) from None
