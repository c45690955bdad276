"""Under a backlog the engine works on during a commit, and nothing of that work shows before its own commit."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.kafka.faults.scenario import BRIEF_SESSION, recoveries
from tests.kafka.faults.workload import UNDECODABLE
from tests.support.http_service import doubled, get
from tests.support.kafka_client import Record

GRAPHS = 60
DEAD_LETTER_BYTES = 300_000
# What must not happen gets this long to happen. A slow machine can only make such a test pass.
GRACE_SECONDS = 0.5


def send_backlog(app):
    """Each graph causes one event, and the dead letter after it makes the output of all too much for a few commits."""
    for name in map("a graph with the number {}".format, range(GRAPHS)):
        edges = Record({"graph": name, "edges": doubled("a", "b")}, name.encode())
        app.send([edges, Record(UNDECODABLE + bytes(DEAD_LETTER_BYTES))])


def graphs_published(app):
    return len({record.key for record in app.kafka.read(app.names.output, "read_uncommitted")})


def graphs_ahead(app, instance):
    return instance.metric("twoecb_graphs") - graphs_published(app)


def start_and_get_ahead(app, step, **options):
    """Returns the instance and the trap that holds its commit."""
    send_backlog(app)
    trap = app.arm(step, "hold")
    instance = app.start(**options)
    trap.wait()
    instance.wait_until(lambda: graphs_ahead(app, instance) > 0, "work beyond the commit")
    return instance, trap


def test_only_so_much_output_piles_up_behind_a_commit(app):
    instance, trap = start_and_get_ahead(app, "flush")
    time.sleep(GRACE_SECONDS)
    assert graphs_ahead(app, instance) * DEAD_LETTER_BYTES < 8 * 2**20
    trap.release()
    app.check()
    assert recoveries(instance) == 0


def test_neither_a_query_nor_a_counter_sees_the_work_that_a_commit_left_to_the_next(app):
    instance, first = start_and_get_ahead(app, "commit")
    second = app.arm("begin", "hold")
    with ThreadPoolExecutor(1) as thread:
        reply = thread.submit(get, instance.port, "/graphs")
        time.sleep(GRACE_SECONDS)
        first.release()
        second.wait()
        assert instance.metric("twoecb_edges_total") == len(doubled("a", "b")) * graphs_published(app)
        assert (reply.result().status, reply.result().body.get("error")) == (503, "uncommitted")
    second.release()
    app.check()


@pytest.mark.parametrize("step", ["flush", pytest.param("commit", marks=pytest.mark.slow)])
def test_a_kill_with_work_beyond_the_commit_loses_and_repeats_nothing(app, step):
    instance, _ = start_and_get_ahead(app, step, settings=BRIEF_SESSION)
    instance.kill()
    app.start()
    app.check()


def test_a_commit_that_fails_takes_the_work_beyond_it_along(app):
    instance, trap = start_and_get_ahead(app, "flush")
    app.arm("send_receipt", "fail")
    trap.release()
    app.check()
    assert recoveries(instance) == 1


def test_a_stop_with_work_beyond_the_commit_loses_and_repeats_nothing(app):
    instance, trap = start_and_get_ahead(app, "flush")
    instance.process.terminate()
    trap.release()
    assert instance.wait_for_exit() == 0
    app.start()
    app.check()


def test_a_limit_that_is_reached_during_a_commit_waits_for_the_next(app):
    most = 20
    send_backlog(app)
    trap = app.arm("flush", "hold")
    instance = app.start("--max-graphs", most)
    trap.wait()
    instance.wait_until(lambda: graphs_ahead(app, instance) > 0, "work beyond the commit")
    time.sleep(GRACE_SECONDS)
    trap.release()
    assert "--max-graphs" in instance.refusal()
    assert len(app.whole_events()) == most


def test_the_graphs_stand_still_while_a_commit_reads_them_for_a_snapshot(app):
    send_backlog(app)
    trap = app.arm("begin_snapshot", "hold")
    instance = app.start("--removals", "--snapshot-bytes", 256)
    trap.wait()
    time.sleep(GRACE_SECONDS)
    assert graphs_published(app) < GRAPHS
    assert graphs_ahead(app, instance) == 0


def test_the_graphs_stand_still_during_the_first_commit_after_a_restore(app):
    app.write_history()
    send_backlog(app)
    trap = app.arm("flush", "hold")
    instance = app.start()
    trap.wait()
    time.sleep(GRACE_SECONDS)
    assert graphs_published(app) < GRAPHS
    assert graphs_ahead(app, instance) == 0
