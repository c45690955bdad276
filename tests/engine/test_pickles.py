import copy
import pickle
import random
from pathlib import Path

import pytest

import twoecb
from twoecb import Edge, Graph, Merge

# Never write this file again: it stands for the pickles that users hold.
FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "graph-format-1.pickle"


def through_pickle(graph):
    return pickle.loads(pickle.dumps(graph))


def stream(count):
    rng = random.Random(1)
    ids = [*range(-5, 15), *"abcdefghij", *(f"a long name {number}" for number in range(10)), None, (1, 2), 0.5, "é"]
    return [(rng.choice(ids), rng.choice(ids), rng.choice([None, None, "spare", 0])) for _ in range(count)]


@pytest.mark.parametrize("algorithm", twoecb.ALGORITHMS)
@pytest.mark.parametrize("duplicate", [through_pickle, copy.deepcopy, copy.copy])
def test_a_copy_goes_on_to_give_the_same_changes(algorithm, duplicate):
    edges = stream(160)
    graph = Graph(algorithm, track_bridges=True, meter=twoecb.Meter(timed=True))
    graph.add_edges_from(edges[:90])
    graph.add_vertex("alone")
    twin = duplicate(graph)
    assert (twin.algorithm, twin.meter.timed, sum(twin.meter.read().edges.values())) == (algorithm, True, 0)
    assert (twin.revision, twin.blocks(), twin.weak_edges()) == (graph.revision, graph.blocks(), graph.weak_edges())
    assert graph.summary().largest_block > 1
    changes = graph.add_edges_from(edges[90:])
    assert twin.revision < graph.revision
    assert twin.add_edges_from(edges[90:]) == changes != []
    assert twin.__getstate__() == graph.__getstate__()


def test_a_stored_pickle_of_format_1_opens():
    graph = pickle.loads(FORMAT_1.read_bytes())
    assert (graph.algorithm, graph.track_bridges, graph.revision) == ("fast", True, 9)
    assert graph.blocks() == [{"alone"}, {"a", 7}, {"Zürich Hauptbahnhof"}, {(1, 2)}, {None}]
    assert graph.add_edge("a", (1, 2), "spare") is None
    change = graph.add_edge(7, "Zürich Hauptbahnhof", "spare")
    assert change.bridges_removed == (Edge(7, "Zürich Hauptbahnhof"),)
    assert graph.add_edge("Zürich Hauptbahnhof", 7).merges == (
        Merge("a", 3, ("Zürich Hauptbahnhof",), ("Zürich Hauptbahnhof",)),
    )


def test_a_pickle_names_only_the_public_class():
    assert pickle.dumps(Graph(), protocol=0).count(b"twoecb") == 1
    assert pickle.dumps(Graph(), protocol=0).startswith(b"ctwoecb\nGraph\n")


def test_a_vertex_may_refer_to_its_graph():
    class Stop:
        pass

    graph, stop = Graph(), Stop()
    stop.graph = graph
    graph.add_vertex(stop)
    twin = copy.deepcopy(graph)
    assert [vertex.graph for (vertex,) in twin.blocks()] == [twin]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"version": 2}, "format 2.*Upgrade"),
        ({"version": None}, "not the saved state"),
        ({"vertices": ["a"]}, "damaged"),
        ({"vertices": [1, 1.0]}, "both equal"),
        ({"edges": b"\0" * 5}, "damaged"),
        ({"edges": b"\xff" * 12}, "damaged"),
    ],
)
def test_state_that_cannot_be_read_is_refused(damage, message):
    graph = Graph()
    graph.add_edge("a", "b")
    with pytest.raises(twoecb.BadStateError, match=message):
        Graph().__setstate__(graph.__getstate__() | damage)
