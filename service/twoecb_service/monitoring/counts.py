"""Sums of the engine's readings, and a histogram of the same shape for the service's own timings."""

from bisect import bisect_left
from typing import NamedTuple

from twoecb import Histogram, Reading, RemovalReading
from twoecb_service.processor.processor import Output

_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0, 60.0, 300.0, 900.0, 3600.0)

NO_TIMINGS = Histogram(_SECONDS, (0,) * (len(_SECONDS) + 1), 0.0, 0.0)


class InputCounts(NamedTuple):
    """What the processor, and not the engine, counts of the input."""

    doubtful_records: int = 0
    late_edges: int = 0
    absent_removals: int = 0
    expired_edges: int = 0

    def plus(self, output: Output) -> "InputCounts":
        more = output.doubtful_records, output.late_edges, output.absent_removals, output.expired_edges
        return InputCounts(*map(sum, zip(self, more, strict=True)))


def with_value(histogram: Histogram, value: float) -> Histogram:
    """A new histogram, so that another thread never reads half of an update."""
    counts = list(histogram.counts)
    counts[bisect_left(histogram.bounds, value)] += 1
    return Histogram(histogram.bounds, tuple(counts), histogram.total + value, max(histogram.largest, value))


def add_readings(first: Reading, second: Reading) -> Reading:
    return Reading(
        edges=_add_counts(first.edges, second.edges),
        work=_add_counts(first.work, second.work),
        block_merges=first.block_merges + second.block_merges,
        component_merges=first.component_merges + second.component_merges,
        bridges_cancelled=first.bridges_cancelled + second.bridges_cancelled,
        restarts=first.restarts + second.restarts,
        work_histogram=_add_histograms(first.work_histogram, second.work_histogram),
        duration_histogram=_add_histograms(first.duration_histogram, second.duration_histogram),
    )


def add_removal_readings(first: RemovalReading, second: RemovalReading) -> RemovalReading:
    return RemovalReading(
        removals=_add_counts(first.removals, second.removals),
        work=_add_counts(first.work, second.work),
        block_splits=first.block_splits + second.block_splits,
        edges_reinserted=first.edges_reinserted + second.edges_reinserted,
        rebuilds=first.rebuilds + second.rebuilds,
        work_histogram=_add_histograms(first.work_histogram, second.work_histogram),
        duration_histogram=_add_histograms(first.duration_histogram, second.duration_histogram),
    )


def _add_counts(first: dict[str, int], second: dict[str, int]) -> dict[str, int]:
    return {label: count + second[label] for label, count in first.items()}


def _add_histograms(first: Histogram, second: Histogram) -> Histogram:
    counts = tuple(ours + theirs for ours, theirs in zip(first.counts, second.counts, strict=True))
    return Histogram(first.bounds, counts, first.total + second.total, max(first.largest, second.largest))
