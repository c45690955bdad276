"""Reads the formats in which a line has many edges: Cytoscape's SIF, adjacency lists and adjacency matrices."""

from collections.abc import Iterable, Iterator

from twoecb.files.cells import DELIMITERS, SPACE, Splitter, comment_marks, named_delimiter
from twoecb.files.delimiters import split_sample
from twoecb.files.errors import BrokenRow, EdgeFileError, shown
from twoecb.files.headers import names_both_ends
from twoecb.files.options import ReadOptions
from twoecb.files.ordering import NUMBER
from twoecb.files.roles import RowMaker
from twoecb.files.rows import Batch, Row, batched, checked_id, declared, leave_out
from twoecb.files.text import Chunk


def _splitter(lines: list[tuple[int, str]], options: ReadOptions, delimiters: Iterable[str] = DELIMITERS) -> Splitter:
    present = (mark for mark in delimiters if any(mark in text.strip() for _, text in lines))
    return Splitter(named_delimiter(options.delimiter) if options.delimiter else next(present, SPACE), options)


def _numbers(cells: list[str]) -> bool:
    return all(NUMBER.fullmatch(cell.replace(",", ".")) for cell in cells if cell)


def _is_zero(cell: str) -> bool:
    return not cell or float(cell.replace(",", ".")) == 0


def is_matrix(lines: list[tuple[int, str]], options: ReadOptions) -> bool:
    """Whether the first lines have the same names across and down, or are a square or a wide field of numbers."""
    rows = [row.cells for row in split_sample(lines[:50], _splitter(lines[:50], options))]
    if len(rows) < 3 or not all(_numbers(row[1:]) for row in rows[1:]):
        return False
    across, down = rows[0][len(rows[0]) - len(rows[1]) + 1 :], [row[0] for row in rows[1:]]
    is_whole = len(across) == len(down) or len(across) > len(lines) - 2 > len(down)
    has_corner = len(rows[0]) < len(rows[1]) or not NUMBER.fullmatch(rows[0][0])
    if len(across) > 2 and is_whole and has_corner and across[: len(down)] == down:
        return True
    return _is_square(rows, len(lines)) or _is_square(rows[1:], len(lines) - 1)


def _is_square(rows: list[list[str]], height: int) -> bool:
    """`height` counts the sample's lines, and a large matrix has more."""
    if height < 3 or not all((len(row) == height or len(row) > height > len(rows)) and _numbers(row) for row in rows):
        return False
    return all(_is_zero(row[at]) for at, row in enumerate(rows)) or all(set(row) <= {"0", "1"} for row in rows)


class AdjacencyParser:
    """A vertex, and then the vertices that it has edges to."""

    _delimiters: Iterable[str] = DELIMITERS

    def __init__(self, sample: list[tuple[int, str]], options: ReadOptions) -> None:
        if asked := options.columns():
            raise EdgeFileError(
                None, f"this format has no column for {min(asked)}", "Leave it out, or pass --format table."
            )
        self._options = options
        self._marks = comment_marks(options)
        self._maker = RowMaker(options)
        lines = [line for line in sample if not line[1].lstrip().startswith(self._marks)]
        self._splitter = _splitter(lines, options, self._delimiters)
        self._sample = split_sample(lines, self._splitter)
        headed = self._sample and (self._is_headed() if options.header is None else options.header)
        self._header = self._sample[0] if headed else None

    def _is_headed(self) -> bool:
        return names_both_ends(self._sample[0].cells)

    def _parse(self, cells: list[str], line: int) -> list[Row]:
        source = cells[0].removesuffix(":").rstrip()
        rows = [self._maker.row(source, target, line, {}) for target in cells[1:] if target and target != ":"]
        return rows or [declared(checked_id(source, "source", line))]

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[Batch]:
        for chunk in chunks:
            yield from batched(self._rows(chunk))

    def _rows(self, chunk: Chunk) -> Iterator[Row]:
        for line, text in chunk.lines():
            if text.lstrip().startswith(self._marks) or (self._header and line == self._header.number):
                continue
            try:
                if any(cells := self._splitter.split(text, line)):
                    yield from self._parse(cells, line)
            except EdgeFileError as error:
                leave_out(error, self._options)


class SifParser(AdjacencyParser):
    """A source, a relation, and one or more targets. Where a file has tabs, spaces belong to the names."""

    _delimiters = ("\t", SPACE, ",")

    def _is_headed(self) -> bool:
        return super()._is_headed() or self._sample[0].cells[0] == "PARTICIPANT_A"

    def _parse(self, cells: list[str], line: int) -> list[Row]:
        source, *rest = cells[:1] + [cell for cell in cells[1 : 3 if self._header else None] if cell]
        if len(rest) == 1:
            raise BrokenRow(line, f"{shown(' '.join(cells))} is not a source, a relation and targets")
        rows = [self._maker.row(source, target, line, {}, label=rest[0]) for target in rest[1:]]
        return rows or [declared(checked_id(source, "source", line))]


class MatrixParser(AdjacencyParser):
    """A cell that is neither zero nor empty is an edge from its row to its column. Without names, they count from 1."""

    _count = 0

    def _is_headed(self) -> bool:
        first, *rest = (row.cells for row in self._sample)
        down = [row[0] for row in rest]
        if len(rest) == len(first):
            return True
        return not _numbers(first) or not first[0] or (len(set(down)) == len(down) > 2 and first[-len(down) :] == down)

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[Batch]:
        rows = self._sample[bool(self._header) :]
        width = len(rows[0].cells) if rows else 0
        top = self._header.cells if self._header else [str(number) for number in range(1, width + 1)]
        self._has_row_names = bool(self._header and rows) and (
            len(top) < width or not top[0] or top[1] == rows[0].cells[0] != top[0]
        )
        self._names = top[len(top) - width + self._has_row_names :]
        yield from super().batches(chunks)
        if self._count != len(self._names):
            cause = f"a matrix of {self._count} rows and {len(self._names)} columns is not square"
            raise EdgeFileError(None, cause, "Name the rows and columns alike, or pass --header if a row names them.")

    def _parse(self, cells: list[str], line: int) -> list[Row]:
        self._count += 1
        source = cells.pop(0) if self._has_row_names else "".join(self._names[self._count - 1 : self._count])
        if len(cells) != len(self._names) or not _numbers(cells) or source not in self._names:
            cause = f"this is not a row of {len(self._names)} numbers for one of the matrix's columns"
            raise EdgeFileError(line, cause, "The matrix must be square, with the same names across and down, or none.")
        targets = (name for name, cell in zip(self._names, cells, strict=True) if not _is_zero(cell))
        rows = [self._maker.row(source, target, line, {}) for target in targets]
        return rows or [declared(checked_id(source, "source", line))]
