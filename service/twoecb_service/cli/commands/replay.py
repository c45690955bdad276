"""`twoecb replay`: the events that the service would publish for a file, or the final graph's figures."""

import json
import sys
from collections.abc import Iterable

import click

from twoecb_service.cli.file_options import graph_option
from twoecb_service.cli.graph_file import GraphFile, graph_file_options
from twoecb_service.cli.options import algorithm_option, bridge_events_option, examples, option


@click.command(
    "replay",
    epilog=examples(
        "twoecb replay links.csv --bridge-events",
        "twoecb replay messages.txt.gz --sort-by 3",
        "twoecb replay messages.txt.gz --time 3 --expire-after 14d",
        "twoecb replay routes.dat --source 3 --target 5 --summary",
    ),
)
@option("--summary", is_flag=True, help="Print the final graph's figures as one JSON object, and no events.")
@graph_option
@algorithm_option
@bridge_events_option
@graph_file_options
def command(file: GraphFile, summary: bool, graph: str, algorithm: str, bridge_events: bool) -> None:
    """Print the events of FILE as JSON lines, as the service would publish them. No broker is needed. FILE may be -."""
    if summary:
        figures = file.load(algorithm).summary()
        print(json.dumps({"rows": file.edge_file.rows} | figures._asdict()))
        return
    # Where the events themselves scroll by, a bar would only tear them up.
    quiet = sys.stdout.isatty()
    batches = file.edge_file.updates(removals=file.removals) if quiet else file.batches("replaying", one_graph=False)
    if file.removals:
        removing = file.replay(bridge_events)
        _print(removing.apply(batch.graph or graph, batch) for batch in batches)
        removing.finish()
    else:
        from twoecb_service.cli.replaying import Replay

        replay = Replay(algorithm, bridge_events)
        _print(replay.apply(batch.graph or graph, batch.edges) for batch in batches)


def _print(batches: Iterable[list[bytes]]) -> None:
    for values in filter(None, batches):
        sys.stdout.buffer.write(b"\n".join(values) + b"\n")
        sys.stdout.buffer.flush()
