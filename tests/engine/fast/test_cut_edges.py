import random

import networkx as nx
import pytest

from twoecb._fast.algorithm import FastAlgorithm
from twoecb._structures.rows import NONE


def engine_with(vertices):
    engine = FastAlgorithm()
    for _ in range(vertices):
        engine.blocks.add_vertex()
        engine.add_vertex()
    return engine


def insert(engine, tail, head):
    edge = engine.edges.append(tail, head, NONE)
    engine.bridges.add_edge()
    engine.insert(edge)
    engine.bridges.settle()
    engine.blocks.plan()
    for at in range(engine.blocks.grown.size):
        engine.blocks.grow(engine.blocks.grown.get(at))
    return edge


def partition(label_of, vertices):
    return {frozenset(v for v in range(vertices) if label_of(v) == label_of(u)) for u in range(vertices)}


@pytest.mark.heavy
@pytest.mark.parametrize("seed", range(20))
def test_a_cut_edge_is_on_no_path_and_may_come_back(seed):
    rng, vertices = random.Random(seed), 12
    engine, live = engine_with(vertices), {}
    for _ in range(50):
        tail, head = rng.sample(range(vertices), 2)
        if (tail, head) not in live and engine.blocks.block_of(tail) != engine.blocks.block_of(head):
            live[tail, head] = insert(engine, tail, head)
        between = [(u, v) for u, v in live if engine.component_of(u) != engine.component_of(v)]
        if between and rng.random() < 0.4:
            engine.cut(live.pop(rng.choice(between)))
        truth = nx.DiGraph(list(live))
        truth.add_nodes_from(range(vertices))
        assert partition(engine.component_of, vertices) == set(map(frozenset, nx.strongly_connected_components(truth)))
    assert partition(engine.blocks.block_of, vertices) == set(map(frozenset, nx.k_edge_components(truth, 2)))
    assert {edge for edge in range(engine.edges.count()) if not engine.is_cut(edge)} == set(live.values())


def test_an_edge_inside_a_component_cannot_be_cut():
    engine = engine_with(2)
    edge = insert(engine, 0, 1)
    insert(engine, 1, 0)
    with pytest.raises(ValueError, match="inside a strong component"):
        engine.cut(edge)
