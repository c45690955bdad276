"""Flags that several commands share, and `option`, which gives a flag its TWOECB_* environment twin."""

import functools
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

import twoecb

Command = TypeVar("Command", bound=Callable[..., Any])


def option(*names: str, **attributes: Any) -> Callable[[Command], Command]:
    """`click.option`, read from the environment too: `--input-topic` is TWOECB_INPUT_TOPIC."""
    flag = next(name for name in names if name.startswith("--")).split("/")[0]
    attributes.setdefault("envvar", "TWOECB_" + flag[2:].replace("-", "_").upper())
    attributes.setdefault("show_envvar", True)
    attributes.setdefault("show_default", not attributes.get("is_flag"))
    return click.option(*names, **attributes)


def examples(*lines: str) -> str:
    """An `epilog` that keeps these command lines as they are typed."""
    return "\b\nExamples:\n" + "\n".join(f"  {line}" for line in lines)


class KafkaName(click.ParamType[str]):
    """A name that Kafka takes for a topic."""

    name = "name"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if not re.fullmatch(r"[A-Za-z0-9._-]{1,249}", value) or value in (".", ".."):
            self.fail(f"{value!r} is not a Kafka name, which has 1 to 249 letters, digits, '.', '_' or '-'", param, ctx)
        return value


class _Setting(click.ParamType[str]):
    name = "name=value"

    def split_envvar_value(self, rv: str) -> list[str]:
        # Values hold spaces, so lines are what separates them.
        return [line for line in rv.splitlines() if line.strip()]


input_topic_option = option("--input-topic", type=KafkaName(), default="edges", help="The topic of edges.")
output_topic_option = option(
    "--output-topic", type=KafkaName(), default="block-changes", help="The topic of block changes."
)
algorithm_option = option(
    "--algorithm",
    type=click.Choice(list(twoecb.ALGORITHMS)),
    default="fast",
    help="All give the same events; the paper's are slower.",
)
bridge_events_option = option(
    "--bridge-events", is_flag=True, help="Also emit bridges_added and bridges_removed for strong bridges."
)


def connection_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds -b, -X and -F, and passes the command `connection: Connection` in their place."""

    @option(
        "-b",
        "--bootstrap-servers",
        metavar="HOST:PORT",
        help="Kafka brokers, separated by commas. Needed unless a client setting names them.",
    )
    @option(
        "-X",
        "--client-setting",
        type=_Setting(),
        multiple=True,
        help="A Kafka client setting; may be repeated. TWOECB_X_SASL_PASSWORD sets sasl.password, and so on.",
    )
    @option(
        "-F",
        "--client-config",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        help="A file of Kafka client settings, as kcat or Java reads it.",
    )
    @functools.wraps(command)
    def connected(
        bootstrap_servers: str | None, client_setting: tuple[str, ...], client_config: Path | None, **others: Any
    ) -> Any:
        # Imported late: commands without a broker use this module too, and should not pay for the client.
        from twoecb_service.kafka.connection import Connection
        from twoecb_service.kafka.settings.sources import gather

        settings = gather(client_config, os.environ, client_setting)
        return command(connection=Connection(bootstrap_servers, settings), **others)

    return connected
