"""The library's interface. tests/engine/test_against_brute_force.py has the answers themselves."""

import copy
import gc
import pickle
import pydoc
import tracemalloc

import pytest

import twoecb
from twoecb import Change, Edge, Graph, Merge, Witness


def edges_of(text):
    return [tuple(edge) for edge in text.split()]


def graph_of(text, **options):
    graph = Graph(**options)
    graph.add_edges_from(edges_of(text))
    return graph


def clique(vertices):
    return " ".join(u + v for u in vertices for v in vertices if u != v)


@pytest.mark.parametrize("algorithm", twoecb.ALGORITHMS)
@pytest.mark.parametrize(
    ("edges", "block", "bridges"),
    [
        ("12 23 34 41 13 31", "13", "12 23 34 41"),
        ("ad db bf fc ae eb bc cg gb ba cb fg gf hi", "bcfg", "ad db ae eb ba"),
    ],
)
def test_known_graphs(algorithm, edges, block, bridges):
    graph = graph_of(edges, algorithm=algorithm)
    assert [members for members in graph.blocks() if len(members) > 1] == [set(block)]
    assert graph.members(block[1]) == set(block)
    assert graph.block_size(block[1]) == len(block)
    assert graph.strong_bridges() == [Edge(*edge) for edge in edges_of(bridges)]


def test_a_repeat_is_the_same_edge_and_a_new_key_is_another():
    graph = graph_of("ab ba ab ba")
    assert graph.witness("a", "b").edge in (Edge("a", "b"), Edge("b", "a"))
    assert graph.add_edge("a", "b", key="spare") is None
    assert graph.add_edge("a", "b", key="spare") is None
    assert graph.witness("a", "b") == Witness(Edge("b", "a"), "b", "a")
    assert graph.add_edge("b", "a", key=0) == Change(Edge("b", "a", 0), (Merge("a", 2, ("b",), ("b",)),))


def test_the_largest_block_keeps_its_name_and_the_rest_come_in_first_seen_order():
    graph = graph_of(f"pp {clique('abc')} {clique('wxyz')} pa ap pw wp cz")
    assert graph.add_edge("z", "c").merges == (Merge("w", 8, ("p", "a"), ("p", "a", "b", "c")),)


def test_a_self_loop_only_creates_its_vertex():
    graph = Graph(track_bridges=True)
    assert graph.add_edges_from([("a", "a"), ("a", "a", "key")]) == []
    graph.add_vertex("b")
    assert (graph.blocks(), graph.revision) == ([{"a"}, {"b"}], 2)
    assert graph.witness("a", "b").edge is None


def test_any_hashable_is_a_vertex():
    graph = Graph()
    vertices = [None, 7, "7", (1, 2), frozenset(), ""]
    graph.add_edges_from([u, v] for u in vertices for v in vertices)
    assert graph.blocks() == [set(vertices)]
    assert graph.block_of("") is None


@pytest.mark.parametrize("question", ["block_of", "members", "block_size", "same_block", "witness"])
def test_an_unknown_vertex_is_a_key_error_that_names_it(question):
    graph = graph_of("ab")
    with pytest.raises(KeyError, match="unknown vertex 'nowhere'"):
        getattr(graph, question)(*(["a"] if question in ("same_block", "witness") else []), "nowhere")
    assert "nowhere" not in graph


def test_an_unknown_algorithm_is_an_error_that_lists_the_names():
    with pytest.raises(ValueError, match=r"'quick'.*fast, paper, paper-two-way"):
        Graph(algorithm="quick")


@pytest.mark.parametrize(
    "bad", ["xy", b"xy", 5, ("x",), ("x", "y", 1, 2), {"x", "y"}, {"x": 1, "y": 2}, ("x", []), ("x", "y", [])]
)
def test_a_bad_edge_changes_nothing_and_loses_no_earlier_change(bad):
    graph = Graph()
    with pytest.raises(twoecb.BadEdgeError) as caught:
        graph.add_edges_from([*edges_of(clique("abc")), bad, ("p", "q")])
    assert caught.value.changes == Graph().add_edges_from(edges_of(clique("abc"))) != []
    assert graph.blocks() == [set("abc")]


