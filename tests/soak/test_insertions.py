import random
from types import SimpleNamespace

import pytest

from tests.soak.insertions import check, fast_graph, trial
from tests.soak.shrinking import Difference, shrink
from tests.soak.streams import load_graphs
from tests.support.shared_data import data_file


def soak(insertions, graphs):
    rng = random.Random(insertions)
    while insertions > 0:
        insertions -= trial(rng, graphs)


@pytest.mark.heavy
def test_the_fast_engine_equals_the_paper_on_synthetic_shapes():
    soak(30_000, [])


@pytest.mark.slow
def test_the_fast_engine_equals_the_paper_on_slices_of_the_public_graphs():
    soak(1_000_000, load_graphs(data_file("cnr-2000.txt.gz").parent))


def test_a_lost_change_is_found_and_shrunk():
    def graph_that_loses_merges():
        graph = fast_graph()
        return SimpleNamespace(
            add_edges_from=lambda edges: [change for change in graph.add_edges_from(edges) if not change.merges],
            summary=graph.summary,
            witness=graph.witness,
        )

    edges = [(0, 1, None), (1, 2, None), (1, 0, None), (2, 3, None), (0, 1, "b"), (3, 4, None), (1, 0, "b")]
    with pytest.raises(Difference, match=r"on these 4 edges, it gives None, and the paper's gives Change"):
        check(edges, graph_that_loses_merges)


def test_shrinking_leaves_only_what_the_failure_needs():
    assert shrink(range(100), lambda items: {7, 8, 61} <= set(items)) == [7, 8, 61]
