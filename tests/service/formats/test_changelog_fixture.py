"""Every release restores changelogs of formats 1 and 2 whole. The fixtures are users' data: never write them anew.

That of format 1 holds one base64 line for each record. Beside it are its input and what must come back.
That of format 2 has a changelog for each mode, each with a snapshot that was given up and a whole one.
"""

import base64
import json
from pathlib import Path

import pytest

import twoecb
from tests.support.processing import apply, events_of, feed, restored, state_of
from twoecb_service.formats.errors import ChangedMode
from twoecb_service.formats.input.encoding import encode_value

FIXTURES = Path(__file__).parents[2] / "fixtures"
CHANGELOG = [base64.b64decode(line) for line in (FIXTURES / "changelog-format-1.txt").read_text().split()]
EXPECTED = json.loads((FIXTURES / "changelog-format-1.json").read_text())
FORMAT_2 = json.loads((FIXTURES / "changelog-format-2.json").read_text())


@pytest.mark.parametrize("algorithm", twoecb.ALGORITHMS)
def test_format_1_is_restored_whole(algorithm):
    task = restored(CHANGELOG, algorithm=algorithm)
    assert task.restored_origin._asdict() == EXPECTED["origin"]
    assert sorted(map(list, task.positions.items())) == EXPECTED["positions"]
    assert task.graphs.keys() == EXPECTED["graphs"].keys()
    for name, expected in EXPECTED["graphs"].items():
        graph = task.graphs[name].graph
        direct = twoecb.Graph()
        direct.add_edges_from(expected["input"])
        assert task.graphs[name].seq == expected["seq"]
        assert {vertex: graph.block_of(vertex) for block in graph.blocks() for vertex in block} == expected["block_of"]
        assert list(map(list, graph.strong_bridges())) == expected["strong_bridges"]
        assert list(graph.snapshot().edges()) == list(direct.snapshot().edges())


def test_a_task_goes_on_from_format_1():
    task = restored(CHANGELOG)
    [event] = events_of(feed(task, [encode_value([("h", "a"), ("a", "h", "2"), ("h", "a", "2")], "backbone")]))
    assert (event["seq"], event["block"], event["moved"]) == (EXPECTED["graphs"]["backbone"]["seq"] + 1, "a", ["h"])
    assert restored([*CHANGELOG, *task.checkpoint()]).graphs["backbone"].graph.same_block("a", "h")


def test_format_1_began_without_removals():
    with pytest.raises(ChangedMode, match="were dropped"):
        restored(CHANGELOG, removals=True)


def test_a_snapshot_after_format_1_stands_for_it():
    task = restored(CHANGELOG)
    task.store.checkpoints.request_snapshot()
    snapshot = task.checkpoint()
    assert state_of(restored(snapshot)) == state_of(restored([*CHANGELOG[1:], *snapshot])) == state_of(task)


@pytest.mark.parametrize("from_snapshot", [False, True])
@pytest.mark.parametrize("mode", FORMAT_2)
def test_format_2_is_restored_whole_and_goes_on_as_its_writer_did(mode, from_snapshot):
    fixture = FORMAT_2[mode]
    records = fixture["records"][fixture["given_up_snapshot"] if from_snapshot else 0 :]
    task = restored([base64.b64decode(record) for record in records], **fixture["settings"])
    assert (task.positions, task.leader_epochs) == ({0: fixture["position"]}, {0: 4})
    for name, expected in fixture["graphs"].items():
        graph = task.graphs[name].graph
        assert task.graphs[name].seq == expected["seq"]
        assert {vertex: graph.block_of(vertex) for block in graph.blocks() for vertex in block} == expected["block_of"]
        assert list(map(list, graph.snapshot().edges())) == expected["edges"]
    events = events_of(apply(task, [(when, text.encode()) for when, text in fixture["later_input"]]))
    assert [[event["type"], event["seq"], event["block"], event["moved"]] for event in events] == fixture[
        "later_events"
    ]
