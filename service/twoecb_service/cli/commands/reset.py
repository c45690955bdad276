"""`twoecb reset`: the remedy for stored state that cannot be used."""

import time
from collections.abc import Callable
from contextlib import closing
from typing import TypeVar

import click
from click.core import ParameterSource

from twoecb_service.cli.commands.run import app_id_option
from twoecb_service.cli.options import connection_options, examples, input_topic_option, option, output_topic_option
from twoecb_service.errors import Refusal
from twoecb_service.kafka.cluster import Cluster
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.values import KafkaFailure
from twoecb_service.runtime.reset import Holdings, delete_holdings, find_holdings
from twoecb_service.runtime.settings import App

T = TypeVar("T")

_PATIENCE_SECONDS = 30


@click.command(
    "reset",
    epilog=examples(
        "twoecb reset -b localhost:9092",
        "twoecb reset -b localhost:9092 --yes",
        "twoecb reset -b localhost:9092 --app-id roads --delete-output --output-topic road-blocks --yes",
    ),
)
@connection_options
@app_id_option
@input_topic_option
@output_topic_option
@option(
    "--delete-output", is_flag=True, help="Also delete the dead letters, and the --output-topic, which must be named."
)
@option("--yes", is_flag=True, help="Delete. Without it, only show what would be deleted.")
def command(
    connection: Connection, app_id: str, input_topic: str, output_topic: str, delete_output: bool, yes: bool
) -> None:
    """Delete an application's changelog and group offsets, so that its next start reads the input from the beginning.

    The input topic is never touched. Every instance must be stopped first.
    """
    app = App(app_id)
    # Nothing records which output topic an application has, and the default may be another's.
    if delete_output and click.get_current_context().get_parameter_source("output_topic") is ParameterSource.DEFAULT:
        raise Refusal("--delete-output does not guess the topic", "Name it with --output-topic.")
    topics = [app.changelog_topic, *([output_topic, app.dead_letter_topic] if delete_output else [])]
    connection.check()
    with closing(Cluster(connection)) as cluster:
        holdings = _retried(lambda: find_holdings(cluster, app, topics))
        if not holdings.offsets and not holdings.topics:
            click.echo(f"Nothing is stored for application {app.id}.")
            return
        _spare_other_topics(app, holdings, input_topic, output_topic)
        _show(app, holdings, delete_output)
        if not yes:
            raise Refusal("Nothing was deleted", "Run it again with --yes to delete the above.")
        _retried(lambda: delete_holdings(cluster, app, holdings))
    click.echo("Deleted.")


def _spare_other_topics(app: App, holdings: Holdings, input_topic: str, output_topic: str) -> None:
    inputs = {input_topic, *(partition.topic for partition in holdings.offsets)}
    if read := sorted(inputs & holdings.topics.keys()):
        raise Refusal(f"Topic {read[0]} is this application's input", "Name its output with --output-topic.")
    if not holdings.offsets and holdings.topics.keys() == {output_topic}:
        raise Refusal(
            f"Nothing is stored for application {app.id}, so topic {output_topic} may be another's", "Check --app-id."
        )


def _show(app: App, holdings: Holdings, delete_output: bool) -> None:
    click.echo(f"Resetting application {app.id} deletes:")
    for topic, size in holdings.topics.items():
        click.echo(f"  topic {topic}, with up to {size:,} records")
    for partition, offset in sorted(holdings.offsets.items()):
        click.echo(f"  group {app.id}'s offset {offset:,} in partition {partition.number} of {partition.topic}")
    click.echo("The next start builds the graphs from what the input topic still holds, and counts seq from 1 again.")
    if not delete_output:
        click.echo("The output topic and the dead letters stay, so they will get their records a second time.")


def _retried(attempt: Callable[[], T]) -> T:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            return attempt()
        except KafkaFailure as failure:
            if time.monotonic() > deadline:
                raise Refusal(f"Kafka failed: {failure}", "See the broker's log, and run the reset again.") from None
            time.sleep(0.25)
