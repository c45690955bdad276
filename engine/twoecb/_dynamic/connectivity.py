"""Keeps the live graph's blocks, components and strong bridges as edges come and go.

Invariant: wherever ghosts lead from one live vertex to another, two edge-disjoint live paths lead there anyway.
So what the fast algorithm says of live vertices and edges is true of the live graph.
"""

from collections.abc import Hashable
from time import perf_counter_ns
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._core.changes import Merge
from twoecb._core.meter import (
    BETWEEN_COMPONENTS,
    MERGED_BLOCKS,
    REDUNDANT,
    RENEWED,
    SPLIT_BLOCKS,
    STORED,
    Meter,
    Work,
)
from twoecb._dynamic.edge_table import STRONG_BRIDGE
from twoecb._dynamic.expiry import Expiry
from twoecb._dynamic.ghost_graph import GhostGraph
from twoecb._dynamic.live_blocks import LiveBlocks
from twoecb._dynamic.live_graph import LiveGraph
from twoecb._dynamic.region import Region
from twoecb._dynamic.removals import Split
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE
from twoecb._values import Summary

_clock: Final = perf_counter_ns

# Spares a tiny graph a rebuild every few removals.
_FREE_GARBAGE: Final = 64


@final
class Connectivity:
    """All the state of a `DynamicGraph`. Numbers only grow, so it is replaced once most of them stand for nothing."""

    def __init__(self) -> None:
        live = LiveGraph()
        ghosts = GhostGraph(live.edges)
        self.live: Final = live
        self.ghosts: Final = ghosts
        self.blocks: Final = LiveBlocks()
        self.expiry: Final = Expiry(live.edges)
        self._region: Final = Region(live, ghosts)
        # For each block of the ghost graph: one of its live vertices, or NONE.
        self._anchors = vec[i32]()
        self._components: i64 = 0
        self._bridge_count: i64 = 0
        self._renewed_edges: Final = IntList()
        self._scratch: Final = IntList()
        self._spent: Final = Work()
        # What the last `insert` or `remove` changed.
        self.bridges_added: Final = IntList()
        self.bridges_removed: Final = IntList()
        self._split_blocks: Final = IntList()
        self._merges: Final[dict[int, Merge]] = {}

    def summary(self) -> Summary:
        blocks = self.blocks
        return Summary(
            self.live.vertex_count,
            self._components,
            blocks.count,
            blocks.count_of_two_or_more(),
            blocks.largest,
            self._bridge_count,
        )

    def is_mostly_garbage(self) -> bool:
        live = self.live
        held = max(live.vertices_ever() + live.edges_ever(), self.ghosts.size())
        return held > 2 * (live.vertex_count + live.edges.live_count) + _FREE_GARBAGE

    def add_vertex(self, name: Hashable) -> i64:
        """The number of the live vertex, which is the next one if there was none."""
        next_number = self.live.vertices_ever()
        vertex = self.live.add_vertex(name)
        if vertex == next_number:
            self.blocks.add_vertex()
            self._add_node(vertex, vertex)
        return vertex

    def forget_if_bare(self, vertex: i64) -> None:
        if self.blocks.block_of(vertex) != NONE and not self.live.has_edges(vertex):
            self._anchors[self.ghosts.block_of(vertex)] = NONE
            self.live.forget_vertex(vertex)
            self.blocks.forget_vertex(vertex)
            self._components -= 1

    def insert(self, edge: i64, meter: Meter, describe: bool) -> bool:
        """Takes in a new live edge between two blocks. False if it surely changed no block and no bridge."""
        ghosts = self.ghosts
        arc = ghosts.add_arc(edge)
        started: i64 = _clock() if meter.wants_sample() else 0
        if ghosts.insert_at_once(arc):
            meter.count_single_step(i64(_clock()) - started if meter.wants_sample() else i64(0))
            meter.count_edge(STORED)
            return False
        started = _clock() if meter.timed else 0
        ghosts.insert(arc)
        self._components -= ghosts.work.component_merges
        self._clear_bridge_changes()
        self._follow_arcs(ghosts.bridges.added)
        self._follow_arcs(ghosts.bridges.removed)
        blocks_before = self.blocks.count
        self._follow_merges(describe)
        meter.count_update(ghosts.work, blocks_before - self.blocks.count, self.bridges_removed.size)
        meter.count_edge(MERGED_BLOCKS if self.blocks.count < blocks_before else STORED)
        if meter.timed:
            meter.count_time(i64(_clock()) - started)
        return True

    def take_merges(self) -> tuple[Merge, ...]:
        """Those of the last `insert` that was to describe them."""
        merges = self._merges
        if not merges:
            return ()
        in_order = tuple(merges.values()) if len(merges) == 1 else tuple([merges[block] for block in sorted(merges)])
        merges.clear()
        return in_order

    def remove(self, edge: i64, meter: Meter) -> None:
        started: i64 = _clock() if meter.timed else 0
        edges = self.live.edges
        self._clear_bridge_changes()
        self._split_blocks.clear()
        is_cut = self.ghosts.abandon(edge)
        self._follow_bridge(edge)
        edges.remove(edge)
        if is_cut:
            meter.removals.count(BETWEEN_COMPONENTS, 1, 0, 0, 0)
        elif edges.tail(edge) == edges.head(edge):
            meter.removals.count(REDUNDANT, 1, 0, 0, 0)
        else:
            self._remove_inside_component(edge, meter)
        if meter.timed:
            meter.removals.count_time(i64(_clock()) - started)

    def splits(self) -> tuple[Split, ...]:
        """Those of the last `remove`."""
        if self._split_blocks.size == 0:
            return ()
        self._split_blocks.sort()
        return tuple([self._describe_split(self._split_blocks.get(at)) for at in range(self._split_blocks.size)])

    def _remove_inside_component(self, edge: i64, meter: Meter) -> None:
        region = self._region
        region.find(self.live.edges.tail(edge), self.live.edges.head(edge))
        if region.vertices.items.size == 0:
            meter.removals.count(REDUNDANT, region.steps(), 0, 0, 0)
            return
        self._renew(region.vertices.items)
        edge_count, splits = self._renewed_edges.size, self._split_blocks.size
        steps = region.vertices.items.size + edge_count + self.ghosts.work.steps()
        self.ghosts.work.move_to(self._spent)
        meter.removals.count(SPLIT_BLOCKS if splits > 0 else RENEWED, region.steps(), steps, edge_count, splits)

    def _renew(self, region: IntList) -> None:
        """The region's nodes become ghosts, and it is inserted again. Every pair outside it stays as it was."""
        ghosts, edges = self.ghosts, self._renewed_edges
        # 1. Leave the old copy behind.
        self._list_edges(region)
        for at in range(edges.size):
            ghosts.abandon(edges.get(at))
        for at in range(region.size):
            self._leave_block(region.get(at))
        # A block's name may have left it. Its members outside the region then need a new one.
        left_behind = IntList()
        for at in range(region.size):
            vertex = region.get(at)
            if self.blocks.block_of(vertex) == vertex and self._anchor(ghosts.block_of(vertex)) != NONE:
                left_behind.push(self._anchor(ghosts.block_of(vertex)))
        if self._region.hub == NONE:
            self._components -= 1
        # 2. Insert a fresh copy.
        for at in range(region.size):
            self._add_node(region.get(at), NONE)
        for at in range(edges.size):
            self._insert_again(edges.get(at))
        self._components -= ghosts.work.component_merges
        # 3. Compare.
        for at in range(region.size):
            self._enter_block(region.get(at))
        self._name_parts(region)
        self._name_parts(left_behind)
        for at in range(edges.size):
            self._follow_bridge(edges.get(at))

    def _list_edges(self, region: IntList) -> None:
        """Those inside the component come first. The others then mostly fit the order of the components as it is."""
        live, inner, outer = self.live, self._renewed_edges, self._scratch
        inner.clear()
        outer.clear()
        component = self.ghosts.component_of(region.get(0))
        for at in range(region.size):
            vertex = region.get(at)
            edge = live.incoming.first(vertex)
            while edge != NONE:
                tail = live.edges.tail(edge)
                if not self._region.vertices.has(tail):
                    (inner if self.ghosts.component_of(tail) == component else outer).push(edge)
                edge = live.incoming.next(edge)
            edge = live.outgoing.first(vertex)
            while edge != NONE:
                head = live.edges.head(edge)
                if head != vertex:
                    (inner if self.ghosts.component_of(head) == component else outer).push(edge)
                edge = live.outgoing.next(edge)
        while outer.size > 0:
            inner.push(outer.pop())

    def _add_node(self, vertex: i64, anchor: i64) -> None:
        self.ghosts.add_node(vertex)
        self._anchors = append(self._anchors, i32(anchor))
        self._components += 1

    def _insert_again(self, edge: i64) -> None:
        ghosts = self.ghosts
        if ghosts.block_of(self.live.edges.tail(edge)) != ghosts.block_of(self.live.edges.head(edge)):
            arc = ghosts.add_arc(edge)
            if not ghosts.insert_at_once(arc):
                ghosts.insert(arc)
                self._follow_merges(False)

    def _anchor(self, ghost_block: i64) -> i64:
        return i64(self._anchors[ghost_block])

    def _leave_block(self, vertex: i64) -> None:
        ghost_block = self.ghosts.block_of(vertex)
        if self._anchor(ghost_block) == vertex:
            other = self.blocks.next_member(vertex)
            self._anchors[ghost_block] = i32(NONE) if other == vertex else i32(other)
        self.blocks.leave_ring(vertex)

    def _enter_block(self, vertex: i64) -> None:
        ghost_block = self.ghosts.block_of(vertex)
        if self._anchor(ghost_block) == NONE:
            self._anchors[ghost_block] = i32(vertex)
        else:
            self.blocks.join_rings(self._anchor(ghost_block), vertex)

    def _name_parts(self, members: IntList) -> None:
        for at in range(members.size):
            member = members.get(at)
            if self.ghosts.block_of(member) != self.ghosts.block_of(self.blocks.block_of(member)):
                self._split_blocks.push(self.blocks.split_off(member))

    def _describe_split(self, block: i64) -> Split:
        members = self._scratch
        members.clear()
        self.blocks.list_members(block, members)
        origin = self.live.name(self.blocks.origin(block))
        return Split(self.live.name(block), members.size, origin, self.live.names_in_order(members))

    def _follow_merges(self, describe: bool) -> None:
        """Carries out the ghost graph's merges. Where one joins two or more live blocks, it is one of ours."""
        ghost_blocks, merging = self.ghosts.blocks, self._scratch
        for grown in range(ghost_blocks.grown.size):
            ghost_block = ghost_blocks.grown.get(grown)
            ghost_blocks.grow(ghost_block)
            merging.clear()
            self._list_live_block(ghost_block)
            for at in range(ghost_blocks.absorbed.size):
                self._list_live_block(ghost_blocks.absorbed.get(at))
            if merging.size > 0:
                self._anchors[ghost_block] = i32(merging.get(0))
            if merging.size > 1:
                block = self.blocks.merge(merging)
                if describe:
                    self._merges[block] = self._describe_merge(block, merging)

    def _list_live_block(self, ghost_block: i64) -> None:
        if self._anchor(ghost_block) != NONE:
            self._scratch.push(self._anchor(ghost_block))

    def _describe_merge(self, block: i64, absorbed: IntList) -> Merge:
        names = self.live.names_in_order(absorbed)
        moved = names if self.blocks.moved.size == absorbed.size else self.live.names_in_order(self.blocks.moved)
        return Merge(self.live.name(block), self.blocks.size(block), names, moved)

    def _clear_bridge_changes(self) -> None:
        self.bridges_added.clear()
        self.bridges_removed.clear()

    def _follow_arcs(self, arcs: IntList) -> None:
        for at in range(arcs.size):
            edge = self.ghosts.edge_of(arcs.get(at))
            if edge != NONE:
                self._follow_bridge(edge)

    def _follow_bridge(self, edge: i64) -> None:
        is_bridge = self.ghosts.is_strong_bridge(edge)
        if is_bridge != (self.live.edges.state(edge) == STRONG_BRIDGE):
            self.live.edges.set_bridge(edge, is_bridge)
            (self.bridges_added if is_bridge else self.bridges_removed).push(edge)
            self._bridge_count += 1 if is_bridge else -1
