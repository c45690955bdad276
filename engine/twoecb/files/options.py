"""What a caller can say about a file. Whatever is left out is worked out from the file's first lines."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypedDict

from twoecb.files.errors import EdgeFileError

FORMATS = (
    "table",
    "jsonl",
    "json",
    "dimacs",
    "matrix-market",
    "tntp",
    "sif",
    "adjacency",
    "matrix",
    "graphml",
    "gexf",
    "gml",
)

# A header's name, or a position counted from 1.
Column = str | int


class Keywords(TypedDict, total=False):
    """The fields of `ReadOptions`, as the keywords of `read_edges`."""

    source: Column | None
    target: Column | None
    key: Column | None
    no_key: bool
    row_keys: bool
    graph_from: Column | None
    op: Column | None
    time: Column | None
    missing: str | None
    sheet: str | None
    sort_by: Column | None
    sort_format: str | None
    undirected: bool | None
    only_graph: str | None
    format: str | None
    encoding: str | None
    delimiter: str | None
    header: bool | None
    comment: str | None
    quotes: bool
    ragged: bool
    skip: int
    skip_broken: bool
    notify: Callable[[str], None]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    source: Column | None = None
    target: Column | None = None
    key: Column | None = None
    row_keys: bool = False  # the row's number is its key, so a repeated row is a parallel edge
    no_key: bool = False  # no column or field is a key, whatever its name
    graph_from: Column | None = None
    op: Column | None = None
    time: Column | None = None
    removals: bool = False  # set by `EdgeFile.updates`, the one reading that can tell of a removal
    missing: str | None = None  # an end that is no vertex, such as "NA"
    sheet: str | None = None
    sort_by: Column | None = None
    sort_format: str | None = None  # a strptime pattern, "decimal-comma" or "decimal-point"
    undirected: bool | None = None  # None: as the file says
    only_graph: str | None = None
    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None  # one character, "tab" or "space"
    header: bool | None = None
    comment: str | None = None  # what starts a comment, or "none"
    quotes: bool = True
    ragged: bool = False
    skip: int = 0
    skip_broken: bool = False
    notify: Callable[[str], None] = logging.getLogger("twoecb.files").warning  # told of each line left out

    def check(self) -> None:
        if self.format is not None and self.format not in FORMATS:
            raise EdgeFileError(None, f"there is no format {self.format!r}", f"--format takes {', '.join(FORMATS)}.")
        if self.row_keys and self.key is not None:
            raise EdgeFileError(None, "--key and --row-keys both give the key", "Pass one of them.")
        if self.no_key and (self.row_keys or self.key is not None):
            raise EdgeFileError(None, "--no-key contradicts --key and --row-keys", "Pass one of them.")
        if self.sort_format is not None and self.sort_by is None:
            raise EdgeFileError(None, "--sort-format has no column to describe", "Pass --sort-by too.")
        for flag, column in self.columns().items():
            number = position(column)
            if number is not None and number < 0:
                raise EdgeFileError(None, f"there is no column {column}", f"{flag} counts columns from 1.")

    def columns(self) -> dict[str, Column]:
        """The columns that were asked for, by flag."""
        asked = {"--source": self.source, "--target": self.target, "--key": self.key, "--sort-by": self.sort_by}
        asked |= {"--graph-from": self.graph_from, "--op": self.op, "--time": self.time}
        return {flag: column for flag, column in asked.items() if column is not None}


def position(column: Column | None) -> int | None:
    """The index, from 0, of a column that was given by number."""
    if isinstance(column, int):
        return column - 1
    if column is not None and column.isascii() and column.removeprefix("-").isdigit():
        return int(column) - 1
    return None
