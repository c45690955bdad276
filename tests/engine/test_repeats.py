import random

import pytest

from twoecb import Graph
from twoecb._core.blocks import Blocks
from twoecb._core.edges import SLOTS_AT_SPLIT, Edges
from twoecb._structures.rows import NONE


@pytest.mark.heavy
@pytest.mark.parametrize("takes_inner_edges", [False, True])
def test_repeats_are_known_before_and_after_the_index_splits(takes_inner_edges):
    blocks, draw = Blocks(), random.Random(1)
    for _ in range(500):
        blocks.add_vertex()
    edges, model = Edges([], blocks, takes_inner_edges), {}
    while len(model) < 1.5 * SLOTS_AT_SPLIT:
        edge = (*draw.sample(range(500), 2), draw.choice([NONE, 0, 2**31 - 1]))
        assert edges.find(*edge) == model.get(edge, NONE)
        assert edges.add(*edge) == (NONE if edge in model else model.setdefault(edge, len(model)))
    assert {edges.add(*edge) for edge in model} == {NONE}
    assert [(edges.tail(edge), edges.head(edge), edges.key(edge)) for edge in model.values()] == list(model)


@pytest.mark.heavy
def test_a_repeat_is_no_second_link_in_a_graph_whose_index_has_split():
    links = [edge for spoke in range(1, SLOTS_AT_SPLIT) for edge in ((0, spoke), (spoke, 0))]
    graph = Graph()
    graph.add_edges_from(links + links)
    assert graph.summary().largest_block == 1
    graph.add_edges_from((*edge, "spare") for edge in links)
    assert graph.summary().largest_block == SLOTS_AT_SPLIT
