"""Compiled code checks types at run time, so whatever stands for a built-in is tried in every place that takes one."""

import collections
import decimal
import enum
import fractions
import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import twoecb
from twoecb import Edge, Graph

pytestmark = pytest.mark.heavy

TRIANGLE = [(0, 1), (1, 2), (2, 0), (1, 0), (2, 1), (0, 2)]
MISSING = [float("nan"), np.float32("nan"), decimal.Decimal("nan"), pd.NA, pd.NaT, np.datetime64("NaT", "s")]
MISSING.append(pa.scalar(None, pa.int64()))


def changes_of(edges):
    return Graph(track_bridges=True).add_edges_from(edges)


@pytest.mark.parametrize("kind", [np.int64, np.uint8, np.float64, np.float32, np.str_])
def test_numpy_scalars_become_pythons(kind):
    edges = [(kind(u), kind(v), kind(7)) for u, v in TRIANGLE]
    assert repr(changes_of(edges)) == repr(changes_of(np.array(edges).tolist()))
    graph = Graph()
    assert [graph.add_edge(*edge) is None for edge in edges] == [True] * 5 + [False]
    assert kind(1) in graph and kind(9) not in graph
    assert graph.same_block(kind(0), kind(2))
    assert list(graph.snapshot().members(kind(1))) == [kind(vertex).item() for vertex in range(3)]


@pytest.mark.parametrize("one", [1.0, True, np.True_, np.int8(1), fractions.Fraction(1), decimal.Decimal(1), 1 + 0j])
def test_equal_numbers_are_one_vertex_whichever_comes_first(one):
    for first, second in [(1, one), (one, 1)]:
        graph = Graph()
        graph.add_edges_from([(first, "a"), ("a", second)])
        assert (graph.vertex_count, graph.summary().components) == (2, 1)


def test_an_equality_that_is_no_bool():
    class Stop:
        def __init__(self, number):
            self.number = number

        def __hash__(self):
            return self.number

        def __eq__(self, other):
            return isinstance(other, Stop) and np.int64(self.number) == other.number

    graph = Graph()
    graph.add_edges_from([(0, 1), *((Stop(u), Stop(v), Stop(0)) for u, v in TRIANGLE)])
    assert (graph.vertex_count, graph.block_size(Stop(1))) == (5, 3)


def test_dates_stay_dates():
    days = np.array(TRIANGLE, dtype="datetime64[ns]")
    assert changes_of(days)[-1].edge == Edge(*days[-1])
    assert type(changes_of(days)[-1].edge.source) is np.datetime64


@pytest.mark.parametrize(
    "form",
    [collections.namedtuple("Link", "tail head")._make, type("Row", (list,), {}), collections.deque, np.array, iter],
)
def test_any_ordered_pair_is_an_edge(form):
    assert changes_of([form(edge) for edge in TRIANGLE * 2]) == changes_of(TRIANGLE)


@pytest.mark.parametrize(
    "form", [tuple, type("Rows", (list,), {}), dict.fromkeys, pd.Series, pd.MultiIndex.from_tuples]
)
def test_any_iterable_holds_edges(form):
    assert changes_of(form(TRIANGLE * 2)) == changes_of(TRIANGLE)


@pytest.mark.parametrize("yes", [1, np.True_])
def test_a_flag_is_anything_true(yes):
    assert Graph(track_bridges=yes).track_bridges is True
    graph = Graph(track_bridges=0)
    assert graph.track_bridges is False
    graph.track_bridges = yes
    assert graph.add_edges_from(TRIANGLE) == changes_of(TRIANGLE)


def test_names_and_numbers_of_other_kinds():
    assert Graph(enum.Enum("Algorithm", {"PAPER": "paper"}, type=str).PAPER).algorithm == "paper"
    graph = Graph(np.str_("paper"))
    graph.add_edges_from([*TRIANGLE, (2, 3), (3, 2)])
    for least in (np.int64(2), 1.5):
        assert [size for _, size, _ in graph.snapshot().blocks(least)] == [3]
    assert len(graph.weak_edges(np.int64(1))) == 1
    assert Edge("a", "b")[np.int64(1)] == "b"
    assert twoecb.Merge("a", np.int64(2), ["b"], ["b"]) == ("a", 2, ("b",), ("b",))
    assert twoecb.Change(("a", "b"), [], [], []) == (Edge("a", "b"), (), (), ())


@pytest.mark.parametrize("missing", MISSING, ids=repr)
def test_a_missing_end_is_an_error_that_names_its_row(missing):
    graph = Graph()
    with pytest.raises(twoecb.MissingEndError, match=r"missing end.*row 6\b") as caught:
        graph.add_edges_from([*TRIANGLE, ("new", missing), (8, 9)])
    assert (caught.value.row, len(caught.value.changes)) == (6, 1)
    for call in (lambda: graph.add_edge(missing, "new"), lambda: graph.add_vertex(missing)):
        with pytest.raises(twoecb.MissingEndError):
            call()
    assert graph.vertex_count == 3 and missing not in graph


def test_a_missing_key_is_no_key():
    assert changes_of([(u, v, key) for key in MISSING for u, v in [(0, 1), (1, 0)]]) == changes_of([(0, 1), (1, 0)])


def test_changes_from_numpy_can_be_written_as_json():
    (merge,) = Graph().add_edges_from(zip(*np.array(TRIANGLE).T, strict=True))[0].merges
    assert json.dumps(merge._asdict()) == '{"block": 0, "size": 3, "absorbed": [1, 2], "moved": [1, 2]}'
