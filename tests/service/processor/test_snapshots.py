"""A snapshot stands for all that came before it, wherever a crash or a deletion cuts the changelog."""

import pytest

from benchmarks.removal_streams import read_stream
from tests.support.processing import apply, feed, finish, processor, random_edges, restored, state_of
from tests.support.shared_data import data_file
from tests.support.windows import check_copy, churn, follow, value
from twoecb_service.formats.errors import DamagedChangelog
from twoecb_service.formats.events import decode_event
from twoecb_service.formats.input.encoding import encode_value
from twoecb_service.formats.limits import MIN_MESSAGE_BYTES

# So that a snapshot of a few dozen edges takes several transactions.
SMALL = {"snapshot_bytes": 24, "bridge_events": True}
MODES = [{}, {"removals": True}, {"expire_after": 150}]


def stream(mode, count):
    if mode in MODES[1:]:
        return churn(count)
    return [record for record in churn(count, vertices=25) if b'"op"' not in record[1]]


class Log:
    """A changelog partition and its writer."""

    def __init__(self):
        self.values, self.start, self.events, self.trims = [], 0, [], 0
        self._begun = None

    @property
    def kept(self):
        return self.values[self.start :]

    def commit(self, task, records=(), trim=True):
        self.events += apply(task, records).events
        checkpoint = task.checkpoint_later()
        values = checkpoint.values()
        if checkpoint.snapshot_time is not None:
            self._begun = len(self.values) + checkpoint.snapshot_index
        self.values += values
        if checkpoint.ends_snapshot and trim:
            self.start = self._begun
            self.trims += 1
        return checkpoint

    def snapshot(self, task):
        task.store.checkpoints.request_snapshot()
        while task.needs_checkpoint:
            self.commit(task)


@pytest.mark.heavy
@pytest.mark.parametrize("mode", [*MODES, {"algorithm": "paper"}])
@pytest.mark.parametrize("commits_per_life", [1, 3, 11])
def test_crashes_at_any_step_leave_the_events_as_they_are(mode, commits_per_life):
    records = stream(mode, 400)
    by_fast = mode | {"algorithm": "fast"}
    undisturbed, log = processor(**by_fast, bridge_events=True), Log()
    expected = apply(undisturbed, records).events
    for number, at in enumerate(range(0, len(records), 8)):
        if number % commits_per_life == 0:
            task = restored(log.kept, **mode, **SMALL)
        log.commit(task, records[at : at + 8], trim=number % 5 != 0)
        if number % 20 == 19:
            log.snapshot(task)
    assert log.trims >= 1
    assert log.events == expected
    assert state_of(restored(log.kept, **by_fast)) == state_of(undisturbed)


@pytest.mark.heavy
@pytest.mark.parametrize("mode", MODES)
def test_a_changelog_that_starts_anywhere_gives_the_whole_state_or_is_refused(mode):
    records, task, log = stream(mode, 200), processor(**mode, **SMALL), Log()
    for at in range(0, len(records), 10):
        if at == 80:
            task.store.checkpoints.request_snapshot()
        log.commit(task, records[at : at + 10])
    assert 0 < log.start < len(log.values) - 2
    for start in range(log.start + 1):
        copy = restored(log.values[start:], **mode)
        assert state_of(copy) == state_of(task)
        assert copy.store.snapshot.offset == log.start - start
    for start in range(log.start + 1, len(log.values)):
        with pytest.raises(DamagedChangelog, match="no whole snapshot"):
            restored(log.values[start:], **mode)


def test_a_standby_that_was_overtaken_starts_over_from_the_snapshot():
    records, task, log = churn(200), processor(expire_after=50, **SMALL), Log()
    log.commit(task, [(1000, value(source="a", target="b", graph="emptied")), *records[:50]])
    standby = restored(log.kept, expire_after=50)
    log.commit(task, records[50:])
    log.snapshot(task)
    standby.restore_anew()
    for each in log.kept:
        standby.restore(each)
    assert state_of(finish(standby)) == state_of(task)
    assert standby.graphs["emptied"].graph.vertex_count == 0


