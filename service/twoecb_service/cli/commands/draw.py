"""`twoecb draw`: a file's blocks and strong bridges as Graphviz DOT."""

import math
import sys

import click

from twoecb import Edge, Graph
from twoecb_service import progress
from twoecb_service.cli import dot
from twoecb_service.cli.graph_file import GraphFile, graph_file_options
from twoecb_service.cli.options import algorithm_option, examples, option


@click.command(
    "draw",
    epilog=examples(
        "twoecb draw links.csv | dot -Tsvg > links.svg",
        "twoecb draw routes.dat --source 3 --target 5 --condense | dot -Tpng > routes.png",
    ),
)
@option("--condense/--no-condense", default=None, help="One node a block. Without either: when the graph is large.")
@option(
    "--max-nodes",
    type=click.IntRange(3),
    default=100,
    metavar="N",
    help=f"A drawing is large above N nodes or {dot.EDGES_FOR_A_NODE} N arrows.",
)
@algorithm_option
@graph_file_options
def command(file: GraphFile, condense: bool | None, max_nodes: int, algorithm: str) -> None:
    """Draw FILE as Graphviz DOT: blocks as clusters, strong bridges in red. FILE may be -."""
    most_edges = 0 if condense else max_nodes * dot.EDGES_FOR_A_NODE if condense is None else math.inf
    graph, edges = _with_edges(file, algorithm, most_edges)
    if condense is None and (graph.vertex_count > max_nodes or len(edges) > most_edges):
        progress.say("twoecb: the graph is too large to draw, so it is condensed to its blocks (see --max-nodes)")
        condense = True
    lines = dot.condensed(graph, max_nodes) if condense else dot.whole(graph, edges)
    # DOT is UTF-8 whatever the locale.
    sys.stdout.buffer.writelines(f"{line}\n".encode() for line in lines)


def _with_edges(file: GraphFile, algorithm: str, most: float) -> tuple[dot.AnyGraph, list[Edge]]:
    """The graph and its edges without self-loops: all of them, or else more than `most`."""
    if file.removals:
        live = file.load_dynamic()
        return live, [edge for edge in live.edges() if edge.source != edge.target]
    graph = Graph(algorithm)
    edges: dict[Edge, None] = {}
    for batch in file.batches():
        batch.add_quietly_to(graph)
        if len(edges) <= most:
            edges.update((Edge(*edge), None) for edge in batch.edges if edge[0] != edge[1])
    return graph, list(edges)
