"""What the service does under `--removals` or `--expire-after`, for a caller that has edges and no records."""

import math
from typing import Final, final

from mypy_extensions import i64

from twoecb import Meter
from twoecb_service.formats.changelog_entries import OPERATIONS
from twoecb_service.formats.events import EventEncoder
from twoecb_service.formats.packed_edges import ADD, NO_TIME, REMOVE
from twoecb_service.processor.clock import Clock
from twoecb_service.processor.deadline import Deadline
from twoecb_service.processor.graphs import Graphs
from twoecb_service.processor.journal import Journal
from twoecb_service.processor.live_graphs import LiveGraphs
from twoecb_service.processor.outbox import Outbox

_LATEST: Final = 1 << 61


@final
class Replayer:
    def __init__(
        self, expire_after: int | None, bridge_events: bool = False, meter: Meter | None = None, events: bool = True
    ) -> None:
        """Times and the duration are in milliseconds."""
        graphs = Graphs("fast", True, bridge_events, Meter() if meter is None else meter, None, None)
        self.graphs: Final = graphs.by_name
        self._clock: Final = Clock(expire_after or 0)
        self._outbox: Final = Outbox(EventEncoder("json") if events else None)
        self._journal: Final = Journal(OPERATIONS)
        self._live: Final = LiveGraphs(graphs, self._clock, self._outbox, self._journal)
        self._no_deadline: Final = Deadline(math.inf)

    @property
    def late_edges(self) -> int:
        return self._live.late_edges

    @property
    def absent_removals(self) -> int:
        return self._live.absent_removals

    def apply(
        self, graph: str, op: int, source: str, target: str, key: str | None, time: int | None, offset: int
    ) -> list[bytes]:
        """The JSON values for one edge, or for the vertex `source`, as a record at that offset of partition 0.

        Raises BadRecord, with nothing changed, for a time that is missing or in the future.
        """
        live = self._live
        moment = self._move_clock(time, offset)
        if op == ADD:
            live.add_edge(graph, source, target, key, moment)
        else:
            for tail, head, edge_key in [(source, target, key)] if op == REMOVE else live.edges_of(graph, source):
                live.remove_edge(graph, tail, head, edge_key)
        return self._take_values()

    def advance(self, time: int | None, offset: int) -> list[bytes]:
        """As `apply`, for a record with no edges."""
        self._move_clock(time, offset)
        return self._take_values()

    def _move_clock(self, time: int | None, offset: int) -> i64:
        self._outbox.attribute_to(0, offset)
        if self._clock.duration == 0:
            return NO_TIME
        moment: i64 = NO_TIME if time is None else max(min(time, _LATEST), -_LATEST)
        self._clock.check(moment)
        self._clock.advance(moment)
        self._live.expire(self._no_deadline)
        return moment

    def _take_values(self) -> list[bytes]:
        if self._journal.size > 0:
            self._journal.take()
        return [value for _, value in self._outbox.take()[0]] if self._outbox.size > 0 else []
