"""What `DynamicGraph` costs: a removal beside one recomputation, insertions beside `Graph`'s, and memory over time.

python -m benchmarks.removal
"""

import gc
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median

import twoecb
from benchmarks.baseline import analyse
from benchmarks.public_graphs import FOLDER, read_public_graph, short_name
from benchmarks.removal_streams import STREAMS, Flapping, Pair, Window, peak_bytes_by_window, read_stream
from benchmarks.tables import print_heading, print_row

_FLAPPING_REMOVALS = 20_000
_LEAST_EDGES_TIMED = 1_000_000
_SMALL_GRAPH = 50_000


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    gc.collect()
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def _largest_live_graph(stream: Flapping | Window) -> Sequence[Pair]:
    if isinstance(stream, Flapping):
        return stream.start
    graph, sizes = twoecb.DynamicGraph(), []
    for source, target, now in stream.edges:
        graph.expire(now - stream.seconds)
        graph.add_edge(source, target, None, now)
        sizes.append(graph.edge_count)
    seen = stream.edges[: sizes.index(max(sizes)) + 1]
    return list({(source, target): 0 for source, target, when in seen if when >= seen[-1][2] - stream.seconds})


def _recomputation_seconds(edges: Sequence[Pair]) -> float:
    """The ids are numbered beforehand, which favours the baseline."""
    number: dict[str, int] = {}
    pairs = [(number.setdefault(u, len(number)), number.setdefault(v, len(number))) for u, v in edges]
    return median(_seconds(analyse, len(number), pairs) for _ in range(5 if len(pairs) < _SMALL_GRAPH else 1))


def _removal_seconds(stream: Flapping | Window, graph: twoecb.DynamicGraph) -> float:
    """The calls that remove something, with the rebuilds that they bring about."""
    clock, seconds = time.perf_counter, 0.0
    if isinstance(stream, Window):
        for source, target, now in stream.edges:
            if graph.edge_count and graph.oldest_time < now - stream.seconds:
                started = clock()
                graph.expire(now - stream.seconds)
                seconds += clock() - started
            graph.add_edge(source, target, None, now)
        return seconds
    graph.add_edges_quietly(stream.start)
    for gone, back in stream.steps:
        if gone:
            started = clock()
            graph.remove_edge(*gone)
            seconds += clock() - started
        else:
            graph.add_edge(*back)
    return seconds


def measure_removals(data: Path, names: Sequence[str] = STREAMS, runs: int = 3) -> None:
    columns = ("removals", "search steps", "edges inserted again", "rebuilds", "µs", "time ÷ recomputing once")
    print_heading("stream, per removal", "most live edges", *columns)
    for name in names:
        stream = read_stream(data, name, _FLAPPING_REMOVALS)
        largest = _largest_live_graph(stream)
        gc.freeze()
        rounds = []
        for _ in range(runs):
            graph = twoecb.DynamicGraph()
            rounds.append((_removal_seconds(stream, graph), _recomputation_seconds(largest)))
        gc.unfreeze()
        graph.verify()
        reading = graph.meter.read_removals()
        count = sum(reading.removals.values())
        print_row(
            stream.title,
            f"{len(largest):,}",
            f"{count:,}",
            f"{reading.work['search'] / count:,.0f}",
            f"{reading.edges_reinserted / count:.1f}",
            reading.rebuilds,
            f"{median(ours for ours, _ in rounds) / count * 1e6:.1f}",
            f"1/{median(baseline * count / ours for ours, baseline in rounds):,.0f}",
        )


def _in_bulk(kind: type, edges: Sequence[Pair]) -> None:
    kind().add_edges_from(edges)


def _one_by_one(kind: type, edges: Sequence[Pair]) -> None:
    add_edge = kind().add_edge
    for source, target in edges:
        add_edge(source, target)


def measure_insertions(data: Path, names: Sequence[str] = STREAMS, runs: int = 3) -> None:
    print_heading("DynamicGraph's time ÷ Graph's", "add_edges_from", "add_edge")
    for name in names:
        edges = read_public_graph(data, name)
        gc.freeze()
        rounds = range(max(runs, min(25, _LEAST_EDGES_TIMED // len(edges))))
        ratios = [
            median(_seconds(way, twoecb.DynamicGraph, edges) / _seconds(way, twoecb.Graph, edges) for _ in rounds)
            for way in (_in_bulk, _one_by_one)
        ]
        gc.unfreeze()
        print_row(short_name(name), *(f"{ratio:.2f}" for ratio in ratios))


def measure_memory(edges_per_window: int = 50_000) -> None:
    shown = (1, 2, 3, 5, 10, 15, 20)
    peaks = peak_bytes_by_window(edges_per_window, shown[-1])
    print_heading(f"windows of {edges_per_window:,} edges", *map(str, shown), "highest ÷ second")
    megabytes = [f"{peaks[window - 1] / 1e6:.1f}" for window in shown]
    print_row("peak MB", *megabytes, f"{max(peaks) / peaks[1]:.2f}")


def measure(data: Path, runs: int) -> None:
    measure_removals(data, runs=runs)
    measure_insertions(data, runs=runs)
    measure_memory()


if __name__ == "__main__":
    if not twoecb.COMPILED:
        sys.exit("twoecb is not compiled, so the figures would say nothing")
    measure(FOLDER, 3)
