"""`twoecb run`: the service."""

import logging
from pathlib import Path
from typing import Any

import click

import twoecb
from twoecb_service.batches.partitioners import PARTITIONERS
from twoecb_service.cli.options import (
    KafkaName,
    algorithm_option,
    bridge_events_option,
    connection_options,
    examples,
    input_topic_option,
    option,
    output_topic_option,
)
from twoecb_service.formats.errors import REASONS
from twoecb_service.formats.syntax import CONTENT_TYPES
from twoecb_service.http.server import DEFAULT_ADDRESS, HttpServer
from twoecb_service.kafka.connection import Connection
from twoecb_service.monitoring.status import Status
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


@click.command(
    "run",
    epilog=examples(
        "twoecb run -b localhost:9092",
        "twoecb run -b localhost:9092 --input-topic links --output-format json --bridge-events",
        "twoecb run -F cloud.properties --sharding key --partitioner crc32 --http 0.0.0.0:9464",
    ),
)
@connection_options
@input_topic_option
@output_topic_option
@app_id_option
@option("--output-format", type=click.Choice(list(CONTENT_TYPES)), default="msgpack", help="How events are encoded.")
@bridge_events_option
@algorithm_option
@option(
    "--sharding",
    type=click.Choice(["none", "key"]),
    default="none",
    help="none: one instance reads every partition, and the others stand by. "
    "key: a task for each partition; a record's key names its graph.",
)
@option(
    "--partitioner",
    type=click.Choice(PARTITIONERS),
    default="murmur2",
    help="How producers place keys, under --sharding key: murmur2 is Kafka's default, crc32 librdkafka's.",
)
@option("--max-graphs", type=click.IntRange(min=1), default=100_000, help="Stop rather than hold more in one task.")
@option(
    "--max-vertices", type=click.IntRange(min=1), default=100_000_000, help="Stop rather than hold more in one task."
)
@option("--accept-missing-history", is_flag=True, help="At the first start, go on although early input has expired.")
@option("--http", metavar="HOST:PORT", default=DEFAULT_ADDRESS, help="Where to serve metrics, probes and queries.")
@option(
    "--query-token-file",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A file with the bearer token for /graphs. Beyond loopback those routes are closed without one.",
)
@option(
    "--broker-wait",
    metavar="SECONDS",
    type=click.IntRange(min=0),
    default=30,
    help="How long to wait for a broker at the start. Later outages are waited out.",
)
@option(
    "--watchdog",
    metavar="SECONDS",
    type=click.IntRange(1, _A_YEAR),
    default=300,
    help="End the process if the main loop stands still this long.",
)
def command(connection: Connection, app_id: str, http: str, query_token_file: Path | None, **others: Any) -> None:
    """Read edges from Kafka and publish each change of their blocks, exactly once.

    Missing topics are created, and all state is kept in Kafka. SIGTERM or Ctrl-C stops it cleanly.
    """
    settings = Settings(app=App(app_id), **others)
    check_names(settings)
    status = Status(
        app_id=app_id,
        algorithm=settings.algorithm,
        sharding=settings.sharding,
        max_vertices=settings.max_vertices,
        max_graphs=settings.max_graphs,
        dead_letter_reasons=REASONS,
    )
    gate = QueryGate()
    if settings.task_per_partition:
        gate.task_of = lambda graph: None  # Until we know how many partitions there are.
    with Watchdog(status, settings.watchdog) as watchdog, HttpServer(http, status, gate, query_token_file):
        log.info(
            "starting",
            extra={
                "version": twoecb.__version__,
                "app_id": app_id,
                "input_topic": settings.input_topic,
                "output_topic": settings.output_topic,
                "sharding": settings.sharding,
            },
        )
        serve(settings, connection, status, gate, watchdog)
    log.info("stopped")
