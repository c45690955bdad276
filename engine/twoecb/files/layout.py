"""Works out a table's layout from its first lines: the delimiter, the header, and which column holds what."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from twoecb.files.cells import SPACE, Splitter, comment_marks, named_delimiter
from twoecb.files.delimiters import TITLE_ROWS, Line, find_splitter, split_sample
from twoecb.files.dialects import Columns, find_dialect, id_spaces
from twoecb.files.errors import EdgeFileError, shown
from twoecb.files.headers import columns_named, folded, is_sentence, likely_ends, may_be_header, names_both_ends
from twoecb.files.notation import ARROWS, arrows_like, check_punctuation, usual_link
from twoecb.files.options import Column, ReadOptions, position
from twoecb.files.text import Chunk

SAMPLE_LINES = 1000
KONECT = re.compile(r"%\s*(sym|asym|bip)\s+(\w+)\s*")

_HEADER_OR_NOT = "Pass --header if it names the columns, --no-header if it is an edge, or --skip {} if it is a title."
_RULER = re.compile(r"(?=.*[-=]{3})[-=+|:\s,;]*+")


@dataclass
class Layout:
    splitter: Splitter
    first_line: int  # where the rows begin
    header: list[str] = field(default_factory=list)
    usual: list[str] = field(default_factory=list)  # a row of the usual width
    source: int = 0
    target: int = 1
    # The key, rank, time, op and graph, by their flags. A str names an entry of NetworkX's data column.
    extras: dict[str, int | str] = field(default_factory=dict)
    spare: dict[str, int] = field(default_factory=dict)  # the other columns, by their folded names
    dialect: Columns | None = None
    prefixes: tuple[str, str] = ("", "")  # of the source and the target
    rows: list[list[str]] = field(default_factory=list)  # the first ones
    arrows: frozenset[str] = frozenset()  # if any, one of them must stand between the ends

    @property
    def needed(self) -> int:
        """The fewest cells that a row can have."""
        return max(self.source, self.target) + 1


def find_layout(sample: list[tuple[int, str]], options: ReadOptions, suffix: str) -> Layout:
    return _Survey(sample, options, suffix).layout()


def rechecking_first_row(
    chunks: Iterable[Chunk], sample: list[tuple[int, str]], layout: Layout, options: ReadOptions
) -> Iterator[Chunk]:
    """The same chunks. A pause in a pipe cuts the sample short, so the first row is judged again as more come."""
    options = replace(options, delimiter=layout.splitter.delimiter)
    sample, judged = list(sample), len(sample)

    def judge() -> int:
        survey = _Survey(sample, options, "")
        if survey.rows:
            survey.check_first_row(layout, survey.rows)
        return len(sample)

    for chunk in chunks:
        if 0 < judged < SAMPLE_LINES:
            later = [line for line in chunk.lines() if line[0] > sample[-1][0] and line[1].strip()]
            sample += later[: SAMPLE_LINES - len(sample)]
            if len(sample) >= min(2 * judged, SAMPLE_LINES):
                judged = judge()
        yield chunk
    if len(sample) > judged:
        judge()


class _Survey:
    def __init__(self, sample: list[tuple[int, str]], options: ReadOptions, suffix: str) -> None:
        self.options = options
        self.wanted = [folded(str(name)) for name in (options.source, options.target) if _is_name(name)]
        lines = [(number, text) for number, text in sample if text.strip()]
        self.start = sample[0][0] if sample else 1
        delimiter = None if options.delimiter is None else named_delimiter(options.delimiter)
        if lines and (hint := re.fullmatch(r'"?sep=(.)"?[,; ]*', lines[0][1], re.IGNORECASE)):  # for Excel
            delimiter, self.start = delimiter or hint[1], lines.pop(0)[0] + 1
        marks = comment_marks(options)
        plain = [line for line in lines if not line[1].lstrip().startswith(marks)]
        konect = bool(lines and KONECT.fullmatch(lines[0][1].strip()))
        # A file of nothing but #tags shows its delimiter only in what look like comments.
        self.splitter = (
            Splitter(delimiter, options)
            if delimiter
            else find_splitter(plain or lines, options, self.is_header, suffix, konect)
        )
        self.rows = split_sample(plain, self.splitter)
        self.has_attributes = any(self.splitter.without_attributes(text)[1] for _, text in plain)
        above = [line for line in lines if self.rows and line[0] < self.rows[0].number and line not in plain[:1]]
        self.comments = split_sample(above, self.splitter)
        self.uncommented = split_sample([(at, text.lstrip("".join(marks) + " ")) for at, text in above], self.splitter)
        self.texts = dict(lines)

    def is_header(self, cells: list[str]) -> bool:
        if self.wanted:
            return set(self.wanted) <= set(map(folded, cells))
        return names_both_ends(cells)

    def layout(self) -> Layout:
        layout = Layout(self.splitter, self.start)
        if not self.rows:
            return layout
        header = None if self.options.header is False else self._header()
        rows = self.rows
        if header:
            layout.header, layout.first_line = header.cells, header.number + 1
            if _RULER.fullmatch(self.texts.get(layout.first_line, "")):
                layout.first_line += 1
            rows = [row for row in rows if row.number >= layout.first_line]
            self._allow_for_row_names(layout, rows)
        widths = [len(row.cells) for row in rows]
        usual = max(dict.fromkeys(widths), key=widths.count, default=0)
        layout.usual = layout.header or rows[widths.index(usual)].cells
        self._choose_columns(layout, header.number if header else rows[0].number, rows)
        layout.rows = [row.cells for row in rows]
        if header:
            self._check_header(layout, header, rows)
        elif self.options.header is None:
            self.check_first_row(layout, rows)
        if self.options.delimiter is None:
            check_punctuation([row for row in rows if '"' not in self.texts[row.number]], layout.source, layout.target)
        return layout

    def _header(self) -> Line | None:
        for row in self.rows[:TITLE_ROWS]:
            if self.is_header(row.cells):
                return row
        # SNAP and NumPy put the header behind a comment mark; `#` may also be the name of a counting column.
        counting = [] if self.splitter.delimiter == SPACE else self.comments
        for row in [*reversed(self.uncommented), *reversed(counting)]:
            if len(row.cells) == len(self.rows[0].cells) and self.is_header(row.cells) and not is_sentence(row.cells):
                return row
        named = {folded(str(name)) for name in self.options.columns().values() if _is_name(name)}
        wide = [row for row in self.rows[:TITLE_ROWS] if sum(map(bool, row.cells)) >= 2]
        for row in wide:
            if named & set(map(folded, row.cells)):
                return row
        return wide[0] if wide and (self.options.header or self.wanted) else None

    def _allow_for_row_names(self, layout: Layout, rows: list[Line]) -> None:
        """R's write.table puts a name before each row, and none for that column in the header."""
        if not _one_cell_wider(rows, layout.header):
            return
        asked = position(self.options.source), position(self.options.target)
        if all(asked):
            layout.header = ["", *layout.header]
            return
        surely = self._has_quoted_numbers(rows)
        if None in asked and (surely or not self.options.ragged):
            source, target = likely_ends(layout.header)
            remedy = f"Pass --source {source + 2} --target {target + 2} if the first cell names the row"
            remedy += "." if surely else ", or --ragged if the last is spare."
            raise EdgeFileError(rows[0].number, "the rows have one cell more than the header", remedy)

    def _has_quoted_numbers(self, rows: list[Line]) -> bool:
        return all(re.match(r'"\d+"', self.texts[row.number]) for row in rows)

    def _choose_columns(self, layout: Layout, line: int, rows: list[Line]) -> None:
        options, names = self.options, layout.header
        layout.dialect = find_dialect(names)
        known = [at + 1 for at in layout.dialect.ends] if layout.dialect and layout.dialect.ends else [None, None]
        source = self._end("source", options.source or known[0], names, line)
        target = self._end("target", options.target or known[1], names, line)
        link = usual_link(rows)
        if link and target is None:
            if link not in ARROWS:
                remedy = "Pass --source and --target, and --undirected if each row goes both ways."
                raise EdgeFileError(line, f"column 2 holds {shown(link)}, which is hardly an id", remedy)
            source, target = source or 0, 2
        if names and source is None and target is None and (likely := likely_ends(names)) != (0, 1):
            remedy = f"Pass both --source and --target, probably --source {likely[0] + 1} --target {likely[1] + 1}."
            raise EdgeFileError(line, "the header suggests that the ends are not columns 1 and 2 in that order", remedy)
        # With one end given in the other's usual place, the two have changed places.
        layout.source = source if source is not None else 1 if target == 0 else 0
        layout.target = target if target is not None else 0 if source == 1 else 1
        half_named = names and (source is None) != (target is None)
        no_choice = len(names) == 2 and (options.source, options.target) != (None, None)
        if layout.source == layout.target or (half_named and not no_choice):
            cause = "it is not clear which column is the source and which the target"
            raise EdgeFileError(line, cause, "Pass both --source and --target, with different columns.")
        self._choose_extras(layout, line)
        if max(layout.source, layout.target) < len(names):
            layout.prefixes = id_spaces(names[layout.source], names[layout.target])
        if {layout.source, layout.target} == {0, 2} and not options.undirected:
            layout.arrows = arrows_like(link)

    def _choose_extras(self, layout: Layout, line: int) -> None:
        options = self.options
        for flag, asked in options.columns().items():
            if flag not in ("--source", "--target"):
                layout.extras[flag] = self._extra(flag, asked, layout, line)
        used = (layout.source, layout.target)
        spare = layout.spare = {folded(name): at for at, name in enumerate(layout.header) if at not in used}
        if "key" in spare and not options.row_keys and not options.no_key:
            layout.extras.setdefault("--key", spare["key"])
        if "graph" in spare and spare["graph"] != layout.extras.get("--key"):
            layout.extras.setdefault("--graph-from", spare["graph"])
        if "op" in spare:
            layout.extras.setdefault("--op", spare["op"])

    def _end(self, role: str, asked: Column | None, names: list[str], line: int) -> int | None:
        if asked is not None:
            return _column(f"--{role}", asked, names, line)
        found = columns_named(role, names)
        exact = [at for at in found if folded(names[at]) == role]
        if len(found) > 1 and not (len(exact) == 1 and {"source", "target"} <= set(map(folded, names))):
            cause = f"the {role} may be {' or '.join(f'{shown(names[at])} (column {at + 1})' for at in found)}"
            raise EdgeFileError(line, cause, f"Pass --{role} with its number.")
        return next(iter(exact or found), None)

    def _extra(self, flag: str, asked: Column, layout: Layout, line: int) -> int | str:
        if self.has_attributes and _is_name(asked):
            return asked
        at, widest = _column(flag, asked, layout.header, line), max(len(row.cells) for row in self.rows)
        if at >= widest:
            raise EdgeFileError(line, f"there is no column {at + 1}", f"{flag} takes a number up to {widest} here.")
        return at

    def _check_header(self, layout: Layout, header: Line, rows: list[Line]) -> None:
        """Neither the header nor a title above it may be an edge."""
        rows = [row for row in rows if not self.is_header(row.cells)]
        ids = {cell for row in rows for cell in _ends(row.cells, layout)}
        trusted = self.options.header or self.wanted or header not in self.rows
        if not trusted and ids.intersection(_ends(header.cells, layout)):
            raise self._header_or_not(header, "looks like a header, but its names are also ids below")
        for title in (row for row in self.rows if row.number < header.number):
            cells = [cell for cell in title.cells if cell]
            if len(cells) < 2:
                continue
            as_wide = len(title.cells) == len(header.cells)
            like_ids = [cell in ids or cell.isdigit() for cell in cells[:2]]
            if all(like_ids) or (as_wide and ids.intersection(_ends(title.cells, layout))):
                cause = f"this looks like an edge, but line {header.number} below it looks like a header"
                remedy = f"Pass --no-header if both are edges, or --skip {header.number - 1} to begin at the header."
                raise EdgeFileError(title.number, cause, remedy)
            self.options.notify(f"line {title.number} is taken for a title: {shown(self.texts[title.number])}")

    def check_first_row(self, layout: Layout, rows: list[Line]) -> None:
        first, rest = rows[0], [row.cells for row in rows[1:]]
        if len(first.cells) < layout.needed:
            if len(layout.usual) >= layout.needed and len(rest) > 1:
                remedy = f"Pass --skip {first.number} if it is a title; else mend it."
                raise EdgeFileError(first.number, f"{shown(self.texts[first.number])} has no target", remedy)
        elif _may_be_counts(first.cells, rest):
            raise self._header_or_not(first, "is narrower than the rows below, and may count the vertices and edges")
        elif _one_cell_wider(rows[1:], first.cells) and self._has_quoted_numbers(rows[1:]):
            raise self._header_or_not(first, "is narrower than the rows below, and may be a header")
        elif may_be_header(first.cells, rest, layout.source, layout.target):
            raise self._header_or_not(first, "is unlike the rows below, and may be a header")

    def _header_or_not(self, row: Line, why: str) -> EdgeFileError:
        return EdgeFileError(row.number, f"{shown(self.texts[row.number])} {why}", _HEADER_OR_NOT.format(row.number))


