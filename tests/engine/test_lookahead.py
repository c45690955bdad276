"""Edges that are read ahead must give just what the same edges give one by one."""

import random
from itertools import count

import numpy as np
import pytest

import twoecb
from twoecb._core.ids import inline_entry, tag_of_utf8, tag_of_word
from twoecb._core.lookahead import LEAST_VERTICES, SPAN
from twoecb._embedding import Utf8Edges

pytestmark = pytest.mark.heavy

TEXTS = [str, "p{}".format, "a long name {}".format, "é{}".format]


def large_graph():
    graph = twoecb.Graph(track_bridges=True)
    graph.add_edges_quietly((f"p{number}", f"p{number}") for number in range(LEAST_VERTICES))
    return graph


def mixed_edges(spellings, keys):
    """New vertices keep coming, with ids of several kinds."""
    rng = random.Random(1)

    def vertex(newest):
        number = rng.randrange(newest + 1)
        return spellings[number % len(spellings)](number)

    return [(vertex(at // 4), vertex(at // 4), rng.choice(keys)) for at in range(100 * SPAN + 5)]


def add_as_bytes(graph, edges):
    reader, changes = Utf8Edges(), []
    for start in range(0, len(edges), SPAN):
        data, ranges = b"", []
        for name in (name for edge in edges[start : start + SPAN] for name in edge):
            ranges += [-1, -1] if name is None else [len(data), len(data := data + name.encode())]
        reader.start(graph, data)
        for at in range(0, len(ranges), 6):
            reader.push(*ranges[at : at + 6])
        reader.look_up()
        changes += filter(None, [reader.add(at, True) for at in range(reader.count)])
    return changes


def add_as_list(graph, edges):
    rng = random.Random(2)
    return graph.add_edges_from([rng.choice([tuple, list])(edge[:2] if edge[2] is None else edge) for edge in edges])


def add_as_array(graph, edges):
    return graph.add_edges_from(np.array([edge[:2] for edge in edges]))


def assert_same_as_one_by_one(add, edges):
    ahead, plain = large_graph(), large_graph()
    changes = add(ahead, edges)
    assert changes == plain.add_edges_from(iter(edges))
    assert (ahead.revision, ahead.meter.read()) == (plain.revision, plain.meter.read())
    return changes


@pytest.mark.parametrize(
    ("add", "spellings", "keys"),
    [
        (add_as_list, [*TEXTS, "\ud800{}".format, int, float, lambda number: (number,)], [None, None, "k", 7]),
        (add_as_bytes, TEXTS, [None, None, "k"]),
        (add_as_array, [int, int, lambda number: -number, lambda number: number << 50], [None]),
    ],
)
def test_the_same_changes_and_counts_as_from_an_iterator(add, spellings, keys):
    assert len(assert_same_as_one_by_one(add, mixed_edges(spellings, keys))) > 100


@pytest.mark.skipif(not twoecb.COMPILED, reason="the search for two ids with one tag is slow")
@pytest.mark.parametrize("add", [add_as_list, add_as_bytes])
@pytest.mark.parametrize(
    ("spell", "tag_of"),
    [
        (str, lambda name: tag_of_word(inline_entry(name))),
        ("{:012}".format, lambda name: tag_of_utf8(name.encode(), 0, 12)),
    ],
)
def test_two_ids_with_one_tag_stay_apart(add, spell, tag_of):
    seen = {}
    second = next(name for name in map(spell, count()) if seen.setdefault(tag_of(name), name) != name)
    first = seen[tag_of(second)]
    edges = [(first, first, None)] * SPAN + [(first, second, None)] * SPAN + [(second, first, None)] * SPAN
    (change,) = assert_same_as_one_by_one(add, edges)
    assert change.bridges_added == ((first, second, None), (second, first, None))


def test_nothing_after_a_bad_edge_is_inserted():
    graph = large_graph()
    for row, bad in enumerate([("a",), ("a", "b", "c", "d"), ("a", "b", []), ([], "b"), "ab"], SPAN - 2):
        with pytest.raises(twoecb.BadEdgeError, match=rf"row {row}\b"):
            graph.add_edges_from([("x", "y")] * row + [bad, ("y", "z")])
        assert ("y" in graph, "a" in graph, "z" in graph) == (True, False, False)


@pytest.mark.parametrize("ranges", [(0, 1, 1, 2, -1, -1), (0, 1, 2, 3, 1, 2)])
def test_bytes_that_are_not_utf8_change_nothing(ranges):
    graph, reader = twoecb.Graph(), Utf8Edges()
    reader.start(graph, b"a\xffb")
    reader.push(*ranges)
    reader.look_up()
    with pytest.raises(UnicodeDecodeError):
        reader.add(0, True)
    assert graph.vertex_count == 0


def test_an_edge_whose_head_cannot_be_compared_leaves_no_tail():
    class Touchy:
        def __hash__(self):
            return 7

        def __eq__(self, other):
            if isinstance(other, int):
                raise ZeroDivisionError
            return self is other

    graph = twoecb.Graph()
    graph.add_edge(Touchy(), "x")
    with pytest.raises(ZeroDivisionError):
        graph.add_edges_from([("new", 7)] * SPAN)
    assert graph.vertex_count == 2
