"""The service: starts up, turns the loop that steps every task, and stops cleanly."""

import gc
import logging
import sys
import time
from contextlib import ExitStack, closing

from twoecb_service.batches.partitioners import partition_for
from twoecb_service.errors import Refusal
from twoecb_service.kafka import repairs
from twoecb_service.kafka.assignor import TaskAssignor
from twoecb_service.kafka.client_version import require_tested_client
from twoecb_service.kafka.cluster import Cluster
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.membership import Membership
from twoecb_service.kafka.prefetcher import Prefetcher
from twoecb_service.kafka.reader import PositionLost, Reader
from twoecb_service.kafka.values import KafkaFailure
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.query_gate import QueryGate
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.job import Job
from twoecb_service.runtime.lifecycle import TaskState, must_close
from twoecb_service.runtime.metadata_monitor import MetadataMonitor
from twoecb_service.runtime.settings import Settings
from twoecb_service.runtime.startup import wait_for_topics
from twoecb_service.runtime.takeover import explain_lost_position
from twoecb_service.runtime.task import Task
from twoecb_service.runtime.watchdog import Watchdog

log = logging.getLogger(__name__)

_IDLE_SECONDS = 0.25
_UNCOMMITTED_IDLE_SECONDS = 0.01
_UPKEEP_SECONDS = 0.5
# What is not committed this long after SIGTERM is left to the next owner, which is waiting.
_LAST_COMMIT_SECONDS = 0.7
# A thread that wants the GIL asks for it after this long. Python's 5 ms would add up over the round trips of a commit.
_SWITCH_SECONDS = 0.001


def serve(settings: Settings, connection: Connection, status: Status, gate: QueryGate, watchdog: Watchdog) -> None:
    """Returns when told to stop, and otherwise ends in a `Refusal`."""
    require_tested_client()
    repairs.receive_in_large_pieces()
    with ExitStack() as cleanup:
        cluster = cleanup.enter_context(closing(Cluster(connection)))
        startup = Job("startup", lambda: wait_for_topics(connection, cluster, settings), watchdog.wake)
        while not startup.done:
            if watchdog.stop_requested:
                return
            watchdog.beat()
            watchdog.wait(_IDLE_SECONDS)
        topics = startup.result()

        partitioner = settings.partitioner if settings.task_per_partition else None
        status.expect_tasks(topics.changelog.partitions)
        if partitioner is not None:
            gate.route_by(lambda graph: partition_for(graph.encode(errors="replace"), status.task_count, partitioner))
        sys.setswitchinterval(_SWITCH_SECONDS)
        gc.freeze()  # The collector need not walk the libraries again and again.

        prefetcher = cleanup.enter_context(closing(Prefetcher(Reader(connection), watchdog.wake)))
        assignor = TaskAssignor(topics.input, partitioner)
        membership = Membership(connection, settings.app.id, settings.input_topic, assignor, watchdog.wake)
        membership.join()
        cleanup.callback(membership.leave)
        context = Context(settings, topics, connection, cluster, membership, prefetcher, status, gate, watchdog.wake)
        cleanup.enter_context(closing(Loop(context, watchdog))).run()


class Loop:
    def __init__(self, context: Context, watchdog: Watchdog) -> None:
        self._context = context
        self._watchdog = watchdog
        self._metadata_monitor = MetadataMonitor(context)
        self._tasks: dict[int, Task] = {}
        self._upkeep_at = 0.0

    def run(self) -> None:
        while not self._watchdog.stop_requested:
            self._check_surroundings()
            self._follow_assignment()
            self._report_readiness()
            self._step_tasks()
        log.info("stopping")
        self._commit_what_is_done()

    def close(self) -> None:
        self._context.status.report_absence()
        for task in list(self._tasks.values()):
            self._close(task)

    def _check_surroundings(self) -> None:
        context = self._context
        context.membership.check()
        self._check_prefetcher()
        self._metadata_monitor.step()
        if (now := time.monotonic()) >= self._upkeep_at:
            self._upkeep_at = now + _UPKEEP_SECONDS
            self._keep_up()

    def _keep_up(self) -> None:
        context, monitor = self._context, self._metadata_monitor
        for task in self._tasks.values():
            task.report_lag(monitor.input_ends)
            task.notice_leaders(monitor.topics)
            if not context.settings.task_per_partition:
                task.read_partitions(monitor.topics.input.partitions)
            if task.state in (TaskState.RUNNING, TaskState.COMMITTING):
                context.status.report_waiting_work(task.number, task.has_work_waiting)

    def _check_prefetcher(self) -> None:
        try:
            self._context.prefetcher.check()
        except PositionLost as lost:
            try:
                raise explain_lost_position(self._context, lost.positions) from None
            except KafkaFailure:
                raise Refusal(f"Records that we need are gone ({lost})", "Start again to learn which.") from None

    def _follow_assignment(self) -> None:
        context = self._context
        # With one task, everybody has it: those who do not own it stand by.
        wanted = context.membership.tasks if context.settings.task_per_partition else (0,)
        for task in list(self._tasks.values()):
            if must_close(task.state, is_owned=task.is_owned, is_wanted=task.number in wanted):
                self._close(task)
        for number in wanted:
            if number not in self._tasks:
                self._tasks[number] = Task(context, number)

    def _report_readiness(self) -> None:
        membership, status = self._context.membership, self._context.status
        if self._metadata_monitor.broker_is_away:
            status.report_absence("no broker answers")
        elif membership.joined:
            status.report_assignment(membership.tasks)
        else:
            status.report_absence()

    def _step_tasks(self) -> None:
        self._watchdog.beat()
        is_busy = False
        tasks = list(self._tasks.values())
        for task in [task for task in tasks if task.holds_up_a_query] or tasks:
            try:
                is_busy |= task.step()
            except KafkaFailure as failure:
                # Memory may be ahead of Kafka. If the task is still ours, the next turn begins it anew.
                log.warning(
                    "a commit failed; dropping the task's state", extra={"task": task.number, "cause": str(failure)}
                )
                self._context.status.count_recovery()
                self._close(task)
                is_busy = True
        if not is_busy:
            self._watchdog.wait(_UNCOMMITTED_IDLE_SECONDS if self._has_uncommitted_work() else _IDLE_SECONDS)

    def _commit_what_is_done(self) -> None:
        deadline = time.monotonic() + _LAST_COMMIT_SECONDS
        for task in list(self._tasks.values()):
            if task.has_uncommitted_work:
                task.finish()
            else:
                self._close(task)
        while self._has_uncommitted_work() and time.monotonic() < deadline:
            self._step_tasks()

    def _has_uncommitted_work(self) -> bool:
        return any(task.has_uncommitted_work for task in self._tasks.values())

    def _close(self, task: Task) -> None:
        del self._tasks[task.number]
        task.close()
