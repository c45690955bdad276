"""`verify` has to notice a wrong answer, so these tests corrupt an algorithm's state."""

import pytest

from twoecb import Summary, VerificationError
from twoecb._core.bridges import FORWARD
from twoecb._core.naming import Naming
from twoecb._graph.algorithms import new_algorithm
from twoecb._graph.verify import verify

TRIANGLE = Summary(vertices=3, components=1, blocks=3, blocks_of_two_or_more=0, largest_block=1, strong_bridges=3)


def store(algorithm, tail, head):
    algorithm.bridges.add_edge()
    return algorithm.edges.append(tail, head, -1)


def state_of(arcs):
    algorithm = new_algorithm("fast")
    naming = Naming(algorithm.edges)
    for name in "abc":
        naming.vertices.intern(name)
        algorithm.blocks.add_vertex()
        algorithm.add_vertex()
    for tail, head in arcs:
        algorithm.insert(store(algorithm, tail, head))
    return algorithm, naming


@pytest.fixture
def triangle():
    algorithm, naming = state_of([(0, 1), (1, 2), (2, 0)])
    verify(algorithm, naming, TRIANGLE)
    return algorithm, naming


def test_a_missed_cycle_is_named():
    algorithm, naming = state_of([(0, 1)])
    store(algorithm, 1, 0)
    with pytest.raises(VerificationError, match="'a' and 'b' are in one strong component"):
        verify(algorithm, naming, TRIANGLE)


def test_a_missed_merge_is_named(triangle):
    for tail, head in [(0, 2), (2, 1), (1, 0)]:
        store(triangle[0], tail, head)
    with pytest.raises(VerificationError, match="'a' and 'b' are in one block"):
        verify(*triangle, TRIANGLE)


def test_a_false_merge_is_named(triangle):
    blocks = triangle[0].blocks
    blocks.unite(1, 2)
    blocks.plan()
    blocks.grow(1)
    with pytest.raises(VerificationError, match="'b' and 'c' are not in one block"):
        verify(*triangle, TRIANGLE)


def test_a_false_bridge_is_named(triangle):
    triangle[0].insert(spare := store(triangle[0], 1, 0))
    triangle[0].bridges.mark(spare, FORWARD)
    with pytest.raises(VerificationError, match=r"source='b', target='a'.* is not a strong bridge"):
        verify(*triangle, TRIANGLE)


def test_a_wrong_count_is_named(triangle):
    with pytest.raises(VerificationError, match=r"components=1.*components=2"):
        verify(*triangle, TRIANGLE._replace(components=2))
