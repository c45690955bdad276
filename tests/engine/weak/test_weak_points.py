import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.public_graphs import read_public_graph
from tests.support.failures import Deletions, rings_with_ears
from tests.support.shared_data import data_file
from twoecb import Edge, Graph, UnknownEdgeError, WeakEdge

edges = st.tuples(st.integers(0, 7), st.integers(0, 7), st.sampled_from([None, None, None, "k"]))
streams = st.lists(edges, max_size=24)


def built(kind, stream):
    graph = kind()
    graph.add_edges_from(stream)
    return graph


def assert_edges_agree(graph, truth):
    assert graph.components() == truth.components
    assert graph.weak_edges() == truth.weak_edges()
    assert graph.components() == truth.components, "they now come from the analysis"
    assert {weak.edge for weak in graph.weak_edges()} == set(graph.strong_bridges())
    for edge in truth.edges:
        assert graph.cut_off_by_edge(*edge) == truth.cut_off_by_edge(edge)


@settings(max_examples=40, deadline=None)
@given(streams)
def test_a_graph_agrees_with_deleting_each_edge(stream):
    assert_edges_agree(built(Graph, stream), Deletions.of_stream(stream))


@pytest.mark.heavy
def test_a_graph_agrees_though_it_drops_edges():
    dropped = 0
    for seed in range(100):
        stream = rings_with_ears(seed)
        graph = built(Graph, stream)
        assert_edges_agree(graph, Deletions.of_stream(stream))
        dropped += graph.meter.read().edges["inside_block"]
    assert dropped > 0


def test_answers_follow_the_graph():
    graph = built(Graph, [("a", "b"), ("b", "c"), ("c", "a")])
    assert graph.weak_edges(1) == [WeakEdge(Edge("a", "b"), 2, 3)]
    graph.add_edge("a", "b", "spare")
    assert graph.weak_edges(1) == [WeakEdge(Edge("b", "c"), 2, 3)]
    assert graph.cut_off_by_edge("a", "b") == set()
    graph.add_vertex("d")
    assert graph.components() == [{"a", "b", "c"}, {"d"}]


def test_limits():
    graph = built(Graph, [(1, 2), (2, 1)])
    assert [len(graph.weak_edges(limit)) for limit in (0, 1, 10**30, None)] == [0, 1, 2, 2]
    with pytest.raises(ValueError, match="limit"):
        graph.weak_edges(-1)
    assert Graph().weak_edges() == Graph().components() == []


@pytest.mark.parametrize("edge", [(1, 3), (1, 9), (9, 1), (1, 2, "no such key"), (1, 2, "k")])
def test_an_unknown_edge_is_an_error(edge):
    graph = built(Graph, [(1, 2), (2, 3, "k"), (3, 1)])
    with pytest.raises(UnknownEdgeError):
        graph.cut_off_by_edge(*edge)


def public_stream(name):
    return read_public_graph(data_file(name).parent, name)


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("name", "count", "total", "worst", "ends"),
    [("rome99.gr.gz", 1474, 1974, 6, ("2953", "2958")), ("routes.dat.gz", 1821, 2154, 12, ("JAV", "JUV"))],
)
def test_the_weak_edges_of_public_graphs(name, count, total, worst, ends):
    graph = built(Graph, public_stream(name))
    weak = graph.weak_edges()
    assert (len(weak), sum(one.cut_off for one in weak), weak[0].cut_off) == (count, total, worst)
    assert {one.edge for one in weak if one.cut_off == worst} >= {Edge(*ends), Edge(*reversed(ends))}
    assert all(len(graph.cut_off_by_edge(*one.edge)) == one.cut_off for one in weak[:100])
