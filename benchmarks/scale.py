"""The library on synthetic streams as they grow: work, update times and memory. Each run has a fresh process."""

import time
from array import array
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from hashlib import md5
from itertools import chain
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import twoecb
from benchmarks.families import FAMILIES
from benchmarks.tables import print_heading, print_row

SIZES = (10**4, 10**5, 10**6)

Figures = dict[str, float]

_CHUNK_ENDS = 2000


def _packed(family: str, size: int) -> array:
    return array("i", chain.from_iterable(FAMILIES[family](size)))


def uuid_of(name: object) -> str:
    """In the shape of a UUID. The `uuid` module would take most of a run."""
    digits = md5(str(name).encode(), usedforsecurity=False).hexdigest()
    return f"{digits[:8]}-{digits[8:12]}-{digits[12:16]}-{digits[16:20]}-{digits[20:]}"


def _text_chunks(ends: array, spell: Callable[[int], str] = str) -> Iterator[list[tuple[str, str]]]:
    """Fresh strings a thousand edges at a time, as a consumer would have them."""
    for start in range(0, len(ends), _CHUNK_ENDS):
        texts = map(spell, ends[start : start + _CHUNK_ENDS])
        yield list(zip(texts, texts, strict=True))


def _resident_bytes(field: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(field))


def _in_bulk(ends: array, spell: Callable[[int], str] = str) -> Figures:
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak, which receiving the stream has raised.
    before = _resident_bytes("VmRSS")
    graph, seconds, peaks = twoecb.Graph(), 0.0, []
    for chunk in _text_chunks(ends, spell):
        started = time.process_time()
        graph.add_edges_from(chunk)
        seconds += time.process_time() - started
        peaks.append((_resident_bytes("VmHWM") - before) / graph.vertex_count)
    # Tables double, so the second half of a stream has the worst moment of each.
    return {"ns": seconds * 2e9 / len(ends), "bytes": peaks[-1], "worst": max(peaks[len(peaks) // 2 :])}


def _memory(figures: Figures) -> list[str]:
    return [f"{figures['bytes']:.0f}", f"{figures['worst']:.0f}"]


def _edge_by_edge(ends: array) -> Figures:
    import numpy

    graph, clock, times = twoecb.Graph(), time.perf_counter_ns, array("q")
    for source, target in chain.from_iterable(_text_chunks(ends)):
        started = clock()
        graph.add_edge(source, target)
        times.append(clock() - started)
    quantiles = numpy.percentile(times, [50, 99, 99.9, 100]) / 1000
    figures = dict(zip(("p50", "p99", "p99.9", "largest"), map(float, quantiles), strict=True))
    work = sum(graph.meter.read().work.values())
    return figures | {"mean": sum(times) / len(times) / 1000, "work": work / len(times)}


def _in_fresh_process(run: Callable[[array], Figures], ends: array) -> Figures:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(run, ends).result()


def _medians(runs: Sequence[Figures]) -> Figures:
    return {name: median(run[name] for run in runs) for name in runs[0]}


def measure_growth(small: int, large: int, runs: int) -> None:
    """Time per edge and peak memory on the social stream. Reads /proc, and so needs Linux."""
    streams = [_packed("social", small), _packed("social", large)]
    rounds = [[_in_fresh_process(_in_bulk, ends) for ends in streams] for _ in range(runs)]
    growth = median(second["ns"] / first["ns"] for first, second in rounds)
    print_heading(
        "social stream, vertices", "edges", "ns per edge", "÷ the smaller", "peak bytes per vertex", "at worst"
    )
    for at, (size, ratio) in enumerate([(small, ""), (large, f"**{growth:.2f}×**")]):
        figures = _medians([pair[at] for pair in rounds])
        print_row(f"{size:,}", f"{len(streams[at]) // 2:,}", f"{figures['ns']:.0f}", ratio, *_memory(figures))
    figures = _in_fresh_process(partial(_in_bulk, spell=uuid_of), streams[1])
    print_row(f"{large:,}, UUIDs", f"{len(streams[1]) // 2:,}", f"{figures['ns']:.0f}", "", *_memory(figures))


def measure_families(sizes: Sequence[int], runs: int) -> None:
    print_heading("family", "vertices", "work per edge", "mean µs", "p50 µs", "p99 µs", "p99.9 µs", "largest ms")
    for family in FAMILIES:
        for size in sizes:
            ends = _packed(family, size)
            figures = _medians([_in_fresh_process(_edge_by_edge, ends) for _ in range(runs)])
            cells = [f"{figures[name]:,.1f}" for name in ("work", "mean", "p50", "p99", "p99.9")]
            print_row(family, f"{size:,}", *cells, f"{figures['largest'] / 1000:,.1f}")
