"""`twoecb run`: the service."""

import dataclasses
import functools
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import twoecb
from twoecb_service.batches.partitioners import PARTITIONERS
from twoecb_service.cli.http_options import http_options
from twoecb_service.cli.options import (
    KafkaName,
    algorithm_option,
    bridge_events_option,
    connection_options,
    examples,
    field_options,
    input_topic_option,
    option,
    output_topic_option,
    schema_registry_option,
)
from twoecb_service.cli.removal_options import Duration, check_algorithm, expire_after_option, removals_option
from twoecb_service.formats.errors import REASONS
from twoecb_service.formats.syntax import CONTENT_TYPES
from twoecb_service.http.server import HttpServer
from twoecb_service.kafka.connection import Connection
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.processor import DEFAULT_SNAPSHOT_BYTES
from twoecb_service.processor.query_gate import QueryGate
from twoecb_service.runtime.service import serve
from twoecb_service.runtime.settings import App, Settings
from twoecb_service.runtime.topics import check_names
from twoecb_service.runtime.watchdog import Watchdog

log = logging.getLogger(__name__)

_A_YEAR = 365 * 24 * 3600

app_id_option = option(
    "--app-id",
    type=KafkaName(),
    default=App.id,
    help="Names the consumer group, the changelog and the dead letters. Instances that share it share the work.",
)


_SETTINGS_OPTIONS: tuple[Callable[[Any], Any], ...] = (
    input_topic_option,
    output_topic_option,
    app_id_option,
    option(
        "--output-format", type=click.Choice(list(CONTENT_TYPES)), default="msgpack", help="How events are encoded."
    ),
    bridge_events_option,
    removals_option,
    expire_after_option,
    field_options,
    schema_registry_option,
    algorithm_option,
    option(
        "--sharding",
        type=click.Choice(["none", "key"]),
        default="none",
        help="none: one instance reads every partition, and the others stand by. "
        "key: a task for each partition; a record's key names its graph.",
    ),
    option(
        "--partitioner",
        type=click.Choice(PARTITIONERS),
        default="murmur2",
        help="How producers place keys, under --sharding key: murmur2 is Kafka's default, crc32 librdkafka's, "
        "fnv1a sarama's.",
    ),
    option("--max-graphs", type=click.IntRange(min=1), default=100_000, help="Stop rather than hold more in one task."),
    option(
        "--max-vertices",
        type=click.IntRange(min=1),
        default=100_000_000,
        help="Stop rather than hold more in one task.",
    ),
    option(
        "--accept-missing-history", is_flag=True, help="At the first start, go on although early input has expired."
    ),
    option(
        "--changelog-retention",
        type=Duration(),
        help="For clusters that cap retention: the changelog need keep records only this long, such as 7d. "
        "The state is lost if no instance runs for three quarters of that.",
    ),
    option(
        "--snapshot-bytes",
        metavar="BYTES",
        type=click.IntRange(1, 1 << 60),
        default=DEFAULT_SNAPSHOT_BYTES,
        help="A changelog partition that is smaller than this gets no snapshot.",
    ),
    option(
        "--broker-wait",
        metavar="SECONDS",
        type=click.IntRange(min=0),
        default=30,
        help="How long to wait for a broker at the start. Later outages are waited out.",
    ),
    option(
        "--watchdog",
        metavar="SECONDS",
        type=click.IntRange(1, _A_YEAR),
        default=300,
        help="End the process if the main loop stands still this long.",
    ),
)


def settings_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the flags that say what the service does, and passes the command `settings: Settings` in their place."""

    @functools.wraps(command)
    def with_settings(app_id: str, **others: Any) -> Any:
        given = {field.name: others.pop(field.name) for field in dataclasses.fields(Settings) if field.name != "app"}
        settings = Settings(app=App(app_id), **given)
        check_algorithm(settings.algorithm, settings.removals, settings.expire_after)
        if settings.fields.time is not None and settings.expire_after is None:
            log.warning("--time is passed over, since nothing expires without --expire-after")
            settings = dataclasses.replace(settings, fields=settings.fields._replace(time=None))
        return command(settings=settings, **others)

    decorated: Callable[..., Any] = with_settings
    for add_option in reversed(_SETTINGS_OPTIONS):
        decorated = add_option(decorated)
    return decorated


@click.command(
    "run",
    epilog=examples(
        "twoecb run -b localhost:9092",
        "twoecb run -b localhost:9092 --input-topic links --output-format json --bridge-events",
        "twoecb run -b localhost:9092 --input-topic calls --expire-after 90d --time called_at",
        "twoecb run -F cloud.properties --sharding key --partitioner crc32 --http 0.0.0.0:9464",
    ),
)
@connection_options
@settings_options
@http_options("Where to serve metrics, probes, queries and the explorer.")
def command(
    connection: Connection, settings: Settings, http: str, http_hosts: tuple[str, ...], query_token_file: Path | None
) -> None:
    """Read edges from Kafka and publish each change of their blocks, exactly once.

    Missing topics are created, and all state is kept in Kafka. SIGTERM or Ctrl-C stops it cleanly.
    """
    check_names(settings)
    status = Status(
        app_id=settings.app.id,
        algorithm=settings.algorithm,
        sharding=settings.sharding,
        max_vertices=settings.max_vertices,
        max_graphs=settings.max_graphs,
        dead_letter_reasons=REASONS,
    )
    gate = QueryGate()
    if settings.task_per_partition:
        gate.route_by(lambda graph: None)  # Until we know how many partitions there are.
    with (
        Watchdog(status, settings.watchdog) as watchdog,
        HttpServer(http, status, gate, query_token_file, allowed_hosts=http_hosts),
    ):
        log.info(
            "starting",
            extra={
                "version": twoecb.__version__,
                "app_id": settings.app.id,
                "input_topic": settings.input_topic,
                "output_topic": settings.output_topic,
                "sharding": settings.sharding,
            },
        )
        serve(settings, connection, status, gate, watchdog)
    log.info("stopped")
