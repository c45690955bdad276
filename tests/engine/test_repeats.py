import random
from itertools import product

import pytest

from twoecb import Graph
from twoecb._core.blocks import Blocks
from twoecb._core.edges import Edges
from twoecb._core.repeats import SLOTS_AT_SPLIT, Repeats
from twoecb._structures.rows import NONE


def new_store(vertices, keeps_inner_edges=False):
    blocks = Blocks()
    edges = Edges([], blocks)
    repeats = Repeats(edges, keeps_inner_edges)
    for _ in range(vertices):
        blocks.add_vertex()
        repeats.add_vertex()
    return edges, repeats


def store_beside(model, repeats, edge):
    assert repeats.find(*edge) == model.get(edge, NONE)
    assert repeats.store_if_new(*edge) == (NONE if edge in model else model.setdefault(edge, len(model)))


@pytest.mark.parametrize("share_with_keys", [0, 0.1])
def test_repeats_are_known_inside_a_run_and_when_its_tail_comes_back(share_with_keys):
    for seed in range(200):
        draw, model, (_, repeats) = random.Random(seed), {}, new_store(12)
        for tail in draw.choices(range(12), k=15):
            for head in draw.choices([head for head in range(12) if head != tail], k=draw.randrange(9)):
                store_beside(model, repeats, (tail, head, 0 if draw.random() < share_with_keys else NONE))
        every_edge = list(product(range(12), range(12), [NONE, 0]))
        assert [repeats.find(*edge) for edge in every_edge] == [model.get(edge, NONE) for edge in every_edge]


@pytest.mark.heavy
def test_the_index_may_split_while_it_takes_in_a_long_run():
    _, repeats = new_store(SLOTS_AT_SPLIT)
    run = [(0, head, NONE) for head in range(1, SLOTS_AT_SPLIT)]
    assert [repeats.store_if_new(*edge) for edge in [*run, (1, 0, NONE)]] == list(range(SLOTS_AT_SPLIT))
    assert {repeats.store_if_new(*edge) for edge in run} == {NONE}


@pytest.mark.heavy
@pytest.mark.parametrize("keeps_inner_edges", [False, True])
def test_repeats_are_known_before_and_after_the_index_splits(keeps_inner_edges):
    draw, model, (edges, repeats) = random.Random(1), {}, new_store(500, keeps_inner_edges)
    while len(model) < 1.5 * SLOTS_AT_SPLIT:
        store_beside(model, repeats, (*draw.sample(range(500), 2), draw.choice([NONE, 0, 2**31 - 1])))
    assert {repeats.store_if_new(*edge) for edge in model} == {NONE}
    assert [(edges.tail(edge), edges.head(edge), edges.key(edge)) for edge in model.values()] == list(model)


@pytest.mark.heavy
def test_a_repeat_is_no_second_link_in_a_graph_whose_index_has_split():
    links = [edge for spoke in range(1, SLOTS_AT_SPLIT) for edge in ((0, spoke), (spoke, 0))]
    graph = Graph()
    graph.add_edges_from(links + links)
    assert graph.summary().largest_block == 1
    graph.add_edges_from((*edge, "spare") for edge in links)
    assert graph.summary().largest_block == SLOTS_AT_SPLIT
