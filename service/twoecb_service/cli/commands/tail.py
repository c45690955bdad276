"""`twoecb tail`: the committed events of the output topic, as JSON lines."""

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice

import click

from twoecb_service.cli.options import connection_options, examples, option, output_topic_option
from twoecb_service.formats.events import decode_event
from twoecb_service.formats.syntax import to_json
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.transfer import Received, follow

log = logging.getLogger(__name__)


@click.command(
    "tail",
    epilog=examples(
        "twoecb tail -b localhost:9092",
        "twoecb tail -b localhost:9092 --graph flights --stop-at-end > events.jsonl",
        "twoecb tail -F cloud.properties --from-end --count 1",
    ),
)
@connection_options
@output_topic_option
@option("--graph", metavar="NAME", help="Print only this graph's events.")
@option("--from-end", is_flag=True, help="Print only events that come from now on.")
@option("-e", "--stop-at-end", is_flag=True, help="Stop after the events that are committed now.")
@option("-c", "--count", type=click.IntRange(1, sys.maxsize), metavar="N", help="Stop after N events.")
def command(
    connection: Connection, output_topic: str, graph: str | None, from_end: bool, stop_at_end: bool, count: int | None
) -> None:
    """Print the committed events of the output topic as JSON lines, from its beginning, until interrupted."""
    if from_end and stop_at_end:
        raise click.UsageError("--from-end with --stop-at-end would print nothing")
    printed = 0
    with closing(follow(connection, output_topic, from_end=from_end, stop_at_end=stop_at_end)) as arrivals:
        for records in arrivals:
            lines = list(islice(_lines(records, graph), count and count - printed))
            sys.stdout.buffer.write(b"".join(lines))
            sys.stdout.buffer.flush()
            printed += len(lines)
            if printed == count:
                return


def _lines(records: Iterable[Received], graph: str | None) -> Iterator[bytes]:
    for record in records:
        try:
            event = decode_event(record.value or b"")
            line = to_json(event)
        except (ValueError, TypeError, RecursionError) as error:
            place = {"partition": record.partition, "offset": record.offset}
            log.warning("passed over a record that is no event", extra={**place, "cause": error})
            continue
        if graph is None or event.get("graph") == graph:
            yield line + b"\n"
