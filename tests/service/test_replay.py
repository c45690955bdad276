"""`replay` prints the service's events for a file, and the known figures for the public graphs."""

import gzip
import json
from pathlib import Path

import pytest

import twoecb
from tests.support.command_line import invoke, refusal, start
from tests.support.shared_data import data_file, expected_figures

EXAMPLE = Path(__file__).parents[2] / "docs" / "images" / "example.csv"
COLUMNS = {"routes.dat.gz": ("--source", 3, "--target", 5)}


def lines(*arguments, **options):
    result = invoke("replay", *arguments, **options)
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_an_event_has_the_service_s_fields():
    first, second = lines(EXAMPLE)
    assert first == {
        "version": 1,
        "type": "blocks_merged",
        "graph": "default",
        "seq": 1,
        "block": "harbour",
        "size": 3,
        "absorbed": ["market", "station"],
        "moved": ["market", "station"],
        "edge": {"source": "station", "target": "market", "key": None},
        "part": 1,
        "parts": 1,
        "input": {"partition": 0, "offset": 9},
    }
    assert (second["seq"], second["block"], second["input"]["offset"]) == (2, "school", 12)


@pytest.mark.parametrize("algorithm", twoecb.ALGORITHMS)
def test_bridge_events_follow_their_edge_s_merges_in_one_sequence(algorithm):
    events = lines(EXAMPLE, "--bridge-events", "--algorithm", algorithm)
    assert [event["seq"] for event in events] == [1, 2, 3, 4, 5, 6, 7]
    kinds = ["bridges_added", *["bridges_removed", "blocks_merged", "bridges_removed"] * 2]
    assert [event["type"] for event in events] == kinds


def test_each_graph_of_a_json_file_has_its_own_events():
    twice = [["a", "b", 1], ["a", "b", 2]], [["b", "a", 1], ["b", "a", 2]]
    records = "\n".join(json.dumps({"edges": edges} | graph) for edges in twice for graph in ({"graph": "g"}, {}))
    events = lines("-", "--graph", "h", stdin=records)
    assert [(event["graph"], event["seq"]) for event in events] == [("g", 1), ("h", 1)]
    assert "--only-graph" in refusal(invoke("replay", "-", "--summary", stdin=records))


def test_sorting_decides_which_edge_causes_the_merge():
    rows = "from,to,time\na,b,10\nb,a,2\nb,a,3\na,b,9\n"
    (event,) = lines("-", "--sort-by", "time", "--key", "time", stdin=rows)
    assert (event["block"], event["edge"]) == ("b", {"source": "a", "target": "b", "key": "10"})


def test_rows_are_counted_as_the_file_has_them():
    (figures,) = lines("-", "--summary", stdin="%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n")
    assert (figures["rows"], figures["vertices"], figures["strong_bridges"]) == (1, 3, 2)


def test_a_compressed_pipe_is_read(tmp_path):
    (tmp_path / "packed").write_bytes(gzip.compress(EXAMPLE.read_text().encode("utf-16")))
    with (tmp_path / "packed").open("rb") as packed:
        output, errors = start("replay", "-", stdin=packed).communicate()
    assert ([json.loads(line) for line in output.splitlines()], errors) == (lines(EXAMPLE), "")


def test_a_broken_row_is_one_line_and_no_figures():
    result = invoke("replay", "-", "--summary", stdin="1 2\n3\n")
    assert refusal(result).startswith("twoecb: standard input, line 2: '3' has 1 cell")
    assert result.stdout == ""


@pytest.mark.heavy
@pytest.mark.parametrize(
    "name",
    [
        "CollegeMsg.txt.gz",
        "soc-sign-bitcoinotc.csv.gz",
        "sx-mathoverflow.txt.gz",
        "soc-Slashdot0902.txt.gz",
        "wiki-Vote.txt.gz",
        "p2p-Gnutella31.txt.gz",
        "routes.dat.gz",
        "rome99.gr.gz",
        "cnr-2000.txt.gz",
    ],
)
def test_the_public_graphs_give_their_known_figures_and_no_warning(name):
    result = invoke("replay", data_file(name), "--summary", *COLUMNS.get(name, ()))
    assert (json.loads(result.stdout), result.stderr) == (expected_figures(name), "")


def test_rome_s_repeated_arcs_are_parallel_when_each_row_has_a_key():
    (figures,) = lines(data_file("rome99.gr.gz"), "--summary", "--row-keys")
    assert (figures["strong_bridges"], figures["blocks"]) == (1466, 805)
