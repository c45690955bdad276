"""The service's state as plain values. The loop writes them; probes, scrapes and queries read them from their thread.

What the loop does, none of it for each edge:

    status = Status(app_id=..., algorithm=..., sharding=..., max_vertices=..., dead_letter_reasons=...)
    status.beat()                        every turn, also while it waits for a broker
    status.in_group = True               once joined; False when evicted or cut off, but not for a mere rebalance
    status.task_count = n                once known: how many tasks the whole application has

    task = status.add_task(number)       for each task that it begins, a standby's too
    task.graphs = graphs                 the live mapping; input counts into `task.meter`, a restore does not
    task.state = "restoring"             at each move
    task.restore_offset, task.restore_end = position, end        while restoring or following the changelog
    task.lag = {partition: records}      about once a second, also when idle; assign a new dict
    status.committed(task, ...)          after each transaction that committed
    status.recoveries += 1               when an error makes it drop a task's state
    status.remove_task(task)             when the task closes, for whatever reason
"""

import threading
import time
from collections.abc import Iterable, Mapping
from functools import reduce

from twoecb import Meter, Reading
from twoecb_service.monitoring.counts import NO_TIMINGS, add_readings, with_value
from twoecb_service.processor.query_gate import Graphs

TASK_STATES = ("standby", "claiming", "restoring", "running")
"""As monitoring shows them. A task may also be set to "committing", which shows as "running"."""


class TaskStatus:
    def __init__(self, number: int, state: str) -> None:
        self.number = number
        self.state = state
        self.graphs: Graphs = {}
        self.meter = Meter(timed=True)
        self.committed_reading = self.meter.read()
        self.restore_offset = 0
        self.restore_end = 0
        self.lag: Mapping[int, int] = {}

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
        self.dead_letters: Mapping[str, int] = dict.fromkeys(dead_letter_reasons, 0)
        self.commit_seconds = self.input_to_commit_seconds = NO_TIMINGS
        # Replaced and never changed, so that a reader needs no lock.
        self.tasks: Mapping[int, TaskStatus] = {}
        self._last_beat = time.monotonic()
        self._reading_of_removed_tasks = Meter(timed=True).read()
        self._removal = threading.Lock()

    def beat(self) -> None:
        self._last_beat = time.monotonic()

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
    ) -> None:
        """Counts one transaction. Nothing counts sooner, or the edges of an aborted one would count twice.

        `seconds` is how long it took, `dead_letters` are by reason, and `oldest_input_time` is the Unix time, in
        seconds, on its oldest input record. If the graphs have moved on since its output was cut, pass the
        `task.meter.read()` of that moment as `reading`.
        """
        task.committed_reading = reading or task.meter.read()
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

    def why_unhealthy(self) -> str | None:
        silence = time.monotonic() - self._last_beat
        return f"the main loop has not turned for {silence:.0f} s" if silence > self.hang_seconds else None

    def why_not_ready(self) -> str | None:
        if not self.in_group:
            return "not in the consumer group"
        for number, task in sorted(self.tasks.items()):
            if (state := task.shown_state) not in ("standby", "running"):
                return f"task {number} is {state}"
        return None
