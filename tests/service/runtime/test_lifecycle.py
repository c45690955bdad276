"""The decisions of a task's life, from plain values."""

from types import SimpleNamespace

import pytest

from twoecb_service.errors import Refusal
from twoecb_service.formats.changelog import Origin
from twoecb_service.kafka.cluster import Topic, Watermarks
from twoecb_service.kafka.values import Partition
from twoecb_service.runtime.lifecycle import TaskState, must_close, state_after_replay
from twoecb_service.runtime.settings import App
from twoecb_service.runtime.takeover import Takeover, check_origin, resume_positions

STANDBY, CLAIMING, RESTORING, RUNNING, COMMITTING, CLOSED = TaskState
INPUT = Partition("edges", 0)


def settings(**changes):
    usual = {"app": App(), "input_topic": "edges", "accept_missing_history": False, "task_per_partition": False}
    return SimpleNamespace(**usual | changes)


def resume(restored, log, committed=None, **changes):
    offsets = {} if committed is None else {INPUT: committed}
    takeover = Takeover(None, None, 0, {INPUT: Watermarks(*log)}, offsets)
    return resume_positions(settings(**changes), takeover, {} if restored is None else {0: restored})[INPUT]


def test_a_task_that_has_run_never_follows_the_changelog_again():
    for state in (RUNNING, COMMITTING, CLOSED):
        assert not any(state.may_become(earlier) for earlier in (STANDBY, CLAIMING, RESTORING))
    assert [state for state in TaskState if state.may_become(RUNNING)] == [RESTORING, COMMITTING]


@pytest.mark.parametrize(
    ("is_owned", "is_wanted", "closed"),
    [(True, True, []), (False, True, [RUNNING]), (False, False, [STANDBY, CLAIMING, RESTORING, RUNNING])],
)
def test_which_tasks_a_rebalance_closes(is_owned, is_wanted, closed):
    live = [state for state in TaskState if state is not CLOSED]
    assert [state for state in live if must_close(state, is_owned=is_owned, is_wanted=is_wanted)] == closed


@pytest.mark.parametrize(
    ("position", "is_idle", "state"),
    [(9, True, RESTORING), (10, False, RESTORING), (10, True, RUNNING), (11, True, STANDBY), (11, False, STANDBY)],
)
def test_a_task_runs_only_with_just_the_changelog_that_its_fence_found(position, is_idle, state):
    assert state_after_replay(position=position, end_at_fence=10, is_idle=is_idle) is state


def test_the_changelog_decides_where_input_resumes():
    assert resume(None, (0, 9)) == 0
    assert resume(5, (5, 5)) == resume(5, (0, 9), committed=3) == resume(5, (0, 9), committed=5) == 5
    assert resume(None, (4, 9), accept_missing_history=True) == 4


@pytest.mark.parametrize(
    ("restored", "log", "options", "cause"),
    [
        (None, (0, 9), {"committed": 0}, "is missing or was recreated"),
        (5, (0, 9), {"committed": 6}, "changelog is truncated"),
        (None, (1, 9), {}, "has lost its beginning"),
        (5, (6, 9), {"accept_missing_history": True}, "expired before it was read"),
        (5, (0, 4), {}, "was truncated"),
    ],
)
def test_input_is_never_skipped_or_repeated_to_resume(restored, log, options, cause):
    with pytest.raises(Refusal, match=cause):
        resume(restored, log, **options)


def test_a_topic_that_gains_an_id_in_an_upgrade_is_the_same_topic():
    check_origin(settings(), Origin(""), Origin("new"))
    assert Topic("edges", "", 1, {}).is_same_as(Topic("edges", "new", 1, {}))
    assert not Topic("edges", "old", 1, {}).is_same_as(Topic("edges", "new", 1, {}))
    with pytest.raises(Refusal, match="recreated"):
        check_origin(settings(), Origin("old"), Origin("new"))