@pytest.mark.heavy
def test_the_changelog_stays_within_three_times_a_snapshot_while_ids_never_come_back():
    task, log, sizes = processor(expire_after=600, snapshot_bytes=256), Log(), []
    for at in range(0, 6000, 10):
        edges = [(n, value(source=f"id{n // 3}", target=f"id{n // 3 - n % 7}")) for n in range(at, at + 10)]
        before = sum(map(len, log.kept))
        count = len(log.values)
        log.commit(task, edges)
        sizes.append(before + sum(map(len, log.values[count:])))
    fresh = Log()
    fresh.snapshot(restored(log.kept, expire_after=600))
    assert max(sizes) <= 3 * sum(map(len, fresh.values))
    assert 5 < log.trims < 200


def test_removals_bring_a_snapshot_forward_since_they_are_slow_to_replay():
    edges = [[at, at + 1] for at in range(400)]
    task, log = processor(removals=True, snapshot_bytes=1000), Log()
    feed(task, [value(edges=edges)])
    log.snapshot(task)
    assert log.commit(task, [(0, value(op="remove", edges=edges[:30]))]).snapshot_time is None
    heir = restored(log.kept, removals=True, snapshot_bytes=1000)
    for each in (task, heir):
        assert Log().commit(each, [(0, value(op="remove", edges=edges[30:40]))]).snapshot_time is not None


def test_a_graph_that_has_shrunk_gets_a_snapshot_and_an_idle_one_no_more():
    task, log = processor(expire_after=100, snapshot_bytes=16), Log()
    log.commit(task, [(0, value(edges=[[at, at + 1] for at in range(100)]))])
    log.commit(task, [(500, value(edges=[]))])
    for _ in range(200):
        if task.needs_checkpoint:
            log.commit(task)
    assert not task.needs_checkpoint
    assert sum(map(len, log.kept)) < 200


def test_insertions_alone_need_no_snapshot_but_their_commits_do():
    task, log = processor(snapshot_bytes=2000), Log()
    for seed in range(5):
        log.commit(task, [(0, encode_value(random_edges(200, 10**6, seed)))])
    assert log.trims == 0
    for _ in range(60):
        log.commit(task, [(0, value(edges=[]))])
    assert log.trims == 1


def test_no_snapshot_is_written_for_size_while_nothing_can_be_deleted():
    task = processor(removals=True, **SMALL)
    task.store.checkpoints.go_by_size(False)
    assert Log().commit(task, churn(100)).snapshot_time is None
    assert not task.needs_checkpoint


@pytest.mark.parametrize("mode", MODES[:2])
def test_a_snapshot_of_the_longest_ids_fits_the_smallest_topic(mode):
    task, log = processor(**mode, max_changelog_bytes=MIN_MESSAGE_BYTES), Log()
    edges = [tuple(part and part.ljust(1024, "x") for part in edge) for edge in random_edges(60, 20)]
    feed(task, [encode_value(edges, "g" * 1024)])
    log.snapshot(task)
    assert log.start > 0
    assert max(map(len, log.values)) < MIN_MESSAGE_BYTES - 70
    assert state_of(restored(log.kept, **mode)) == state_of(restored(log.values, **mode)) == state_of(task)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["CollegeMsg.txt.gz", "soc-sign-bitcoinotc.csv.gz"])
def test_a_public_stream_gives_the_same_events_through_snapshots_and_restarts(name):
    window = read_stream(data_file(name).parent, name, 0)
    mode = {"expire_after": int(1000 * window.seconds), "bridge_events": True}
    records = [(int(1000 * when), value(source=tail, target=head)) for tail, head, when in window.edges]
    log, copies, step = Log(), {}, 250
    for at in range(0, len(records), step):
        if at % (7 * step) == 0:
            task = restored(log.kept, **mode, snapshot_bytes=2048)
        seen = len(log.events)
        log.commit(task, records[at : at + step])
        follow(copies, [decode_event(event) for _, event in log.events[seen:]])
        if at % (5 * step) == 0:
            cutoff = records[at : at + step][-1][0] - mode["expire_after"]
            live = [(tail, head, None) for tail, head, when in window.edges[: at + step] if int(1000 * when) >= cutoff]
            check_copy(copies.get("default"), live)
    assert log.trims > 5
    assert log.events == apply(processor(**mode), records).events
