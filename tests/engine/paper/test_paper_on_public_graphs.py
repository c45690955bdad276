"""All three algorithms give the same changes on real streams."""

from itertools import islice

import pytest

import twoecb
from benchmarks.paper_experiment import COMPARED_GRAPHS
from benchmarks.public_graphs import PUBLIC_GRAPHS
from tests.support.shared_data import data_file, expected_figures

pytestmark = pytest.mark.parametrize("name", COMPARED_GRAPHS)


def graphs_that_agree(name, most_edges=None):
    edges = list(islice(twoecb.read_edges(data_file(name), **PUBLIC_GRAPHS[name]), most_edges))
    fast, *others = graphs = [twoecb.Graph(algorithm, track_bridges=True) for algorithm in twoecb.ALGORITHMS]
    for edge in edges:
        change = fast.add_edge(*edge)
        assert [graph.add_edge(*edge) for graph in others] == [change, change]
    assert fast.summary().largest_block > 1
    for graph in graphs:
        graph.verify()
    return graphs


@pytest.mark.heavy
def test_changes_are_identical_on_the_first_edges(name):
    graphs_that_agree(name, 4000)


@pytest.mark.slow
@pytest.mark.skipif(not twoecb.COMPILED, reason="the paper's algorithms need hours for these when interpreted")
@pytest.mark.timeout(900)
def test_changes_are_identical_on_the_whole_stream(name):
    expected = expected_figures(name)
    for graph in graphs_that_agree(name):
        assert graph.summary()._asdict() == {figure: expected[figure] for figure in twoecb.Summary._fields}
        assert graph.meter.read().restarts <= 3 * (graph.vertex_count - 1)
