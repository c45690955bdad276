"""The tools whose columns say more than "from here to there". Each is one entry of `DIALECTS`, known by its names."""

import re
from collections.abc import Callable, Sequence
from enum import Flag
from typing import NamedTuple

from twoecb.files.errors import BrokenRow, shown


class Ways(Flag):
    """The directions in which a row can be travelled."""

    NONE = 0
    FORWARD = 1
    BACKWARD = 2
    BOTH = 3


def _words(forward: str, both: str, backward: str = "") -> Callable[[str], Ways]:
    """An empty cell is one edge, as in any other file. A word that is not listed raises KeyError."""
    kinds = (Ways.FORWARD, forward), (Ways.BOTH, both), (Ways.BACKWARD, backward)
    known = {"": Ways.FORWARD} | {word: ways for ways, words in kinds for word in words.split()}
    return lambda cell: known[cell.casefold().removesuffix(".0")]


def _costs(closed_from: float) -> Callable[[str, str], Ways]:
    def is_open(cost: str) -> bool:
        return 0 <= float(cost.replace(",", ".")) < closed_from

    return lambda cost, reverse: Ways(is_open(cost) + 2 * is_open(reverse or "-1"))


_YES, _NO = "1 true t yes y", "0 false f no n"
_LINK_ID = r"(link|edge)_?id|g?id"


class Dialect(NamedTuple):
    """Each text is a pattern for a column's name, in any case."""

    name: str
    ends: tuple[str, str] | None = None  # None: the usual names
    marks: tuple[str, ...] = ()  # further columns that must be there
    deciding: tuple[str, ...] = ()  # the columns whose cells `ways` takes
    ways: Callable[..., Ways] | None = None
    label: str | None = None  # tells parallel edges apart, if it is there
    vertex: str | None = None  # holds a vertex, in the rows that have no ends


# The first that fits is taken.
DIALECTS = (
    Dialect("osm2po", None, ("clazz", "kmh"), ("cost", "reverse_cost"), _costs(1_000_000), _LINK_ID),
    Dialect("pgRouting", None, (), ("cost", "reverse[_ ]?cost|rcost"), _costs(float("inf")), _LINK_ID),
    Dialect("GMNS", None, (), ("(is_?)?directed",), _words(f"{_YES} directed", f"{_NO} undirected"), "link_?id"),
    Dialect("AequilibraE", ("a_node", "b_node"), (), ("direction",), _words("1", "0", "-1"), "link_id"),
    Dialect("undirected OSMnx", ("from", "to"), ("u", "v", "key"), ("oneway",), _words(_YES, _NO)),
    # Here both directions of a street are rows already, whatever `oneway` says.
    Dialect("OSMnx", ("u", "v"), ("key",)),
    Dialect("OSMnx through NetworkX", None, ("osmid",)),
    Dialect("OpenStreetMap", None, (), ("one[-_ ]?way",), _words(_YES, _NO, "-1 reverse")),
    Dialect("Gephi", ("source", "target"), ("type", "kind"), label="kind"),
    Dialect("Gephi", ("source", "target"), ("(?-i:Kind)",), label="kind"),
    Dialect("neo4j-admin", (r"[^:]*:START_ID([({].*)?", r"[^:]*:END_ID([({].*)?"), label=".*:TYPE"),
    Dialect("Neo4j APOC", ("_start", "_end"), label="_type", vertex="_id"),
    Dialect("Neo4j APOC in JSON", (r"start\.id", r"end\.id"), label="id"),
    Dialect("Neptune", ("~from", "~to"), label="~id"),
    Dialect("Jaeger", ("parent", "child"), ("call_?count",)),
)
_SOURCE_NAMES = re.compile("|".join(dialect.ends[0] for dialect in DIALECTS if dialect.ends), re.IGNORECASE)


class Columns(NamedTuple):
    """Where a header has the columns of its dialect."""

    dialect: Dialect
    ends: list[int]
    deciding: list[int]
    label: int | None
    vertex: int | None

    def ways(self, cells: Sequence[str], line: int) -> Ways:
        if self.dialect.ways is None:
            return Ways.FORWARD
        deciding = [cells[at] if at < len(cells) else "" for at in self.deciding]
        try:
            return self.dialect.ways(*deciding)
        except (KeyError, ValueError):
            cause = f"{' with '.join(map(shown, deciding))} gives no direction in a table of {self.dialect.name}"
            remedy = "Pass --directed or --undirected to read all rows alike; else mend the row, or pass --skip-broken."
            raise BrokenRow(line, cause, remedy) from None


def find_dialect(names: Sequence[str]) -> Columns | None:
    def find(pattern: str | None) -> int | None:
        fits = re.compile(pattern or "(?!)", re.IGNORECASE).fullmatch
        return next((at for at, name in enumerate(names) if len(name) < 200 and fits(name)), None)

    def find_all(patterns: Sequence[str]) -> list[int]:
        return [at for at in map(find, patterns) if at is not None]

    for dialect in DIALECTS:
        ends = dialect.ends or ()
        if all(find(pattern) is not None for pattern in (*ends, *dialect.marks, *dialect.deciding)):
            return Columns(
                dialect, find_all(ends), find_all(dialect.deciding), find(dialect.label), find(dialect.vertex)
            )
    return None


def names_its_ends(names: Sequence[str]) -> bool:
    """Whether a dialect has these names for its ends. Quick for a row that is no header."""
    return any(map(_SOURCE_NAMES.fullmatch, names)) and bool((known := find_dialect(names)) and known.ends)


def id_spaces(source: str, target: str) -> tuple[str, str]:
    """What goes before the ids. Under `:START_ID(Person)` and `:END_ID(Film)`, one id means two vertices."""
    first, second = (re.search(r":(?:START|END)_ID\((.*?)\)", name, re.IGNORECASE) for name in (source, target))
    spaces = f"{first[1]}:" if first else "", f"{second[1]}:" if second else ""
    return ("", "") if spaces[0] == spaces[1] else spaces
