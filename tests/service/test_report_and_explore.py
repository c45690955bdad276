import json
import signal
from urllib.parse import urlsplit

import pytest

from tests.support.command_line import invoke, refusal, start
from tests.support.http_service import HttpService, get
from tests.support.kafka_waiting import PATIENCE

# A triangle with both directions of every side, and a tail of two that hangs on c.
LINKS = "source,target\na,b\nb,a\nb,c\nc,b\na,c\nc,a\nc,d\nd,c\nd,far end\nfar end,d\n"


@pytest.fixture
def links(tmp_path):
    (path := tmp_path / "links.csv").write_text(LINKS)
    return path


def test_the_report_for_people(links):
    assert invoke("report", links, "--limit", 3).stdout.splitlines()[1:] == [
        "   5  vertices",
        "  10  edges",
        "   1  strong components",
        "   3  blocks, 1 of them with two or more vertices",
        "   3  vertices in the largest block",
        "   4  weak edges (strong bridges)",
        "   2  weak vertices (strong articulation points)",
        "",
        "Weak edges, the worst 3 of 4",
        "  cuts off  of  edge",
        "         2   5  c -> d",
        "         2   5  d -> c",
        '         1   5  d -> "far end"',
        "",
        "Weak vertices",
        "  cuts off  of  vertex",
        "         2   5  c",
        "         1   5  d",
    ]


def test_the_report_as_json(links):
    report = json.loads(invoke("report", links, "--json", "--limit", 1).stdout)
    assert (report["vertices"], report["strong_bridges"]) == (5, 4)
    assert report["weak_edges"] == [{"source": "c", "target": "d", "key": None, "cut_off": 2, "component_size": 5}]
    assert report["weak_vertices"] == [{"vertex": "c", "cut_off": 2, "component_size": 5}]


def test_the_report_applies_removals_and_says_when_nothing_is_weak():
    rows = "source,target,op\na,b,add\nb,a,add\nb,a,remove\n"
    report = invoke("report", "-", "--removals", stdin=rows).stdout
    assert "No single edge cuts anything off.\n\nNo single vertex cuts anything off." in report


def test_an_id_cannot_drive_the_terminal():
    lines = "".join(json.dumps({"source": u, "target": v}) + "\n" for u, v in [("a", "\x1b[2J"), ("\x1b[2J", "a")])
    report = invoke("report", "-", stdin=lines).stdout
    assert "\x1b" not in report
    assert "[2J" in report


def test_explore_refuses_a_port_in_use(links):
    with HttpService() as other:
        assert "is in use" in refusal(invoke("explore", links, "--http", f"127.0.0.1:{other.port}"))


@pytest.mark.heavy
def test_explore_serves_every_graph_of_a_file_until_it_is_stopped(tmp_path):
    (path := tmp_path / "two.csv").write_text("graph,source,target\nbus,a,b\ntram,x,y\nbus,b,c\nbus,c,a\n")
    with start("explore", path, "--http", "127.0.0.1:0", "--http-host", "proxy.example") as explorer:
        try:
            address = urlsplit(explorer.stdout.readline().strip())
            assert "twoecb explorer" in get(address.port, address.path).body
            assert get(address.port, "/graphs", {"Host": "proxy.example"}).body == {"graphs": ["bus", "tram"]}
            assert get(address.port, "/graphs/bus/cut-off?vertex=a").body["cut_off"] == ["c"]
            assert get(address.port, "/readyz").status == 200
        finally:
            explorer.send_signal(signal.SIGTERM)
        assert explorer.wait(PATIENCE) == 0
