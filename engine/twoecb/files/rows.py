"""What every format's parser hands to the reader, and the rules for ids that all of them share."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from twoecb.files.errors import MEND_ROW, EdgeFileError, shown
from twoecb.files.options import ReadOptions

FileEdge = tuple[str, str] | tuple[str, str, str]
Rank = int | Decimal  # a row's place under --sort-by

LONGEST_ID = 1024  # bytes of UTF-8, as in the service
SURELY_SHORT = LONGEST_ID // 4  # characters
UNDECODED = re.compile("[\ud800-\udfff]")
_EMPTY = "Pass --{} if it is in another column; else mend the row, or pass --skip-broken."


class Row(NamedTuple):
    edge: FileEdge
    rank: Rank = 0
    two_way: bool = False
    graph: str | None = None


class Batch(NamedTuple):
    """Consecutive rows of one kind."""

    edges: list[FileEdge]
    ranks: list[Rank]  # may be empty unless the file is to be sorted
    two_way: bool = False
    graph: str | None = None
    declared: bool = False  # no rows, but vertices that the file declares, as self-loops


def batched(rows: Iterable[Row]) -> Iterator[Batch]:
    for (two_way, graph), group in groupby(rows, lambda row: (row.two_way, row.graph)):
        alike = list(group)
        yield Batch([row.edge for row in alike], [row.rank for row in alike], two_way, graph)


def checked_id(text: str, role: str, line: int) -> str:
    if not text:
        raise EdgeFileError(line, f"the {role} is empty", _EMPTY.format(role) if role != "graph" else MEND_ROW)
    if not text.isascii() and UNDECODED.search(text):
        remedy = "Pass the file's code page, such as --encoding cp1252 (Western Windows), cp1250 or cp1251."
        raise EdgeFileError(line, f"the {role} {shown(text)} is not in UTF-8 or the encoding given", remedy)
    if len(text) > SURELY_SHORT and len(text.encode()) > LONGEST_ID:
        raise EdgeFileError(line, f"the {role} {shown(text)} is longer than {LONGEST_ID} bytes")
    return text


def leave_out(error: EdgeFileError, options: ReadOptions) -> None:
    """Stop at a broken row, unless the caller asked to be told and to go on. An ambiguous one always stops."""
    if not options.skip_broken or "--skip-broken" not in error.remedy:
        raise error from None
    options.notify(f"line {error.line} is left out: {error.cause}")
