"""Eight public graphs as streams in which edges also go away, and one made-up stream whose ids never come back."""

import gzip
import random
import tracemalloc
from collections import deque
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import twoecb
from benchmarks.public_graphs import read_public_graph, short_name

_DAY = 86_400
_REMOVALS_BEFORE_RETURN = 50

# Each file's delimiter, the column of its times counted from 0, and the days for which an edge lives.
_WINDOWS = {
    "CollegeMsg.txt.gz": (None, 2, 14),
    "soc-sign-bitcoinotc.csv.gz": (",", 3, 180),
    "sx-mathoverflow.txt.gz": (None, 2, 90),
}
_FLAPPING = ("rome99.gr.gz", "routes.dat.gz", "soc-Slashdot0902.txt.gz", "p2p-Gnutella31.txt.gz", "cnr-2000.txt.gz")

STREAMS = (*_WINDOWS, *_FLAPPING)

Pair = tuple[str, str]


class Flapping(NamedTuple):
    """After `start` is loaded, each step removes its first edge or inserts its second."""

    title: str
    start: list[Pair]
    steps: list[tuple[Pair, None] | tuple[None, Pair]]


class Window(NamedTuple):
    """Before each edge is inserted, those older than `seconds` expire."""

    title: str
    edges: list[tuple[str, str, float]]
    seconds: float


def read_stream(folder: Path, name: str, removals: int) -> Flapping | Window:
    """`removals` is for a graph without times."""
    if name in _FLAPPING:
        edges = list(dict.fromkeys(read_public_graph(folder, name)))
        return Flapping(f"{short_name(name)}, flapping", edges, list(_flap(edges, removals)))
    delimiter, column, days = _WINDOWS[name]
    with gzip.open(folder / name, "rt") as lines:
        rows = [line.split(delimiter) for line in lines]
    edges = sorted(((row[0], row[1], float(row[column])) for row in rows), key=lambda edge: edge[2])
    return Window(f"{short_name(name)}, {days} days", edges, days * _DAY)


def _flap(edges: list[Pair], removals: int) -> Iterator[tuple[Pair, None] | tuple[None, Pair]]:
    """Removes random edges, and puts each back 50 removals later."""
    rng = random.Random(1)
    absent: deque[Pair] = deque()
    for _ in range(removals):
        while (edge := rng.choice(edges)) in absent:
            pass
        absent.append(edge)
        yield edge, None
        if len(absent) > _REMOVALS_BEFORE_RETURN:
            yield None, absent.popleft()


def drifting_edges(edges_per_window: int, windows: int) -> Iterator[tuple[str, str, float]]:
    """Random edges among ids that drift upward, five edges per id. A window lasts 1."""
    rng = random.Random(1)
    spread = edges_per_window // 10
    for count in range(edges_per_window * windows):
        lowest = count // 5
        source, target = lowest + rng.randrange(spread), lowest + rng.randrange(spread)
        yield f"host-{source:09}", f"host-{target:09}", count / edges_per_window


def peak_bytes_by_window(edges_per_window: int, windows: int) -> list[int]:
    """The most memory in use during each window of a stream whose ids never come back."""
    edges = drifting_edges(edges_per_window, windows)
    peaks = []
    tracemalloc.start()
    try:
        graph = twoecb.DynamicGraph()
        for _ in range(windows):
            tracemalloc.reset_peak()
            for source, target, now in islice(edges, edges_per_window):
                graph.expire(now - 1)
                graph.add_edge(source, target, None, now)
            peaks.append(tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()
    return peaks
