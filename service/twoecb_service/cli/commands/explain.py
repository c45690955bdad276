"""`twoecb explain`: whether two vertices of a file share a block, and if not, which edge separates them."""

import sys

import click

from twoecb import DynamicGraph, Graph
from twoecb_service.cli.graph_file import GraphFile, graph_file_options
from twoecb_service.cli.options import algorithm_option, examples
from twoecb_service.cli.words import explanation, name
from twoecb_service.errors import Refusal


@click.command(
    "explain",
    epilog=examples(
        "twoecb explain links.csv harbour clinic",
        "twoecb explain routes.dat AER KZN --source 3 --target 5",
        "twoecb explain links.csv -- -1 -2",
    ),
)
@algorithm_option
@graph_file_options
@click.argument("u")
@click.argument("v")
def command(file: GraphFile, u: str, v: str, algorithm: str) -> None:
    """Say whether U and V share a block of FILE, and if not, which edge separates them. FILE may be -."""
    graph = file.load(algorithm)
    for vertex in (u, v):
        if vertex not in graph:
            gone = "A vertex goes with its last edge. " if file.removals else ""
            raise Refusal(f"{file.name} has no vertex {name(vertex)}", gone + _hint(graph, vertex))
    encoding = sys.stdout.encoding
    print(explanation(graph, u, v).encode(encoding, "backslashreplace").decode(encoding))


def _hint(graph: Graph | DynamicGraph, typed: str) -> str:
    def loosely(vertex: object) -> str:
        return str(vertex).strip().casefold().lstrip("0")

    known = [member for _, _, members in graph.snapshot().blocks() for member in members]
    if alike := [name(vertex) for vertex in known if loosely(vertex) == loosely(typed)]:
        return f"Ids are compared as typed; did you mean {' or '.join(alike[:3])}?"
    if not known:
        return "It has none at all."
    return f"Its ids look like {', '.join(map(name, known[:3]))}; --source and --target choose other columns."
