"""Removals and expiry: the events keep a consumer's copy exact, and the clock follows its rules."""

import json
import random
import time

import pytest

import twoecb
from tests.support.processing import apply, error_of, events_of, feed, finish, give, processor, restored, state_of
from tests.support.windows import Window, churn, follow, value
from twoecb._embedding import Fields
from twoecb_service.formats.errors import ChangedMode, LimitReached
from twoecb_service.formats.packed_edges import ADD, REMOVE, REMOVE_VERTEX
from twoecb_service.processor.replayer import Replayer

DOUBLE_LINK = [["a", "b"], ["b", "a"], ["a", "b", "2"], ["b", "a", "2"]]
DAY = 86_400_000


def edges_of(task, name="default"):
    return [tuple(edge) for edge in task.graphs[name].graph.edges()]


def test_a_split_has_the_documented_fields():
    removal = value(op="remove", source="b", target="a")
    output = feed(processor(removals=True, output_format="json"), [value(edges=DOUBLE_LINK), removal])
    assert list(json.loads(output.events[-1][1]).items()) == [
        *{"version": 1, "type": "block_split", "graph": "default", "seq": 2, "block": "b", "size": 1}.items(),
        *{"origin": "a", "moved": ["b"], "edge": {"source": "b", "target": "a", "key": None}}.items(),
        *{"cause": "removed", "part": 1, "parts": 1, "input": {"partition": 0, "offset": 1}}.items(),
    ]


@pytest.mark.parametrize("expire_after", [None, 150])
def test_events_keep_a_copy_equal_to_a_fresh_labelling_after_every_record(expire_after):
    task = processor(removals=True, expire_after=expire_after, bridge_events=True)
    model, copies, causes = Window(expire_after), {}, set()
    for record in churn(400):
        events = events_of(apply(task, [record]))
        causes |= {event["cause"] for event in events if event["type"] == "block_split"}
        follow(copies, events)
        model.apply(*record)
        model.check(copies)
    assert causes == ({"removed", "expired"} if expire_after else {"removed"})
    assert {name: set(edges_of(task, name)) for name in task.graphs} == {
        name: set(edges) for name, edges in model.graphs.items()
    }
    assert task.vertex_count == sum(len({end for edge in each for end in edge[:2]}) for each in model.graphs.values())


def test_the_replayer_gives_the_services_events():
    records = churn(400)
    expected = apply(processor(expire_after=150, bridge_events=True, output_format="json"), records)
    replayer, values = Replayer(150, bridge_events=True), []
    for offset, (timestamp, data) in enumerate(records):
        record = json.loads(data)
        op = REMOVE_VERTEX if "vertex" in record else REMOVE if "op" in record else ADD
        ends = record.get("source", record.get("vertex")), record.get("target", ""), record.get("key")
        values += replayer.apply(record["graph"], op, *ends, timestamp, offset)
    assert values == [data for _, data in expected.events]
    assert (replayer.late_edges, replayer.absent_removals) == (expected.late_edges, expected.absent_removals)
    assert min(expected.late_edges, expected.absent_removals, expected.expired_edges) > 0


def test_a_large_split_is_cut_into_parts():
    size = 120
    ring = [[f"v{at}", f"v{(at + 1) % size}", key] for at in range(size) for key in "xy"]
    bridge = [["hub", "v0", key] for key in "xy"] + [["v0", "hub", key] for key in "xy"]
    hub = [["hub", f"w{at}", key] for at in range(size + 1) for key in "xy"]
    task = processor(removals=True, max_event_bytes=500)
    feed(task, [value(edges=hub + [[b, a, key] for a, b, key in hub] + ring + bridge)])
    output = feed(task, [value(op="delete", edges=bridge[:1])])
    parts = events_of(output)
    assert len(parts) > 1
    assert [(part["part"], part["parts"], part["size"]) for part in parts] == [
        (number, len(parts), size) for number in range(1, len(parts) + 1)
    ]
    assert [vertex for part in parts for vertex in part["moved"]] == [f"v{at}" for at in range(size)]
    assert max(len(data) for _, data in output.events) < 500


def test_an_edge_lasts_exactly_the_duration_and_a_repeat_renews_it():
    task = processor(expire_after=100)
    apply(task, [(1000, value(edges=DOUBLE_LINK)), (1050, value(edges=DOUBLE_LINK[:1])), (1100, value(edges=[]))])
    assert len(edges_of(task)) == 4
    output = apply(task, [(1101, value(edges=[], graph="another"))])
    assert [(event["cause"], event["input"]["offset"]) for event in events_of(output)] == [("expired", 3)]
    assert (edges_of(task), output.expired_edges, output.clock) == ([("a", "b", None)], 3, 1101)
    output = apply(task, [(1000, value(source="x", target="y")), (1001, value(source="p", target="q"))])
    assert (output.late_edges, output.clock, edges_of(task)[1:]) == (1, 1101, [("p", "q", None)])


def test_removing_what_is_absent_is_counted_and_makes_no_graph():
    task = processor(removals=True)
    output = feed(task, [value(op="remove", edges=DOUBLE_LINK), value(op="remove", vertex="a")])
    assert (output.absent_removals, output.dead_letters, task.graphs) == (5, [], {})


