"""`twoecb replay`: the events that the service would publish for a file, or the final graph's figures."""

import json
import os
import sys

import click

from twoecb import Graph
from twoecb.files import EdgeFile
from twoecb_service.cli.file_options import batches_with_progress, file_options
from twoecb_service.cli.options import algorithm_option, bridge_events_option, examples, option
from twoecb_service.cli.replaying import Replay
from twoecb_service.formats.errors import BadRecord
from twoecb_service.formats.input.fields import DEFAULT_GRAPH
from twoecb_service.formats.input.values import checked_id


@click.command(
    "replay",
    epilog=examples(
        "twoecb replay links.csv --bridge-events",
        "twoecb replay messages.txt.gz --sort-by 3",
        "twoecb replay routes.dat --source 3 --target 5 --summary",
    ),
)
@option("--summary", is_flag=True, help="Print the final graph's figures as one JSON object, and no events.")
@option("--graph", metavar="NAME", default=DEFAULT_GRAPH, help="The graph of edges that name none.")
@algorithm_option
@bridge_events_option
@file_options
def command(edge_file: EdgeFile, summary: bool, graph: str, algorithm: str, bridge_events: bool) -> None:
    """Print the events of FILE as JSON lines, as the service would publish them. No broker is needed. FILE may be -."""
    try:
        checked_id(os.fsencode(graph), "graph")
    except BadRecord as error:
        raise click.BadParameter(error.message, param_hint="--graph") from None
    if summary:
        _print_summary(edge_file, Graph(algorithm))
    else:
        _print_events(edge_file, Replay(algorithm, bridge_events), graph)


def _print_summary(edge_file: EdgeFile, graph: Graph) -> None:
    for _, edges in batches_with_progress(edge_file, "replaying", one_graph=True):
        graph.add_edges_quietly(edges)
    print(json.dumps({"rows": edge_file.rows} | graph.summary()._asdict()))


def _print_events(edge_file: EdgeFile, replay: Replay, default_graph: str) -> None:
    # Where the events themselves scroll by, a bar would only tear them up.
    batches = edge_file.graph_batches() if sys.stdout.isatty() else batches_with_progress(edge_file, "replaying")
    for graph, edges in batches:
        if values := replay.apply(graph or default_graph, edges):
            sys.stdout.buffer.write(b"\n".join(values) + b"\n")
            sys.stdout.buffer.flush()
