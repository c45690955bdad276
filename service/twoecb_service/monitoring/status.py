"""The service's state as plain values. The loop reports through the methods; probes, scrapes and queries read fields.

Readers are on other threads and take no lock, so a mapping is replaced and never changed.
"""

import threading
import time
from collections.abc import Collection, Iterable, Mapping
from functools import reduce

from twoecb import Meter, Reading, RemovalReading
from twoecb_service.monitoring.counts import NO_TIMINGS, InputCounts, add_readings, add_removal_readings, with_value
from twoecb_service.monitoring.recent_events import RecentEvents
from twoecb_service.processor.processor import Output
from twoecb_service.processor.query_gate import Graphs

TASK_STATES = ("standby", "claiming", "restoring", "running")
"""As monitoring shows them. A task may also be set to "committing", which shows as "running"."""

_NOT_IN_GROUP = "not in the consumer group"


class TaskStatus:
    def __init__(self, number: int, state: str) -> None:
        self.number = number
        self.state = state
        self.graphs: Graphs = {}
        self.meter = Meter(timed=True)
        self.committed_reading = self.meter.read()
        self.committed_removals = self.meter.read_removals()
        self.clock: int | None = None  # the stream time, in milliseconds
        self.restore_offset = 0
        self.restore_end = 0
        self.lag: Mapping[int, int] = {}
        self.obstacle: str | None = None

    def move_to(self, state: str) -> None:
        self.state = state

    def show_graphs(self, graphs: Graphs) -> None:
        """The live mapping. Input counts into `meter`; a restore does not."""
        self.graphs = graphs

    def restored_to(self, offset: int) -> None:
        self.restore_offset = offset

    def expect_changelog_end(self, offset: int) -> None:
        self.restore_end = max(self.restore_end, offset)

    def report_lag(self, by_partition: Mapping[int, int]) -> None:
        self.lag = by_partition

    def report_obstacle(self, obstacle: str | None) -> None:
        """What keeps the task from going on, in words that follow "task 0"; None once that has passed."""
        self.obstacle = obstacle

    def note_removals(self, clock: int | None, removals: RemovalReading | None = None) -> None:
        """A transaction has committed."""
        self.committed_removals = removals or self.meter.read_removals()
        self.clock = clock

    @property
    def shown_state(self) -> str:
        state = self.state
        return "running" if state == "committing" else state


