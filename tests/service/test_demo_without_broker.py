"""Where no broker can be had, `demo` says why and tells the same story through replay."""

import re

import pytest

from tests.support.command_line import invoke, refusal


@pytest.fixture
def demo(tmp_path):
    nothing = {"PATH": str(tmp_path), "JAVA_HOME": None, "DOCKER_HOST": None, "TWOECB_TEST_BROKER": None}
    nothing["COLUMNS"] = "100"
    return lambda *arguments, env=(), **options: invoke("demo", *arguments, env=nothing | dict(env), **options)


def words(result):
    assert result.exit_code == 0, result.output
    return " ".join(result.stdout.split())


def test_the_town_becomes_one_block_and_a_closed_street_splits_it(demo):
    told = words(demo())
    assert "Java is not installed" in told
    assert "10 station -> market block harbour grows to 3, with market and station" in told
    assert "All 7 vertices are now one block" in told
    assert "twoecb_edges_total stored=13 merged_blocks=4" in told
    assert "remove harbour -> depot block harbour splits: it loses depot 1 new strong bridge: park -> depot" in told
    assert "In the end: 7 vertices in 2 blocks" in told


def test_the_papers_algorithm_closes_no_street(demo):
    assert "closes" not in words(demo("--algorithm", "paper"))


def test_there_is_no_service_to_keep(demo):
    assert "`twoecb explore FILE` serves the same page" in words(demo("--keep"))


def test_a_piped_demo_logs_in_words(demo, monkeypatch):
    monkeypatch.setattr("twoecb.COMPILED", False)
    assert re.match(r"[\d:]+ warning twoecb is not compiled", demo(env={"TWOECB_SLOW_OK": None}).stderr)


def test_a_large_file_is_told_in_ten_steps(demo):
    ring = [(n, (n + 1) % 1000) for n in range(1000)]
    result = demo("-", stdin="".join(f"{u} {v}\n" for u, v in ring + [(v, u) for u, v in ring]))
    assert "1,000 1,000 1,000 1 1,000 0" in words(result)
    assert "2,000 1,000 1 1,000 0 1" in words(result)
    assert len(result.stdout.splitlines()) < 50


def test_ids_cannot_drive_the_terminal(demo):
    told = words(demo("-", stdin="a,\x9b2J\n\x9b2J,a\n"))
    assert r'2 new strong bridges: a -> "\x9b2J" and "\x9b2J" -> a' in told


def test_a_broken_file_is_refused_before_anything_starts(demo):
    result = demo("-", stdin="1 2\n" * 50_000 + "3\n")
    assert "line 50001" in refusal(result)
    assert result.stdout == ""


def test_a_file_with_removals_is_sent_to_replay(demo):
    assert "twoecb replay --removals" in refusal(demo("-", stdin="source,target,op\na,b,add\na,b,remove\n"))


@pytest.mark.parametrize("pause", ["nan", "inf", "-1"])
def test_a_pause_that_is_no_time_is_refused(demo, pause):
    assert "--pause" in refusal(demo("--pause", pause))
