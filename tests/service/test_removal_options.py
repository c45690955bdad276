"""The flags for removals take what they document, and say in one line what is wrong with the rest."""

import pytest

from tests.support.command_line import invoke, refusal
from twoecb_service.cli.removal_options import Duration


def test_a_duration_is_a_number_and_a_unit():
    found = [Duration().convert(text, None, None) for text in ("30s", "15m", "1.5h", "90d", "0.001s")]
    assert found == [30_000, 900_000, 5_400_000, 7_776_000_000, 1]


@pytest.mark.parametrize("text", ["90", "d", "0d", "-1d", "90 days", "1w", "1e3s", "9" * 19 + "d", "٩d"])
def test_a_wrong_duration_is_one_line(text):
    assert f"{text!r} is not" in refusal(invoke("run", "-b", "127.0.0.1:1", f"--expire-after={text}"))


@pytest.mark.parametrize("flag", ["--removals", "--expire-after=1d"])
def test_the_papers_algorithms_refuse_removals(flag):
    assert "needs --algorithm fast" in refusal(invoke("run", "-b", "127.0.0.1:1", "--algorithm", "paper", flag))
