"""What holds for every command: help, environment twins, one-line failures, quiet endings, and the manual."""

import json
import os
import pty
import re
import shlex
import signal
import socket
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import click
import pytest

import twoecb
from tests.support.command_line import COMMAND, invoke, refusal, start
from twoecb_service.cli.entry import COMMANDS, group
from twoecb_service.kafka.settings import names

DOCS = Path(__file__).parents[2] / "docs"
PAIR = "a b 1\nb a 1\na b 2\nb a 2\n"


def options_of(name):
    return [each for each in group.get_command(click.Context(group), name).params if isinstance(each, click.Option)]


def long_flags(option):
    return [flag for flag in option.opts + option.secondary_opts if flag.startswith("--")]


@pytest.fixture
def closed_address():
    """Ours, so that nothing else can answer there, and not listening."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_has_help_and_an_environment_twin(name):
    for option in options_of(name):
        assert option.envvar == "TWOECB_" + long_flags(option)[0][2:].upper().replace("-", "_")
        assert option.help


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_use_only_flags_which_exist(name):
    examples = invoke(name, "--help").stdout.partition("Examples:")[2]
    assert f"twoecb {name}" in examples
    flags = {flag for option in options_of(name) for flag in option.opts + option.secondary_opts}
    for words in re.findall(rf"twoecb {name}\b(.*?)(?: [|>] | -- |\)\"|$)", examples, re.M):
        assert {word for word in shlex.split(words) if re.match(r"--?[a-zA-Z]", word)} <= flags


def test_the_manual_lists_every_command_and_exactly_the_flags_that_exist():
    manual = (DOCS / "commands.md").read_text()
    assert all(f"`twoecb {name}" in manual for name in COMMANDS)
    first_cells = " ".join(re.findall(r"^\| (`-.*?) \|", manual, re.M))
    real = {flag for name in COMMANDS for option in options_of(name) for flag in long_flags(option)}
    assert set(re.findall(r"--[a-z-]+", first_cells)) == real | {"--help"}


def test_the_manual_lists_every_client_setting():
    listed = set(re.findall(r"`([a-z0-9.]+)`", (DOCS / "security.md").read_text()))
    assert {*names.TUNING, *names.SECURITY, *names.ALIASES, *names.FIXED, *names.IGNORED} - listed == set()


def test_a_flag_is_read_from_the_environment_unless_it_is_given():
    def graph(*flags):
        result = invoke("replay", "-", *flags, env={"TWOECB_GRAPH": "twin", "TWOECB_KEY": "3"}, stdin=PAIR)
        return json.loads(result.stdout)["graph"]

    assert (graph(), graph("--graph", "given")) == ("twin", "given")


@pytest.mark.parametrize(
    ("arguments", "env", "words"),
    [
        (["rum"], {}, "the commands are demo, run"),
        (["--nope"], {}, "See 'twoecb --help'"),
        (["replay", "-", "--sumary"], {}, "--summary"),
        (["replay"], {}, "Missing argument 'FILE'"),
        (["replay", "-"], {"TWOECB_ALGORITHM": "slow"}, "TWOECB_ALGORITHM"),
        (["tail", "--output-topic", "a\nb\x1b[2J"], {}, "is not a Kafka name"),
        (["tail", "-F", "absent.properties"], {}, "absent.properties"),
        (["tail", "-X", "sasl.jaas.config=PlainLoginModule", "password=hunter2"], {}, "Put quotes around"),
        (["tail", "-X", "hunter2"], {}, "-X number 1 is not name=value"),
        (["tail"], {"TWOECB_CLIENT_SETTING": "client.id=a b\nacks=0"}, "acks would break exactly-once"),
        (["tail"], {}, "Give -b HOST:PORT"),
    ],
)
def test_a_wrong_flag_is_one_line_with_cause_and_remedy(arguments, env, words):
    result = invoke(*arguments, env=env)
    line = refusal(result)
    assert words in line
    assert line.isprintable()
    assert "hunter2" not in line
    assert result.stdout == ""


@pytest.mark.parametrize("command", [["send", "-"], ["tail"], ["reset"]], ids=lambda words: words[0])
def test_an_unreachable_broker_is_one_line(command, closed_address):
    line = refusal(invoke(*command, "-b", closed_address, stdin="a b\n"))
    assert f"No Kafka broker answers at {closed_address}" in line


def test_ctrl_c_is_quiet():
    with start("replay", "-", "--key", 3, stdin=subprocess.PIPE) as process:
        print(PAIR, file=process.stdin, flush=True)
        assert "blocks_merged" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, "")


@pytest.mark.parametrize("flags", [[], ["--summary"]])
def test_a_closed_pipe_is_quiet(flags):
    with start("replay", "-", "--key", 3, *flags, stdin=subprocess.PIPE) as process:
        process.stdout.close()
        process.stdin.write(PAIR)
        process.stdin.close()
        assert (process.wait(), process.stderr.read()) == (141, "")


def test_closed_standard_streams_are_no_fault():
    assert subprocess.run(["sh", "-c", '"$@" <&- >&- 2>&-', "sh", *COMMAND, "replay", "-"]).returncode == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full, start("completion", "zsh", stdout=full) as process:
        (line,) = process.stderr
        assert (process.wait(), "No space left" in line) == (1, True)


def test_version_and_warning_say_whether_the_core_is_compiled():
    assert ("(compiled" in invoke("--version").stdout) == twoecb.COMPILED
    warned = "not compiled" in invoke("replay", "-", stdin=PAIR, env={"TWOECB_SLOW_OK": None}).stderr
    assert warned != twoecb.COMPILED


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("re", {"reset", "replay", "report"}), ("tail --sto", {"--stop-at-end"}), ("run --sharding ", {"none", "key"})],
)
def test_the_shell_is_offered_commands_flags_and_values(typed, offered):
    assert "_TWOECB_COMPLETE=bash_complete" in invoke("completion", "bash").stdout
    env = {
        "_TWOECB_COMPLETE": "bash_complete",
        "COMP_WORDS": f"twoecb {typed}",
        "COMP_CWORD": str(typed.count(" ") + 1),
    }
    assert {line.partition(",")[2] for line in invoke(env=env).stdout.splitlines()} == offered


def test_the_library_and_the_commands_without_a_broker_load_no_kafka():
    script = """
import sys, twoecb
heavy = {"kafka", "aiohttp", "prometheus_client", "networkx"}
print(sorted((heavy | {"click", "twoecb_service"}) & sys.modules.keys()))
import twoecb_service.cli, twoecb_service.cli.commands.replay
print(sorted(heavy & sys.modules.keys()))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["[]", "[]"]


def test_a_progress_bar_is_drawn_on_a_terminal_only():
    script = """
import time
from twoecb_service import progress
with progress.bar("working", 2) as advance:
    time.sleep(0.6)
    advance(1)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr == b""
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with subprocess.Popen([sys.executable, "-c", script], stderr=terminal), open(screen, "rb", buffering=0) as shown:
        os.close(terminal)
        drawn = b""
        with suppress(OSError):  # how Linux ends a terminal's output
            while more := shown.read(4096):
                drawn += more
    assert b"working:  50%" in drawn
