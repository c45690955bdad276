"""`DynamicGraph` as a caller meets it."""

import copy
import pickle
import random
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

import twoecb
from tests.support.followers import Follower
from twoecb import DynamicGraph, Edge, Removal, Split
from twoecb._embedding import Loader, Piece

PICKLE = Path(__file__).parents[2] / "fixtures" / "dynamic-graph-1.pickle"


def both_ways(*pairs):
    return [edge for u, v in pairs for edge in ((u, v), (v, u))]


def triangle(**options):
    graph = DynamicGraph(**options)
    graph.add_edges_quietly(both_ways("ab", "bc", "ca"))
    return graph


def random_edges(seed, vertices, count):
    rng = random.Random(seed)
    return [(rng.randrange(vertices), rng.randrange(vertices), rng.choice((None, None, "k"))) for _ in range(count)]


def test_insertions_give_what_graph_gives():
    edges = random_edges(1, 120, 500)
    graph, dynamic = twoecb.Graph(track_bridges=True), DynamicGraph(track_bridges=True)
    assert dynamic.add_edges_from(edges) == graph.add_edges_from(edges)
    assert (dynamic.summary(), dynamic.blocks()) == (graph.summary(), graph.blocks())
    assert (dynamic.weak_edges(), dynamic.components()) == (graph.weak_edges(), graph.components())
    assert dynamic.meter.read() == graph.meter.read()


def test_reading_ahead_changes_no_answer(monkeypatch):
    edges = [(u, f"a-long-name-{v}" if v % 7 == 0 else v, key) for u, v, key in random_edges(3, 60, 300)]
    ahead, plain = DynamicGraph(True), DynamicGraph(True)
    monkeypatch.setattr("twoecb._dynamic.graph.LEAST_EDGES", 0, raising=False)
    for graph in (ahead, plain):
        # Compiled, the threshold is a constant, so the graph has to be large.
        graph.add_edges_quietly((-1, -2, key) for key in range(40_000 if twoecb.COMPILED else 0))
        graph.add_edges_quietly(iter(edges[:100]))
        graph.remove_edges_from(edges[:50], forget_ends=True)
    assert ahead.add_edges_from(edges) == plain.add_edges_from(iter(edges))
    assert ahead.edges() == plain.edges()


def test_it_answers_every_question_of_graph():
    assert {name for name in dir(twoecb.Graph()) if not name.startswith("_")} <= set(dir(DynamicGraph()))


def test_the_part_with_the_name_keeps_it_however_small():
    graph = triangle(track_bridges=True)
    assert graph.remove_edge("a", "b") == Removal(
        Edge("a", "b"),
        (Split("b", 1, "a", ("b",)), Split("c", 1, "a", ("c",))),
        (Edge("c", "b"), Edge("a", "c")),
        (),
    )
    graph = triangle()
    graph.add_edges_quietly([("b", "c", 2), ("c", "b", 2)])
    assert graph.remove_vertex("a") == [Removal(Edge("a", "b"), (Split("c", 2, "a", ("b", "c")),))]
    assert (graph.blocks(), "a" in graph) == ([{"b", "c"}], False)


def test_a_removed_bridge_is_reported_only_while_bridges_are_tracked():
    for tracked in (False, 1):
        graph = DynamicGraph(track_bridges=tracked)
        graph.add_edges_quietly(both_ways("ab"))
        removal = Removal(Edge("a", "b"), (), (), (Edge("a", "b"), Edge("b", "a")))
        assert graph.remove_edge("a", "b") == (removal if tracked else None)


@pytest.mark.parametrize("edge", [("a", "z"), ("a", "a"), ("a", "b", "key")])
def test_an_absent_edge_is_a_key_error_or_passed_over(edge):
    graph = triangle()
    revision = graph.revision
    with pytest.raises(twoecb.UnknownEdgeError) as caught:
        graph.remove_edge(*edge)
    assert isinstance(caught.value, KeyError)
    assert graph.remove_edges_from([edge]) == []
    assert (graph.has_edge(*edge), graph.revision, graph.vertex_count) == (False, revision, 3)


