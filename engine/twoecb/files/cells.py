"""Splits one line of a table into cells, and tells comments from rows."""

import re

from twoecb.files.errors import BrokenRow, EdgeFileError, shown
from twoecb.files.options import ReadOptions

SPACE = " "  # as a delimiter: any run of spaces and tabs
DELIMITERS = {"\t": "tab", ";": "';'", ",": "','", "|": "'|'", SPACE: "space"}
INVISIBLE = "\u200b\u2060\ufeff"

_USUAL_MARKS = ("#", "%", "//")
_QUOTE_REMEDY = "If quotes are part of the ids, pass --no-quotes; else mend the row, or pass --skip-broken."


class OpenQuote(BrokenRow):
    """The line ends inside quotes; the cell may go on in the next one."""


def comment_marks(options: ReadOptions) -> tuple[str, ...]:
    if options.comment is None:
        return _USUAL_MARKS
    return () if options.comment in ("", "none") else (options.comment,)


def named_delimiter(name: str) -> str:
    words = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}
    delimiter = words.get(name.lower(), name)
    if len(delimiter) != 1 or delimiter in '"\n\0':
        raise EdgeFileError(None, f"{name!r} cannot part columns", "--delimiter takes one character, tab or space.")
    return delimiter


def trimmed(cell: str) -> str:
    cell = cell.strip()
    return cell if cell.isascii() else cell.strip(INVISIBLE).strip()


class Splitter:
    """Cells lose the spaces around them, and keep whatever stands between double quotes.

    The csv module is not used because it refuses a space after a closing quote, or else lets a stray quote
    swallow the rows below it.
    """

    def __init__(self, delimiter: str, options: ReadOptions) -> None:
        self.delimiter = delimiter
        self.quotes = options.quotes
        self.inline_mark = next(iter(comment_marks(options)), None)  # what starts a comment after the cells
        mark = r"\s" if delimiter == SPACE else re.escape(delimiter)
        padding = r"\s*+" if delimiter == SPACE else rf"[^\S{mark}]*+"
        after = "" if delimiter == SPACE else padding
        self._cell = re.compile(rf'{padding}(?:"((?:[^"]++|"")*+)"{after}|(?!")([^{mark}]*+))({mark}|\Z)')
        self._open = re.compile(rf'{padding}"(?:[^"]++|"")*+\Z')
        # What NetworkX's write_edgelist puts last: {} or {'weight': 3}.
        self._attributes = re.compile(rf"{mark}(\{{(?:'.*)?\}})\s*\Z")

    def without_attributes(self, text: str) -> tuple[str, str]:
        """The line before NetworkX's data column, and that column or ""."""
        match = self._attributes.search(text) if text.rstrip().endswith("}") else None
        return (text[: match.start()], match[1]) if match else (text, "")

    def split(self, text: str, line: int) -> list[str]:
        if self.quotes and '"' in text:
            return self._split_quoted(text.strip() if self.delimiter == SPACE else text, line)
        cells = text.split(None if self.delimiter == SPACE else self.delimiter)
        return [trimmed(cell) for cell in cells]

    def _split_quoted(self, text: str, line: int) -> list[str]:
        cells, at = [], 0
        while match := self._cell.match(text, at):
            quoted, bare, separator = match.groups()
            cells.append(trimmed(bare) if quoted is None else quoted.replace('""', '"'))
            if not separator:
                return cells
            at = match.end()
        if self._open.match(text, at):
            raise OpenQuote(line, f"the quote in {shown(text[at:])} is never closed", _QUOTE_REMEDY)
        raise BrokenRow(line, f"text follows the closing quote in {shown(text[at:])}", _QUOTE_REMEDY)
