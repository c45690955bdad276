"""Flags that several commands share, and `option`, which gives a flag its TWOECB_* environment twin."""

import functools
import logging
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

import twoecb
from twoecb._records.fields import Fields

log = logging.getLogger(__name__)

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


def input_topic_option(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds --input-topic. As with any flag the last one counts, but people who repeat this one mean several topics."""

    @option("--input-topic", type=KafkaName(), default=["edges"], multiple=True, help="The one topic of edges.")
    @functools.wraps(command)
    def with_topic(input_topic: tuple[str, ...], **others: Any) -> Any:
        if ignored := sorted(set(input_topic) - {input_topic[-1]}):
            facts = {"topic": input_topic[-1], "ignored": ignored}
            log.warning("--input-topic is repeated, but there is one input topic: the last counts", extra=facts)
        return command(input_topic=input_topic[-1], **others)

    return with_topic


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


_FIELD_HELP = {
    "--source": "Where an edge's source is: a field's name or dotted path, or a file's column by name or number.",
    "--target": "Where its target is. Without these two: source and target, src and dst, or from and to.",
    "--key": "What tells parallel edges apart.",
    "--no-key": "Ignore keys, so that a repeat is the same edge.",
    "--graph-from": "What names the edge's graph.",
    "--op": "What says whether the edge is added or removed.",
    "--time": "Where its time is: seconds or milliseconds since 1970, or ISO 8601.",
}


def field_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the flags that say where a record keeps what, and passes the command `fields: Fields` in their place."""

    @functools.wraps(command)
    def with_fields(**others: Any) -> Any:
        fields = Fields(*[others.pop(name) for name in Fields._fields])
        if fields.no_key and fields.key is not None:
            raise click.UsageError("--key and --no-key contradict each other")
        if "" in fields:
            raise click.UsageError(f"--{Fields._fields[fields.index('')].replace('_', '-')} is empty")
        return command(fields=fields, **others)

    for flag, text in reversed(_FIELD_HELP.items()):
        kind: dict[str, Any] = {"is_flag": True} if flag == "--no-key" else {"metavar": "FIELD"}
        option(flag, help=text, **kind)(with_fields)
    return with_fields


def schema_registry_option(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds --schema-registry, and passes the command `schemas: Schemas | None` in its place."""

    @option(
        "--schema-registry",
        metavar="URL",
        help="The Schema Registry that has the schemas of Avro values: https://[USER:PASSWORD@]HOST[:PORT].",
    )
    @functools.wraps(command)
    def with_schemas(schema_registry: str | None, **others: Any) -> Any:
        from twoecb_service.runtime.schema_registry import SchemaRegistry

        return command(schemas=None if schema_registry is None else SchemaRegistry(schema_registry), **others)

    return with_schemas
