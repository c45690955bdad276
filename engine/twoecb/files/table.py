"""Reads the rows of a table: CSV, TSV, and the edge lists of SNAP, KONECT and NetworkX."""

import ast
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import cast

from twoecb._lines.numbered_lines import scan
from twoecb._records.fields import HINTS, MARKS
from twoecb._records.ops import is_flag_name
from twoecb.files.cells import INVISIBLE, SPACE, OpenQuote, comment_marks
from twoecb.files.dialects import Ways
from twoecb.files.errors import BrokenRow, EdgeFileError, shown
from twoecb.files.guard import Guard
from twoecb.files.headers import could_name_a_source, folded, names_both_ends
from twoecb.files.layout import KONECT, find_layout, rechecking_first_row
from twoecb.files.options import ReadOptions
from twoecb.files.ordering import NUMBER, time_of
from twoecb.files.roles import RowMaker, says_removed
from twoecb.files.rows import (
    SURELY_SHORT,
    UNDECODED,
    Action,
    Batch,
    FileEdge,
    Row,
    batched,
    checked_id,
    declared,
    leave_out,
)
from twoecb.files.text import Chunk, from_line

_SNAP_UNDIRECTED = re.compile(r"#\s*Undirected graph\b")
_LINES_IN_A_CELL = 200
_MARKS_IN_A_ROW = 50


