"""The baseline finds what the library finds, so the two are timed on the same job."""

import random

import pytest

import twoecb
from benchmarks.baseline import analyse


@pytest.mark.heavy
def test_it_agrees_with_the_library():
    draw = random.Random(1)
    for n in [*range(1, 30)] * 2:
        edges = [(draw.randrange(n), draw.randrange(n)) for _ in range(draw.randrange(3 * n))]
        graph = twoecb.Graph()
        graph.add_edges_from([*((vertex, vertex) for vertex in range(n)), *edges])
        block, component, bridges = analyse(n, edges)
        blocks = {frozenset(v for v in range(n) if block[v] == label) for label in block}
        assert blocks == set(map(frozenset, graph.blocks()))
        assert len(set(component)) == graph.summary().components
        assert bridges.tolist() == sorted([edge.source, edge.target] for edge in graph.strong_bridges())
