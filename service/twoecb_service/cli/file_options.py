"""The FILE argument and the flags that say how to read it, for every command that takes a file of edges."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import click

from twoecb._embedding import Fields
from twoecb.files import DEFAULT_GRAPH, FORMATS, Batch, EdgeFile, EdgeFileError, FileEdge, read_edges
from twoecb.files.rows import checked_id
from twoecb_service import progress
from twoecb_service.cli.options import field_options, option

# Each is passed to `read_edges` under its own name.
_FLAGS: dict[str, dict[str, Any]] = {
    "--row-keys": {"is_flag": True, "help": "Key each row by its number, so that a repeat is a parallel edge."},
    "--sort-by": {"metavar": "COLUMN", "help": "Take the rows in the order of this column of numbers or times."},
    "--sort-format": {"metavar": "PATTERN", "help": "Its spelling: '%d/%m/%Y', decimal-comma or decimal-point."},
    "--undirected/--directed": {"default": None, "help": "Whether each row goes both ways, whatever the file says."},
    "--only-graph": {"metavar": "NAME", "help": "Read just the rows that name this graph."},
    "--missing": {"metavar": "TEXT", "help": "An end that is no vertex, such as NA: its row gives no edge."},
    "--sheet": {"metavar": "NAME", "help": "The sheet of a workbook that has several."},
    "--format": {"type": click.Choice(FORMATS), "help": "The format, where the first lines do not show it."},
    "--encoding": {"metavar": "NAME", "help": "The code page of a file that is not Unicode. Without it: a guess."},
    "--delimiter": {"metavar": "CHAR", "help": "What parts the columns: one character, tab or space."},
    "--header/--no-header": {"default": None, "help": "Whether the first row names the columns."},
    "--comment": {"metavar": "MARK", "help": "What starts a comment, or none. Without it: #, % and //."},
    "--quotes/--no-quotes": {"default": True, "show_default": False, "help": "Whether double quotes enclose cells."},
    "--ragged": {"is_flag": True, "help": "Allow rows of any width."},
    "--skip": {"type": click.IntRange(0), "default": 0, "metavar": "N", "help": "Pass over the first N lines."},
    "--skip-broken": {"is_flag": True, "help": "List broken rows on standard error and go on without them."},
}


def _graph_name(context: click.Context, parameter: click.Parameter, name: str) -> str:
    try:
        return checked_id(name, "name", None)
    except EdgeFileError as error:
        raise click.BadParameter(error.cause) from None


graph_option = option(
    "--graph", default=DEFAULT_GRAPH, metavar="NAME", callback=_graph_name, help="The graph of edges that name none."
)


def file_options(command: Callable[..., Any], *, required: bool = True) -> Callable[..., Any]:
    """Adds FILE and its flags, and passes the command `edge_file: EdgeFile` in their place.

    Put it above any other argument, so that FILE comes first.
    """

    @functools.wraps(command)
    def with_file(file: str | None, fields: Fields, **others: Any) -> Any:
        flags = {name: others.pop(name) for name in (flag[2:].split("/")[0].replace("-", "_") for flag in _FLAGS)}
        flags |= fields._asdict()
        return command(edge_file=None if file is None else read_edges(file, notify=_note, **flags), **others)

    for flag, attributes in reversed(_FLAGS.items()):
        option(flag, **attributes)(with_file)
    return click.argument("file", required=required, type=click.Path(allow_dash=True, readable=False))(
        field_options(with_file)
    )


def optional_file_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Likewise, but `edge_file` is None when no FILE is given."""
    return file_options(command, required=False)


def _note(line: str) -> None:
    progress.say(f"twoecb: {line}")


def batches_with_progress(edge_file: EdgeFile, description: str) -> Iterator[tuple[str | None, list[FileEdge]]]:
    """`edge_file.graph_batches()` under a progress bar."""
    return ((batch.graph, batch.edges) for batch in with_progress(edge_file, edge_file.updates(), description))


def with_progress(edge_file: EdgeFile, batches: Iterator[Batch], description: str) -> Iterator[Batch]:
    batch = next(batches, None)  # opens the file, and under --sort-by reads it all
    by_bytes = edge_file.size is not None and edge_file.position < edge_file.size
    total = edge_file.size if by_bytes else edge_file.rows if edge_file.is_sorted else None
    with progress.bar(description, total, "B" if by_bytes else "edges") as advance:
        done = 0
        while batch is not None:
            yield batch
            advance(edge_file.position - done if by_bytes else len(batch.rows))
            done, batch = edge_file.position, next(batches, None)