@pytest.mark.parametrize(
    ("fields", "reason"),
    [({}, "missing_time"), ({"at": "soon"}, "bad_time"), ({"at": "2200-01-01T00:00:00Z"}, "future_time")],
)
def test_a_bad_time_is_a_dead_letter_and_changes_nothing(fields, reason):
    task = processor(expire_after=DAY, fields=Fields(time="at"))
    feed(task, [value(edges=DOUBLE_LINK, at=1_700_000_000)])
    before = state_of(task)[0]
    output = feed(task, [value(source="x", target="y", **fields)])
    assert [error_of(letter)["reason"] for letter in output.dead_letters] == [reason]
    assert (state_of(task)[0], output.clock) == (before, 1_700_000_000_000)


@pytest.mark.parametrize(("duration", "leeway"), [(1000, 60_000), (600_000, 300_000), (90 * DAY, 3_600_000)])
def test_a_timestamp_may_be_only_a_little_ahead_of_the_wall(duration, leeway):
    now, edge = int(time.time() * 1000), value(source="a", target="b")
    output = apply(processor(expire_after=duration), [(now + leeway + 30_000, edge), (now + leeway, edge), (-1, edge)])
    assert (output.dead_letter_counts, output.clock) == ({"future_time": 1, "missing_time": 1}, now + leeway)


def test_without_the_flag_a_removal_is_a_dead_letter_that_names_it():
    [letter] = feed(processor(), [value(op="remove", source="a", target="b")]).dead_letters
    assert "--removals" in error_of(letter)["message"]


def test_partitions_with_a_backlog_are_merged_by_time_however_they_arrive():
    records = [(at // 2 * 3, data) for at, (_, data) in enumerate(churn(300))]
    partitions = [records[0::3], records[1::3], records[2::3]]
    merged = sorted((partitions[number][at][0], number, at) for number in range(3) for at in range(100))
    expected = processor(expire_after=100)
    for when, number, offset in merged:
        expected.add_record(number, offset, when, None, partitions[number][offset][1])
        finish(expected)
    events = expected.drain().events
    assert len(events) > 20
    for seed in range(3):
        pick, task, given = random.Random(seed), processor(expire_after=100), [0, 0, 0]
        task.expect_input(dict.fromkeys(range(3), 100))
        while task.positions != expected.positions:
            number = pick.choice([0, 0, 0, 0, 1, 1, 2])
            for offset in range(given[number], min(given[number] + pick.randrange(30), 100)):
                task.add_record(number, offset, partitions[number][offset][0], None, partitions[number][offset][1])
                given[number] += 1
            task.work(0)
        output = task.drain()
        assert (output.events, output.late_edges) == (events, 0)


def test_the_clock_waits_for_a_backlog_but_not_for_a_quiet_partition():
    task = processor(expire_after=100)
    task.expect_input({0: 1, 1: 5, 2: 0})
    finish(give(task, [(5000, value(edges=DOUBLE_LINK))]))
    assert (task.positions, task.is_idle, task.wants_input(0), task.wants_input(1)) == ({}, True, False, True)
    task.skip_to(1, 5)
    assert finish(task).positions == {0: 1, 1: 5}


def test_a_large_expiry_comes_in_slices_also_when_restored():
    task = processor(expire_after=100)
    apply(task, [(0, value(edges=[[at, at + 1] for at in range(300)]))])
    assert give(task, [(500, value(edges=[]))]).work(0)
    assert 0 < len(edges_of(task)) < 300
    assert not task.at_record_boundary
    copy = restored(finish(task).checkpoint(), expire_after=100)
    assert state_of(copy) == state_of(task)
    assert (copy.vertex_count, apply(copy, [(399, value(source="a", target="b"))]).late_edges) == (0, 1)


def test_vertices_that_are_gone_leave_room_under_the_limit():
    task = processor(removals=True, max_vertices=2)
    feed(task, [value(edges=DOUBLE_LINK), value(op="remove", vertex="a"), value(source="x", target="y")])
    with pytest.raises(LimitReached):
        feed(task, [value(source="x", target="z")])


def test_a_late_edge_needs_no_room():
    records = [(9000, value(source="a", target="b")), (1000, value(source="x", target="y", graph="other"))]
    assert apply(processor(expire_after=100, max_vertices=2, max_graphs=1), records).late_edges == 1


MODES = [{}, {"removals": True}, {"expire_after": DAY}]


@pytest.mark.parametrize(("before", "now"), [(a, b) for a in MODES for b in MODES if a != b])
def test_a_change_of_mode_is_refused_with_its_remedy(before, now):
    task = processor(**before)
    feed(task, [value(edges=DOUBLE_LINK)])
    with pytest.raises(ChangedMode, match=r"built with.*twoecb reset"):
        restored(task.checkpoint(), **now)


def test_restoring_is_not_metered():
    task, meter = processor(removals=True), twoecb.Meter()
    feed(task, [value(edges=DOUBLE_LINK), value(op="remove", source="a", target="b")])
    copy = restored(task.checkpoint(), removals=True, meter=meter)
    feed(copy, [value(op="remove", source="b", target="a")])
    assert (sum(meter.read().edges.values()), sum(meter.read_removals().removals.values())) == (0, 1)
