"""The routes about failures: their answers, their errors, and where the analysis runs."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import twoecb
from tests.support.failures import Deletions, rings_with_ears
from tests.support.http_service import HttpService, doubled, route
from tests.support.kafka_waiting import wait_until
from twoecb_service.http import analyst

# a, b and c are a block. d and e hang on c by one link each way, and f can only be reached.
NETWORK = [
    *doubled("a", "b"),
    *doubled("b", "c"),
    *[("c", "d", "fibre"), ("d", "e"), ("e", "d"), ("d", "c"), ("e", "f")],
]
HEADING = {"graph": "net", "seq": 2}


@pytest.fixture
def service():
    with HttpService(new_graph=twoecb.DynamicGraph) as service:
        service.commit("net", NETWORK)
        yield service


@pytest.fixture
def children(monkeypatch):
    """Every process that the analyst starts."""
    started = []

    class Noted(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setattr(analyst.subprocess, "Popen", Noted)
    return started


@pytest.fixture
def frozen_children(monkeypatch, children):
    """The same, but each is stopped at its start, and so takes as long as the test likes."""

    class Stopped(analyst.subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            os.kill(self.pid, signal.SIGSTOP)
            stopped.append(self)

    stopped = []
    monkeypatch.setattr(analyst.subprocess, "Popen", Stopped)
    return stopped


def test_rankings(service):
    worst = {"source": "c", "target": "d", "key": "fibre", "cut_off": 2, "component_size": 5}
    assert service.get(route("net", "/weak-edges", limit=1)).body == HEADING | {"weak_edges": [worst]}
    assert [weak["cut_off"] for weak in service.get("/graphs/net/weak-edges").body["weak_edges"]] == [2, 2, 1, 1]
    assert service.get("/graphs/net/weak-vertices").body == HEADING | {
        "weak_vertices": [
            {"vertex": vertex, "cut_off": cut_off, "component_size": 5}
            for vertex, cut_off in [("c", 2), ("b", 1), ("d", 1)]
        ]
    }


def test_what_is_cut_off(service):
    def cut_off(**failure):
        return sorted(service.get(route("net", "/cut-off", **failure)).body["cut_off"])

    assert cut_off(source="c", target="d", key="fibre") == cut_off(vertex="c") == ["d", "e"]
    assert cut_off(source="a", target="b") == cut_off(source="e", target="f") == cut_off(vertex="f") == []


def test_components(service):
    large = {"component": "a", "size": 5, "members": list("abcde")}
    single = {"component": "f", "size": 1, "members": ["f"]}
    assert service.get("/graphs/net/components").body == HEADING | {"components": [large, single]}
    assert service.get("/graphs/net/components?min_size=2").body["components"] == [large]


def test_a_report_has_the_sizes_and_both_rankings(service):
    report = service.get("/graphs/net/report?limit=2").body
    assert report.items() >= service.get("/graphs/net").body.items()
    assert report["block_sizes"] == [{"size": 1, "blocks": 3}, {"size": 3, "blocks": 1}]
    assert report["strong_articulation_points"] == 3
    for ranking in ("edges", "vertices"):
        assert report.items() >= service.get(f"/graphs/net/weak-{ranking}?limit=2").body.items()


def test_a_drawing_folds_the_rest_into_blocks_and_no_nodes_overlap(service):
    drawing = service.get(route("net", "/surroundings", source="c", target="d", key="fibre")).body
    nodes = drawing["nodes"]
    assert [(node["kind"], node["name"], node["size"], node["fate"]) for node in nodes] == [
        ("vertex", "c", 1, "remains"),
        ("vertex", "d", 1, "cut_off"),
        ("vertex", "e", 1, "cut_off"),
        ("block", "a", 2, "remains"),
    ]
    assert [link for link in drawing["links"] if link["failed"]] == [
        {"source": 0, "target": 1, "edges": 1, "failed": True}
    ]
    for at, one in enumerate(nodes):
        for other in nodes[:at]:
            assert any(
                2 * abs(one[axis] - other[axis]) >= one[extent] + other[extent]
                for axis, extent in (("x", "width"), ("y", "height"))
            )
    pinned = service.get(route("net", "/surroundings", vertex="c", u="a", v="f")).body["nodes"]
    assert sorted(node["name"] for node in pinned) == list("abcdef")


def test_without_the_layout_package_a_drawing_says_what_to_install(service, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    status, _, message = service.refusal("/graphs/net/surroundings?vertex=c")
    assert status == 501
    assert "pygraphviz" in message


@pytest.mark.parametrize(
    ("rest", "named"),
    [
        ("weak-edges?limit=0", "limit"),
        ("weak-vertices?limit=ten", "limit"),
        ("weak-edges?top=3", "top"),
        ("report?limit=1001", "limit"),
        ("components?min_size=-1", "min_size"),
        ("cut-off", "source"),
        ("cut-off?source=a", "target"),
        ("cut-off?vertex=a&key=k", "key"),
        ("cut-off?vertex=", "vertex"),
        ("surroundings?u=a", "source"),
    ],
)
def test_a_bad_parameter_is_named(service, rest, named):
    status, error, message = service.refusal(f"/graphs/net/{rest}")
    assert (status, error) == (400, "bad_parameter")
    assert message.startswith(f"parameter {named!r}")


def test_what_is_unknown_is_a_404(service):
    for query in ("source=c&target=d", "source=a&target=c", "source=a&target=z", "source=a&target=b&key=other"):
        assert service.refusal(f"/graphs/net/cut-off?{query}")[:2] == (404, "unknown_edge")
    assert service.refusal("/graphs/net/cut-off?vertex=z")[:2] == (404, "unknown_vertex")
    assert service.refusal("/graphs/other/weak-edges")[:2] == (404, "unknown_graph")


def test_without_removals_edges_are_answered_and_vertices_name_the_flag(service):
    with HttpService() as growing:
        growing.commit("net", NETWORK)
        for rest in ("weak-edges", "components", "cut-off?source=d&target=e"):
            assert growing.get(f"/graphs/net/{rest}").body == service.get(f"/graphs/net/{rest}").body
        assert growing.get("/graphs/net/report").body["weak_vertices"] is None
        for rest in ("weak-vertices", "cut-off?vertex=c", "surroundings?vertex=c"):
            status, error, message = growing.refusal(f"/graphs/net/{rest}")
            assert (status, error) == (409, "needs_removals")
            assert "--removals" in message


def test_the_other_routes_answer_alike_with_and_without_removals(service):
    service.commit("net", [("f", "a")])
    service.task.graphs["net"].graph.remove_edge("f", "a")
    with HttpService() as growing:
        growing.commit("net", NETWORK)
        for rest in ("", "/blocks", "/bridges", "/block?vertex=b", "/pair?u=a&v=c", "/pair?u=a&v=f"):
            assert growing.get(f"/graphs/net{rest}").body == service.get(f"/graphs/net{rest}").body


@pytest.mark.heavy
def test_a_child_process_gives_the_right_answer_which_is_kept_until_the_graph_changes(children):
    stream = [(str(u), str(v)) for u, v in rings_with_ears(5, 30)]
    with HttpService(new_graph=twoecb.DynamicGraph, largest_analysis_in_process=0) as service:
        service.commit("net", stream)
        with ThreadPoolExecutor() as clients:
            answers = list(clients.map(service.get, ["/graphs/net/weak-vertices"] * 3))
        expected = [weak._asdict() for weak in Deletions.of_stream(stream).weak_vertices()]
        assert expected and [answer.body["weak_vertices"] for answer in answers] == [expected] * 3
        service.commit("net", stream)
        assert service.get("/graphs/net/weak-edges").status == 200
        assert len(children) == 1
        service.commit("net", [("x", "y"), ("y", "x")])
        assert service.get("/graphs/net/cut-off?source=x&target=y").body["cut_off"] == ["y"]
        assert len(children) == 2


@pytest.mark.heavy
def test_all_else_goes_on_during_an_analysis_whose_answer_is_of_its_own_moment(frozen_children):
    with HttpService(largest_analysis_in_process=0) as service, ThreadPoolExecutor() as client:
        service.commit("net", NETWORK)
        asked = client.submit(service.get, "/graphs/net/weak-edges")
        wait_until(lambda: frozen_children, "the analysis to begin", pause=0.01)
        try:
            service.commit("net", doubled("a", "e"))
            assert service.get("/graphs/net/pair?u=a&v=e").body["same_block"] is True
            assert [service.get(path).status for path in ("/healthz", "/graphs/net/blocks")] == [200] * 2
        finally:
            frozen_children[0].send_signal(signal.SIGCONT)
        assert (asked.result().body["seq"], len(asked.result().body["weak_edges"])) == (2, 4)


def test_a_child_that_dies_is_a_503_and_none_outlives_the_server(frozen_children):
    with ThreadPoolExecutor() as client, HttpService(largest_analysis_in_process=0) as service:
        service.commit("net", NETWORK)
        asked = client.submit(service.refusal, "/graphs/net/weak-edges")
        wait_until(lambda: frozen_children, "the analysis to begin", pause=0.01)
        frozen_children[0].kill()
        assert asked.result()[:2] == (503, "analysis_failed")
        client.submit(service.get, "/graphs/net/weak-edges")
        wait_until(lambda: len(frozen_children) == 2, "a second try", pause=0.01)
    wait_until(lambda: frozen_children[1].poll() == -signal.SIGKILL, "the child to end", pause=0.01)
