"""Work that is huge in one piece, or long in all, causes no eviction, no abort and no growth of memory."""

import random

import pytest

import twoecb
from tests.kafka.faults.scenario import LONG_SESSION, members_of, recoveries
from tests.support.kafka_client import decode, edge_values, encode
from tests.support.kafka_waiting import PATIENCE

needs_compiled_core = pytest.mark.skipif(not twoecb.COMPILED, reason="takes too long with an interpreted core")


def one_merge(size):
    """Records of a two-way path, in which every block is one vertex, and the record that makes it a ring."""

    def links(vertices):
        return {"edges": [(str(u), str(v)) for at in vertices for u, v in [(at, at + 1), (at + 1, at)]]}

    path = [links(range(start, min(start + 10_000, size - 1))) for start in range(0, size - 1, 10_000)]
    return path, {"edges": [(str(size - 1), "0"), ("0", str(size - 1))]}


def ring_with_short_chords(size):
    """Under the paper's algorithm, the work grows with the square of the size."""
    chords = [(str(vertex), str((vertex + 2) % size)) for vertex in range(size)]
    random.Random(size).shuffle(chords)
    ring = [(str(vertex), str((vertex + 1) % size)) for vertex in range(size)]
    return {"edges": ring + chords, "graph": f"ring of {size}"}


@needs_compiled_core
@pytest.mark.parametrize("size", [100_000, pytest.param(1_000_000, marks=pytest.mark.slow)])
def test_one_merge_that_outgrows_a_record_is_published_whole_in_parts(app, size):
    path, closing = one_merge(size)
    instance = app.start(settings={"session.timeout.ms": 10_000})
    members = members_of(app)
    app.send([*path, closing])
    app.catch_up()
    assert (members_of(app), recoveries(instance), app.uncommitted_events()) == (members, 0, 0)

    parts = [decode(record) for record in app.kafka.read(app.names.output)]
    assert {(part["size"], part["parts"]) for part in parts} == {(size, len(parts))}
    assert len(parts) > 1
    app.check()


@needs_compiled_core
@pytest.mark.slow
def test_a_kill_between_the_parts_of_a_merge_and_their_commit_publishes_each_once(app):
    path, closing = one_merge(200_000)
    app.arm("send_events", "kill")
    victim = app.start(ready=False)
    app.send([*path, closing])
    victim.wait_for_exit()
    app.start()
    app.check()
    assert app.uncommitted_events() > 1
    app.check_against_undisturbed_run()


@pytest.mark.slow
def test_a_record_that_outlasts_every_timeout_causes_no_eviction_and_no_abort(app):
    timeout = 5
    names = ("session.timeout.ms", "max.poll.interval.ms", "transaction.timeout.ms")
    instance = app.start("--algorithm", "paper", settings=dict.fromkeys(names, timeout * 1000))
    members = members_of(app)

    # Larger rings until one is slow enough, however fast this machine is.
    size, seconds, needed = 200, 0, 1.5 * timeout
    while seconds < needed:
        size = int(size * min(4, 1.15 * (needed / max(seconds, 0.01)) ** 0.5))
        before = instance.metric("twoecb_update_duration_seconds_sum")
        app.send([ring_with_short_chords(size)])
        app.catch_up()
        seconds = instance.wait_until(
            lambda before=before: instance.metric("twoecb_update_duration_seconds_sum") - before, "the ring's time"
        )
    assert (members_of(app), recoveries(instance), app.uncommitted_events()) == (members, 0, 0)
    app.check()


@needs_compiled_core
@pytest.mark.slow
def test_ten_times_the_backlog_of_small_records_takes_no_more_memory(app):
    # Repeats of one edge, so the graph does not grow. The larger backlog is about 70 MB.
    (repeat,) = map(encode, edge_values([("a" * 20, "b" * 20)]))
    peaks = []
    for backlog in (100_000, 1_000_000):
        for _ in range(backlog // 50_000):
            for _ in range(50_000):
                app.producer.produce(app.names.input, repeat)
            assert app.producer.flush(PATIENCE) == 0
        assert app.kafka.lag(app.names) == backlog
        instance = app.start(settings=LONG_SESSION)
        app.catch_up()
        peaks.append(instance.peak_memory())
        assert instance.stop() == 0
    app.kafka.delete_topic(app.names.input)
    assert peaks[1] - peaks[0] < 32 * 2**20