class Status:
    def __init__(
        self,
        *,
        app_id: str = "twoecb",
        algorithm: str = "fast",
        sharding: str = "none",
        max_vertices: int | None = None,
        max_graphs: int | None = None,
        dead_letter_reasons: Iterable[str] = (),
        hang_seconds: float = 60,
    ) -> None:
        """The two limits are those of one task. With no beat for `hang_seconds`, the loop counts as hung."""
        self.app_id = app_id
        self.algorithm = algorithm
        self.sharding = sharding
        self.max_vertices = max_vertices
        self.max_graphs = max_graphs
        self.hang_seconds = hang_seconds
        self.in_group = False
        self.task_count = 0
        self.recoveries = 0
        self.events_published = 0
        self.input_counts = InputCounts()
        self.recent_events = RecentEvents()
        self.dead_letters: Mapping[str, int] = dict.fromkeys(dead_letter_reasons, 0)
        self.commit_seconds = self.input_to_commit_seconds = NO_TIMINGS
        self.tasks: Mapping[int, TaskStatus] = {}
        self._assigned: Collection[int] = ()
        self._why_absent = _NOT_IN_GROUP
        self._waiting_since: Mapping[int, float | None] = {}
        self._last_beat = time.monotonic()
        self._reading_of_removed_tasks = Meter(timed=True).read()
        self._removals_of_removed_tasks = Meter(timed=True).read_removals()
        self._removal = threading.Lock()

    def beat(self) -> None:
        self._last_beat = time.monotonic()

    def expect_tasks(self, count: int) -> None:
        """How many the whole application has."""
        self.task_count = count

    def report_assignment(self, tasks: Collection[int]) -> None:
        """We are in the group, also during a rebalance, and it has given us these."""
        self._assigned = tasks
        self.in_group = True
        if any(number not in tasks for number in self._waiting_since):
            self._waiting_since = {number: since for number, since in self._waiting_since.items() if number in tasks}

    def report_absence(self, why: str = _NOT_IN_GROUP) -> None:
        self._why_absent = why
        self.in_group = False

    def report_waiting_work(self, task: int, is_waiting: bool) -> None:
        """Kept by number, so that the wait goes on when a task drops its state and begins anew."""
        since = (self._waiting_since.get(task) or time.monotonic()) if is_waiting else None
        self._waiting_since = {**self._waiting_since, task: since}

    def seconds_waiting(self) -> dict[int, float]:
        """By task: how long it has had work and made no commit."""
        now = time.monotonic()
        return {task: 0.0 if since is None else now - since for task, since in self._waiting_since.items()}

    def count_recovery(self) -> None:
        """An error has made a task drop its state."""
        self.recoveries += 1

    def add_task(self, number: int, state: str = "standby") -> TaskStatus:
        """Takes the place of any earlier task of this number."""
        if number in self.tasks:
            self.remove_task(self.tasks[number])
        task = TaskStatus(number, state)
        self.tasks = {**self.tasks, number: task}
        return task

    def remove_task(self, task: TaskStatus) -> None:
        """Its committed counts stay in the totals. Removing it again does nothing."""
        with self._removal:
            if self.tasks.get(task.number) is task:
                self._reading_of_removed_tasks = add_readings(self._reading_of_removed_tasks, task.committed_reading)
                self._removals_of_removed_tasks = add_removal_readings(
                    self._removals_of_removed_tasks, task.committed_removals
                )
                self.tasks = {number: other for number, other in self.tasks.items() if other is not task}

    def committed(
        self,
        task: TaskStatus,
        *,
        seconds: float,
        events: int = 0,
        dead_letters: Mapping[str, int] | None = None,
        oldest_input_time: float | None = None,
        reading: Reading | None = None,
        removals: RemovalReading | None = None,
        output: Output | None = None,
    ) -> None:
        """Counts one transaction. Nothing counts sooner, or the edges of an aborted one would count twice.

        `seconds` is how long it took, `dead_letters` are by reason, and `oldest_input_time` is the Unix time, in
        seconds, on its oldest input record. If the graphs have moved on since its output was cut, pass what
        its meter showed at that moment as `reading` and `removals`. `output` brings the processor's own counts.
        """
        task.committed_reading = reading or task.meter.read()
        task.note_removals(None if output is None else output.clock, removals)
        if output is not None:
            self.input_counts = self.input_counts.plus(output)
        self.report_waiting_work(task.number, False)
        self.events_published += events
        if dead_letters:
            sums = {reason: self.dead_letters.get(reason, 0) + count for reason, count in dead_letters.items()}
            self.dead_letters = {**self.dead_letters, **sums}
        self.commit_seconds = with_value(self.commit_seconds, seconds)
        if oldest_input_time is not None:
            # A producer's clock may be ahead of ours.
            age = max(time.time() - oldest_input_time, 0.0)
            self.input_to_commit_seconds = with_value(self.input_to_commit_seconds, age)

    def reading(self) -> Reading:
        """What the engine counted for all the input that this process has committed."""
        with self._removal:
            readings = [task.committed_reading for task in self.tasks.values()]
            return reduce(add_readings, readings, self._reading_of_removed_tasks)

    def removal_reading(self) -> RemovalReading:
        with self._removal:
            readings = [task.committed_removals for task in self.tasks.values()]
            return reduce(add_removal_readings, readings, self._removals_of_removed_tasks)

    def why_unhealthy(self) -> str | None:
        silence = time.monotonic() - self._last_beat
        return f"the main loop has not turned for {silence:.0f} s" if silence > self.hang_seconds else None

    def why_not_ready(self) -> str | None:
        if not self.in_group:
            return self._why_absent
        tasks, assigned = self.tasks, self._assigned
        for number in sorted({*tasks, *assigned}):
            task = tasks.get(number)
            state = "standby" if task is None else task.shown_state
            if task is not None and task.obstacle and number in assigned:
                return f"task {number} {task.obstacle}"
            if state == "standby" and number in assigned:
                return f"task {number} is about to be claimed"
            if state not in ("standby", "running"):
                return f"task {number} is {state}"
        return None
