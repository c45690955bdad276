"""Reads DIMACS, Matrix Market and TNTP: the formats that number their vertices and declare how many rows follow."""

import re
from collections.abc import Iterable, Iterator

from twoecb.files.cells import comment_marks
from twoecb.files.errors import BrokenRow, EdgeFileError, shown
from twoecb.files.options import ReadOptions, position
from twoecb.files.roles import RowMaker
from twoecb.files.rows import Batch, Row, batched, declared, leave_out
from twoecb.files.text import Chunk

BANNER = re.compile(r"\s*%+\s*MatrixMarket\b", re.IGNORECASE)
PROBLEM = re.compile(r"\s*p\s+[A-Za-z]\w*\s+(\d{1,18})\s+(\d{1,18})\s*")
MOST_EDGELESS_VERTICES = 10_000_000  # else a file of one line could ask for any amount of memory


class _NumberedParser:
    _source = 0  # the column that a format keeps it in; the target comes next
    _count_is_binding = True

    def __init__(self, sample: list[tuple[int, str]], options: ReadOptions) -> None:
        self._options = options
        self._marks = (*comment_marks(options), "%")
        self._maker = RowMaker(options)
        self._columns = {"--source": self._source, "--target": self._source + 1}
        for flag, column in options.columns().items():
            at = position(column)
            if at is None:
                raise EdgeFileError(None, "the columns of this format have no names", f"Give {flag} a number from 1.")
            self._columns[flag] = at
        self._needed = max(self._columns.values()) + 1
        self._extras = {flag: at for flag, at in self._columns.items() if flag not in ("--source", "--target")}
        self._size_line: int | None = None
        self._vertices = self._promised = self._found = 0
        self._spelling: dict[int, str] = {}

    def _parse(self, cells: list[str], text: str, line: int) -> Row | None:
        raise NotImplementedError

    def _whole(self) -> bool:
        return self._size_line is None or self._found == self._promised

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[Batch]:
        for chunk in chunks:
            yield from batched(self._rows(chunk))
        if not self._whole():
            cause = f"{self._promised:,} edges are declared but {self._found:,} follow, so "
            cause += "the file may be cut short" if self._found < self._promised else "some may not belong"
            remedy = "Fetch it again or mend the count; --skip-broken reads what is there."
            if self._count_is_binding and not self._options.skip_broken:
                raise EdgeFileError(self._size_line, cause, remedy)
            self._options.notify(cause)
        yield from self._edgeless_vertices()

    def _rows(self, chunk: Chunk) -> Iterator[Row]:
        for line, text in chunk.lines():
            cells = text.split()
            try:
                if cells and (row := self._parse(cells, text, line)):
                    yield row
            except EdgeFileError as error:
                leave_out(error, self._options)

    def _row(self, cells: list[str], line: int, two_way: bool) -> Row:
        self._found += 1
        columns = self._columns
        if len(cells) < self._needed:
            raise BrokenRow(line, f"{shown(' '.join(cells))} has no column {self._needed}")
        ends = self._vertex(cells[columns["--source"]], line), self._vertex(cells[columns["--target"]], line)
        return self._maker.row(*ends, line, {flag: cells[at] for flag, at in self._extras.items()}, two_way)

    def _vertex(self, text: str, line: int) -> str:
        if not (text.isascii() and text.isdigit() and len(text) < 20):
            raise BrokenRow(line, f"{shown(text)} is not the number of a vertex")
        number = int(text)
        if self._size_line and self._count_is_binding and not 1 <= number <= self._vertices:
            raise BrokenRow(line, f"line {self._size_line} declares the vertices 1 to {self._vertices}, not {text}")
        if self._spelling.setdefault(number, text) != text:
            raise BrokenRow(line, f"vertex {text} was spelled {self._spelling[number]} before")
        return text

    def _edgeless_vertices(self) -> Iterator[Batch]:
        if self._vertices - len(self._spelling) > MOST_EDGELESS_VERTICES:
            cause = f"{self._vertices:,} vertices are declared, over {MOST_EDGELESS_VERTICES:,} of them without edges"
            remedy = f"Mend the count, or read the edges alone with --format table --skip {self._size_line}."
            raise EdgeFileError(self._size_line, cause, remedy)
        names = (str(number) for number in range(1, self._vertices + 1) if number not in self._spelling)
        yield from batched(map(declared, names))


