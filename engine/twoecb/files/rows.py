"""What every format's parser hands to the reader, and the rules for ids that all of them share."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from enum import Enum, auto
from itertools import groupby, islice
from operator import itemgetter
from typing import NamedTuple, cast

from twoecb._graph.graph import Graph
from twoecb._lines.numbered_lines import NumberedLines
from twoecb.files.errors import MEND_ROW, BrokenRow, EdgeFileError, shown
from twoecb.files.options import ReadOptions

FileEdge = tuple[str, str] | tuple[str, str, str]
Rank = int | Decimal  # a row's place under --sort-by

LONGEST_ID = 1024  # bytes of UTF-8, as in the service
SURELY_SHORT = LONGEST_ID // 4  # characters
UNDECODED = re.compile("[\ud800-\udfff]")
_EMPTY = "Pass --{} if it is in another column; else mend the row, or pass --skip-broken."
_ROWS_IN_A_BATCH = 10_000


class Action(Enum):
    """What a row does. Where it is about one vertex, its edge is that vertex's self-loop."""

    ADD = auto()
    DECLARE = auto()  # a vertex that the file lists apart from its edges
    REMOVE = auto()
    REMOVE_VERTEX = auto()
    TICK = auto()  # a record with a time and no edges, which only moves the clock


class Row(NamedTuple):
    edge: FileEdge
    rank: Rank = 0
    time: int | None = None  # milliseconds since 1970
    two_way: bool = False
    graph: str | None = None
    action: Action = Action.ADD


class Batch(NamedTuple):
    """Consecutive rows of one kind."""

    rows: list[FileEdge] | NumberedLines
    ranks: Sequence[Rank] = ()  # may be empty unless the file is to be sorted
    times: Sequence[int | None] = ()  # may be empty unless --time is given
    two_way: bool = False
    graph: str | None = None
    action: Action = Action.ADD

    @property
    def edges(self) -> list[FileEdge]:
        return self.rows if isinstance(self.rows, list) else cast("list[FileEdge]", self.rows.edges())

    def add_quietly_to(self, graph: Graph) -> None:
        """For a batch that adds. Lines of numbers go in without becoming tuples."""
        if isinstance(self.rows, list):
            graph.add_edges_quietly(self.rows)
        else:
            self.rows.add_quietly_to(graph)


def batched(rows: Iterable[Row]) -> Iterator[Batch]:
    for (two_way, graph, action), group in groupby(rows, itemgetter(3, 4, 5)):
        while alike := list(islice(group, _ROWS_IN_A_BATCH)):
            edges, ranks, times, *_ = zip(*alike, strict=True)
            yield Batch(list(edges), ranks, times, two_way, graph, action)


def declared(vertex: str, graph: str | None = None) -> Row:
    return Row((vertex, vertex), graph=graph, action=Action.DECLARE)


def checked_id(text: str, role: str, line: int | None) -> str:
    if not text:
        raise BrokenRow(line, f"the {role} is empty", _EMPTY.format(role) if role in ("source", "target") else MEND_ROW)
    if not text.isascii() and UNDECODED.search(text):
        remedy = "Pass the file's code page, such as --encoding cp1252; if it mixes two encodings, save it as UTF-8."
        raise EdgeFileError(line, f"the {role} {shown(text)} is not in the encoding of the rest", remedy)
    if len(text) > SURELY_SHORT and len(text.encode()) > LONGEST_ID:
        raise BrokenRow(line, f"the {role} {shown(text)} is longer than {LONGEST_ID} bytes")
    return text


def leave_out(error: EdgeFileError, options: ReadOptions) -> None:
    """Stop at a broken row, unless the caller asked to be told and to go on. An ambiguous one always stops."""
    if not (options.skip_broken and isinstance(error, BrokenRow)):
        raise error from None
    options.notify(f"{'a row' if error.line is None else f'line {error.line}'} is left out: {error.cause}")
