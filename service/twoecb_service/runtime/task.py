"""One task: its graphs, moved through the states of `lifecycle` a short step at a time. No step waits for Kafka."""

import logging
import time
from collections.abc import Mapping

from twoecb_service.formats.errors import LimitReached
from twoecb_service.kafka.values import KafkaFailure, Partition, WholeBatch
from twoecb_service.runtime.changelog_reader import ChangelogReader
from twoecb_service.runtime.commit import Commit
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.job import Job
from twoecb_service.runtime.lifecycle import TaskState, state_after_replay
from twoecb_service.runtime.pacing import SLICE_SECONDS, Pacer, slices_in_a_turn
from twoecb_service.runtime.snapshots import Snapshots
from twoecb_service.runtime.takeover import Takeover, resume_positions, take_over
from twoecb_service.runtime.topics import Topics

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_CLAIMS = 0.25
_SECONDS_BETWEEN_WARNINGS = 10
_LONGEST_PRIORITY_SECONDS = 0.1
# Some of the client's calls have no timeout.
_LONGEST_CLAIM_SECONDS = 60


class Task:
    def __init__(self, context: Context, number: int) -> None:
        self.number = number
        self.state = TaskState.STANDBY
        self._context = context
        self._status = context.status.add_task(number)
        self._changelog_reader = ChangelogReader(context, self._status)
        self._processor = self._changelog_reader.processor
        self._next_claim = 0.0
        self._claim: Job[Takeover] | None = None
        self._takeover: Takeover | None = None
        self._input = context.prefetcher.subscribe({}, feed_each=context.settings.expire_after is not None)
        self._committed_positions: dict[int, int] = {}
        self._pacer = Pacer()
        self._snapshots = Snapshots(context, number, self._processor.store)
        self._commit: tuple[Commit, Job[None]] | None = None
        self._works_on = False
        self._has_made_progress = False
        self._limit: LimitReached | None = None
        self._is_finishing = False
        self._has_new_leaders = False
        self._next_warning = 0.0

    @property
    def is_owned(self) -> bool:
        return self.number in self._context.membership.tasks

    @property
    def has_uncommitted_work(self) -> bool:
        if self.state is TaskState.RUNNING:
            return self._processor.has_uncommitted_input
        return self.state is TaskState.COMMITTING

    @property
    def has_work_waiting(self) -> bool:
        return self.has_uncommitted_work or any(self._status.lag.values())

    @property
    def holds_up_a_query(self) -> bool:
        """A query waits for this task's commit, which is much quicker while no engine takes turns at the GIL."""
        if self._commit is None or not self._context.gate.is_awaited(self._status):
            return False
        _, job = self._commit
        return job.seconds < _LONGEST_PRIORITY_SECONDS

    def step(self) -> bool:
        """Says whether another step should follow at once. After a `KafkaFailure` the task must be closed."""
        before = self.state
        is_busy = False
        if self.state is TaskState.RUNNING:
            is_busy = self._run()
        elif self.state is TaskState.COMMITTING:
            is_busy = not self._await_commit() and self._work_on()
        else:
            is_busy = self._changelog_reader.follow()
            self._step_before_running()
        return is_busy or self.state is not before

    def finish(self) -> None:
        """Start no further record, and commit what is done."""
        self._is_finishing = True

    def read_partitions(self, count: int) -> None:
        """Under `--sharding none`, turn also to partitions that were added."""
        if self.state is not TaskState.RUNNING or count <= len(self._input.positions):
            return
        topic, positions = self._context.topics.input.name, self._processor.positions
        added = range(len(self._input.positions), count)
        self._context.prefetcher.extend(self._input, {Partition(topic, each): positions.get(each, 0) for each in added})
        self._processor.add_partitions(count)
        log.info("reading added partitions", extra={"partitions": count})

    def notice_leaders(self, topics: Topics) -> None:
        """After a change of leader even an idle task commits, which supplies any marker that its last commit lacks."""
        if self.state is TaskState.RUNNING and self._takeover and self._takeover.markers.have_new_leaders(topics):
            self._has_new_leaders = True
            self._pacer.worked()

    def report_lag(self, known_ends: Mapping[Partition, int] | None = None) -> None:
        """While our queue is full nothing is fetched, so `known_ends` may be later than the ends that we have seen."""
        lag = {}
        for partition, end in list(self._input.ends.items()):
            end = max(end, (known_ends or {}).get(partition, 0))
            lag[partition.number] = max(end - self._committed_positions.get(partition.number, 0), 0)
        self._status.report_lag(lag)

    def close(self) -> None:
        self._move_to(TaskState.CLOSED)
        self._context.gate.turn_away(self._status)
        self._context.status.remove_task(self._status)
        self._context.prefetcher.cancel(self._input)
        self._changelog_reader.stop_following()
        self._give_up_claim()

    def _move_to(self, state: TaskState) -> None:
        assert self.state.may_become(state), f"task {self.number} cannot go from {self.state} to {state}"
        is_news = TaskState.COMMITTING not in (self.state, state) or state is TaskState.CLOSED
        self.state = state
        self._status.move_to(state.value)
        self._changelog_reader.expect_to_stop(state in (TaskState.CLAIMING, TaskState.RESTORING))
        if is_news:
            log.info(f"task is {state.value}", extra={"task": self.number})

    # STANDBY, CLAIMING and RESTORING

    def _step_before_running(self) -> None:
        context = self._context
        if self.state is TaskState.STANDBY:
            if self.is_owned and context.membership.stable and time.monotonic() >= self._next_claim:
                self._move_to(TaskState.CLAIMING)
                self._claim = Job("takeover", lambda: take_over(context, self.number), context.wake)
        elif not self.is_owned:
            self._stand_by()
        elif self.state is TaskState.CLAIMING:
            self._await_claim()
        else:
            self._await_restore()

    def _await_claim(self) -> None:
        assert self._claim is not None
        if not self._claim.done:
            if self._claim.seconds > _LONGEST_CLAIM_SECONDS:
                log.warning("a takeover is stuck", extra={"task": self.number, "stack": self._claim.stack()})
                # A call that hangs in the shared client would hold up the next claim too.
                Job("reconnect", self._context.cluster.close, self._context.wake)
                self._fail_claim("no answer")
            return
        claim, self._claim = self._claim, None
        try:
            self._takeover = claim.result()
        except KafkaFailure as failure:
            self._fail_claim(str(failure))
        else:
            self._status.report_obstacle(None)
            self._changelog_reader.expect_end(self._takeover.changelog_end)
            self._move_to(TaskState.RESTORING)

    def _await_restore(self) -> None:
        assert self._takeover is not None
        state = state_after_replay(
            position=self._changelog_reader.position,
            end_at_fence=self._takeover.changelog_end,
            is_idle=self._processor.is_idle,
        )
        if state is TaskState.STANDBY:
            self._stand_by()
        elif state is TaskState.RUNNING:
            self._resume(self._takeover)

    def _fail_claim(self, cause: str) -> None:
        log.warning("cannot take the task over yet", extra={"task": self.number, "cause": cause})
        self._status.report_obstacle(f"cannot be taken over yet: {cause}")
        self._stand_by()

    def _stand_by(self) -> None:
        self._give_up_claim()
        self._next_claim = time.monotonic() + _SECONDS_BETWEEN_CLAIMS
        self._move_to(TaskState.STANDBY)

    def _give_up_claim(self) -> None:
        if self._claim is not None:
            self._claim.abandon(lambda takeover: takeover.writer.close())
        if self._takeover is not None:
            self._takeover.writer.close()
        self._claim = self._takeover = None

    def _resume(self, takeover: Takeover) -> None:
        processor = self._processor
        self._changelog_reader.stop_following()
        self._changelog_reader.require_whole()
        positions = resume_positions(self._context.settings, takeover, processor.positions)
        log.info(
            "restored",
            extra={"task": self.number, "graphs": len(processor.graphs), "edges": processor.restored_edges},
        )
        self._committed_positions = {partition.number: offset for partition, offset in positions.items()}
        self._context.prefetcher.extend(self._input, positions, processor.leader_epochs)
        processor.expect_input({partition.number: marks.end for partition, marks in takeover.inputs.items()})
        self._snapshots.resume()
        self._context.gate.open(self._status)
        self._move_to(TaskState.RUNNING)
        if not any(processor.positions.values()):
            # A first commit, with no edges in it, records which topic and which flags this application began with.
            processor.begin_at(self._committed_positions)
            self._has_made_progress = True
            self._pacer.worked()

    # RUNNING and COMMITTING

    def _run(self) -> bool:
        processor = self._processor
        if not self._context.membership.stable:
            return False  # What we did now could not be committed, and might have to be dropped.
        may_go_on = self._queue_input()
        is_idle = processor.is_idle or (processor.at_record_boundary and not may_go_on)
        must_stop = self._is_finishing or self._limit is not None
        snapshot_waits = self._snapshots.step(is_idle=is_idle, pending_bytes=processor.pending_bytes)
        is_due = (
            must_stop
            or snapshot_waits
            or self._pacer.is_due(
                pending_bytes=processor.pending_bytes,
                has_input=not is_idle,
                input_is_coming=self._input.is_behind,
                query_waits=self._context.gate.is_awaited(self._status),
            )
        )
        if is_due and processor.at_record_boundary:
            self._begin_commit()
            return False
        if is_idle:
            return False
        self._work(stop_at_boundary=is_due or not may_go_on)
        return True

    def _queue_input(self) -> bool:
        """False while the clock has to wait until a partition's end is known."""
        processor = self._processor
        while taken := self._input.take_first(lambda partition: processor.wants_input(partition.number)):
            partition, fetched = taken
            for item in fetched.contents:
                if isinstance(item, WholeBatch):
                    processor.add_batch(partition.number, *item)
                else:
                    processor.add_record(partition.number, *item)
            processor.skip_to(partition.number, fetched.position)
        may_go_on = not self._input.may_hide_backlog
        # Read after that, so that an end which has just been learnt is among them.
        processor.expect_input({each.number: end for each, end in list(self._input.ends.items())})
        return may_go_on

    def _work(self, *, stop_at_boundary: bool) -> None:
        context, processor = self._context, self._processor
        context.gate.close(self._status)
        is_brief = stop_at_boundary or processor.store.checkpoints.has_snapshot_to_write
        try:
            for _ in range(1 if is_brief else slices_in_a_turn(len(context.membership.tasks))):
                if not (processor.work(SLICE_SECONDS, stop_at_boundary) and self._is_unhurried()):
                    break
        except LimitReached as limit:
            self._limit = limit
        if (schemas := context.settings.schemas) is not None:
            self._status.report_obstacle(schemas.obstacle())
        self._pacer.worked()

    def _is_unhurried(self) -> bool:
        query_waits = self._context.gate.is_awaited(self._status)
        return self._pacer.may_work_on(pending_bytes=self._processor.pending_bytes, query_waits=query_waits)

    def _begin_commit(self) -> None:
        assert self._takeover is not None
        if not (self._processor.needs_checkpoint or self._has_new_leaders):
            self._memory_is_committed()
            return
        self._has_new_leaders = False
        topic, positions = self._context.topics.input.name, self._processor.positions
        epochs = {each: self._input.leader_epoch(Partition(topic, each), positions[each]) for each in positions}
        commit = Commit(self._context, self._status, self._takeover, self._processor, epochs)
        self._works_on = self._may_work_during(commit)
        self._pacer.committed()
        self._commit = commit, Job("commit", commit.run, self._context.wake)
        self._move_to(TaskState.COMMITTING)

    def _may_work_during(self, commit: Commit) -> bool:
        if self._processor.store.checkpoints.is_writing_snapshot:
            return False  # The commit's thread reads the graphs.
        if not self._has_made_progress:
            return False  # One long edge can make an open transaction time out, which must not recur without end.
        # Work slows the commit, so it is worth it only under a backlog, or if no output waits.
        return not self._processor.is_idle or self._input.is_behind or commit.output.records == 0

    def _work_on(self) -> bool:
        """During a commit. What comes of it belongs to the next."""
        context, processor = self._context, self._processor
        if not self._works_on or self._is_finishing or self._limit is not None or not context.membership.stable:
            return False
        if not self._is_unhurried() or not self._queue_input() or processor.is_idle:
            return False
        self._work(stop_at_boundary=False)
        return True

    def _await_commit(self) -> bool:
        """Says whether it has ended."""
        assert self._commit is not None
        commit, job = self._commit
        if not job.done:
            if commit.is_overdue:
                raise KafkaFailure(f"a commit has had no answer for {job.seconds:.0f} s")
            return False
        job.result()
        self._commit = None
        self._has_made_progress = True
        self._committed_positions |= commit.positions
        self._snapshots.committed(commit.checkpoint, commit.changelog_offset)
        output = commit.output
        self._context.status.committed(
            self._status,
            seconds=job.seconds,
            events=len(output.events),
            dead_letters=output.dead_letter_counts,
            oldest_input_time=None if output.oldest_timestamp is None else output.oldest_timestamp / 1000,
            reading=commit.reading,
            removals=commit.removals,
            output=output,
        )
        self._context.status.recent_events.add(output.events)
        self.report_lag()
        if output.dead_letters and time.monotonic() >= self._next_warning:
            self._next_warning = time.monotonic() + _SECONDS_BETWEEN_WARNINGS
            facts = {"topic": self._context.topics.dead_letters.name, "reasons": sorted(output.dead_letter_counts)}
            log.warning("records are going to the dead letters", extra=facts)
        self._move_to(TaskState.RUNNING)
        if not self._processor.has_uncommitted_input:
            self._memory_is_committed()
        return True

    def _memory_is_committed(self) -> None:
        self._pacer.committed()
        self._context.gate.open(self._status)
        if self._limit is not None:
            raise self._limit