def test_a_bad_row_keeps_the_removals_before_it():
    graph = triangle()
    with pytest.raises(twoecb.BadEdgeError) as caught:
        graph.remove_edges_from([("a", "b"), "ba", ("b", "c")])
    assert [removal.edge for removal in caught.value.changes] == [Edge("a", "b")]
    assert graph.edge_count == 5


def test_a_self_loop_holds_its_vertex_until_it_expires():
    graph = DynamicGraph()
    graph.add_edges_from([("a", "b", None, 1), ("a", "a", None, 2)])
    graph.expire(2)
    assert (graph.blocks(), graph.edges()) == ([{"a"}], [Edge("a", "a")])
    graph.expire(2.5)
    assert graph.summary() == (0, 0, 0, 0, 0, 0)
    with pytest.raises(twoecb.UnknownVertexError):
        graph.remove_vertex("a")


def test_a_repeat_keeps_the_later_time_and_an_edge_without_one_stays():
    graph = DynamicGraph()
    graph.add_edges_from([(1, 2, None, 5), (2, 3, None, 5), (3, 4), (1, 2, None, 9), (0, 1, None, 4)])
    revision = graph.revision
    graph.add_edges_from([(1, 2, None, 3), (2, 3)])
    assert (graph.revision, graph.oldest_time, graph.oldest_edge()) == (revision, 4, Edge(0, 1))
    graph.expire(9)
    assert graph.edges() == [Edge(1, 2), Edge(3, 4)]
    graph.expire(float("inf"))
    assert (graph.edges(), graph.oldest_time, graph.oldest_edge()) == ([Edge(3, 4)], None, None)


@pytest.mark.parametrize("time", ["2024-01-01", datetime(2024, 1, 1), float("nan"), True, 2**53 + 1, 10**400])
def test_a_bad_time_is_refused_and_changes_nothing(time):
    graph = DynamicGraph()
    for call in (lambda: graph.add_edge(1, 2, time=time), lambda: graph.expire(time)):
        with pytest.raises(twoecb.BadTimeError):
            call()
    assert graph.vertex_count == 0


def test_a_bad_time_in_a_row_keeps_the_changes_before_it():
    graph = DynamicGraph(track_bridges=True)
    with pytest.raises(twoecb.BadEdgeError, match="'noon' is not a time") as caught:
        graph.add_edges_from([(1, 2), (2, 1), (2, 3, None, "noon")])
    assert (len(caught.value.changes), graph.vertex_count) == (1, 2)


def test_any_kind_of_number_is_a_time():
    numpy = pytest.importorskip("numpy")
    graph = DynamicGraph(numpy.True_, twoecb.Meter(timed=1))
    times = [-113.0, Fraction(1, 2), Decimal("1.5"), numpy.int64(2), numpy.float32(2.5), numpy.float64(3), 2**60]
    for number, time in enumerate(times):
        graph.add_edge(numpy.int64(number), "z", time=time)
    for time in times:
        assert graph.oldest_time == time
        graph.expire(numpy.int64(2**61), limit=numpy.int8(1))
    assert graph.meter.read_removals().duration_histogram.total > 0


def test_a_snapshot_and_an_export_outlive_removals_and_rebuilds():
    graph = DynamicGraph()
    edges = list(dict.fromkeys(random_edges(2, 40, 150)))
    graph.add_edges_quietly((*edge, time) for time, edge in enumerate(edges))
    graph.expire(30)
    blocks, bridges, members = graph.blocks(), graph.strong_bridges(), graph.members(7)
    snapshot, pieces = graph.snapshot(), graph.export(7)
    graph.expire(1000)
    graph.add_edges_quietly([("new", 7)])
    assert graph.meter.read_removals().rebuilds > 0
    assert [set(members) for _, _, members in snapshot.blocks()] == blocks
    assert (list(snapshot.strong_bridges()), list(snapshot.edges())) == (bridges, edges[30:])
    assert set(snapshot.members(7)) == members
    with pytest.raises(twoecb.UnknownVertexError):
        snapshot.members("new")
    loader = Loader()
    for piece in pieces:
        loader.add(piece)
    loaded = loader.finish()
    assert (loaded.blocks(), loaded.edges(), loaded.oldest_time) == (blocks, edges[30:], 30)


