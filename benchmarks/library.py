"""The library on the public graphs, beside one computation from scratch on each final graph."""

import gc
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import twoecb
from benchmarks.public_graphs import read_public_graph, short_name
from benchmarks.scale import uuid_of
from benchmarks.tables import print_heading, print_row

Stream = Sequence[Sequence[str]]
Analyse = Callable[[int, list[tuple[int, int]]], tuple[Sequence[int], object, Sequence[object]]]

# Small graphs take milliseconds, so they are run until about this many edges have been timed.
_LEAST_EDGES_TIMED = 1_000_000


def _from_scratch(analyse: Analyse, stream: Stream) -> tuple[int, int]:
    number: dict[str, int] = {}
    edges = _numbered(stream, number)
    labels, _, bridges = analyse(len(number), edges)
    return int(max(labels)) + 1, len(bridges)


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    gc.collect()
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def _rounds(stream: Stream, runs: int) -> int:
    return max(runs, min(25, _LEAST_EDGES_TIMED // len(stream)))


@contextmanager
def _input_frozen() -> Iterator[None]:
    """The collector's walks over the input are neither side's work."""
    gc.collect()
    gc.freeze()
    yield
    gc.unfreeze()


def _incrementally(stream: Stream, track_bridges: bool) -> list[twoecb.Change]:
    return twoecb.Graph(track_bridges=track_bridges).add_edges_from(stream)


def _measure_graph(name: str, stream: Stream, analyse: Analyse, runs: int) -> float:
    graph = twoecb.Graph()
    events = sum(len(change.merges) for change in graph.add_edges_from(stream))
    if _from_scratch(analyse, stream) != (graph.summary().blocks, graph.summary().strong_bridges):
        raise SystemExit(f"the library and the baseline disagree on {name}")
    rounds = [
        (
            _seconds(_from_scratch, analyse, stream),
            _seconds(_incrementally, stream, False),
            _seconds(_incrementally, stream, True),
        )
        for _ in range(_rounds(stream, runs))
    ]
    ratio = median(ours / baseline for baseline, ours, _ in rounds)
    print_row(
        short_name(name),
        f"{len(stream):,}",
        f"{events:,}",
        f"{sum(graph.meter.read().work.values()) / len(stream):.1f}",
        f"{len(stream) / median(ours for _, ours, _ in rounds) / 1e6:.1f} M",
        f"{ratio:.3f}",
        f"{median(tracking / ours for _, ours, tracking in rounds):.2f}×",
    )
    return ratio


def measure(data: Path, names: Sequence[str], analyse: Analyse, runs: int) -> dict[str, float]:
    """Prints the table, and returns each graph's time over the baseline's."""
    print_heading("graph", "edges", "merges", "work per edge", "edges/s", "time ÷ recomputing once", "with bridges")
    ratios = {}
    for name in names:
        stream = read_public_graph(data, name)
        with _input_frozen():
            ratios[short_name(name)] = _measure_graph(name, stream, analyse, runs)
    print_row("geometric mean", "", "", "", "", f"**{geometric_mean(ratios.values()):.3f}**", "")
    return ratios


def _numbered(stream: Stream, number: dict[str, int]) -> list[tuple[int, int]]:
    return [(number.setdefault(u, len(number)), number.setdefault(v, len(number))) for u, v in stream]


def _as_array(stream: Stream) -> object:
    import numpy

    return numpy.array(_numbered(stream, {}))


def _with_uuids(stream: Stream) -> Stream:
    """Every end is a string of its own, as a reader would give it."""
    spell = cache(lambda name: uuid_of(name).encode())
    return [(spell(u).decode(), spell(v).decode()) for u, v in stream]


_FORMS: dict[str, Callable[[Stream], Any]] = {
    "UUIDs": _with_uuids,
    "lists of lists": lambda stream: list(map(list, stream)),
    "integers": lambda stream: _numbered(stream, {}),
    "integer array": _as_array,
}


def _measure_form(stream: Stream, edges: Any, runs: int) -> float:
    with _input_frozen():
        return median(
            _seconds(_incrementally, edges, False) / _seconds(_incrementally, stream, False)
            for _ in range(_rounds(stream, runs))
        )


def measure_forms(data: Path, names: Sequence[str], runs: int) -> None:
    """The time with other ids and containers, over the time with the files' short ids in a list of tuples."""
    print_heading("graph, time ÷ short ids in tuples", *_FORMS)
    rows = []
    for name in names:
        stream = read_public_graph(data, name)
        rows.append([_measure_form(stream, form(stream), runs) for form in _FORMS.values()])
        print_row(short_name(name), *(f"{ratio:.2f}×" for ratio in rows[-1]))
    print_row("geometric mean", *(f"**{geometric_mean(column):.2f}×**" for column in zip(*rows, strict=True)))
