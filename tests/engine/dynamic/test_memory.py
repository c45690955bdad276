"""Memory follows the live graph and not its history."""

import tracemalloc

import pytest

from benchmarks.removal_streams import peak_bytes_by_window
from twoecb import DynamicGraph


@pytest.mark.heavy
def test_memory_stays_level_when_ids_never_come_back():
    peaks = peak_bytes_by_window(100, 20)
    assert max(peaks[10:]) < 1.5 * max(peaks[1:5])


@pytest.mark.heavy
def test_keys_that_never_come_back_are_let_go():
    graph, held = DynamicGraph(), []
    tracemalloc.start()
    for key in range(2000):
        graph.add_edge("a", "b", f"call-{key:0100}")
        graph.remove_edge("a", "b", f"call-{key:0100}")
        held.append(tracemalloc.get_traced_memory()[0] >> 10)
    tracemalloc.stop()
    assert max(held[1000:]) < max(held[:200]) + 64
