"""After kill -9 at any point, or an error at any step of a commit, the committed output is an undisturbed run's."""

import random
import signal
import time

import pytest

from tests.kafka.faults.launcher import COMMIT_STEPS, SENDING_STEPS
from tests.kafka.faults.scenario import BRIEF_SESSION, SMALL_FETCHES, recoveries

# One for each state that a kill can leave at the broker.
QUICK_STEPS = ("begin", "send_offsets", "send_events", "send_receipt", "commit")


def kill_after_step(app, step, variant=()):
    victim = app.start(settings=BRIEF_SESSION, variant=variant)
    app.advance()
    app.arm(step, "kill")
    app.send()
    assert victim.wait_for_exit() == -signal.SIGKILL
    app.start(variant=variant)
    app.check()


@pytest.mark.parametrize(
    "step", [step if step in QUICK_STEPS else pytest.param(step, marks=pytest.mark.slow) for step in COMMIT_STEPS]
)
def test_a_kill_after_a_step_of_the_commit_loses_and_repeats_nothing(app, step):
    kill_after_step(app, step)
    if step in (*SENDING_STEPS, "flush", "send_receipt"):
        assert app.uncommitted_events() > 0


def test_an_error_after_any_step_of_the_commit_is_mended_in_place(app):
    instance = app.start()
    for step in COMMIT_STEPS:
        trap = app.arm(step, "fail")
        app.send()
        trap.wait()
        app.catch_up()
    app.check()
    assert recoveries(instance) >= len(COMMIT_STEPS)


@pytest.mark.parametrize("step", ["restore", pytest.param("fence", marks=pytest.mark.slow)])
def test_a_kill_while_taking_over_loses_and_repeats_nothing(app, step):
    app.write_history()
    app.send()
    app.arm(step, "kill")
    victim = app.start(settings=BRIEF_SESSION | SMALL_FETCHES, ready=False)
    assert victim.wait_for_exit() == -signal.SIGKILL
    app.start()
    app.check()


@pytest.mark.parametrize(("seed", "kills"), [(1, 2), pytest.param(2, 5, marks=pytest.mark.slow)])
def test_kills_at_random_moments_lose_and_repeat_nothing(new_scenario, seed, kills):
    rng = random.Random(seed)
    app = new_scenario(flags=["--bridge-events"], settings=BRIEF_SESSION, partitions=2, seed=seed)
    for _ in range(kills):
        victim = app.start()
        app.send(app.workload.bulk(rng.randint(1, 5), 100) + app.workload.records(rng.randint(1, 200)))
        time.sleep(rng.uniform(0, 0.1))
        victim.kill()
    app.start()
    app.check()
