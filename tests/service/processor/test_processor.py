"""The processor applies each record whole or not at all, and its output depends on the input alone."""

import json

import pytest

import twoecb
from tests.support.processing import (
    error_of,
    events_of,
    feed,
    finish,
    one_large_merge,
    processor,
    random_edges,
    restored,
    state_of,
)
from tests.support.record_batches import batch_of_values
from twoecb_service.batches.reader import Batch
from twoecb_service.errors import Refusal
from twoecb_service.formats.errors import LimitReached
from twoecb_service.formats.input.encoding import encode_value

DOUBLE_LINK = [("a", "b"), ("b", "a"), ("a", "b", "2"), ("b", "a", "2")]


def mixed_values():
    edges = random_edges(1500, 150)
    values = [
        encode_value(edges[at : at + 3], f"g{at % 2}", "json" if at % 5 else "msgpack") for at in range(0, 900, 3)
    ]
    return [*values[:100], b"junk", None, encode_value(edges[900:], "g0"), *values[100:]]


def test_events_are_the_librarys_changes():
    edges = random_edges(500, 100)
    changes = twoecb.Graph().add_edges_from(edges)
    events = events_of(feed(processor(), [encode_value([edge]) for edge in edges]))
    assert len(events) > 20
    assert [(each["block"], each["size"], tuple(each["absorbed"]), tuple(each["moved"])) for each in events] == [
        merge for change in changes for merge in change.merges
    ]
    assert all(edges[each["input"]["offset"]] == tuple(each["edge"].values()) for each in events)


def test_graphs_are_independent_and_each_counts_from_one():
    values = [encode_value([edge], graph) for edge in DOUBLE_LINK for graph in (None, "other")]
    output = feed(processor(), [*values, encode_value(DOUBLE_LINK[:3], "third")])
    assert [
        (key, event["graph"], event["seq"]) for (key, _), event in zip(output.events, events_of(output), strict=True)
    ] == [
        (b"default", "default", 1),
        (b"other", "other", 1),
    ]


def test_bridge_events_follow_their_edges_merges():
    output = feed(processor(bridge_events=True), [encode_value(DOUBLE_LINK)])
    assert [(event["seq"], event["type"]) for event in events_of(output)] == [
        (1, "bridges_added"),
        (2, "bridges_removed"),
        (3, "blocks_merged"),
        (4, "bridges_removed"),
    ]
    assert output.event_counts == {"blocks_merged": 1, "block_split": 0, "bridges_added": 1, "bridges_removed": 2}


def test_a_record_with_one_bad_edge_changes_nothing_and_the_stream_goes_on():
    task = processor()
    bad = json.dumps({"edges": [*DOUBLE_LINK, ["c", None]], "graph": "new"}).encode()
    output = feed(task, [bad, None, encode_value([], "empty"), encode_value([("x", "y")])])
    assert output.dead_letter_counts == {"bad_id": 1, "tombstone": 1}
    assert [error_of(letter)["offset"] for letter in output.dead_letters] == ["0", "1"]
    assert (output.events, output.records, output.oldest_timestamp) == ([], 4, 1000)
    assert (list(task.graphs), task.vertex_count, task.positions) == (["default"], 2, {0: 4})
    assert task.drain()[3:6] == ({}, 0, None)


def test_slices_batches_and_restarts_leave_the_output_as_it_is():
    values = mixed_values()
    undisturbed = processor(bridge_events=True)
    expected = feed(undisturbed, values)
    batches = [Batch(batch_of_values(values[at : at + 70], "lz4", base_offset=at)) for at in range(0, len(values), 70)]
    events, dead_letters, changelog, restarts = [], [], [], 0
    while (task := restored(changelog, bridge_events=True)).positions.get(0) != len(values):
        for batch in batches:
            task.add_batch(0, batch, task.positions.get(0, 0))
        for _ in range(5):
            task.work(0)
        while not task.at_record_boundary:
            task.work(0, stop_at_boundary=True)
        output = task.drain()
        events += output.events
        dead_letters += output.dead_letters
        changelog += task.checkpoint()
        restarts += 1
    assert restarts > 5
    assert (events, dead_letters) == (expected.events, expected.dead_letters)
    assert state_of(task) == state_of(undisturbed)


