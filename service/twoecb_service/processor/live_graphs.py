"""The rules of removal: what is late, what expires and when, and that a vertex goes with its last edge."""

import heapq
from typing import Final, cast, final

from mypy_extensions import i64

from twoecb import DynamicGraph, Removal
from twoecb_service.formats.events import EXPIRED, REMOVED
from twoecb_service.formats.packed_edges import NO_TIME
from twoecb_service.processor.clock import Clock
from twoecb_service.processor.deadline import HEAVY, Deadline
from twoecb_service.processor.graphs import Graphs, NamedGraph
from twoecb_service.processor.journal import Journal
from twoecb_service.processor.outbox import Outbox

_NEVER: Final = 1 << 62
_EXPIRED_AT_ONCE: Final = 8


@final
class LiveGraphs:
    def __init__(self, graphs: Graphs, clock: Clock, outbox: Outbox, journal: Journal) -> None:
        self.late_edges: i64 = 0
        self.absent_removals: i64 = 0
        self.expired_edges: i64 = 0
        self._graphs: Final = graphs
        self._clock: Final = clock
        self._outbox: Final = outbox
        self._journal: Final = journal
        # For each graph, a time that none of its edges is older than; and those as a heap, with superseded ones.
        self._oldest: Final[dict[str, int]] = {}
        self._heap: Final[list[tuple[int, str]]] = []
        self._oldest_of_all: i64 = _NEVER

    def watch_restored_graphs(self) -> None:
        for named in self._graphs.by_name.values():
            self._watch_oldest(named)

    def expire(self, deadline: Deadline) -> bool:
        """Removes what the clock has passed while there is time, and says whether all of it is gone."""
        while self._oldest_of_all < self._clock.cutoff:
            if deadline.has_passed:
                return False
            time, name = self._heap[0]
            if self._oldest.get(name) != time:
                self._pop()
                continue
            named = self._graphs.named(name)
            if self._expire_some(named, deadline):
                self._pop()
                del self._oldest[name]
                self._watch_oldest(named)
        return True

    def add_edge(self, name: str, source: str, target: str, key: str | None, time: i64) -> NamedGraph | None:
        """Returns the graph if that had an effect."""
        if time < self._clock.cutoff:
            self.late_edges += 1
            return None
        named = self._graphs.named(name)
        graph = cast(DynamicGraph, named.graph)
        revision = graph.revision
        change = graph.add_edge(source, target, key, None if time == NO_TIME else time)
        if graph.revision == revision:
            return None
        if change is not None:
            self._outbox.add_change(named, change)
        if time != NO_TIME and time < self._oldest.get(name, _NEVER):
            self._watch(name, time)
        self._graphs.recount(named)
        return named

    def remove_edge(self, name: str, source: str, target: str, key: str | None) -> NamedGraph | None:
        """Returns the graph if it had the edge."""
        named = self._graphs.by_name.get(name)
        if named is None or not cast(DynamicGraph, named.graph).has_edge(source, target, key):
            self.absent_removals += 1
            return None
        removal = cast(DynamicGraph, named.graph).remove_edge(source, target, key, forget_ends=True)
        self._publish(named, [] if removal is None else [removal], REMOVED)
        return named

    def edges_of(self, name: str, vertex: str) -> list[tuple[str, str, str | None]]:
        """The edges whose removal, in this order, removes the vertex."""
        named = self._graphs.by_name.get(name)
        if named is None or vertex not in named.graph:
            self.absent_removals += 1
            return []
        edges = cast(DynamicGraph, named.graph).edges_of(vertex)
        return [(cast(str, edge.source), cast(str, edge.target), cast("str | None", edge.key)) for edge in edges]

    def take_counts(self) -> tuple[int, int, int]:
        """Late edges, absent removals and expired edges since the last call."""
        counts = int(self.late_edges), int(self.absent_removals), int(self.expired_edges)
        self.late_edges = self.absent_removals = self.expired_edges = 0
        return counts

    def _expire_some(self, named: NamedGraph, deadline: Deadline) -> bool:
        """Says whether the graph has no more that are too old."""
        graph = cast(DynamicGraph, named.graph)
        before: i64 = graph.edge_count
        removals = graph.expire(self._clock.cutoff, _EXPIRED_AT_ONCE)
        count = before - i64(graph.edge_count)
        deadline.spend(HEAVY * (1 + count))
        self.expired_edges += count
        self._publish(named, removals, EXPIRED)
        if count < _EXPIRED_AT_ONCE:
            self._journal.add_expiry(named, self._clock.cutoff)
        return count < _EXPIRED_AT_ONCE

    def _publish(self, named: NamedGraph, removals: list[Removal], cause: str) -> None:
        for removal in removals:
            self._outbox.add_removal(named, removal, cause)
        self._graphs.recount(named)

    def _watch_oldest(self, named: NamedGraph) -> None:
        oldest = cast(DynamicGraph, named.graph).oldest_time
        if oldest is not None:
            self._watch(named.name, int(oldest))

    def _watch(self, name: str, time: i64) -> None:
        self._oldest[name] = time
        heapq.heappush(self._heap, (int(time), name))
        self._oldest_of_all = min(self._oldest_of_all, time)

    def _pop(self) -> None:
        heapq.heappop(self._heap)
        self._oldest_of_all = self._heap[0][0] if self._heap else _NEVER
