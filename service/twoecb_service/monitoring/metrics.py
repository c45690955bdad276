"""Turns a `Status` into Prometheus metrics, at the moment of a scrape."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, PlatformCollector, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

import twoecb
from twoecb_service.monitoring.families import PREFIX, counter, counters, gauge, gauges, histogram
from twoecb_service.monitoring.removals import removal_metrics
from twoecb_service.monitoring.status import TASK_STATES, Status, TaskStatus


def new_registry(status: Status) -> CollectorRegistry:
    registry = CollectorRegistry()
    registry.register(_StatusCollector(status))
    ProcessCollector(registry=registry)
    PlatformCollector(registry=registry)
    return registry


class _StatusCollector(Collector):
    def __init__(self, status: Status) -> None:
        self._status = status

    def collect(self) -> Iterator[Metric]:
        status = self._status
        tasks = list(status.tasks.values())
        yield from _update_cost(status.reading())
        yield from removal_metrics(status, tasks)
        yield from _sizes(status, tasks)
        yield from _stream(status, tasks)
        yield from _tasks(status, tasks)
        yield _build_info(status)


def _update_cost(reading: twoecb.Reading) -> Iterator[Metric]:
    yield histogram(
        "update_duration_seconds",
        "Time in the algorithm for each edge. Single-step updates are sampled, and a dropped edge counts as 0.",
        reading.duration_histogram,
    )
    yield histogram("update_work", "List steps for each edge.", reading.work_histogram)
    yield counters("work_steps", "List steps, by phase of the algorithm.", "phase", reading.work)
    yield counters("edges", "Input edges committed, by what became of them.", "outcome", reading.edges)
    yield counter("block_merges", "Blocks absorbed by another.", reading.block_merges)
    yield counter("component_merges", "Strong components absorbed by another.", reading.component_merges)
    yield counter("bridges_cancelled", "Edges that stopped being strong bridges.", reading.bridges_cancelled)
    yield counter("algorithm_restarts", "Times that a component was labelled from scratch.", reading.restarts)


def _sizes(status: Status, tasks: list[TaskStatus]) -> Iterator[Metric]:
    # Each mapping is copied in one step first, as the loop may add a graph at any moment.
    summaries = [[entry.graph.summary() for entry in list(task.graphs.values())] for task in tasks]
    every = [summary for of_task in summaries for summary in of_task]
    yield gauge("graphs", "Graphs in memory.", len(every))
    yield gauge("vertices", "Vertices in memory.", sum(graph.vertices for graph in every))
    yield gauge("components", "Strong components.", sum(graph.components for graph in every))
    yield gauge("blocks", "Blocks, single vertices too.", sum(graph.blocks for graph in every))
    yield gauge("strong_bridges", "Strong bridges.", sum(graph.strong_bridges for graph in every))
    largest = max((graph.largest_block for graph in every), default=0)
    yield gauge("largest_block_vertices", "Size of the largest block of any graph.", largest)

    used = {
        "vertices": max((sum(graph.vertices for graph in of_task) for of_task in summaries), default=0),
        "graphs": max(map(len, summaries), default=0),
    }
    limits = {"vertices": status.max_vertices, "graphs": status.max_graphs}
    in_force = {resource: limit for resource, limit in limits.items() if limit}
    yield gauges("limit", "The most that the service takes before it stops.", "resource", in_force)
    shares = {resource: used[resource] / limit for resource, limit in in_force.items()}
    yield gauges("limit_used_ratio", "How much of a limit the fullest task has used.", "resource", shares)


def _stream(status: Status, tasks: list[TaskStatus]) -> Iterator[Metric]:
    yield counter("events_published", "Records committed to the output topic.", status.events_published)
    yield counters("dead_letters", "Refused input records, by reason.", "reason", status.dead_letters)
    doubtful = status.input_counts.doubtful_records
    yield counter("doubtful_records", "Records applied although a field may have meant a deletion.", doubtful)
    lag = {str(partition): records for task in tasks for partition, records in task.lag.items()}
    yield gauges("consumer_lag", "Input offsets that are not yet committed.", "partition", lag)
    waiting = {str(task): seconds for task, seconds in status.seconds_waiting().items()}
    yield gauges("work_waiting_seconds", "How long a task has had input waiting and made no commit.", "task", waiting)
    yield histogram(
        "input_to_commit_seconds",
        "Age of each transaction's oldest input record when it commits.",
        status.input_to_commit_seconds,
    )
    yield histogram("commit_duration_seconds", "Time to publish and commit a transaction.", status.commit_seconds)
    yield counter("recoveries", "Times that an error made a task drop its state and restore.", status.recoveries)


def _tasks(status: Status, tasks: list[TaskStatus]) -> Iterator[Metric]:
    yield gauge("in_group", "1 while the instance is in its consumer group.", status.in_group)
    yield gauge("tasks_expected", "Tasks of the whole application; 0 until known.", status.task_count)
    states = {str(task.number): task.shown_state for task in tasks}
    counts = {state: list(states.values()).count(state) for state in TASK_STATES}
    yield gauges("tasks", "Tasks of this instance, by state.", "state", counts)

    family = GaugeMetricFamily(PREFIX + "task_state", "1 for the state that a task is in.", labels=["task", "state"])
    for number, current in states.items():
        for state in TASK_STATES:
            family.add_metric([number, state], state == current)
    yield family

    offsets = {str(task.number): task.restore_offset for task in tasks}
    yield gauges("restore_offset", "How far a task has replayed its changelog.", "task", offsets)
    left = {str(task.number): max(task.restore_end - task.restore_offset, 0) for task in tasks}
    yield gauges("restore_remaining", "Changelog offsets that a task has yet to replay.", "task", left)


def _build_info(status: Status) -> Metric:
    labels = {
        "version": twoecb.__version__,
        "compiled": str(twoecb.COMPILED).lower(),
        "algorithm": status.algorithm,
        "sharding": status.sharding,
        "app_id": status.app_id,
    }
    family = GaugeMetricFamily(PREFIX + "build_info", "Always 1; the labels say what runs.", labels=list(labels))
    family.add_metric(list(labels.values()), 1)
    return family
