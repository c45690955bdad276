"""When a task commits, on a clock that the test sets."""

from types import SimpleNamespace

import pytest

from twoecb_service.runtime import pacing

BACKLOG = {"pending_bytes": 0, "has_input": True, "input_is_coming": True, "query_waits": False}


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 100.0)
    monkeypatch.setattr(pacing, "time", clock)
    return clock


@pytest.mark.parametrize(
    ("seconds", "facts", "is_due"),
    [
        (0, {"has_input": False, "input_is_coming": False}, True),
        (0.1, {}, False),
        (1, {}, True),
        (0, {"pending_bytes": 1 << 23}, True),
        (0.001, {"query_waits": True}, False),
        (0.02, {"query_waits": True}, True),
        (0.001, {"has_input": False}, False),
        (0.05, {"has_input": False}, True),
    ],
)
def test_a_commit_comes_at_once_when_idle_late_under_a_backlog_and_early_for_a_query(clock, seconds, facts, is_due):
    pacer = pacing.Pacer()
    pacer.worked()
    clock.monotonic = lambda: 100.0 + seconds
    assert pacer.is_due(**BACKLOG | facts) is is_due
    pacer.committed()
    assert not pacer.is_due(**BACKLOG | facts)


def test_after_a_query_less_output_may_be_pending():
    pacer, mebibyte_pending = pacing.Pacer(), BACKLOG | {"pending_bytes": 1 << 20}
    pacer.worked()
    assert not pacer.is_due(**mebibyte_pending)
    pacer.is_due(**BACKLOG | {"query_waits": True})
    assert pacer.is_due(**mebibyte_pending)


def test_work_goes_on_during_a_commit_unless_much_is_pending_or_a_query_came_lately(clock):
    pacer = pacing.Pacer()
    assert pacer.may_work_on(pending_bytes=1 << 20, query_waits=False)
    assert not pacer.may_work_on(pending_bytes=1 << 23, query_waits=False)
    assert not pacer.may_work_on(pending_bytes=0, query_waits=True)
    assert not pacer.may_work_on(pending_bytes=0, query_waits=False)
    clock.monotonic = lambda: 200.0
    assert pacer.may_work_on(pending_bytes=0, query_waits=False)


def test_a_turn_does_not_grow_longer_for_its_tasks_taking_several_slices():
    assert [pacing.slices_in_a_turn(tasks) for tasks in (0, 1, 2, 3, 100)] == [5, 5, 2, 1, 1]
