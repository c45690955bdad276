import random
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.public_graphs import read_public_graph
from tests.support.failures import Deletions, rings_with_ears
from tests.support.shared_data import data_file
from twoecb import COMPILED, DynamicGraph, Edge, Graph, UnknownEdgeError, UnknownVertexError, WeakEdge, WeakVertex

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


@pytest.mark.heavy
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


def assert_all_agree(graph, truth):
    assert_edges_agree(graph, truth)
    assert graph.weak_vertices() == truth.weak_vertices()
    for vertex in truth.seen:
        assert graph.cut_off_by_vertex(vertex) == truth.cut_off_by_vertex(vertex)


@settings(max_examples=40, deadline=None)
@given(streams)
def test_a_dynamic_graph_agrees_with_deleting_each_edge_and_vertex(stream):
    assert_all_agree(built(DynamicGraph, stream), Deletions.of_stream(stream))


@pytest.mark.parametrize(
    "seeds", [pytest.param(range(50), marks=pytest.mark.heavy), pytest.param(range(50, 400), marks=pytest.mark.slow)]
)
def test_ties_follow_the_order_of_what_is_there_after_removals(seeds):
    for seed in seeds:
        draw = random.Random(seed)
        edges = list(dict.fromkeys(rings_with_ears(seed, 20)))
        vertices = list(dict.fromkeys(vertex for edge in edges for vertex in edge))
        graph = built(DynamicGraph, edges)
        assert_all_agree(graph, Deletions(vertices, edges))
        # An edge or a vertex that goes and comes back is the latest.
        vertex = draw.choice(vertices)
        graph.remove_vertex(vertex)
        vertices = [*(other for other in vertices if other != vertex), vertex]
        returning = [edge for edge in edges if vertex in edge or draw.random() < 0.2]
        graph.remove_edges_from(returning)
        graph.add_vertex(vertex)
        edges = [edge for edge in edges if edge not in returning] + returning[1:]
        graph.add_edges_from(returning[1:])
        assert_all_agree(graph, Deletions(vertices, edges))


def test_an_edge_inside_a_block_matters_when_a_vertex_fails():
    graph = built(DynamicGraph, [(u, v, key) for u, v in ("ab", "ba", "bc", "cb") for key in (1, 2)])
    assert graph.weak_vertices() == [WeakVertex("b", 1, 3)]
    assert graph.add_edges_from([("a", "c"), ("c", "a")]) == []
    assert graph.weak_vertices() == []
    graph.remove_edge("c", "a")
    assert graph.cut_off_by_vertex("b") == {"c"}
    with pytest.raises(UnknownEdgeError):
        graph.cut_off_by_edge("c", "a")
    with pytest.raises(UnknownVertexError):
        graph.cut_off_by_vertex("d")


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


@cache
def public_stream(name):
    return read_public_graph(data_file(name).parent, name)


@cache
def whole_public_graph(name):
    return built(DynamicGraph, public_stream(name))


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("name", "count", "total", "worst", "ends"),
    [("rome99.gr.gz", 1474, 1974, 6, ("2953", "2958")), ("routes.dat.gz", 1821, 2154, 12, ("JAV", "JUV"))],
)
def test_the_weak_edges_of_public_graphs(name, count, total, worst, ends):
    graph = built(Graph, public_stream(name))
    weak = graph.weak_edges()
    assert weak == whole_public_graph(name).weak_edges()
    assert (len(weak), sum(one.cut_off for one in weak), weak[0].cut_off) == (count, total, worst)
    assert {one.edge for one in weak if one.cut_off == worst} >= {Edge(*ends), Edge(*reversed(ends))}
    assert all(len(graph.cut_off_by_edge(*one.edge)) == one.cut_off for one in weak[:100])


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("name", "count", "total", "worst"),
    [
        ("rome99.gr.gz", 789, 1106, {"2953": 6, "2525": 6}),
        ("routes.dat.gz", 480, 1523, {"ANC": 30, "PPT": 29, "BET": 28}),
    ],
)
def test_the_weak_vertices_of_public_graphs(name, count, total, worst):
    graph = whole_public_graph(name)
    weak = graph.weak_vertices()
    assert (len(weak), sum(one.cut_off for one in weak)) == (count, total)
    assert {one.vertex: one.cut_off for one in weak[: len(worst)]} == worst
    assert all(len(graph.cut_off_by_vertex(one.vertex)) == one.cut_off for one in weak[:100])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["p2p-Gnutella31.txt.gz", "cnr-2000.txt.gz"])
def test_a_sample_of_a_large_graphs_failures_agrees_with_scipy(name):
    numpy, sparse = pytest.importorskip("numpy"), pytest.importorskip("scipy.sparse")
    if not COMPILED:
        pytest.skip("too slow unless compiled")
    stream, number = read_public_graph(data_file(name).parent, name), {}
    pairs = [(number.setdefault(u, len(number)), number.setdefault(v, len(number))) for u, v in stream]
    (tails, heads), names, graph = numpy.array(pairs).T, numpy.array(list(number)), built(DynamicGraph, stream)

    def pieces(kept):
        matrix = sparse.csr_array((numpy.ones(kept.sum()), (tails[kept], heads[kept])), shape=(len(names),) * 2)
        return sparse.csgraph.connected_components(matrix, connection="strong")[1]

    def cut_off(survivors, kept):
        piece = pieces(kept)[survivors]
        largest = piece[numpy.bincount(piece)[piece].argmax()]
        return set(names[survivors][piece != largest].tolist())

    def sample(ranking):
        return ranking[:6] + random.Random(1).sample(ranking, 6)

    component = pieces(tails >= 0)
    for edge, count, _ in sample(graph.weak_edges()):
        u, v = number[edge.source], number[edge.target]
        expected = cut_off(component == component[u], (tails != u) | (heads != v))
        assert (graph.cut_off_by_edge(*edge), count) == (expected, len(expected))
    for vertex, count, _ in sample(graph.weak_vertices()):
        v = number[vertex]
        expected = cut_off((component == component[v]) & (names != vertex), (tails != v) & (heads != v))
        assert (graph.cut_off_by_vertex(vertex), count) == (expected, len(expected))
