"""Removals and times in files, and the way of numbered lines into a graph."""

import random

import pytest

import twoecb
from tests.support.reading import edges, opened, read, stop
from twoecb.files import text


def updates(content, **options):
    batches = opened(content, **options)[0].updates(removals=True)
    return [
        (batch.action.name, "".join(edge), *(batch.times[at : at + 1] if "time" in options else ()))
        for batch in batches
        for at, edge in enumerate(batch.edges)
    ]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("source,target,op\na,b,add\na,b,remove\n", {}),
        ("OP,source,target\nc,a,b\nD,a,b\n", {}),
        ("source,target,__deleted\na,b,false\na,b,true\n", {}),
        ("source,target,__op\na,b,r\na,b,d\n", {}),
        ("source,target,op_type\na,b,I\na,b,D\n", {}),
        ("source,target,gone_is_deleted\na,b,0\na,b,1\n", {"op": "gone_is_deleted"}),
        ("source,target,event\na,b,LinkAdded\na,b,link.removed\n", {"op": "event"}),
        ("a b +\na b -\n", {"op": 3}),
        ("% asym dynamic\na b 1 5\na b -1 6\n", {}),
        ('{"source": "a", "target": "b"}\n{"edges": [["a", "b"]], "op": "delete"}\n', {}),
        ('["a", "b", "add"]\n["a", "b", "remove"]\n', {"op": 3}),
        ('[\n{"src": "a", "dst": "b"},\n{"src": "a", "dst": "b", "__deleted": true}]', {}),
        ('{"after": {"src": "a", "dst": "b"}, "op": "c"}\n{"before": {"src": "a", "dst": "b"}, "op": "d"}\nnull', {}),
    ],
)
def test_a_removal_is_applied_or_refused_but_never_inserted(content, options):
    assert updates(content, **options) == [("ADD", "ab"), ("REMOVE", "ab")]
    assert "--removals" in stop(content, **options).remedy
    assert read(content, skip_broken=True, **options) == edges("ab")


def test_a_word_that_only_begins_like_a_removal_is_none():
    with pytest.raises(twoecb.EdgeFileError, match="'delivered', which neither"):
        updates("source,target,op\na,b,delivered\n")


def test_a_vertex_and_both_ways_of_a_row_are_removed():
    content = "source,target,vertex,op,type\n,,c,remove,\na,b,,remove,undirected\n"
    assert updates(content) == [("REMOVE_VERTEX", "cc"), ("REMOVE", "ab"), ("REMOVE", "ba")]


def test_row_keys_cannot_name_the_edge_to_remove():
    with pytest.raises(twoecb.EdgeFileError, match="--row-keys"):
        updates("source,target,op\na,b,remove\n", row_keys=True)


@pytest.mark.parametrize("cell", ["1704153600", "1704153600000", "2024-01-02", "2024-01-02T01:00+01:00", "2.1.2024"])
def test_times_are_milliseconds(cell):
    rows = updates(f"source,target,seen\na,b,{cell}\n", time="seen", undirected=True)
    assert rows == [("ADD", "ab", 1704153600000), ("ADD", "ba", 1704153600000)]


def test_times_stay_with_their_rows_and_a_bad_one_is_a_broken_row():
    content = "p sp 3 2\na 1 2 9\na 2 1 7\n"
    assert updates(content, time=4, sort_by=4) == [("ADD", "21", 7000), ("ADD", "12", 9000), ("DECLARE", "33", 9000)]
    assert stop("a b 1\nb a soon\n" + "a b 1\n" * 30, time=3).line == 2
    assert read('{"edges": [], "t": 5}\n{"edges": [["a", "b"]], "t": 6}', time="t") == edges("ab")


def test_fields_are_chosen_as_for_the_service():
    line = '{"from": {"ids": {"n": "a"}}, "to": {"ids": {"n": "b"}}, "key": "e1", "net": "g", "op": "merge"}\n'
    edge_file, _ = opened(line * 2, source="from.ids.n", target="to.ids.n", no_key=True, graph_from="net")
    assert list(edge_file.graph_batches()) == [("g", edges("ab ab"))]
    assert "dotted paths" in stop(line).remedy
    assert read('{"edges": [["a", "b", 0.5, "k"]]}', source=2, target=1, key=4) == edges("bak")


@pytest.mark.heavy
@pytest.mark.parametrize("pattern", ["{} {}", "{}\t{}\t5", "{},{}", "{};{};17"])
def test_numbered_lines_give_the_graph_that_their_tuples_give(pattern, monkeypatch):
    monkeypatch.setattr(text, "READ_SIZE", 2000)
    chance = random.Random(pattern)
    ids = ["007", "7", "1" * 20, *map(str, range(300))]
    pairs = [(chance.choice(ids), chance.choice(ids)) for _ in range(600)]
    pairs[400] = ("x", "7")
    edge_file, _ = opened("".join(pattern.format(*pair) + "\n" for pair in pairs), header=False)
    batches = list(edge_file.updates())
    assert {isinstance(batch.rows, list) for batch in batches} == {True, False}
    assert [edge for batch in batches for edge in batch.edges] == pairs
    direct, expected = twoecb.Graph(), twoecb.Graph()
    for batch in batches:
        batch.add_quietly_to(direct)
    expected.add_edges_from(pairs)
    assert (direct.blocks(), direct.strong_bridges()) == (expected.blocks(), expected.strong_bridges())


@pytest.mark.heavy
@pytest.mark.parametrize("row", ["3", "3,", ",3", "3,4,x", "3 4"])
def test_a_broken_line_among_numbered_ones_is_found(row):
    assert stop("1,2\n2,1\n" * 10_000 + row + "\n").line == 20_001
