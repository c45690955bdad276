"""The `twoecb` command: finds the subcommand, sets up logging, and turns every expected failure into one line."""

import copy
import importlib
import logging
import os
import platform
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

import click
from click.shell_completion import CompletionItem

import twoecb
from twoecb_service import logs, progress
from twoecb_service.cli.options import examples, option
from twoecb_service.errors import Refusal

log = logging.getLogger(__name__)

# The summaries are here so that listing the commands imports none of them.
COMMANDS = {
    "demo": "Watch a small network become redundant, on a local Kafka.",
    "run": "Run the service: edges in from Kafka, block changes out.",
    "check": "Show what run would make of a topic, writing nothing.",
    "send": "Send a file of edges to the input topic.",
    "tail": "Print the output topic as JSON lines.",
    "reset": "Delete what the service has stored, to start afresh.",
    "broker": "Run a local Apache Kafka until interrupted.",
    "replay": "Print the events of a file of edges, with no broker.",
    "explain": "Say whether two vertices share a block, and if not, why.",
    "report": "Rank the edges and vertices whose failure would cut off most.",
    "explore": "Serve a page on which to see the weak points of a file.",
    "draw": "Draw blocks and strong bridges as Graphviz DOT.",
    "completion": "Print the tab-completion script for a shell.",
}
REFUSED = 1
WRONG_USAGE = 2
# What a shell reports for a process that the signal ended.
INTERRUPTED = 128 + signal.SIGINT
PIPE_CLOSED = 128 + signal.SIGPIPE


def _stop(line: str, status: int) -> NoReturn:
    progress.say(f"twoecb: {logs.printable(logs.masked(line))}")
    raise click.exceptions.Exit(status)


def _usage_line(error: click.UsageError) -> str:
    cause = " ".join(error.format_message().split())
    if error.ctx is None:
        return f"{cause.rstrip('.')}. See --help."
    if cause.startswith("Got unexpected extra argument") and error.ctx.params.get("client_setting"):
        # The stray words may be the rest of a password, so they are not repeated.
        cause = "Got unexpected extra arguments. Put quotes around a -X value that holds spaces"
    ending = "" if cause.endswith((".", "?", "?)")) else "."
    return f"{cause}{ending} See '{error.ctx.command_path} --help'."


def _discard_output() -> None:
    """Keeps the interpreter's last flush from failing in the same way again."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _failures_as_one_line() -> Iterator[None]:
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError:
        raise
    except click.UsageError as error:
        _stop(_usage_line(error), WRONG_USAGE)
    except (Refusal, twoecb.TwoecbError, click.ClickException) as error:
        _stop(str(error), REFUSED)
    except (KeyboardInterrupt, click.Abort):
        raise click.exceptions.Exit(INTERRUPTED) from None
    except BrokenPipeError:
        _discard_output()
        raise click.exceptions.Exit(PIPE_CLOSED) from None
    except OSError as error:
        log.debug("system call failed", exc_info=True)
        _discard_output()
        subject = f"{error.filename}: " if error.filename else ""
        _stop(f"{subject}{error.strerror or error}. Mend that and run the command again.", REFUSED)
    except MemoryError:
        _stop("Out of memory. A graph lives in one process: give the process more.", REFUSED)


def _with_logging(command: click.Command) -> click.Command:
    """A copy of the command that also takes the flags which every command has."""
    framed = copy.copy(command)
    framed.params = list(command.params)

    @click.pass_context
    def start(context: click.Context, /, log_level: str, log_format: str, slow_ok: bool, **others: Any) -> Any:
        logs.configure(log_level, log_format)
        if not twoecb.COMPILED and not slow_ok:
            log.warning("twoecb is not compiled, so it is slow. Install a C compiler, then install twoecb again.")
        assert command.callback is not None
        return context.invoke(command.callback, **others)

    framed.callback = start
    for add in (
        option("--log-level", type=click.Choice(logs.LEVELS, case_sensitive=False), default="info", help="Log detail."),
        option(
            "--log-format",
            type=click.Choice(logs.FORMATS, case_sensitive=False),
            default="auto",
            help="auto is text on a terminal and JSON elsewhere.",
        ),
        option("--slow-ok", is_flag=True, help="Do not warn when the core is not compiled."),
    ):
        add(framed)
    return framed


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return _with_logging(importlib.import_module(f"twoecb_service.cli.commands.{cmd_name}").command)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}; the commands are {', '.join(COMMANDS)}")
        return args[0], self.get_command(ctx, args[0]), args[1:]

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        names = [CompletionItem(name, help=text) for name, text in COMMANDS.items() if name.startswith(incomplete)]
        return names + click.Command.shell_complete(self, ctx, incomplete)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _failures_as_one_line():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _failures_as_one_line():
            return super().invoke(ctx)


@click.group(
    "twoecb",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog=examples(
        "twoecb demo",
        "twoecb explore links.csv",
        "twoecb replay links.csv --summary",
        "twoecb run -b localhost:9092",
        "twoecb send links.csv -b localhost:9092",
        "twoecb tail -F cloud.properties",
    ),
)
@click.version_option(
    twoecb.__version__,
    message=f"twoecb %(version)s ({'compiled' if twoecb.COMPILED else 'interpreted: slow'}, "
    f"Python {platform.python_version()})",
)
def group() -> None:
    """Which vertices of a changing directed graph still reach each other when any one edge fails.

    Results go to standard output, logs and progress to standard error. Every flag of a command can also be set in the
    environment: --input-topic is TWOECB_INPUT_TOPIC.
    """


def main() -> None:
    # A supervisor may start us with these closed, and Python then has None for them.
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    group(prog_name="twoecb")
