"""`twoecb send`: a file of edges into the input topic, in the file's order."""

import os
from collections.abc import Iterator
from contextlib import closing
from itertools import chain, islice

import click

from twoecb.files import EdgeFile, EdgeFileError, FileEdge
from twoecb_service.batches.partitioners import PARTITIONERS, partition_for
from twoecb_service.cli.file_options import batches_with_progress, file_options
from twoecb_service.cli.options import connection_options, examples, input_topic_option, option
from twoecb_service.errors import Refusal
from twoecb_service.formats.errors import BadRecord
from twoecb_service.formats.input.fields import DEFAULT_GRAPH
from twoecb_service.formats.input.values import checked_id, encode_value
from twoecb_service.formats.syntax import FORMATS
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.transfer import Sender


def _graph_name(context: click.Context, parameter: click.Parameter, name: str) -> str:
    try:
        return checked_id(os.fsencode(name), "the name").decode()
    except BadRecord as error:
        raise click.BadParameter(error.message) from None


@click.command(
    "send",
    epilog=examples(
        "twoecb send links.csv -b localhost:9092",
        "twoecb send routes.dat --source 3 --target 5 --graph flights -F cloud.properties",
        "echo 'a b' | twoecb send - -b localhost:9092",
    ),
)
@connection_options
@input_topic_option
@option(
    "--graph", default=DEFAULT_GRAPH, metavar="NAME", callback=_graph_name, help="The graph of edges that name none."
)
@option("--edges-per-record", type=click.IntRange(1), default=1000, metavar="N", help="The most edges in a record.")
@option("--input-format", type=click.Choice(FORMATS), default="msgpack", help="The format of the records.")
@option(
    "--partitioner",
    type=click.Choice(PARTITIONERS),
    default=PARTITIONERS[0],
    help="The same as the service's, under --sharding key.",
)
@file_options
def command(
    connection: Connection,
    input_topic: str,
    graph: str,
    edges_per_record: int,
    input_format: str,
    partitioner: str,
    edge_file: EdgeFile,
) -> None:
    """Send the edges of FILE to the input topic, in order. FILE may be -.

    A record's key is its graph's name, which suits either --sharding. A missing topic is created. Sending a file
    again is safe: a repeated edge changes nothing.
    """
    batches = batches_with_progress(edge_file, "sending")
    # A file that cannot be read at all is refused before a topic is made for it.
    first = list(islice(batches, 1))
    with closing(Sender(connection, input_topic)) as sender:
        try:
            try:
                for named, edges in chain(first, batches):
                    _send(sender, named or graph, edges, edges_per_record, input_format, partitioner)
            except EdgeFileError:
                sender.confirm_all()
                raise
            sender.confirm_all()
        except (EdgeFileError, Refusal) as failure:
            raise Refusal(str(failure), _so_far(sender)) from None
    click.echo(f"Sent {_counted(sender.edges, 'edge')} in {_counted(sender.records, 'record')} to {input_topic}.")


def _send(sender: Sender, graph: str, edges: list[FileEdge], most: int, syntax: str, partitioner: str) -> None:
    key = graph.encode()
    partition = partition_for(key, sender.partitions, partitioner)
    for start in range(0, len(edges), most):
        for value, count in _values(edges[start : start + most], graph, syntax, sender.most_bytes - len(key)):
            sender.send(partition, key, value, count)


def _values(edges: list[FileEdge], graph: str, syntax: str, room: int) -> Iterator[tuple[bytes, int]]:
    """The edges as one value, or as several if one would not fit; each with the number of its edges."""
    value = encode_value(edges, None if graph == DEFAULT_GRAPH else graph, syntax)
    if len(value) <= room:
        yield value, len(edges)
    elif len(edges) == 1:
        raise Refusal(
            f"One edge takes {len(value)} bytes, more than a record of this topic can",
            "Raise the topic's max.message.bytes, and max.request.size if you set it.",
        )
    else:
        yield from _values(edges[: len(edges) // 2], graph, syntax, room)
        yield from _values(edges[len(edges) // 2 :], graph, syntax, room)


def _so_far(sender: Sender) -> str:
    if not sender.edges:
        return "Kafka confirmed no edge."
    return f"Kafka confirmed the first {_counted(sender.edges, 'edge')}; it is safe to send the whole file again."


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
