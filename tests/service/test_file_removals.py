"""The commands that read files remove and expire edges exactly as the service does."""

import gzip
import json

import pytest

from tests.support.command_line import invoke, refusal
from tests.support.processing import events_of, finish, processor
from tests.support.shared_data import data_file
from tests.support.windows import churn, value
from twoecb._embedding import Fields

TRIANGLE = "source,target,op,at\n" + "".join(f"{u},{v},add,100\n" for u, v in ["ab", "bc", "ca", "ba", "cb", "ac"])
FAR_FUTURE = 99_999_999_999


def as_table(records):
    names = ("graph", "source", "target", "key", "vertex", "op", "at")
    rows = [names, *([str(json.loads(record).get(name, "")) for name in names] for record in records)]
    return "".join(",".join(row) + "\n" for row in rows)


@pytest.mark.parametrize("form", ["jsonl", "table"])
@pytest.mark.parametrize(
    ("flags", "settings"),
    [(["--removals"], {"removals": True}), (["--expire-after", "150s"], {"expire_after": 150_000})],
)
def test_replay_prints_what_the_service_publishes(form, flags, settings):
    records = [value(**json.loads(data), at=when) for when, data in churn(400, start=1_700_000_000)]
    records.insert(200, value(graph="g", source="v1", target="new", at=FAR_FUTURE))
    if form == "jsonl":
        records.append(value(edges=[], at=1_700_000_500))
    task = processor(bridge_events=True, fields=Fields(time="at"), **settings)
    for offset, record in enumerate(records):
        task.add_record(0, offset, 0, None, record)
    expected = events_of(finish(task).drain())
    content = as_table(records) if form == "table" else b"\n".join(records)
    result = invoke("replay", "-", "--time", "at", "--bridge-events", *flags, stdin=content)
    assert [json.loads(line) for line in result.stdout.splitlines()] == expected
    assert "block_split" in {event["type"] for event in expected}
    expires = "expire_after" in settings
    assert ("v1 -> new is left out" in result.stderr, "came later" in result.stderr) == (expires, expires)
    assert "found nothing to remove" in result.stderr


@pytest.mark.parametrize(
    ("row", "flags", "vertices", "blocks"),
    [
        ("a,b,remove,101", ["--removals"], 3, 3),
        ("x,y,add,160", ["--expire-after", "1m", "--time", "at"], 5, 3),
        ("x,y,add,161", ["--expire-after", "1m", "--time", "at"], 2, 2),
        ("x,y,add,39", ["--expire-after", "1m", "--time", "at"], 3, 1),
    ],
)
def test_the_summary_is_of_what_is_left(row, flags, vertices, blocks):
    figures = json.loads(invoke("replay", "-", "--summary", *flags, stdin=TRIANGLE + row).stdout)
    assert (figures["rows"], figures["vertices"], figures["blocks"]) == (7, vertices, blocks)


def test_explain_and_draw_show_what_is_left():
    content = TRIANGLE + "a,b,remove,101\nx,y,add,101\nx,y,remove,101\n"
    assert "uses a -> c" in invoke("explain", "-", "a", "c", "--removals", stdin=content).stdout
    assert "goes with its last edge" in refusal(invoke("explain", "-", "a", "x", "--removals", stdin=content))
    drawing = invoke("draw", "-", "--removals", stdin=content).stdout
    assert (drawing.count(" -> "), '"a" -> "b"' in drawing, '"a" -> "c" [color=red' in drawing) == (5, False, True)
    assert "3 vertices, 3 blocks" in invoke("draw", "-", "--removals", "--condense", stdin=content).stdout


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["replay", "-", "--summary"], "Pass --removals"),
        (["draw", "-"], "Pass --removals"),
        (["explain", "-", "a", "b"], "Pass --removals"),
        (["replay", "-", "--expire-after", "1d"], "--time"),
        (["replay", "-", "--expire-after", "1w", "--time", "at"], "such as 90d"),
        (["replay", "-", "--removals", "--algorithm", "paper"], "--algorithm fast"),
        (["replay", "-", "--removals", "--time", "op"], "line 2"),
    ],
)
def test_a_wrong_flag_or_a_missing_one_is_one_line(arguments, advice):
    assert advice in refusal(invoke(*arguments, stdin=TRIANGLE + "a,b,remove,101\n"))


@pytest.mark.heavy
def test_a_real_stream_leaves_the_graph_of_its_last_two_weeks():
    rows = gzip.decompress(data_file("CollegeMsg.txt.gz").read_bytes()).decode().splitlines()[:30_000]
    cutoff = int(rows[-1].split()[2]) - 14 * 86_400
    live = "\n".join(row for row in rows if int(row.split()[2]) >= cutoff)
    expired = json.loads(
        invoke("replay", "-", "--summary", "--time", 3, "--expire-after", "14d", stdin="\n".join(rows)).stdout
    )
    fresh = json.loads(invoke("replay", "-", "--summary", stdin=live).stdout)
    assert fresh["rows"] < expired["rows"]
    assert expired == fresh | {"rows": len(rows)}
