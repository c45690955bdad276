"""Steps per edge on long, thin networks. They are exact counts, the same on every machine.

python -m benchmarks.deep_trees [SMALL LARGE]
"""

import sys
from random import Random

import twoecb
from benchmarks.tables import print_heading, print_row
from benchmarks.thin_shapes import ORDERS, SHAPES, thin_stream

_EDGES_BETWEEN_CHECKS = 1000
_MOST_STEPS_PER_EDGE = 2000


def steps_per_edge(shape: str, size: int, order: str) -> float:
    """Infinity once the stream is sure to cost more than 2,000."""
    edges = thin_stream(shape, size, order, Random(1))
    graph = twoecb.Graph()
    for start in range(0, len(edges), _EDGES_BETWEEN_CHECKS):
        graph.add_edges_quietly(edges[start : start + _EDGES_BETWEEN_CHECKS])
        steps = sum(graph.meter.read().work.values())
        if steps > _MOST_STEPS_PER_EDGE * len(edges):
            return float("inf")
    return steps / len(edges)


def measure(small: int = 10**4, large: int = 10**5) -> None:
    print_heading(f"steps per edge, on {small:,} and {large:,} vertices", *ORDERS)
    for shape in SHAPES:
        cells = [" → ".join(_figure(steps_per_edge(shape, size, order)) for size in (small, large)) for order in ORDERS]
        print_row(shape, *cells)


def _figure(steps: float) -> str:
    return f"over {_MOST_STEPS_PER_EDGE:,}" if steps > _MOST_STEPS_PER_EDGE else f"{steps:,.0f}"


if __name__ == "__main__":
    measure(*map(int, sys.argv[1:]))
