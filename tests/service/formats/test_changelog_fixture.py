"""Every release restores a changelog of format 1 whole. The fixture is users' data: never write it anew.

It holds one base64 line for each record. Beside it are the input edges that led to it, and what must come back.
"""

import base64
import json
from pathlib import Path

import pytest

import twoecb
from tests.support.processing import events_of, feed, restored
from twoecb_service.formats.input.encoding import encode_value

FIXTURES = Path(__file__).parents[2] / "fixtures"
CHANGELOG = [base64.b64decode(line) for line in (FIXTURES / "changelog-format-1.txt").read_text().split()]
EXPECTED = json.loads((FIXTURES / "changelog-format-1.json").read_text())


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
