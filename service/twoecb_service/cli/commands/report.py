"""`twoecb report`: a file's sizes and its worst weak points, as tables."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence

import click

from twoecb import DynamicGraph
from twoecb_service.cli.graph_file import GraphFile, graph_file_options
from twoecb_service.cli.options import examples, option
from twoecb_service.cli.words import arrow, name, visible
from twoecb_service.http.report import DEFAULT_LIMIT, report_fields


@click.command(
    "report",
    epilog=examples(
        "twoecb report links.csv",
        "twoecb report routes.dat --source 3 --target 5 --limit 3",
        "twoecb report links.csv --json | jq .weak_vertices",
    ),
)
@graph_file_options
@option("--limit", type=click.IntRange(min=0), metavar="N", default=DEFAULT_LIMIT, help="The rows of each ranking.")
@option("--json", "as_json", is_flag=True, help="Print one JSON object instead of tables.")
def command(file: GraphFile, limit: int, as_json: bool) -> None:
    """Rank the edges and the vertices of FILE by how many vertices their failure would cut off. FILE may be -.

    A failure splits its strong component, and cuts off whatever is outside the largest piece.
    """
    graph = file.load_dynamic()
    if as_json:
        print(json.dumps(report_fields(graph.summary(), graph._weak_points(), limit)))
    else:
        encoding = sys.stdout.encoding
        print("\n".join(_lines(file.name, graph, limit)).encode(encoding, "backslashreplace").decode(encoding))


def _lines(title: str, graph: DynamicGraph, limit: int) -> Iterator[str]:
    summary, weak_vertices = graph.summary(), graph._weak_points().weak_vertex_count()
    yield visible(title)
    yield from _table(
        [
            (summary.vertices, "vertices"),
            (graph.edge_count, "edges"),
            (summary.components, "strong components"),
            (summary.blocks, f"blocks, {summary.blocks_of_two_or_more:,} of them with two or more vertices"),
            (summary.largest_block, "vertices in the largest block"),
            (summary.strong_bridges, "weak edges (strong bridges)"),
            (weak_vertices, "weak vertices (strong articulation points)"),
        ]
    )
    edges = [(weak.cut_off, weak.component_size, arrow(weak.edge)) for weak in graph.weak_edges(limit)]
    yield from _ranking("edge", "edges", edges, summary.strong_bridges)
    vertices = [(weak.cut_off, weak.component_size, name(weak.vertex)) for weak in graph.weak_vertices(limit)]
    yield from _ranking("vertex", "vertices", vertices, weak_vertices)


def _ranking(one: str, many: str, rows: list[tuple[int, int, str]], total: int) -> Iterator[str]:
    if total == 0:
        yield f"\nNo single {one} cuts anything off."
    elif rows:
        yield f"\nWeak {many}" + (f", the worst {len(rows):,} of {total:,}" if len(rows) < total else "")
        yield from _table([("cuts off", "of", one), *rows])


def _table(rows: Iterable[Sequence[int | str]]) -> Iterator[str]:
    """Numbers are set right. The last column is not padded, so a long or wide id disturbs no other row."""
    cells = [[cell if isinstance(cell, str) else f"{cell:,}" for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for *numbers, text in cells:
        yield "  ".join(["", *map(str.rjust, numbers, widths), text])
