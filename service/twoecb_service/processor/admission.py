"""Takes one record at a time through decoding, every check and all its steps, so that it counts whole or not at all."""

from typing import Final, final

from mypy_extensions import i64

from twoecb_service.batches.records import Records
from twoecb_service.formats.input.decoder import Decoder
from twoecb_service.formats.input.value import DEFAULT_GRAPH, Step
from twoecb_service.formats.packed_edges import ADD, NO_TIME
from twoecb_service.processor.appliers import Applier
from twoecb_service.processor.clock import Clock
from twoecb_service.processor.deadline import Deadline
from twoecb_service.processor.graphs import Graphs
from twoecb_service.processor.record_counts import RecordCounts
from twoecb_service.processor.sharding import KeyCheck


@final
class Admission:
    """`check`, then `admit`, then `apply` until it says that the record is in."""

    def __init__(
        self,
        decoder: Decoder,
        key_check: KeyCheck | None,
        graphs: Graphs,
        clock: Clock,
        goes_by_timestamps: bool,
        applier: Applier,
        counts: RecordCounts,
    ) -> None:
        self._decoder: Final = decoder
        self._key_check: Final = key_check
        self._graphs: Final = graphs
        self._clock: Final = clock
        self._goes_by_timestamps: Final = goes_by_timestamps
        self._applier: Final = applier
        self._counts: Final = counts
        self._steps: list[Step] = []
        self._next_step: i64 = 0
        self._is_inside_step = False
        self._graph_by_default: str = DEFAULT_GRAPH
        self._timestamp: i64 = NO_TIME
        self._edge_count: i64 = 0
        self._is_doubtful = False

    def check(self, record: Records) -> i64:
        """Raises BadRecord, or returns the time to which the record would move the clock. It changes nothing."""
        value = self._decoder.decode(record)
        self._steps = value.steps
        self._is_doubtful = value.doubt is not None
        self._timestamp = record.timestamp if record.timestamp >= 0 else i64(NO_TIME)
        self._edge_count = 0
        latest: i64 = NO_TIME
        for step in value.steps:
            self._edge_count += step.edge_count
            if self._key_check is not None:
                self._graph_by_default = self._key_check.graph_of(record.key(), record.partition, step.graph)
            if self._clock.duration > 0:
                time = self._time_of(step)
                self._clock.check(time)
                latest = max(latest, time)
        return latest

    def admit(self) -> None:
        """Raises LimitReached, with nothing changed, if the record does not fit."""
        if not self._graphs.surely_has_room(len(self._steps), self._edge_count):
            insertions = [step for step in self._steps if step.kind == ADD and step.edge_count > 0]
            timely = [step for step in insertions if self._time_of(step) >= self._clock.cutoff]
            self._graphs.require_room([(self._graph_of(step), step.edges) for step in timely])
        self._next_step = 0
        if self._is_doubtful:
            self._counts.add_doubt()

    def apply(self, deadline: Deadline) -> bool:
        while self._next_step < len(self._steps):
            if not self._is_inside_step:
                step = self._steps[self._next_step]
                self._applier.begin(self._graph_of(step), step, self._time_of(step))
            self._is_inside_step = not self._applier.go_on(deadline)
            if self._is_inside_step:
                return False
            self._next_step += 1
        return True

    def _graph_of(self, step: Step) -> str:
        graph = step.graph
        return self._graph_by_default if graph is None else graph

    def _time_of(self, step: Step) -> i64:
        if self._clock.duration == 0:
            return NO_TIME
        return self._timestamp if self._goes_by_timestamps else step.time
