"""The metrics of `--removals` and `--expire-after`. Without those flags they stay at zero."""

from collections.abc import Iterator

from prometheus_client.core import Metric

from twoecb import DynamicGraph
from twoecb_service.monitoring.families import counter, counters, gauge, gauges, histogram
from twoecb_service.monitoring.status import Status, TaskStatus


def removal_metrics(status: Status, tasks: list[TaskStatus]) -> Iterator[Metric]:
    reading = status.removal_reading()
    yield counters("removals", "Edges removed or expired, by what became of the graph.", "outcome", reading.removals)
    yield counter("block_splits", "Blocks split from another.", reading.block_splits)
    yield histogram("removal_duration_seconds", "Time for each removal, without rebuilds.", reading.duration_histogram)
    yield histogram("removal_work", "Steps for each removal, without rebuilds.", reading.work_histogram)
    yield counters("removal_work_steps", "Steps spent on removals, by phase.", "phase", reading.work)
    yield counter("edges_reinserted", "Edges that a removal inserted again.", reading.edges_reinserted)
    yield counter("rebuilds", "Times that a graph was rebuilt to free what had been removed.", reading.rebuilds)

    counts = status.input_counts
    yield counter("expired_edges", "Edges removed for their age.", counts.expired_edges)
    yield counter("late_edges", "Edges that had expired on arrival, and were not added.", counts.late_edges)
    yield counter("absent_removals", "Removals of an edge or a vertex that was not there.", counts.absent_removals)

    graphs = [entry.graph for task in tasks for entry in list(task.graphs.values())]
    live = sum(graph.edge_count for graph in graphs if isinstance(graph, DynamicGraph))
    yield gauge("live_edges", "Edges in memory that can be removed.", live)
    clocks = {str(task.number): task.clock / 1000 for task in tasks if task.clock is not None}
    yield gauges("stream_time_seconds", "The clock by which edges expire, as of the last commit.", "task", clocks)
