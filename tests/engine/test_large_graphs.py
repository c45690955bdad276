"""Depth and size that would break anything recursive or quadratic, and the public graphs."""

import pytest

import twoecb
from benchmarks.public_graphs import PUBLIC_GRAPHS
from tests.support.shared_data import data_file, expected_figures

pytestmark = pytest.mark.heavy

MILLION = 10**6


def test_a_path_of_a_million_vertices_closes_into_a_ring():
    graph = twoecb.Graph()
    assert graph.add_edges_from((vertex, vertex + 1) for vertex in range(MILLION - 1)) == []
    assert graph.summary() == (MILLION, MILLION, MILLION, 0, 1, 0)
    assert graph.witness(0, MILLION - 1) == (None, MILLION - 1, 0)
    assert graph.add_edge(MILLION - 1, 0) is None
    assert graph.summary() == (MILLION, 1, MILLION, 0, 1, MILLION)
    graph.verify()


def test_one_edge_merges_a_million_vertices():
    graph = twoecb.Graph()
    links = ((vertex, vertex + 1) for vertex in range(MILLION - 1))
    assert graph.add_edges_from(edge for u, v in links for edge in ((u, v), (v, u))) == []
    assert graph.add_edge(MILLION - 1, 0) is None
    (merge,) = graph.add_edge(0, MILLION - 1).merges
    assert (merge.block, merge.size, merge.moved) == (0, MILLION, tuple(range(1, MILLION)))
    assert sum(graph.meter.read().work.values()) < 50 * MILLION


@pytest.mark.parametrize("name", PUBLIC_GRAPHS)
def test_summed_changes_give_the_figures_of_the_public_graphs(name):
    graph = twoecb.Graph(track_bridges=True)
    block_of, bridges = {}, set()
    for change in graph.add_edges_from(twoecb.read_edges(data_file(name), **PUBLIC_GRAPHS[name])):
        for merge in change.merges:
            block_of.update(dict.fromkeys((merge.block, *merge.moved), merge.block))
        assert bridges.issuperset(change.bridges_removed)
        assert bridges.isdisjoint(change.bridges_added)
        bridges.difference_update(change.bridges_removed)
        bridges.update(change.bridges_added)
    expected = expected_figures(name)
    assert {"rows": expected["rows"], **graph.summary()._asdict()} == expected
    assert len(bridges) == expected["strong_bridges"]
    assert len(set(block_of.values())) == expected["blocks_of_two_or_more"]
    assert all(graph.block_of(vertex) == block for vertex, block in block_of.items())
    graph.verify()


def test_a_key_for_each_row_makes_the_repeated_streets_of_rome_parallel():
    rows = twoecb.read_edges(data_file("rome99.gr.gz"))
    graph = twoecb.Graph(track_bridges=True)
    changes = graph.add_edges_from((source, target, row) for row, (source, target) in enumerate(rows))
    assert sum(len(change.bridges_added) - len(change.bridges_removed) for change in changes) == 1466
    assert graph.summary().blocks == 805
