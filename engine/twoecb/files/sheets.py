"""Turns Parquet files and Excel workbooks into lines of CSV, so that their columns are read like any table's."""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import IO, Any
from uuid import UUID

from twoecb.files.errors import EdgeFileError, library, shown
from twoecb.files.headers import names_both_ends
from twoecb.files.options import ReadOptions

Rows = Iterator[Sequence[Any]]

_LARGEST_PART = 256 << 20  # of a workbook, unpacked: all but the sheets are held in memory
_NEEDS_QUOTES = re.compile(r'[,"\n\r]|\s#|\{')


def as_csv(rows: Rows, kind: str) -> Iterator[str]:
    try:
        piece, size = [], 0
        for row in rows:
            piece.append(",".join(map(_cell, row)) + "\n")
            size += len(piece[-1])
            if size > 1 << 16:
                yield "".join(piece)
                piece, size = [], 0
        yield "".join(piece)
    except EdgeFileError:
        raise
    except Exception as error:  # the libraries raise errors of many kinds at a damaged file
        cause = f"it cannot be read as {kind} ({shown(str(error) or type(error).__name__)})"
        raise EdgeFileError(None, cause, "Export it again, without a password, or as CSV.") from None


def _cell(value: object) -> str:
    if isinstance(value, float | Decimal):
        # A sheet has no integers, and pandas makes floats of a column with a gap.
        return (
            ""
            if value != value
            else str(int(value))
            if -(2**53) < value < 2**53 and value == int(value)
            else str(value)
        )
    if isinstance(value, bytes):  # an id, or a geometry
        decoded = value.decode(errors="replace")
        value = decoded if decoded.isprintable() and "\ufffd" not in decoded else value[:513].hex()
    if isinstance(value, int | date | UUID):
        return str(value)
    text = value.strip() if isinstance(value, str) else ""
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def parquet_rows(file: IO[bytes], options: ReadOptions) -> Rows:
    table = library("pyarrow.parquet", "Parquet").ParquetFile(file)
    yield table.schema_arrow.names
    for batch in table.iter_batches(batch_size=1000):
        # Python's datetime has no nanoseconds.
        columns = (column.cast("string") if str(column.type).startswith("time") else column for column in batch.columns)
        yield from zip(*(column.to_pylist() for column in columns), strict=True)


def xlsx_rows(file: IO[bytes], options: ReadOptions) -> Rows:
    import zipfile  # slow to load

    parts = zipfile.ZipFile(file).infolist()
    if not any(part.filename == "xl/workbook.xml" for part in parts):
        cause = "this is a zip archive, or a workbook other than .xlsx"
        raise EdgeFileError(None, cause, "Unpack it and name the file inside, or save the sheet as .xlsx or CSV.")
    if any(part.file_size > _LARGEST_PART for part in parts if not part.filename.startswith("xl/worksheets/")):
        raise EdgeFileError(None, "the workbook unpacks to more than 256 MiB of text", "Save the sheet as CSV.")
    library("defusedxml", "an Excel workbook")  # with it, openpyxl refuses entities
    with warnings.catch_warnings(action="ignore"):  # about styles
        book = library("openpyxl", "an Excel workbook").load_workbook(
            file, read_only=True, data_only=True, keep_links=False
        )

    def rows(name: str) -> Rows:
        book[name].reset_dimensions()  # some writers declare too few rows
        yield from book[name].iter_rows(values_only=True)

    yield from _chosen_sheet([sheet.title for sheet in book.worksheets], rows, options)


def xls_rows(file: IO[bytes], options: ReadOptions) -> Rows:
    xlrd = library("xlrd", "an Excel workbook")
    book = xlrd.open_workbook(
        file_contents=file.read(_LARGEST_PART), ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(name: str) -> Rows:
        return (list(map(value, row)) for row in book.sheet_by_name(name).get_rows())

    yield from _chosen_sheet(book.sheet_names(), rows, options)


def _chosen_sheet(names: list[str], rows: Callable[[str], Rows], options: ReadOptions) -> Rows:
    """The sheet that was asked for, or the only one with cells, or the only one whose header names both ends."""
    tops = {name: [list(map(_cell, row)) for row in islice(rows(name), 1000)] for name in names}
    if options.sheet is not None:
        fitting = [name for name in names if name.casefold() == options.sheet.casefold()]
    else:
        fitting = [name for name in names if any(map(any, tops[name]))] or names[:1]
        if (
            len(fitting) > 1
            and len(fitting := [name for name in fitting if any(map(names_both_ends, tops[name][:30]))]) == 1
        ):
            options.notify(f"the sheet {shown(fitting[0])} is read; --sheet chooses another")
    if len(fitting) != 1:
        raise EdgeFileError(
            None, f"the workbook has the sheets {', '.join(map(shown, names[:20]))}", "Choose one with --sheet."
        )
    return _padded(rows(fitting[0]), max(map(len, tops[fitting[0]]), default=0))


def _padded(rows: Iterable[Sequence[Any]], width: int) -> Rows:
    """A workbook does not store the empty cells at the end of a row."""
    return ([*row, *[None] * (width - len(row))] for row in rows)
