"""Applies one decoded record to a task's graphs, in slices, and journals what had an effect."""

from typing import Final, cast, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from twoecb import Graph
from twoecb._embedding import Utf8Edges
from twoecb_service.formats.input.value import Step
from twoecb_service.formats.packed_edges import ADD, NO_TIME, REMOVE, REMOVE_VERTEX, EdgeReader, pack_edge
from twoecb_service.processor.clock import Clock
from twoecb_service.processor.deadline import HEAVY, LIGHT, Deadline
from twoecb_service.processor.graphs import Graphs, NamedGraph
from twoecb_service.processor.journal import Journal
from twoecb_service.processor.live_graphs import LiveGraphs
from twoecb_service.processor.outbox import Outbox


class Applier:
    """`begin` a step of a record, and `go_on` until it says that the step is done."""

    def begin(self, graph: str, step: Step, time: i64) -> None:
        raise NotImplementedError

    def go_on(self, deadline: Deadline) -> bool:
        raise NotImplementedError


@final
class Inserter(Applier):
    """For graphs that only grow. Ids go from bytes to numbers, with no text in between."""

    def __init__(self, graphs: Graphs, outbox: Outbox, journal: Journal) -> None:
        self._graphs: Final = graphs
        self._outbox: Final = outbox
        self._journal: Final = journal
        self._name = ""
        self._span: Final = Utf8Edges()
        # Stands at the end of the span.
        self._ahead: Final = EdgeReader()
        # The next edge: its number in the span, and where its bytes start.
        self._at: i64 = 0
        self._start: i64 = 0

    def begin(self, graph: str, step: Step, time: i64) -> None:
        self._name = graph
        self.load(step.edges)

    def go_on(self, deadline: Deadline) -> bool:
        if self.has_more():
            named = self._graphs.named(self._name)
            while self.has_more() and not deadline.has_passed:
                self.add_next(named, deadline)
            self._graphs.recount(named)
        return not self.has_more()

    def load(self, edges: bytes) -> None:
        self._ahead.load(edges, 0)
        self._start = 0

    def has_more(self) -> bool:
        return self._start < len(self._ahead.data)

    def add_next(self, named: NamedGraph, deadline: Deadline) -> None:
        """All edges of one `load` go to the same graph, which the caller has to `recount`."""
        span, start = self._span, self._start
        if start == self._ahead.end:
            self._ahead.fill(span, cast(Graph, named.graph))
            self._at = 0
        revision = span.revision()
        change = span.add(self._at, True)
        self._start = span.end_of(self._at)
        self._at += 1
        if span.revision() == revision:
            deadline.spend(LIGHT)
            return
        deadline.spend(HEAVY)
        self._journal.add_edge(named, self._ahead.data, start, self._start)
        if change is not None:
            self._outbox.add_change(named, change)


@final
class Updater(Applier):
    """For graphs with removals. First the clock moves, then what it has passed expires, then the step is applied."""

    def __init__(self, live: LiveGraphs, clock: Clock, journal: Journal) -> None:
        self._live: Final = live
        self._clock: Final = clock
        self._journal: Final = journal
        self._name = ""
        self._op: i64 = ADD
        self._time: i64 = NO_TIME
        self._vertices: Final = EdgeReader()  # to be removed, as self-loops
        self._edges: Final = EdgeReader()

    def begin(self, graph: str, step: Step, time: i64) -> None:
        self._name = graph
        self._op = ADD if step.kind == ADD else REMOVE
        self._time = time
        self._vertices.load(step.edges if step.kind == REMOVE_VERTEX else b"", 0)
        self._edges.load(b"" if step.kind == REMOVE_VERTEX else step.edges, 0)
        self._clock.advance(time)

    def go_on(self, deadline: Deadline) -> bool:
        if not self._live.expire(deadline):
            return False
        edges = self._edges
        while self._has_more() and not deadline.has_passed:
            deadline.spend(HEAVY)
            if not edges.has_more():
                self._load_next_vertex()
                continue
            edges.advance()
            named = self._apply(edges)
            if named is not None:
                self._journal.add_operation(named, self._op, self._time, edges)
        return not self._has_more()

    def _has_more(self) -> bool:
        return self._edges.has_more() or self._vertices.has_more()

    def _apply(self, edge: EdgeReader) -> NamedGraph | None:
        if self._op == ADD:
            return self._live.add_edge(self._name, edge.source, edge.target, edge.key, self._time)
        return self._live.remove_edge(self._name, edge.source, edge.target, edge.key)

    def _load_next_vertex(self) -> None:
        self._vertices.advance()
        out = BytesWriter()
        for source, target, key in self._live.edges_of(self._name, self._vertices.source):
            pack_edge(out, source, target, key)
        self._edges.load(out.getvalue(), 0)
