import random

import pytest

from tests.soak import removals
from tests.soak.shrinking import Difference
from tests.soak.streams import load_graphs
from tests.support.shared_data import data_file


def soak(calls, graphs):
    rng = random.Random(calls)
    while calls > 0:
        calls -= removals.trial(rng, graphs)


@pytest.mark.heavy
def test_removals_equal_the_labelling_on_synthetic_shapes():
    soak(1500, [])


@pytest.mark.slow
def test_removals_equal_the_labelling_on_slices_of_the_public_graphs():
    soak(
        4000,
        load_graphs(data_file("rome99.gr.gz").parent, ["rome99.gr.gz", "p2p-Gnutella31.txt.gz", "routes.dat.gz"]),
    )


def test_a_wrong_answer_is_found_and_shrunk(monkeypatch):
    monkeypatch.setattr(removals, "DynamicGraph", lambda track_bridges, real=removals.DynamicGraph: real())
    monkeypatch.setattr(removals, "draw", lambda rng, graphs: [(0, 1, None), (1, 2, None), (1, 0, None)])
    with pytest.raises(Difference, match=r"call 1 gives .*None, and not Change"):
        removals.trial(random.Random(0), [])
