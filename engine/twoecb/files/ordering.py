"""Reads the cells of the --sort-by column as numbers or times, and refuses those that could mean two things."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from twoecb._records.errors import RecordError
from twoecb._records.times import time_in_ms
from twoecb.files.errors import BrokenRow, EdgeFileError, shown
from twoecb.files.rows import Rank

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,4})?", re.ASCII)
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?:[ T]+(?P<clock>\d.*))?")
_DOTTED = re.compile(r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})(?:,? +(?P<clock>\d.*))?")
_GROUPING = {"decimal-comma": ".", "decimal-point": ","}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Ranker:
    """Gives each cell a rank. All cells of a file must be of one kind, or their order would mean nothing."""

    def __init__(self, pattern: str | None) -> None:
        self._pattern = pattern
        self._kind = ""

    def rank(self, text: str, line: int | None) -> Rank:
        if not text:
            raise BrokenRow(line, "the --sort-by cell is empty")
        kind, rank = self._read(text, line)
        if kind != self._kind:
            if self._kind:
                raise BrokenRow(line, f"{shown(text)} is {kind}, but the first row has {self._kind}")
            self._kind = kind
        return rank

    def _read(self, text: str, line: int | None) -> tuple[str, Rank]:
        pattern = self._pattern
        if pattern is None or pattern in _GROUPING:
            plain = re.sub(rf"[\s'{_GROUPING[pattern]}](?=\d{{3}}\b)", "", text).replace(",", ".") if pattern else text
            if plain.isdecimal() and len(plain) < 100:
                return "a number", int(plain)
            if NUMBER.fullmatch(plain) and not (pattern and _GROUPING[pattern] in re.sub(r".\d{3}\b", "", text)):
                return "a number", Decimal(plain)
        try:
            moment = datetime.strptime(text, pattern) if pattern else _plain_time(text)
        except (ValueError, re.error):
            raise self._unclear(text, line) from None
        kind = "a time with a zone" if moment.tzinfo else "a time without a zone"
        return kind, (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta(microseconds=1)

    def _unclear(self, text: str, line: int | None) -> EdgeFileError:
        if self._pattern:
            return BrokenRow(line, f"{shown(text)} does not fit --sort-format {self._pattern!r}")
        if re.fullmatch(r"[-+]?\d[\d\s.,']*", text):
            remedy = "Pass --sort-format decimal-comma (1.234,5) or --sort-format decimal-point (1,234.5)."
            return EdgeFileError(line, f"the number {shown(text)} can be read in two ways", remedy)
        remedy = "Pass its strptime pattern, such as --sort-format '%d/%m/%Y %H:%M' or '%m/%d/%Y'."
        if re.match(r"\d\d?[-/]\d\d?[-/]\d", text):
            return EdgeFileError(line, f"the date {shown(text)} may have its day or its month first", remedy)
        return EdgeFileError(line, f"{shown(text)} is neither a number nor an ISO 8601 time", remedy)


def time_of(text: str, line: int | None) -> int:
    """A --time cell, in milliseconds since 1970."""
    try:
        return time_in_ms(text)
    except RecordError as error:
        with suppress(ValueError):
            if not NUMBER.fullmatch(text):
                return time_in_ms(_plain_time(text))
        raise BrokenRow(line, error.message) from None


def _plain_time(text: str) -> datetime:
    """ISO 8601, and the other spellings whose order is beyond doubt: 2024/1/31 and 31.1.2024."""
    if match := _YEAR_FIRST.fullmatch(text) or _DOTTED.fullmatch(text):
        clock = re.sub(r"^(?=\d:)", "0", match["clock"] or "00:00")
        clock = re.sub(r" ?(UTC|GMT|z)$", "Z", re.sub(r" (?=[-+]\d)", "", clock))
        text = f"{match['year']}-{match['month']:0>2}-{match['day']:0>2}T{clock}"
    return datetime.fromisoformat(text)