class TableParser:
    def __init__(self, sample: list[tuple[int, str]], options: ReadOptions, suffix: str, guard: Guard) -> None:
        self._options = options
        self._sample = sample
        self._layout = layout = find_layout(sample, options, suffix)
        self._marks = comment_marks(options)
        self._maker = RowMaker(options)
        self._widths = {len(layout.usual)}
        self._open: tuple[OpenQuote, str] | None = None  # a row whose quoted cell goes on in the next line
        self._names = {folded(name) for name in layout.header}
        self._spellings = self._names | {name.casefold() for name in layout.header}
        self._header_may_follow = not layout.header and options.header is None
        self._two_way, self._signed = self._declared_kind(sample)
        # What a chunk must not hold if it is to be split all at once.
        self._special = [*self._marks, "{", *INVISIBLE, *('"' if options.quotes else "")]
        known = layout.dialect
        self._ways = known.ways if known and known.deciding and options.undirected is None else None
        self._label = known.label if known else None
        self._vertex = layout.spare.get("vertex") if not known or known.vertex is None else known.vertex
        self._signs = {at: name.lower() for at, name in enumerate(layout.header) if at in layout.spare.values()}
        self._op_marks = [at for at, name in self._signs.items() if name in MARKS and name != "op"]
        op = layout.extras.get("--op")
        self._op_name = self._signs.get(op, "") if isinstance(op, int) else ""
        settled = "--op" in layout.extras or self._op_marks
        self._doubtful = [] if settled else [at for at, name in self._signs.items() if name in HINTS]
        by_row = self._ways or self._label is not None or settled or self._signed or any(layout.prefixes)
        self._plain = not by_row and all(
            flag != "--graph-from" and isinstance(at, int) for flag, at in layout.extras.items()
        )
        # Digits may be a header's names, a comment's mark or a sign of removal, if the caller says so.
        self._may_be_numbers = (
            (layout.source, layout.target) == (0, 1)
            and len(layout.usual) > 1
            and not (
                layout.extras or self._doubtful or any(text[:1].isdigit() for text in (*layout.header, *self._marks))
            )
        )
        guard.see_table(layout.rows, layout.source, layout.target, not layout.header and not options.columns())

    def _declared_kind(self, sample: list[tuple[int, str]]) -> tuple[bool, bool]:
        """Whether the opening comment says that each row goes both ways, and that a weight of -1 is a deletion."""
        number, text = next((line for line in sample if line[1].strip()), (0, ""))
        konect = KONECT.fullmatch(text.strip())
        if not konect:
            return bool(_SNAP_UNDIRECTED.match(text.strip())), False
        if konect[1] == "bip":
            cause = "a bipartite KONECT file numbers each side from 1, so one id means two vertices"
            raise EdgeFileError(number, cause, f"Pass --skip {number} to read both sides as one set of ids.")
        return konect[1] == "sym", konect[2] == "dynamic"

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[Batch]:
        if self._header_may_follow:
            chunks = rechecking_first_row(chunks, self._sample, self._layout, self._options)
        for chunk in from_line(chunks, self._layout.first_line):
            batch = self._all_at_once(chunk.text) if self._plain and not self._open else None
            yield from [batch] if batch else batched(self._rows(chunk))
        if self._open:
            raise self._open[0]

    def _all_at_once(self, text: str) -> Batch | None:
        """The edges of a chunk in which every line is clean, with no step of Python for a line; else None."""
        layout = self._layout
        if self._may_be_numbers and text.isascii():
            mark = layout.splitter.delimiter
            if lines_of_numbers := scan(
                text.encode(), ord(mark), ord("\t" if mark == SPACE else mark), len(layout.usual)
            ):
                return Batch(lines_of_numbers, two_way=self._two_way)
        if any(mark in text for mark in self._special) or (not text.isascii() and UNDECODED.search(text)):
            return None
        if "type" in layout.spare and re.search("undirected|mutual", text, re.IGNORECASE):
            return None
        if self._header_may_follow and could_name_a_source(text):
            return None
        delimiter, stride, lines = layout.splitter.delimiter, len(layout.usual) + 1, text.count("\n")
        # A NUL, which no line can hold, becomes each line's last cell and shows whether all have one width.
        cells = text.replace("\n", f"{delimiter}\0{delimiter}").split(None if delimiter == SPACE else delimiter)
        wanted = [at for at in (layout.source, layout.target, *layout.extras.values()) if isinstance(at, int)]
        if cells[stride - 1 :: stride].count("\0") != lines or max(wanted) >= stride - 1:
            return None
        if layout.arrows and not (
            layout.arrows.issuperset(cells[1::stride]) and layout.arrows.isdisjoint(cells[3::stride])
        ):
            return None
        if any(says_removed(self._signs[at], cell.strip()) for at in self._doubtful for cell in set(cells[at::stride])):
            return None
        columns = [cells[at : lines * stride : stride] for at in wanted]
        if delimiter != SPACE:
            columns = [list(map(str.strip, column)) for column in columns]
        if any("" in column or max(map(len, column)) > SURELY_SHORT for column in columns):
            return None
        if layout.header and not self._spellings.isdisjoint(map(str.casefold, columns[0])):
            return None
        extras = dict(zip(layout.extras, columns[2:], strict=True))
        try:
            ranks = [self._maker.ranker.rank(cell, None) for cell in extras.get("--sort-by", ())]
            times = [time_of(cell, None) for cell in extras.get("--time", ())]
        except EdgeFileError:
            return None
        edges = zip(*columns[:2], *([extras["--key"]] if "--key" in extras else []), strict=True)
        return Batch(cast("list[FileEdge]", list(edges)), ranks, times, self._two_way)

    def _rows(self, chunk: Chunk) -> Iterator[Row]:
        for line, text in chunk.lines():
            if self._open:
                line, text = self._open[0].line or line, f"{self._open[1]}\n{text}"
            try:
                self._open = None
                rows = self._row(text, line)
            except OpenQuote as error:
                if text.count("\n") >= _LINES_IN_A_CELL:
                    raise
                self._open = error, text
            except EdgeFileError as error:
                if "\n" in text:
                    raise  # leaving it out could take good rows along
                leave_out(error, self._options)
            else:
                yield from rows

    def _row(self, text: str, line: int) -> list[Row]:
        layout = self._layout
        if text.lstrip().startswith(self._marks):
            self._check_comment(text.strip(), line)
            return []
        text, attributes = layout.splitter.without_attributes(self._without_comment(text, line))
        cells = layout.splitter.split(text, line)
        if not any(cells) or self._is_header_again(cells, line):
            return []
        if self._header_may_follow and could_name_a_source(text) and names_both_ends(cells):
            remedy = f"Pass --no-header if it is an edge, or --skip {line - 1} to begin there."
            raise EdgeFileError(line, f"{shown(text)} looks like a header, but rows stand above it", remedy)
        if len(cells) != len(layout.usual) or len(cells) < layout.needed or attributes:
            self._check_width(cells, text, line, bool(attributes))
        if layout.arrows and (cells[1] not in layout.arrows or _cell(cells, 3) in layout.arrows):
            raise BrokenRow(line, f"{shown(text)} is not one arrow that points as in the other rows")
        ends = cells[layout.source], cells[layout.target]
        if "\n" in text and any(layout.splitter.delimiter in end and "\n" in end for end in ends):
            raise EdgeFileError(line, "a quote here takes in the next row", "Mend it, or pass --no-quotes.")
        return self._meaning(cells, attributes, line)

    def _meaning(self, cells: list[str], attributes: str, line: int) -> list[Row]:
        layout = self._layout
        source, target = cells[layout.source], cells[layout.target]
        extras = {flag: _value(cells, attributes, at, line) for flag, at in layout.extras.items()}
        if is_flag_name(self._op_name):
            extras["--op"] = "remove" if says_removed(self._op_name, extras["--op"]) else "add"
        marked = any(says_removed(self._signs[at], _cell(cells, at)) for at in self._op_marks)
        if marked or (self._signed and cells[2:3] == ["-1"]):
            extras["--op"] = "remove"
        for at in self._doubtful:
            if says_removed(self._signs[at], _cell(cells, at)):
                name, self._doubtful = shown(layout.header[at]), []
                cause = f"line {line} has {shown(cells[at])} under {name}, and is read as an insertion"
                self._options.notify(f"{cause}. If it is a removal, pass --op {name} --removals.")
                break
        if not source and not target and (vertex := _cell(cells, self._vertex)):
            row = self._maker.row(vertex, vertex, line, extras)
            action = Action.REMOVE_VERTEX if row.action is Action.REMOVE else Action.DECLARE
            return [row._replace(edge=(vertex, vertex), action=action)]
        if source and target:
            source, target = layout.prefixes[0] + source, layout.prefixes[1] + target
        ways = self._ways_of(cells, line)
        if not ways:
            return [declared(checked_id(source, "source", line)), declared(checked_id(target, "target", line))]
        if ways is Ways.BACKWARD:
            source, target = target, source
        return [self._maker.row(source, target, line, extras, ways is Ways.BOTH, _cell(cells, self._label))]

    def _ways_of(self, cells: list[str], line: int) -> Ways:
        layout = self._layout
        if self._two_way or _cell(cells, layout.spare.get("type")).casefold() in ("undirected", "mutual"):
            return Ways.BOTH
        return self._ways(cells, line) if self._ways else Ways.FORWARD

    def _check_comment(self, text: str, line: int) -> None:
        """`# a b` is a comment, but `#a b` may be an edge from the tag `#a`."""
        mark = next(mark for mark in self._marks if text.startswith(mark))
        if self._options.comment is not None or not re.match(r"[^\s#%/=*!-]", text[len(mark) :].lstrip(mark)):
            return
        splitter, usual = self._layout.splitter, self._layout.usual
        try:
            cells = splitter.split(splitter.without_attributes(text)[0], line)
        except EdgeFileError:
            return
        if text.startswith(mark * 2 + " ") or names_both_ends(cells) or sum(map(bool, cells)) < 2:
            return
        if not usual or len(cells) in self._widths or (splitter.delimiter != SPACE and len(cells) < len(usual)):
            cause = f"{shown(text)} may be a comment, or an edge whose first cell starts with {mark}"
            raise EdgeFileError(line, cause, f"Pass --comment '{mark}' for a comment, or --comment none for an edge.")

    def _without_comment(self, text: str, line: int) -> str:
        """Cut off a comment that follows the ids."""
        splitter, asked = self._layout.splitter, self._options.comment
        mark = splitter.inline_mark
        if mark is None or mark not in text:
            return text
        for match in islice(re.finditer(rf"\s{re.escape(mark)}", text), _MARKS_IN_A_ROW):
            before = text[: match.start()]
            if before.count('"') % 2 and splitter.quotes:
                continue
            cells = splitter.split(before, line)
            if len(cells) < self._layout.needed or not cells[-1]:
                continue
            if splitter.delimiter == SPACE:
                if len(cells) >= len(self._layout.usual) or text[match.end() :][:1].isspace():
                    return before
                if not self._layout.extras:
                    return before if len(text.split()) != len(self._layout.usual) else text
            elif asked is not None:
                return before
            elif len(cells) == self._layout.needed and re.match(rf" [^{splitter.delimiter}]*$", text[match.end() :]):
                remedy = "Pass --comment '#' for a comment, or --comment none for an id."
                raise EdgeFileError(line, f"{shown(text[match.start() :])} may be a comment or part of an id", remedy)
        return text

    def _is_header_again(self, cells: list[str], line: int) -> bool:
        """Files that were joined repeat their header."""
        header = self._layout.header
        if len(cells) != len(header) or cells[-1].casefold() not in self._spellings:
            return False
        if not self._names.issuperset(map(folded, cells)) or len(set(cells)) < 2:
            return False
        if list(map(folded, cells)) == list(map(folded, header)) and names_both_ends(cells):
            self._options.notify(f"line {line} repeats the header")
            return True
        remedy = f"If it is an edge, pass --no-header --skip {self._layout.first_line - 1}; else split the file there."
        raise EdgeFileError(line, "the row has the header's names, and may be another header", remedy)

    def _check_width(self, cells: list[str], text: str, line: int, has_attributes: bool) -> None:
        """An odd width mostly means a delimiter inside an id, and then the cells are not what they seem."""
        layout = self._layout
        if len(cells) < layout.needed:
            cause = f"{shown(text)} has {_count(cells)}, and column {layout.needed} is needed"
            remedy = "Check --delimiter, --source and --target; else mend the row, or pass --skip-broken."
            raise BrokenRow(line, cause, remedy)
        spaced = layout.splitter.delimiter == SPACE
        if self._options.ragged or (not any(cells[len(layout.usual) :]) and layout.header and not spaced):
            return
        while len(cells) > layout.needed and not cells[-1]:
            cells = cells[:-1]
        self._widths.add(len(cells))
        spare = cells[layout.needed :] + ([] if layout.header else layout.usual[layout.needed :])
        if has_attributes:
            harmless = not spare or len(cells) == 2
        elif layout.header and len(cells) > len(layout.header):
            harmless = False
        else:  # a weight here and there, but not the lines of an adjacency list
            harmless = all(NUMBER.fullmatch(cell) for cell in spare if cell) and len(self._widths) <= 2 + (not spaced)
        if not harmless:
            usual = 2 if has_attributes else len(layout.usual)
            others = "the header has" if layout.header else "NetworkX writes" if has_attributes else "other rows have"
            remedy = "Put quotes around an id that holds the delimiter, or pass --ragged if spare cells do not matter."
            if not layout.header:
                remedy = f"If a row has many targets, pass --format adjacency or --format sif. {remedy}"
            raise EdgeFileError(line, f"{shown(text)} has {_count(cells)}, but {others} {usual}", remedy)


def _count(cells: list[str]) -> str:
    return "1 cell" if len(cells) == 1 else f"{len(cells)} cells"


def _cell(cells: list[str], at: int | None) -> str:
    return cells[at] if at is not None and at < len(cells) else ""


def _value(cells: list[str], attributes: str, column: int | str | None, line: int) -> str:
    """A cell, or an entry of NetworkX's data column."""
    if not isinstance(column, str):
        return _cell(cells, column)
    try:
        return str(ast.literal_eval(attributes or "{}")[column])
    except (ValueError, SyntaxError, TypeError, KeyError, RecursionError, MemoryError):
        raise BrokenRow(line, f"the data column {shown(attributes)} gives no {shown(column)}") from None
