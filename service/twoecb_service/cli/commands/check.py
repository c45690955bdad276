"""`twoecb check`: what `run` would make of a topic, and whether the cluster will let it."""

import time
from contextlib import closing
from datetime import UTC, datetime, timedelta

import click

from twoecb import Edge
from twoecb_service.batches.records import Records
from twoecb_service.cli import words
from twoecb_service.cli.commands.run import settings_options
from twoecb_service.cli.http_options import http_options
from twoecb_service.cli.options import connection_options, examples, option
from twoecb_service.errors import Refusal
from twoecb_service.formats.errors import BadRecord
from twoecb_service.formats.input.decoder import Decoder
from twoecb_service.formats.input.schemas import SchemaPending
from twoecb_service.formats.input.value import Step, Value
from twoecb_service.formats.packed_edges import ADD, NO_TIME, REMOVE_VERTEX, EdgeReader
from twoecb_service.kafka.cluster import Cluster, Topic
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.values import KafkaFailure
from twoecb_service.processor.clock import Clock
from twoecb_service.processor.sharding import KeyCheck
from twoecb_service.runtime.preflight import Preflight
from twoecb_service.runtime.sample import first_records
from twoecb_service.runtime.settings import Settings
from twoecb_service.runtime.startup import once_ready
from twoecb_service.runtime.topics import check_names

_MOST_SHOWN_OF_A_RECORD = 3


@click.command(
    "check",
    epilog=examples(
        "twoecb check -b localhost:9092 --input-topic calls --source caller --target callee",
        "twoecb check -F cloud.properties --input-topic net.public.links --removals --records 100",
    ),
)
@connection_options
@settings_options
@option("--records", type=click.IntRange(1), default=20, metavar="N", help="How many records to show.")
@http_options("Not used, nor are the next two: they let a command line of run's do as it is.")
def command(connection: Connection, settings: Settings, records: int, **_unused: object) -> None:
    """Say whether the cluster will let `twoecb run` work with these flags, and show what the first records would give.

    It writes nothing and joins no group. The status is 1 if there is a problem or a record would be a dead letter.
    """
    check_names(settings)
    with closing(Cluster(connection)) as cluster:
        findings = once_ready(connection, settings, Preflight(connection, cluster, settings).findings)
        for level, text in findings:
            click.echo(f"{level}: {words.visible(text)}")
        problems = sum(finding.level == "problem" for finding in findings)
        try:
            topic = cluster.topics([settings.input_topic]).get(settings.input_topic)
            refused = 0 if topic is None else _show_records(connection, cluster, settings, topic, records)
        except KafkaFailure as failure:
            raise Refusal(f"Topic {settings.input_topic} cannot be read just now ({failure})", "Try again.") from None
    faults = [words.counted(count, noun) for count, noun in ((problems, "problem"), (refused, "dead letter")) if count]
    if faults:
        raise Refusal(f"Found {' and '.join(faults)}", "The lines above say why.")


def _show_records(connection: Connection, cluster: Cluster, settings: Settings, topic: Topic, most: int) -> int:
    """Returns how many would be dead letters."""
    judge = _Judge(settings, topic)
    shown = refused = 0
    click.echo()
    for record in first_records(connection, cluster, topic, most):
        try:
            verdict = judge.verdict(record)
        except BadRecord as bad:
            verdict = f"dead letter, {bad.reason}: {bad.message}"
            refused += 1
        click.echo(f"{record.partition}:{record.offset}  {verdict}")
        shown += 1
    if not shown:
        click.echo(f"Topic {topic.name} has no committed records.")
    return refused


class _Judge:
    """Puts a record through the service's own checks."""

    def __init__(self, settings: Settings, topic: Topic) -> None:
        self._settings = settings
        self._decoder = Decoder(settings.fields, settings.removals or bool(settings.expire_after), settings.schemas)
        self._key_check = KeyCheck(topic.partitions, settings.partitioner) if settings.task_per_partition else None
        self._clock = Clock(settings.expire_after) if settings.expire_after else None

    def verdict(self, record: Records) -> str:
        value = self._decoded(record)
        steps = [self._described(step, record) for step in value.steps]
        return _shortened(steps, len(steps), "; ") or "nothing to do"

    def _decoded(self, record: Records) -> Value:
        deadline = time.monotonic() + self._settings.broker_wait
        while True:
            try:
                return self._decoder.decode(record)
            except SchemaPending:
                if time.monotonic() > deadline:
                    raise Refusal(
                        "The Schema Registry has not given us a schema, and run would wait for it",
                        "Check --schema-registry; --broker-wait sets how long we wait here.",
                    ) from None

    def _described(self, step: Step, record: Records) -> str:
        text, graph = _what(step), step.graph
        if self._key_check is not None:
            graph = self._key_check.graph_of(record.key(), record.partition, graph)
        if graph is not None:
            text += f" in graph {words.name(graph)}"
        if self._clock is not None:
            timestamp = record.timestamp if record.timestamp >= 0 else NO_TIME
            at = step.time if self._settings.fields.time else timestamp
            self._clock.check(at)
            text += f" at {_in_iso_8601(at)}"
        return text


def _what(step: Step) -> str:
    reader, shown = EdgeReader(step.edges), []
    for _ in range(min(step.edge_count, _MOST_SHOWN_OF_A_RECORD)):
        reader.advance()
        edge = Edge(reader.source, reader.target, reader.key)
        shown.append(f"vertex {words.name(edge.source)}" if step.kind == REMOVE_VERTEX else words.arrow(edge))
    return f"{'add' if step.kind == ADD else 'remove'} {_shortened(shown, step.edge_count, ', ') or 'no edge'}"


def _shortened(items: list[str], total: int, separator: str) -> str:
    more = total - _MOST_SHOWN_OF_A_RECORD
    return separator.join(items[:_MOST_SHOWN_OF_A_RECORD]) + (f" and {more:,} more" if more > 0 else "")


def _in_iso_8601(milliseconds: int) -> str:
    try:
        return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=milliseconds)).isoformat()
    except OverflowError:
        return f"{milliseconds} ms"
