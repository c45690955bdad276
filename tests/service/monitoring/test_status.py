"""Why an instance is not ready, and how long its work has waited."""

import time

from twoecb_service.monitoring.status import Status


def test_between_failed_takeovers_the_reason_is_their_cause():
    status = Status()
    status.report_assignment([0])
    assert status.why_not_ready() == "task 0 is about to be claimed"
    task = status.add_task(0)
    task.report_obstacle("cannot be taken over yet: no answer")
    for state in ("standby", "claiming"):
        task.move_to(state)
        assert (status.in_group, status.why_not_ready()) == (True, "task 0 cannot be taken over yet: no answer")
    task.move_to("standby")
    status.report_assignment([])
    assert status.why_not_ready() is None
    status.report_absence("no broker answers")
    assert (status.in_group, status.why_not_ready()) == (False, "no broker answers")


def test_work_waits_through_a_recovery_until_a_commit_or_the_loss_of_its_task(monkeypatch):
    def at(seconds):
        monkeypatch.setattr(time, "monotonic", lambda: seconds)

    status = Status()
    at(100)
    status.report_waiting_work(0, True)
    status.report_waiting_work(1, False)
    at(130)
    status.remove_task(status.add_task(0))
    task = status.add_task(0)
    status.report_waiting_work(0, True)
    assert status.seconds_waiting() == {0: 30, 1: 0}
    status.committed(task, seconds=0.1)
    status.report_assignment([0])
    assert status.seconds_waiting() == {0: 0}
