"""Guards speed without a clock: work is counted in list steps, which are the same on every machine."""

import pytest

import twoecb
from benchmarks.families import FAMILIES

pytestmark = pytest.mark.heavy

# By phase, on 3,000 vertices. Lower a figure when the algorithm improves.
MOST_WORK = {
    "uniform": (37969, 30827, 34888, 6410, 6133),
    "social": (34337, 37250, 746, 368, 5876),
    "grid": (32632, 53869, 49637, 35035, 11265),
    "DAG": (30006, 0, 0, 0, 0),
    "ring, random chords": (11998, 17994, 198229, 21971, 6082),
    "ring, short chords": (11998, 17994, 56314, 22461, 5999),
}


def reading_of(family, size):
    graph = twoecb.Graph()
    graph.add_edges_quietly(FAMILIES[family](size))
    return graph.meter.read()


@pytest.mark.parametrize("family", FAMILIES)
def test_no_phase_does_more_work_than_it_is_known_to_need(family):
    reading = reading_of(family, 3000)
    most = dict(zip(twoecb.PHASES, MOST_WORK[family], strict=True))
    assert {phase: steps for phase, steps in reading.work.items() if steps > most[phase]} == {}
    assert reading.work["components"] > 0
    assert reading.restarts == 0


@pytest.mark.parametrize("family", ["uniform", "social", "grid", "DAG"])
def test_work_per_edge_hardly_grows_with_ten_times_the_vertices(family):
    small, large = (reading_of(family, size) for size in (5000, 50_000))
    work_per_edge = [sum(reading.work.values()) / sum(reading.edges.values()) for reading in (small, large)]
    assert work_per_edge[1] < 2 * work_per_edge[0]
