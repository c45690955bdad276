"""Every algorithm against the definitions, after every insertion."""

import random
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings

import twoecb
from tests.support.brute_force import BruteForce, reachable
from tests.support.streams import SHAPES, random_stream, small_streams

pytestmark = pytest.mark.parametrize("algorithm", twoecb.ALGORITHMS)


def partition(blocks):
    return {frozenset(block) for block in blocks}


def assert_witness_separates(graph, edges, u, v):
    witness = graph.witness(u, v)
    assert {witness.source, witness.target} == {u, v}
    assert witness.target not in reachable(edges, witness.source, without=witness.edge)
    if witness.edge is not None:
        assert witness.edge in edges
        assert witness.target in reachable(edges, witness.source)


@pytest.mark.heavy
@settings(max_examples=250)
@given(stream=small_streams())
def test_changes_blocks_bridges_and_witnesses_are_right_after_every_edge(algorithm, stream):
    graph, truth = twoecb.Graph(algorithm, track_bridges=True), BruteForce()
    for edge in stream:
        assert graph.add_edge(*edge) == truth.add_edge(*edge)
        assert partition(graph.blocks()) == partition(truth.blocks.values())
        assert graph.strong_bridges() == truth.bridges
        assert graph.summary().components == truth.components
        name_of = {vertex: name for name, members in truth.blocks.items() for vertex in members}
        assert {vertex: graph.block_of(vertex) for vertex in name_of} == name_of
        for u, v in combinations(name_of, 2):
            assert graph.same_block(u, v) == (name_of[u] == name_of[v])
            if name_of[u] == name_of[v]:
                assert graph.witness(u, v) is None
            else:
                assert_witness_separates(graph, truth.edges, u, v)


@pytest.mark.heavy
@settings(max_examples=40)
@given(stream=small_streams())
def test_blocks_are_networkx_two_edge_components(algorithm, stream):
    pairs = [(source, target) for source, target, _ in stream]
    graph = twoecb.Graph(algorithm)
    graph.add_edges_from(pairs)
    if graph.vertex_count > 1:  # NetworkX lists nothing for a lone vertex
        assert partition(graph.blocks()) == partition(nx.k_edge_components(nx.DiGraph(pairs), 2))


@pytest.mark.heavy
@pytest.mark.parametrize("shape", SHAPES)
def test_larger_graphs_equal_a_fresh_labelling_after_every_edge(algorithm, shape):
    rng = random.Random(shape)
    for _ in range(12):
        graph = twoecb.Graph(algorithm)
        stream = random_stream(shape, rng.randint(30, 120), rng)
        edges = [twoecb.Edge(*edge) for edge in stream]
        for count, (source, target, key) in enumerate(stream, 1):
            graph.add_edge(source, target, key)
            graph.verify()
            other = stream[rng.randrange(count)][0]
            if not graph.same_block(target, other):
                assert_witness_separates(graph, edges[:count], target, other)


@settings(max_examples=60)
@given(stream=small_streams())
def test_the_edges_that_raised_the_revision_rebuild_the_graph_under_any_algorithm(algorithm, stream):
    half = len(stream) // 2
    first, effective = twoecb.Graph(track_bridges=True), []
    for edge in stream[:half]:
        first.add_edge(*edge)
        if first.revision > len(effective):
            effective.append(edge)
    second = twoecb.Graph(algorithm, track_bridges=True)
    second.add_edges_quietly(effective)
    assert second.add_edges_from(stream[half:]) == first.add_edges_from(stream[half:])
    assert (second.revision, second.summary()) == (first.revision, first.summary())
