"""Long, thin networks: right at depths that the soak seldom reaches, and cheap in steps."""

from random import Random

import pytest

import twoecb
from benchmarks.deep_trees import steps_per_edge
from benchmarks.public_graphs import read_public_graph
from benchmarks.thin_shapes import ORDERS, SHAPES, thin_stream
from tests.support.shared_data import data_file

STILL_QUADRATIC = {("line under a hub", "in order"), ("ring with back edges", "reversed")}
STREAMS = [(shape, order) for shape in SHAPES for order in ORDERS]


@pytest.mark.heavy
@pytest.mark.parametrize(("shape", "order"), STREAMS)
def test_a_deep_tree_equals_a_fresh_labelling(shape, order):
    rng = Random(shape + order)
    edges = thin_stream(shape, 600, order, rng)
    for _ in range(10):
        edges.insert(rng.randrange(600, len(edges)), (rng.randrange(600), rng.randrange(600)))
    graph = twoecb.Graph()
    for start in range(0, len(edges), 50):
        graph.add_edges_quietly(edges[start : start + 50])
        graph.verify()


@pytest.mark.heavy
@pytest.mark.parametrize(("shape", "order"), [stream for stream in STREAMS if stream not in STILL_QUADRATIC])
def test_steps_per_edge_do_not_double_with_eight_times_the_length(shape, order):
    assert steps_per_edge(shape, 8000, order) < 2 * steps_per_edge(shape, 1000, order) < 400


@pytest.mark.slow
@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("shape", ["ring", "two way line", "railway", "ring with mixed chords"])
def test_short_cuts_take_few_steps_on_a_hundred_thousand_vertices(shape, order):
    assert steps_per_edge(shape, 10**5, order) < 30


@pytest.mark.slow
def test_no_edge_of_a_web_crawl_takes_over_four_million_steps():
    graph = twoecb.Graph()
    graph.add_edges_quietly(read_public_graph(data_file("cnr-2000.txt.gz").parent, "cnr-2000.txt.gz"))
    assert graph.meter.read().work_histogram.largest <= 4_000_000
