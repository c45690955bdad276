"""Every answer of a `DynamicGraph`, and its whole state after every call, against deleting each edge in turn."""

import random

import pytest

from tests.support.dynamic_brute_force import check_random_calls


@pytest.mark.heavy
@pytest.mark.parametrize(("vertices", "most_edges"), [(3, 8), (5, 14), (8, 24), (12, 34)])
def test_random_calls(vertices, most_edges):
    reading = check_random_calls(random.Random(vertices), vertices, most_edges, 700).read_removals()
    assert reading.rebuilds > 0
    assert all(count > 0 for count in reading.removals.values())


def test_a_few_random_calls():
    assert check_random_calls(random.Random(0), 5, 14, 200).read_removals().block_splits > 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_many_random_calls(seed):
    rng = random.Random(seed)
    splits = 0
    for _ in range(8):
        vertices = rng.randrange(2, 16)
        splits += check_random_calls(rng, vertices, rng.randint(2, 4) * vertices, 500).read_removals().block_splits
    assert splits > 50