def _is_name(column: Column | None) -> bool:
    return column is not None and position(column) is None


def _one_cell_wider(rows: list[Line], names: list[str]) -> bool:
    """Whether the first cells, all different, could be names of the rows."""
    wider = all(len(row.cells) == len(names) + 1 for row in rows) and any(row.cells[-1] for row in rows)
    return wider and len({row.cells[0] for row in rows}) == len(rows)


def _may_be_counts(first: list[str], rest: list[list[str]]) -> bool:
    narrower = len(first) == 2 and len(rest) > 1 and all(len(row) > 2 for row in rest)
    return narrower and all(map(str.isdigit, first)) and (first[1] == str(len(rest)) or len(rest) >= 20)


def _ends(cells: list[str], layout: Layout) -> list[str]:
    return [cells[at] for at in (layout.source, layout.target) if at < len(cells)]


def _column(flag: str, asked: Column, names: list[str], line: int) -> int:
    number = position(asked)
    if number is not None:
        return number
    found = [at for at, name in enumerate(names) if name == asked]
    found = found or [at for at, name in enumerate(names) if folded(name) == folded(str(asked))]
    if len(found) == 1:
        return found[0]
    cause = f"{'several columns are' if found else 'no column is'} named {shown(str(asked))}"
    if names:
        cause += f"; the header has {', '.join(map(shown, names[:20]))}"
    raise EdgeFileError(line, cause, f"Give {flag} a name from the header, or a number from 1.")
