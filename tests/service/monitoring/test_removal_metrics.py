"""The metrics of removals count what has committed, and outlive their task."""

from types import SimpleNamespace

import twoecb
from tests.service.monitoring.test_metrics import scrape
from tests.support.http_service import doubled
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.processor import Output


def test_removals_count_when_they_commit():
    status = Status()
    task = status.add_task(0, "running")
    graph = twoecb.DynamicGraph(meter=task.meter)
    task.show_graphs({"net": SimpleNamespace(graph=graph, seq=0)})
    graph.add_edges_quietly([*doubled("a", "b"), ("b", "c")])
    graph.remove_edges_from([("b", "c"), ("a", "b")])
    assert (set(scrape(status)["removals_total"].values()), scrape(status)["live_edges"]) == ({0}, 3)

    counts = {"doubtful_records": 1, "late_edges": 2, "absent_removals": 3, "expired_edges": 4}
    for clock in (1000, 2500):
        status.committed(task, seconds=0.01, output=Output([], [], {}, {}, 0, None, clock=clock, **counts))
    assert scrape(status)["stream_time_seconds"] == {"0": 2.5}
    graph.remove_edge("b", "a")
    status.remove_task(task)

    values = scrape(status)
    assert values["removals_total"] == {"between_components": 1, "redundant": 0, "renewed": 0, "split_blocks": 1}
    assert [values[f"{name}_total"] for name in counts] == [2, 4, 6, 8]
    assert values["removal_work_count"] == values["removal_duration_seconds_count"] == 2
    assert values["removal_work_sum"] == sum(values["removal_work_steps_total"].values()) > 0
    assert (values["block_splits_total"], values["edges_reinserted_total"], values["live_edges"]) == (1, 3, 0)
