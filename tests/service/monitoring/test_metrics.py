"""What a scrape says, for a status that the test drives as the loop would."""

import re
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import twoecb
from tests.support.http_service import HttpService, doubled
from twoecb_service.monitoring.metrics import new_registry
from twoecb_service.monitoring.status import Status

# One edge of each outcome, after three that are stored.
EDGES = [*doubled("a", "b")[:3], ("a", "b"), ("b", "a", "spare"), ("a", "b", "third"), ("c", "c")]
OUTCOMES = {"stored": 3, "repeat": 1, "merged_blocks": 1, "inside_block": 1, "self_loop": 1}


def scrape(status):
    """Values by name without the prefix; for a metric with labels, a dict by their values."""
    values = {}
    for family in new_registry(status).collect():
        for sample in family.samples:
            name = sample.name.removeprefix("twoecb_")
            if sample.labels:
                values.setdefault(name, {})[" ".join(sample.labels.values())] = sample.value
            else:
                values[name] = sample.value
    return values


def apply(task, edges, name="net", algorithm="fast"):
    entry = task.graphs.setdefault(name, SimpleNamespace(graph=twoecb.Graph(algorithm, meter=task.meter), seq=0))
    entry.graph.add_edges_from(edges)


def test_known_series_start_at_zero():
    values = scrape(Status(dead_letter_reasons=["malformed", "tombstone"]))
    assert values["edges_total"] == dict.fromkeys(twoecb.OUTCOMES, 0)
    assert values["work_steps_total"] == dict.fromkeys(twoecb.PHASES, 0)
    assert values["dead_letters_total"] == {"malformed": 0, "tombstone": 0}
    assert values["tasks"] == {"standby": 0, "claiming": 0, "restoring": 0, "running": 0}
    for name in ("update_duration_seconds", "update_work", "commit_duration_seconds", "input_to_commit_seconds"):
        assert set(values[f"{name}_bucket"].values()) == {0}
    assert values["events_published_total"] == values["algorithm_restarts_total"] == values["vertices"] == 0


@pytest.mark.parametrize("algorithm", twoecb.ALGORITHMS)
def test_every_algorithm_reports_its_cost_in_the_same_metrics(algorithm):
    status = Status(algorithm=algorithm)
    task = status.add_task(0, "running")
    apply(task, EDGES, algorithm=algorithm)
    status.committed(task, seconds=0.01)
    values = scrape(status)
    assert values["edges_total"] == OUTCOMES
    assert values["update_work_count"] == values["update_duration_seconds_count"] == len(EDGES)
    assert values["update_work_sum"] == sum(values["work_steps_total"].values()) > 0
    assert values["update_duration_seconds_sum"] > 0
    assert (values["block_merges_total"], values["component_merges_total"]) == (1, 1)
    assert values["bridges_cancelled_total"] == 2
    assert (values["algorithm_restarts_total"] > 0) == (algorithm != "fast")


def test_an_edge_counts_once_though_its_transaction_aborts_and_totals_outlive_their_task():
    status = Status()
    failed = status.add_task(0, "running")
    apply(failed, EDGES[:2])
    status.committed(failed, seconds=0.01)
    apply(failed, EDGES[2:])
    assert sum(scrape(status)["edges_total"].values()) == 2

    task = status.add_task(0, "running")
    status.remove_task(failed)
    restored = twoecb.Graph()
    restored.add_edges_quietly(EDGES[:2])
    restored.meter = task.meter
    restored.add_edges_from(EDGES[2:])
    status.committed(task, seconds=0.01)
    assert scrape(status)["edges_total"] == OUTCOMES
    status.remove_task(task)
    assert scrape(status)["edges_total"] == OUTCOMES


def test_sizes_add_up_over_graphs_and_limits_go_by_the_fullest_task():
    status = Status(max_vertices=10, max_graphs=8)
    first, second = status.add_task(0, "running"), status.add_task(1, "running")
    apply(first, EDGES, "private-name")
    apply(first, [("x", "y"), ("y", "x")], "second")
    apply(second, [("x", "y")], "third")
    values = scrape(status)
    names = ("graphs", "vertices", "components", "blocks", "strong_bridges", "largest_block_vertices")
    assert [values[name] for name in names] == [3, 7, 5, 6, 2, 2]
    assert values["limit"] == {"vertices": 10, "graphs": 8}
    assert values["limit_used_ratio"] == {"vertices": 0.5, "graphs": 0.25}
    assert "private-name" not in str(values)


def test_commits_lag_and_restore_progress():
    status = Status(dead_letter_reasons=["malformed", "tombstone"])
    running, restoring = status.add_task(0, "committing"), status.add_task(1, "restoring")
    running.report_lag({0: 12, 3: 0})
    restoring.restored_to(30)
    restoring.expect_changelog_end(100)
    status.committed(
        running, seconds=0.05, events=2, dead_letters={"malformed": 1}, oldest_input_time=time.time() - 901
    )
    status.committed(running, seconds=2, events=3, dead_letters={"malformed": 2}, oldest_input_time=time.time() + 901)
    values = scrape(status)
    assert values["events_published_total"] == 5
    assert values["dead_letters_total"] == {"malformed": 3, "tombstone": 0}
    assert values["consumer_lag"] == {"0": 12, "3": 0}
    assert [values["commit_duration_seconds_bucket"][bound] for bound in ("0.025", "0.05", "2.5")] == [0, 1, 2]
    assert [values["input_to_commit_seconds_bucket"][bound] for bound in ("0.005", "900.0", "3600.0")] == [1, 1, 2]
    assert values["restore_remaining"] == {"0": 0, "1": 70}
    assert {state for state, value in values["task_state"].items() if value} == {"0 running", "1 restoring"}


def test_the_format_follows_what_the_scraper_accepts():
    with HttpService() as service:
        service.commit("net", EDGES)
        plain = service.get("/metrics").body
        open_metrics = service.get("/metrics", {"Accept": "application/openmetrics-text; version=1.0.0"}).body
    for text in (plain, open_metrics):
        assert 'twoecb_edges_total{outcome="stored"} 3.0' in text
    assert open_metrics.endswith("# EOF\n")
    assert "# EOF" not in plain


def test_the_manual_lists_every_metric_and_no_other():
    page = (Path(__file__).parents[3] / "docs/metrics.md").read_text()
    exported = {
        family.name + ("_total" if family.type == "counter" else "")
        for family in new_registry(Status()).collect()
        if family.name.startswith("twoecb_")
    }
    assert set(re.findall(r"^\| `(twoecb_\w+)", page, re.MULTILINE)) == exported
