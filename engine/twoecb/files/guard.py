"""Tells when a reading looks wrong. It changes nothing: ids stay as typed, and each kind of doubt is told once."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from itertools import combinations
from operator import itemgetter

from twoecb.files.errors import shown
from twoecb.files.ordering import NUMBER
from twoecb.files.rows import Batch

# In these spellings only: NAN and NAT are airports.
_MISSING = {"NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "NULL", "null", "(null)", "None", r"\N", "nil"}
_MISSING |= {"undefined", "-", "?", "inf", "#NV", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"}
_FLOAT = re.compile(r"-?\d+\.0+|(\d(\.\d+)?[eE]\+\d+)")
_NUMBER_FORM = "how the number is written"
_DATE = re.compile(r"[34]\d{4}|(19|20)\d\d[01]\d[0-3]\d")
_MOST_IDS = 200_000  # bounds the memory
_FEWEST_ROWS = 3
_MOST_COLUMNS = 30


class Guard:
    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._told: set[str] = set()
        self._table: list[list[str]] = []
        self._rows = 0
        self._sources: set[str] = set()
        self._targets: set[str] = set()
        self._is_linked = False
        self._ids: set[str] = set()
        self._spelling: dict[str, str] = {}
        self._has_integers = False
        self._float = ""

    def see_table(self, rows: list[list[str]], source: int, target: int, unnamed: bool) -> None:
        """Takes the first rows of a table. `unnamed` says that nothing explains its further columns."""
        self._table = [row[:_MOST_COLUMNS] for row in rows]
        rows = [row for row in self._table if len(row) > max(source, target)]
        ids = {row[at] for row in rows for at in (source, target)}
        further = [cell for row in rows for cell in row[max(source, target) + 1 :] if cell]
        known = [cell for cell in further if cell in ids]
        if not unnamed or len(set(known)) < 2 or len(known) * 2 <= len(further):
            return
        # Small weights are ids by chance. But a list of neighbours has one row per vertex, and no id twice in a row.
        filled = [[cell for cell in row if cell] for row in rows]
        listed = len({row[source] for row in rows}) == len(rows) and all(len(set(row)) == len(row) for row in filled)
        if listed or not all(map(NUMBER.fullmatch, known)):
            self._tell(
                "columns",
                f"further columns hold ids too, such as {shown(known[0])}, but only columns {source + 1} and "
                f"{target + 1} are read. Pass --format adjacency if a row is a vertex and its neighbours, or else "
                "--source and --target.",
            )

    def see(self, batch: Batch, two_way: bool) -> None:
        if (
            batch.times
            and batch.times[0] is not None
            and _DATE.fullmatch(seconds := str(batch.times[0] // 1000))
            and not self._rows
        ):
            cause = f"the time {seconds} is read as seconds since 1970, but may be a date or Excel's count of days"
            self._tell("time", f"{cause}. If so, write it as in 2024-01-31.")
        if self._is_linked and self._has_integers and not isinstance(batch.rows, list):
            return  # plain numbers raise no doubt, and a float among them is told whether or not its twin is known
        edges = batch.edges
        sources, targets = set(map(itemgetter(0), edges)), set(map(itemgetter(1), edges))
        if not self._is_linked:
            self._rows += len(edges)
            self._sources |= sources
            self._targets |= targets
            self._is_linked = two_way or not (self._sources.isdisjoint(targets) and self._targets.isdisjoint(sources))
            if len(self._sources) + len(self._targets) > _MOST_IDS:
                self.finish()
        ids = sources | targets
        if missing := ids & _MISSING:
            name = min(missing)
            self._tell(
                f"missing {name}",
                f"{shown(name)} is read as a vertex, but may be a missing end. If so, pass --missing '{name}'.",
            )
        if len(self._ids) < _MOST_IDS:
            self._compare(sorted(ids - self._ids))
            self._ids |= ids

    def finish(self) -> None:
        if not self._is_linked and self._rows >= _FEWEST_ROWS:
            cause = f"in {self._rows:,} rows no id is both a source and a target, so they hold no cycle."
            self._notify(f"{cause} {self._likelier_columns()}")
        self._is_linked = True

    def _compare(self, new: list[str]) -> None:
        for name in new:
            other = self._spelling.setdefault(_plain(name), name)
            if other != name:
                how = "case" if other.lower() == name.lower() else "Unicode form"
                how = "spaces" if other.strip() == name.strip() else _NUMBER_FORM if NUMBER.fullmatch(name) else how
                pair = " and ".join(
                    ascii(text[:60]) if how == "Unicode form" else shown(text) for text in (other, name)
                )
                self._tell(
                    how,
                    f"the ids {pair} differ only in {how}, but are two vertices. If they are one, spell them alike.",
                )
            elif name.isdigit():
                self._has_integers = True
            elif match := _FLOAT.fullmatch(name):
                self._float, self._has_integers = name, self._has_integers or bool(match[1])
        if self._float and self._has_integers:
            cause = f"the id {shown(self._float)} is written as a float, and is not the same vertex as an integer"
            self._tell(_NUMBER_FORM, f"{cause}. Export the ids as integers or text.")

    def _likelier_columns(self) -> str:
        width = min(map(len, self._table), default=0)
        columns = [{row[at] for row in self._table} - {""} for at in range(width)]
        shared = {(one, other): len(columns[one] & columns[other]) for one, other in combinations(range(width), 2)}
        # Names before numbers, which columns share by chance.
        ranked = sorted(
            shared, key=lambda pair: (shared[pair] < 2, all(map(NUMBER.fullmatch, columns[pair[0]])), -shared[pair])
        )
        if not ranked or shared[ranked[0]] < 2:
            return "Check --source and --target, or pass --undirected if each row goes both ways."
        source, target = ranked[0]
        advice = f"Columns {source + 1} and {target + 1} share ids: try --source {source + 1} --target {target + 1}"
        return advice + (", or --format sif if column 2 is a relation." if (source, target) == (0, 2) else ".")

    def _tell(self, kind: str, note: str) -> None:
        if kind not in self._told:
            self._told.add(kind)
            self._notify(note)


def _plain(name: str) -> str:
    """One spelling for the ids that differ only by `.0`, exponent, case or Unicode form."""
    if name.isdigit() and name.isascii():
        return name
    if NUMBER.fullmatch(name) and (number := Decimal(name)).adjusted() < 40 and number == int(number):
        return str(int(number))
    return unicodedata.normalize("NFKC", name).casefold().strip()