class DimacsParser(_NumberedParser):
    """`a u v` is an arc, and `e u v` an undirected edge."""

    _source = 1
    _two_way = False

    def _whole(self) -> bool:
        # Some files count an undirected edge once for each direction.
        return super()._whole() or (self._two_way and self._found * 2 == self._promised)

    def _parse(self, cells: list[str], text: str, line: int) -> Row | None:
        kind = cells[0]
        if kind in ("a", "e"):
            self._two_way = kind == "e"
            return self._row(cells, line, self._two_way)
        if not self._size_line and (problem := PROBLEM.fullmatch(text)):
            self._size_line, self._vertices, self._promised = line, int(problem[1]), int(problem[2])
        # `n` and `v` describe a vertex: its supply, or its place.
        elif kind not in ("c", "n", "v") and not re.match(r"c\W", kind) and not kind.startswith(self._marks):
            raise BrokenRow(line, f"{shown(text)} is not a DIMACS arc, edge or comment, nor the one `p` line")
        return None


class MatrixMarketParser(_NumberedParser):
    """The entry in row i and column j is the edge i → j, whatever its value."""

    _two_way: bool | None = None  # known once the banner is read

    def _parse(self, cells: list[str], text: str, line: int) -> Row | None:
        if BANNER.match(text):
            if self._two_way is not None:
                raise EdgeFileError(
                    line, "a second matrix begins", f"Split the file, or read it with --skip {line - 1}."
                )
            words = text.lower().split()
            if "coordinate" not in words:
                raise EdgeFileError(line, "the matrix is dense", "Save it in the coordinate (sparse) form.")
            self._two_way = not {"symmetric", "skew-symmetric", "hermitian"}.isdisjoint(words)
        elif cells[0].startswith(self._marks):
            pass
        elif self._two_way is None:
            raise EdgeFileError(line, "the %%MatrixMarket line is missing", "For a plain list, pass --format table.")
        elif self._size_line:
            return self._row(cells, line, self._two_way)
        elif not re.fullmatch(r"(\d{1,18} ){2}\d{1,18}", " ".join(cells)):
            raise EdgeFileError(line, f"{shown(text)} is not the size line", "It must give rows, columns and entries.")
        elif int(cells[0]) != int(cells[1]):
            cause = f"a {cells[0]} by {cells[1]} matrix is not square, so its rows and columns are different things"
            raise EdgeFileError(line, cause, f"To read them as one set of ids, pass --format table --skip {line}.")
        else:
            self._size_line, self._vertices, self._promised = line, int(cells[0]), int(cells[2])
        return None


class TntpParser(_NumberedParser):
    """`<METADATA>`, then a link a line. Published files differ in their tabs and `;`, and some skip node numbers."""

    _count_is_binding = False

    def _parse(self, cells: list[str], text: str, line: int) -> Row | None:
        if re.match(r"\s*(<TOTAL OD FLOW>|Origin\b)", text, re.IGNORECASE):
            raise EdgeFileError(
                line, "this is a TNTP table of trips", "The links are in the file that ends in _net.tntp."
            )
        if links := re.match(r"\s*<NUMBER OF LINKS>\s*(\d{1,18})", text, re.IGNORECASE):
            self._size_line, self._promised = line, int(links[1])
        cells = text.partition("~")[0].replace(";", " ").split()
        if not cells or cells[0].startswith(("<", *self._marks)) or (not self._found and cells[0][0].isalpha()):
            return None
        return self._row(cells, line, False)