def test_a_huge_record_is_worked_in_slices_but_committed_only_whole():
    task = processor()
    task.add_record(0, 0, 0, None, encode_value(one_large_merge(100)))
    task.add_record(0, 1, 0, None, encode_value([("x", "y")]))
    assert task.work(0)
    assert 0 < task.vertex_count < 100
    assert (task.at_record_boundary, task.positions) == (False, {})
    with pytest.raises(RuntimeError):
        task.checkpoint()
    assert task.work(60, stop_at_boundary=True)
    assert (task.at_record_boundary, task.positions, task.vertex_count) == (True, {0: 1}, 100)
    assert not task.work(60)


def test_a_run_of_bad_records_is_sliced_too():
    task = processor()
    task.add_batch(0, Batch(batch_of_values([None] * 2000)), 0)
    assert task.work(0)
    assert 0 < task.positions[0] < 2000


def test_pending_bytes_follow_what_is_to_be_published():
    task = processor()
    task.add_batch(0, Batch(batch_of_values(mixed_values())), 0)
    pending = finish(task).pending_bytes
    assert task.needs_checkpoint
    published = sum(len(value) for _, value in task.drain().events) + sum(map(len, task.checkpoint()))
    assert pending == pytest.approx(published, rel=0.1)
    assert (task.pending_bytes, task.needs_checkpoint) == (0, False)


def test_a_skip_moves_the_position_only_after_what_came_before_and_never_back():
    task = processor()
    task.add_record(2, 4, 0, None, encode_value(one_large_merge(100)))
    task.skip_to(2, 9)
    task.skip_to(2, 7)
    task.work(0)
    assert task.positions == {}
    assert finish(task).positions == {2: 9}


@pytest.mark.parametrize(
    ("limit", "fitting", "passing", "flag"),
    [
        ({"max_vertices": 3}, [("a", "c"), ("c", "a")], ([("c", "b"), ("c", "d")], None), "--max-vertices"),
        ({"max_vertices": 3}, [("c", "c")], ([("a", "a")], "other"), "--max-vertices"),
        ({"max_graphs": 1}, [("c", "d")], ([("a", "b")], "other"), "--max-graphs"),
    ],
)
def test_a_limit_stops_the_task_before_the_record_and_loses_nothing(limit, fitting, passing, flag):
    values = [encode_value(DOUBLE_LINK), encode_value(fitting), encode_value(*passing), encode_value([("a", "b")])]
    before, unlimited = processor(), processor()
    feed(before, values[:2])
    feed(unlimited, values)
    task = processor(**limit)
    task.add_batch(0, Batch(batch_of_values(values)), 0)
    for _ in range(2):
        with pytest.raises(LimitReached, match=flag):
            finish(task)
    assert state_of(task) == state_of(before)
    resumed = restored(task.checkpoint())
    feed(resumed, values[2:])
    assert state_of(resumed) == state_of(unlimited)


def test_each_input_edge_is_metered_once_and_none_from_the_changelog():
    first = processor()
    feed(first, [encode_value(DOUBLE_LINK[:2])])
    meter = twoecb.Meter()
    task = restored(first.checkpoint(), meter=meter)
    assert sum(meter.read().edges.values()) == 0
    feed(task, [encode_value(DOUBLE_LINK), b"junk"])
    assert sum(meter.read().edges.values()) == 4


@pytest.mark.parametrize(
    ("setting", "topic"), [("max_changelog_bytes", "changelog"), ("max_dead_letter_bytes", "dead")]
)
def test_a_topic_too_small_for_one_record_is_refused(setting, topic):
    with pytest.raises(Refusal, match=rf"{topic}.*max\.message\.bytes.*8192"):
        processor(**{setting: 8191})
