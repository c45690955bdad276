"""`twoecb send`: a file of edges into the input topic, in the file's order."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, groupby, islice, repeat
from operator import itemgetter

import click

from twoecb.files import DEFAULT_GRAPH, Action, Batch, EdgeFile, EdgeFileError, FileEdge
from twoecb_service import progress
from twoecb_service.batches.partitioners import PARTITIONERS, partition_for
from twoecb_service.cli.file_options import file_options, graph_option, with_progress
from twoecb_service.cli.options import connection_options, examples, input_topic_option, option
from twoecb_service.cli.replaying import LeftOut
from twoecb_service.cli.words import counted
from twoecb_service.errors import Refusal
from twoecb_service.formats.errors import BadRecord
from twoecb_service.formats.input.encoding import encode_value
from twoecb_service.formats.syntax import FORMATS
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.transfer import Sender
from twoecb_service.processor.clock import Clock

_MOST_LENIENT_CLOCK = Clock(1 << 50)


@click.command(
    "send",
    epilog=examples(
        "twoecb send links.csv -b localhost:9092",
        "twoecb send routes.dat --source 3 --target 5 --graph flights -F cloud.properties",
        "twoecb send changes.csv --removals --time seen -b localhost:9092",
        "echo 'a b' | twoecb send - -b localhost:9092",
    ),
)
@connection_options
@input_topic_option
@graph_option
@option("--edges-per-record", type=click.IntRange(1), default=1000, metavar="N", help="The most edges in a record.")
@option("--input-format", type=click.Choice(FORMATS), default="msgpack", help="The format of the records.")
@option(
    "--partitioner",
    type=click.Choice(PARTITIONERS),
    default=PARTITIONERS[0],
    help="The same as the service's, under --sharding key.",
)
@option("--removals", is_flag=True, help="Also send the rows that remove an edge or a vertex.")
@file_options
def command(
    connection: Connection,
    input_topic: str,
    graph: str,
    edges_per_record: int,
    input_format: str,
    partitioner: str,
    removals: bool,
    edge_file: EdgeFile,
) -> None:
    """Send the edges of FILE to the input topic, in order. FILE may be -.

    A record's key is its graph's name, which suits either --sharding. A missing topic is created. Sending a file
    again is safe: a repeated edge changes nothing. Under --time, a row's time is its record's timestamp and its
    field `time`.
    """
    batches = with_progress(edge_file, edge_file.updates(removals=removals), "sending")
    # A file that cannot be read at all is refused before a topic is made for it.
    first = list(islice(batches, 1))
    left_out = LeftOut(edge_file.name)
    with closing(Sender(connection, input_topic, edge_file.is_timed)) as sender:
        if first and edge_file.is_timed:
            _warn_of_topic(sender.settings, input_topic, min(filter(None, first[0].times), default=0))
        try:
            try:
                for batch in chain(first, batches):
                    key = (batch.graph or graph).encode()
                    partition = partition_for(key, sender.partitions, partitioner)
                    for edges, moment in _records(batch, edges_per_record, left_out):
                        encode = partial(_encoded, batch.action, batch.graph or graph, input_format, moment)
                        for value, count in _fitted(edges, encode, sender.most_bytes - len(key)):
                            sender.send(partition, key, value, count, None if moment is None else max(moment, 0))
            except EdgeFileError:
                sender.confirm_all()
                raise
            sender.confirm_all()
        except (EdgeFileError, Refusal) as failure:
            raise Refusal(str(failure), _so_far(sender)) from None
    left_out.finish()
    click.echo(f"Sent {counted(sender.edges, 'edge')} in {counted(sender.records, 'record')} to {input_topic}.")


def _warn_of_topic(settings: dict[str, str], topic: str, oldest: int) -> None:
    if settings.get("message.timestamp.type") == "LogAppendTime":
        progress.say(f"twoecb: topic {topic} replaces the records' timestamps, so start `run` with --time time")
    elif 0 <= int(settings.get("retention.ms", -1)) < time.time() * 1000 - oldest:
        cause = f"the times are older than the retention.ms of topic {topic}, so Kafka may delete these records at once"
        progress.say(f"twoecb: {cause}. Set retention.ms to -1 if they are not read as they arrive.")


def _records(batch: Batch, most: int, left_out: LeftOut) -> Iterator[tuple[list[FileEdge], int | None]]:
    """The edges of each record, and its one time. A broker would refuse a time from the far future."""
    most = most if batch.action in (Action.ADD, Action.DECLARE, Action.REMOVE) else 1
    for moment, rows in groupby(zip(batch.edges, batch.times or repeat(None), strict=False), itemgetter(1)):
        edges = [edge for edge, _ in rows]
        try:
            if moment is not None:
                _MOST_LENIENT_CLOCK.check(moment)
        except BadRecord as error:
            for edge in edges:
                left_out.add(edge, error)
        else:
            yield from ((edges[start : start + most], moment) for start in range(0, len(edges), most))


def _encoded(action: Action, graph: str, syntax: str, moment: int | None, edges: list[FileEdge]) -> bytes:
    return encode_value(
        [] if action is Action.TICK else edges,
        None if graph == DEFAULT_GRAPH else graph,
        syntax,
        remove=action is Action.REMOVE,
        vertex=edges[0][0] if action is Action.REMOVE_VERTEX else None,
        time=moment,
    )


def _fitted(edges: list[FileEdge], encode: Callable[[list[FileEdge]], bytes], room: int) -> Iterator[tuple[bytes, int]]:
    """The edges as one value, or as several if one would not fit; each with the number of its edges."""
    value = encode(edges)
    if len(value) <= room:
        yield value, len(edges)
    elif len(edges) == 1:
        raise Refusal(
            f"One edge takes {len(value)} bytes, more than a record of this topic can",
            "Raise the topic's max.message.bytes, and max.request.size if you set it.",
        )
    else:
        yield from _fitted(edges[: len(edges) // 2], encode, room)
        yield from _fitted(edges[len(edges) // 2 :], encode, room)


def _so_far(sender: Sender) -> str:
    if not sender.edges:
        return "Kafka confirmed no edge."
    return f"Kafka confirmed the first {counted(sender.edges, 'edge')}; it is safe to send the whole file again."
