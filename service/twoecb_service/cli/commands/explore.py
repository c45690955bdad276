"""`twoecb explore`: the explorer and the query routes for a file, with no Kafka."""

import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import click

from twoecb import DynamicGraph
from twoecb_service.cli.graph_file import GraphFile, graph_file_options
from twoecb_service.cli.http_options import http_options
from twoecb_service.cli.options import examples
from twoecb_service.http.server import HttpServer
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.query_gate import QueryGate


class _Served(NamedTuple):
    graph: DynamicGraph
    seq: int = 0


@click.command(
    "explore",
    epilog=examples(
        "twoecb explore links.csv",
        "twoecb explore routes.dat --source 3 --target 5 --http 127.0.0.1:8000",
    ),
)
@graph_file_options
@http_options("Where to serve the page and the queries. Port 0 takes a free one.")
def command(file: GraphFile, http: str, query_token_file: Path | None, http_hosts: tuple[str, ...]) -> None:
    """Serve a page on which to see the weak points of FILE, and print its address. Ctrl-C stops it."""
    status, gate = Status(), QueryGate()
    status.report_assignment([0])
    task = status.add_task(0, "restoring")
    # It listens first, so that a port in use is refused before a long read.
    with HttpServer(http, status, gate, query_token_file, allowed_hosts=http_hosts, file_name=file.name) as server:
        task.show_graphs({name: _Served(graph) for name, graph in file.load_dynamic_graphs().items()})
        gate.open(task)
        task.move_to("running")
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            print(f"{server.url}/explorer", flush=True)
            while True:
                status.beat()
                time.sleep(1)
