"""Both rankings of weak points, beside one computation of the blocks from scratch, and on rings of two sizes."""

import gc
import sys
import time
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from statistics import median

import twoecb
from benchmarks.baseline import analyse
from benchmarks.public_graphs import FOLDER, PUBLIC_GRAPHS, read_public_graph, short_name
from benchmarks.tables import print_heading, print_row

Stream = Sequence[Sequence[Hashable]]

RING = 100_000
# Small graphs take milliseconds, so they are run until about this many edges have been timed.
_LEAST_EDGES_TIMED = 500_000


def _seconds(work: Callable[[], object]) -> float:
    gc.collect()
    started = time.process_time()
    work()
    return time.process_time() - started


def _ranking_seconds(graph: twoecb.DynamicGraph) -> float:
    """From the live graph to both whole lists. A new vertex first makes it forget its last answer."""
    graph.add_vertex(object())
    return _seconds(lambda: (graph.weak_edges(), graph.weak_vertices()))


def _loaded(stream: Stream) -> twoecb.DynamicGraph:
    graph = twoecb.DynamicGraph()
    graph.add_edges_quietly(stream)
    return graph


def _measure_graph(name: str, stream: Stream, runs: int) -> None:
    graph = _loaded(stream)
    number: dict[Hashable, int] = {}
    pairs = [(number.setdefault(u, len(number)), number.setdefault(v, len(number))) for u, v in stream]
    edges, vertices = graph.weak_edges(), graph.weak_vertices()
    bridges = {(number[weak.edge.source], number[weak.edge.target]) for weak in edges}
    if bridges != set(map(tuple, analyse(len(number), pairs)[2].tolist())):
        raise SystemExit(f"the weak edges of {name} are not the baseline's strong bridges")
    # The collector's walks over the input are neither side's work.
    gc.freeze()
    rounds = [
        (_ranking_seconds(graph), _seconds(lambda: analyse(len(number), pairs)))
        for _ in range(max(runs, min(25, _LEAST_EDGES_TIMED // len(stream))))
    ]
    gc.unfreeze()
    print_row(
        short_name(name),
        f"{len(edges):,}",
        f"{len(vertices):,}",
        f"{1000 * median(ours for ours, _ in rounds):,.0f} ms",
        f"{median(ours / baseline for ours, baseline in rounds):.2f}",
    )


def measure(data: Path, runs: int) -> None:
    print_heading("graph", "weak edges", "weak vertices", "both rankings", "÷ recomputing once")
    for name in PUBLIC_GRAPHS:
        _measure_graph(name, read_public_graph(data, name), runs)


def measure_rings(runs: int, size: int = RING) -> None:
    """On a one-way ring every failure cuts off nearly everything, so a search for each would be quadratic."""
    small, large = (_loaded([(at, (at + 1) % count) for at in range(count)]) for count in (size, 10 * size))
    rounds = [(_ranking_seconds(small), _ranking_seconds(large)) for _ in range(runs)]
    print_heading("ring, vertices", "both rankings", "÷ the smaller ring")
    print_row(f"{size:,}", f"{1000 * median(small for small, _ in rounds):,.0f} ms", "")
    growth = median(large / small for small, large in rounds)
    print_row(f"{10 * size:,}", f"{1000 * median(large for _, large in rounds):,.0f} ms", f"{growth:.1f}")


if __name__ == "__main__":
    if not twoecb.COMPILED:
        sys.exit("twoecb is not compiled, so the figures would say nothing; install a C compiler")
    measure(FOLDER, 3)
    measure_rings(3)