def test_tracking_bridges_can_be_turned_on_later():
    graph = graph_of("ab bc ca")
    graph.track_bridges = True
    assert graph.add_edge("a", "b", "spare") == Change(Edge("a", "b", "spare"), (), (), (Edge("a", "b"),))


def test_changes_are_values():
    change = graph_of("ab bc ca ac cb", track_bridges=True).add_edge("b", "a")
    source, target, key = change.edge
    assert (source, target, key) == change.edge == ("b", "a", None)
    assert change.edge != Edge("a", "b")
    assert sorted([change.edge, Edge("a", "c"), ("a", "b", None)]) == [("a", "b", None), ("a", "c", None), change.edge]
    assert ("a",) < change.edge <= change.edge and change.edge >= ("b",) and not change.edge > change.edge
    assert (change.edge[:2], len(change.edge)) == (("b", "a"), 3)
    assert len({change, copy.deepcopy(change), pickle.loads(pickle.dumps(change))}) == 1
    assert repr(change.edge) == "Edge(source='b', target='a', key=None)"
    match change.edge:
        case Edge(first, second):
            assert (first, second) == ("b", "a")
        case _:
            pytest.fail("an edge must match by position")


def test_a_snapshot_stands_still_while_the_graph_moves_on():
    graph = graph_of(f"xa {clique('cba')} ax")
    snapshot = graph.snapshot()
    graph.add_edges_from(edges_of(clique("axyz")))
    assert [(name, size, list(members)) for name, size, members in snapshot.blocks()] == [
        ("x", 1, ["x"]),
        ("a", 3, ["a", "c", "b"]),
    ]
    assert [name for name, _, _ in snapshot.blocks(min_size=2)] == ["a"]
    assert list(snapshot.blocks(min_size=10**30)) == []
    assert list(snapshot.vertices()) == ["x", "a", "c", "b"]
    assert list(snapshot.members("b")) == ["a", "c", "b"]
    assert list(snapshot.strong_bridges()) == [Edge("x", "a"), Edge("a", "x")]
    with pytest.raises(twoecb.UnknownVertexError):
        snapshot.members("y")


def test_a_meter_counts_each_edge_once_over_several_graphs():
    meter = twoecb.Meter(timed=True)
    for _ in range(2):
        graph_of("aa ab ab bc ca ac cb ba ba", meter=meter)
    reading = meter.read()
    assert reading.edges == {"self_loop": 2, "inside_block": 2, "repeat": 2, "stored": 10, "merged_blocks": 2}
    assert (reading.block_merges, reading.component_merges, reading.bridges_cancelled) == (4, 4, 6)
    assert sum(reading.work_histogram.counts) == sum(reading.duration_histogram.counts) == 18
    assert reading.work_histogram.total == sum(reading.work.values()) > 0
    assert 0 < reading.duration_histogram.largest < reading.duration_histogram.total


def test_an_empty_graph_costs_kilobytes():
    Graph()
    gc.collect()
    tracemalloc.start()
    graphs = [Graph() for _ in range(100)]
    used, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert used / len(graphs) < 20_000


def test_one_timed_single_step_stands_for_sixteen():
    graph = Graph(meter=twoecb.Meter(timed=True))
    graph.add_edges_from(("hub", leaf) for leaf in range(15))
    assert graph.meter.read().duration_histogram.total == 0
    graph.add_edge("hub", 15)
    reading = graph.meter.read()
    assert reading.duration_histogram.total == pytest.approx(16 * reading.duration_histogram.largest)
    assert reading.duration_histogram.largest > 0
    assert sum(reading.duration_histogram.counts) == reading.work_histogram.total == reading.work["components"] == 16


@pytest.mark.parametrize("owner", [Graph, twoecb.DynamicGraph])
def test_help_shows_the_documentation(owner):
    text = pydoc.render_doc(owner, renderer=pydoc.plaintext)
    assert owner.__doc__ and owner.__doc__.splitlines()[0] in text
    assert "add_edge(self, " in text
    assert owner.add_edge.__doc__ and owner.revision.__doc__
