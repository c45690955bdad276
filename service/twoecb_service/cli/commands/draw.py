"""`twoecb draw`: a file's blocks and strong bridges as Graphviz DOT."""

import sys

import click

from twoecb import Edge, Graph
from twoecb.files import EdgeFile
from twoecb_service import progress
from twoecb_service.cli import dot
from twoecb_service.cli.file_options import batches_with_progress, file_options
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
@file_options
def command(edge_file: EdgeFile, condense: bool | None, max_nodes: int, algorithm: str) -> None:
    """Draw FILE as Graphviz DOT: blocks as clusters, strong bridges in red. FILE may be -."""
    graph = Graph(algorithm)
    edges: dict[Edge, None] = {}
    for _, batch in batches_with_progress(edge_file, "reading", one_graph=True):
        graph.add_edges_quietly(batch)
        if condense:
            continue
        edges.update((Edge(*edge), None) for edge in batch if edge[0] != edge[1])
        if condense is None and (graph.vertex_count > max_nodes or len(edges) > max_nodes * dot.EDGES_FOR_A_NODE):
            progress.say("twoecb: the graph is too large to draw, so it is condensed to its blocks (see --max-nodes)")
            condense = True
    lines = dot.condensed(graph, max_nodes) if condense else dot.whole(graph, edges)
    # DOT is UTF-8 whatever the locale.
    sys.stdout.buffer.writelines(f"{line}\n".encode() for line in lines)
