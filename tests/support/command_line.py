"""Runs the `twoecb` command as a user would, compiled or not."""

import logging
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

from click.testing import CliRunner

from twoecb_service.cli.entry import group

COMMAND = [sys.executable, "-m", "twoecb_service"]
# Standard error then reads the same whether or not the tests run against a build.
QUIET = {"TWOECB_SLOW_OK": "1"}

# Tests that run as a background job ignore Ctrl-C, and their children would inherit that.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, lambda *_: None)


@contextmanager
def _logging_put_back():
    root = logging.getLogger()
    levels = {logger: logger.level for logger in map(logging.getLogger, (None, "twoecb", "twoecb_service", "kafka"))}
    handlers = list(root.handlers)
    try:
        yield
    finally:
        logging.captureWarnings(False)
        root.handlers = handlers
        for logger, level in levels.items():
            logger.setLevel(level)


def invoke(*arguments, env=None, stdin=None):
    """In this process, which is quick. The result has `exit_code`, `stdout` and `stderr`."""
    words = [str(argument) for argument in arguments]
    with _logging_put_back():
        return CliRunner().invoke(group, words, input=stdin, env=QUIET | (env or {}), catch_exceptions=False)


def start(*arguments, env=None, **options):
    """In a process of its own, with text pipes for its output."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], env=os.environ | QUIET | (env or {}), **pipes | options)


def refusal(result):
    """The one line with which an invoked command refused."""
    assert result.exit_code != 0, result.output
    (line,) = result.stderr.splitlines()
    assert line.startswith("twoecb: ")
    return line
