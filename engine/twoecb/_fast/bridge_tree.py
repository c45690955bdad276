"""One direction's tree of bridges, kept as edges arrive inside a component and as components merge."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._core.blocks import Blocks
from twoecb._core.bridges import FORWARD, Bridges
from twoecb._core.edges import HEAD, TAIL
from twoecb._core.meter import Work
from twoecb._fast.ancestors import Ancestors
from twoecb._fast.arcs import Arcs
from twoecb._fast.auxiliary_graph import AuxiliaryGraph
from twoecb._fast.groups import Groups
from twoecb._fast.rising import Rising
from twoecb._fast.vertex_fields import ROOT
from twoecb._fast.zones import Zones
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE, Rows

_EDGES_BEFORE_PUTTING_OFF: Final = 8


@final
class BridgeTree:
    """In the reverse direction, an edge's tail and head trade places."""

    def __init__(
        self, direction: i64, groups: Groups, ends: Rows, blocks: Blocks, bridges: Bridges, work: Work
    ) -> None:
        zones = Zones(groups)
        arcs = Arcs(groups, work)
        ancestors = Ancestors(zones, work)
        auxiliary = AuxiliaryGraph(groups, zones, arcs, work)
        self._direction: Final = direction
        self._tail_field: Final[i64] = TAIL if direction == FORWARD else HEAD
        self._head_field: Final[i64] = HEAD if direction == FORWARD else TAIL
        self._ends: Final = ends
        self._blocks: Final = blocks
        self._bridges: Final = bridges
        self._work: Final = work
        self._groups: Final = groups
        self._zones: Final = zones
        self._arcs: Final = arcs
        self._ancestors: Final = ancestors
        self._auxiliary: Final = auxiliary
        self._rising: Final = Rising(groups, zones, arcs, ancestors, auxiliary, work)
        # While components are hung: an edge waits until its tail is attached, in a list for each group.
        self._waiting: Final = IntList()  # edges, each followed by the place of the next in its list
        self._ready: Final = IntList()  # the places at which the lists of the attached groups start
        self._put_off: Final = IntList()

    def insert(self, edge: i64) -> None:
        """Inserts an edge between two attached groups."""
        groups = self._groups
        zones = self._zones
        tail = self._tail(edge)
        head = self._head(edge)
        if groups.of(head) == ROOT or groups.of(head) == groups.of(tail):
            return
        bridge = self._ancestors.bridge_towards(zones.of(tail), zones.of(head))
        above_tail = tail if bridge == NONE else self._arcs.tail(bridge)
        while zones.of(head) != zones.of(above_tail):
            cancelled = self._rising.rise(groups.of(head), zones.of(above_tail))
            if cancelled != NONE:
                self._bridges.unmark(cancelled, self._direction)
        if groups.of(head) != ROOT:
            self._auxiliary.insert(edge, tail, head, bridge)

    def hang(self, vertices: IntList, edges: IntList) -> None:
        """Extends the principal component's tree by the other components' vertices and edges, breadth first."""
        groups = self._groups
        self._dismantle(vertices)
        self._make_groups_of_blocks(vertices)
        self._waiting.clear()
        self._ready.clear()
        for at in range(edges.size):
            if groups.of(self._head(edges.get(at))) != ROOT:
                self._enqueue(edges.get(at))
        done: i64 = 0
        while done < self._ready.size:
            self._insert_list(self._ready.get(done))
            done += 1
        for at in range(self._put_off.size):
            self.insert(self._put_off.get(at))
        self._put_off.clear()
        self._work.rebuild += vertices.size + edges.size

    def separate(self, u: i64, v: i64) -> tuple[i64, i64, i64]:
        """For vertices of different groups: a bridge, and the vertices from and to which every path uses it."""
        groups = self._groups
        zones = self._zones
        if zones.of(u) == zones.of(v):
            into_v = zones.position(groups.of(v)) < zones.position(groups.of(u))
        else:
            into_v = zones.rank(zones.of(v)) > zones.rank(zones.of(u))
        if into_v:
            return self._arcs.edge(zones.bridge(zones.of(v))), u, v
        return self._arcs.edge(zones.bridge(zones.of(u))), v, u

    def _tail(self, edge: i64) -> i64:
        return self._ends.get(edge, self._tail_field)

    def _head(self, edge: i64) -> i64:
        return self._ends.get(edge, self._head_field)

    def _dismantle(self, vertices: IntList) -> None:
        """Removes the groups, zones and arcs of whole components."""
        groups = self._groups
        zones = self._zones
        for at in range(vertices.size):
            vertex = vertices.get(at)
            group = groups.of(vertex)
            if group == ROOT or groups.leader(group) != vertex:
                continue
            self._arcs.isolate(group)
            zone = groups.zone(group)
            if zones.size(zone) == 1:
                self._bridges.unmark(self._arcs.edge(zones.bridge(zone)), self._direction)
                self._arcs.remove_shortcuts(zones.bridge(zone))
                self._arcs.remove(zones.bridge(zone))
                self._ancestors.forget(zone)
            zones.remove(group)
            groups.discard(group)

    def _make_groups_of_blocks(self, vertices: IntList) -> None:
        groups = self._groups
        for at in range(vertices.size):
            vertex = vertices.get(at)
            if self._blocks.block_of(vertex) == vertex:
                groups.create(vertex)
        for at in range(vertices.size):
            vertex = vertices.get(at)
            block = self._blocks.block_of(vertex)
            if block != vertex:
                groups.enlist(vertex, groups.of(block))

    def _enqueue(self, edge: i64) -> None:
        groups = self._groups
        source = groups.of(self._tail(edge))
        place = self._waiting.size
        self._waiting.push(edge)
        self._waiting.push(groups.note(source))
        if groups.zone(source) == NONE:
            groups.set_note(source, place)
        else:
            self._ready.push(place)

    def _insert_list(self, place: i64) -> None:
        """Puts off most of a hub's edges. Once the others have merged groups, few of them need an arc."""
        inserted: i64 = 0
        while place != NONE:
            edge = self._waiting.get(place)
            place = self._waiting.get(place + 1)
            if self._zones.of(self._head(edge)) == NONE:
                self._attach(edge)
            elif inserted < _EDGES_BEFORE_PUTTING_OFF or self._groups.of(self._tail(edge)) == ROOT:
                self.insert(edge)
                inserted += 1
            else:
                self._put_off.push(edge)

    def _attach(self, edge: i64) -> None:
        """Makes the edge a bridge, and its head's group a zone. The edges that waited for that group are ready."""
        zones = self._zones
        tail = self._tail(edge)
        group = self._groups.of(self._head(edge))
        zone = zones.create(group, zones.rank(zones.of(tail)) + 1)
        zones.hang(zone, self._arcs.add_bridge(edge, tail, self._head(edge)), tail)
        self._bridges.mark(edge, self._direction)
        self._ready.push(self._groups.note(group))
        self._groups.set_note(group, NONE)
