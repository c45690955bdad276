"""The states of a task, and the legal moves between them."""

from enum import Enum


class TaskState(Enum):
    """
    STANDBY ──▶ CLAIMING ──▶ RESTORING ──▶ RUNNING ◀──▶ COMMITTING
       ▲           │             │
       └───────────┴─────────────┘            any state ──▶ CLOSED

    From RUNNING on, memory may be ahead of Kafka, so the only way back is to close the task and begin a new one.
    """

    STANDBY = "standby"
    """Follows the changelog, and writes nothing."""
    CLAIMING = "claiming"
    """The group gave it to us. We are fencing the last owner, and finding where its changelog ends."""
    RESTORING = "restoring"
    """Replays the changelog up to that end."""
    RUNNING = "running"
    """Applies input, and holds the output back."""
    COMMITTING = "committing"
    """One transaction is publishing that output. Under a backlog the graphs may move on meanwhile."""
    CLOSED = "closed"

    def may_become(self, other: "TaskState") -> bool:
        return other is TaskState.CLOSED or other in _MOVES[self]


_MOVES = {
    TaskState.STANDBY: {TaskState.CLAIMING},
    TaskState.CLAIMING: {TaskState.RESTORING, TaskState.STANDBY},
    TaskState.RESTORING: {TaskState.RUNNING, TaskState.STANDBY},
    TaskState.RUNNING: {TaskState.COMMITTING},
    TaskState.COMMITTING: {TaskState.RUNNING},
    TaskState.CLOSED: set(),
}


def must_close(state: TaskState, *, is_owned: bool, is_wanted: bool) -> bool:
    """A commit is always seen to its end. A task that is wanted but not owned may stand by, if it has not run."""
    if state is TaskState.COMMITTING:
        return False
    return not is_wanted or (state is TaskState.RUNNING and not is_owned)


def state_after_replay(*, position: int, end_at_fence: int, is_idle: bool) -> TaskState:
    """Where a restoring task goes, given how much of the changelog its processor has been handed and has applied."""
    if position > end_at_fence:
        return TaskState.STANDBY  # Someone has written since our fence, so the right to write is no longer ours.
    return TaskState.RUNNING if position == end_at_fence and is_idle else TaskState.RESTORING