@pytest.mark.parametrize(
    ("piece", "complaint"),
    [
        (Piece(["a", "a"], [0, 1], [], [], [], []), "saved twice"),
        (Piece(["a"], [0], [0, 0], [0, 0], [None, None], [1, 2]), "saved twice"),
        (Piece(["a"], [0], [0], [-1], [None], [None]), "runs from 0 to -1"),
        (Piece(["a"], [], [], [], [], []), "differ in length"),
        (Piece(["a", "b"], [0, 0], [], [], [], []), "does not fit"),
    ],
)
def test_pieces_that_do_not_fit_are_refused(piece, complaint):
    loader = Loader()
    with pytest.raises(twoecb.BadStateError, match=complaint):
        loader.add(piece)
        loader.finish()


def test_a_pickle_of_the_first_format_loads():
    graph = pickle.loads(PICKLE.read_bytes())
    assert (graph.block_of("b"), graph.track_bridges, graph.oldest_edge()) == ("c", True, Edge("b", "c", 2))
    assert graph.expire(8)[0].splits == (Split("b", 1, "c", ("b",)),)


def test_a_copy_is_a_graph_of_its_own():
    graph = triangle()
    for other in (copy.copy(graph), copy.deepcopy(graph)):
        other.remove_vertex("a")
        assert (graph.edge_count, other.edge_count) == (6, 2)


def test_weak_points_follow_removals():
    graph = triangle()
    assert graph.weak_vertices() == []
    graph.remove_edges_from(both_ways("ab"))
    assert (graph.weak_vertices(), graph.cut_off_by_vertex("c")) == ([("c", 1, 3)], {"b"})
    assert graph.cut_off_by_edge("c", "a") == {"a"}
    with pytest.raises(twoecb.UnknownEdgeError):
        graph.cut_off_by_edge("a", "b")


def test_the_meter_counts_each_kind_of_removal():
    graph = triangle()
    graph.add_edges_quietly([("a", "b", 2), ("a", "z")])
    insertions = graph.meter.read()
    graph.remove_edges_from([("a", "z"), ("a", "b", 2), ("a", "b"), ("b", "a")])
    reading = graph.meter.read_removals()
    assert reading.removals == {"between_components": 1, "redundant": 1, "renewed": 1, "split_blocks": 1}
    assert (reading.block_splits, sum(reading.work_histogram.counts)) == (2, 4)
    assert reading.work_histogram.total == reading.work["search"] + reading.work["reinsert"]
    assert graph.meter.read() == insertions


@pytest.mark.heavy
@pytest.mark.parametrize("shape", ["ring", "two-way ring", "ladder"])
def test_a_removal_from_a_long_thin_graph_takes_linear_work(shape):
    size = 500
    ring = [(vertex, (vertex + 1) % size) for vertex in range(size)]
    rungs = [(vertex, size - 1 - vertex) for vertex in range(size)]
    edges = {"ring": ring, "two-way ring": both_ways(*ring), "ladder": ring + rungs}[shape]
    graph, follower = DynamicGraph(track_bridges=True), Follower()
    follower.follow(graph.add_edges_from(edges))
    for edge in (ring[size // 3], ring[size // 4]):
        follower.follow([graph.remove_edge(*edge)])
        graph.verify()
    follower.assert_equal_to(graph)
    assert graph.meter.read_removals().work_histogram.largest < 40 * len(edges)
