"""Knows what people call the columns of an edge list, and when a first row may be a header all the same."""

import re
from collections import Counter
from collections.abc import Sequence

from twoecb.files.dialects import names_its_ends

_SOURCES = {"source", "src", "from", "origin", "caller", "sender", "payer"}
_TARGETS = {"target", "tgt", "dst", "dest", "destination", "to", "callee", "receiver", "recipient", "payee"}
_NOUNS = {"id", "node", "vertex", "name", "label", "airport", "station", "stop", "ip", "host", "service", "account"}
_NOUNS |= {"user", "city", "code", "page", "url", "address", "addr"}
_PROSE = {
    "a",
    "the",
    "and",
    "of",
    "is",
    "are",
    "go",
    "edge",
    "edges",
    "links",
    "columns",
    "format",
    "fields",
    "-",
    "--",
}
_PAIRS = (("u", "v"), ("parent", "child"), ("tail", "head"), ("node1", "node2"), ("subject", "object"))
_PAIRS_OF_DOUBT = ({"u", "v"}, {"i", "j"}, {"x", "y"}, {"v1", "v2"}, {"x1", "x2"})
# Not enough to say which end a column holds, but enough to doubt a first row whose ids no other row uses.
_HEADER_WORDS = re.compile(
    "|".join(sorted(_SOURCES | _TARGETS))
    + "|id|node|vertex|head|tail|start|end|weight|column|parent|child|left|right|subject|object|follower|follows"
    + "|von|nach|quelle|ziel|origine?|origen|origem|destino|cible|depart|arrivee|van|naar"
)
# What a first column is called when it counts or dates the rows. pandas and R leave it without a name.
_NO_VERTEX = re.compile(r"|#|unnamed0|index|idx|(row|edge|link)?(id|no|nr|number)?|date|time|datetime|timestamp")
_LONGEST_NAME = 64


def folded(name: str) -> str:
    """A name without its case, spaces and punctuation: `Source ID` is `source_id`."""
    return re.sub(r"[\W_]+", "", name).casefold() or name


def _naming(names: set[str], also: str) -> re.Pattern[str]:
    nouns = f"(?:{'|'.join(sorted(_NOUNS))})"
    return re.compile(f"{nouns}*(?:{'|'.join(sorted(names))}){nouns}*|{also}{nouns}+")


# A bare `start` or `end` is more often a time than a vertex.
_ROLES = {"source": _naming(_SOURCES, "start"), "target": _naming(_TARGETS, "end")}


def columns_named(role: str, names: Sequence[str]) -> list[int]:
    """The columns whose names say that they hold the source, or the target."""
    return [at for at, name in enumerate(names) if len(name) <= _LONGEST_NAME and _ROLES[role].fullmatch(folded(name))]


def likely_ends(names: Sequence[str]) -> tuple[int, int]:
    """A guess for a header with no known names, such as `id,from_country,to_country`."""
    source, target = (
        next((at for at, name in enumerate(names) if known & _words(name)), None) for known in (_SOURCES, _TARGETS)
    )
    plain = [folded(name) for name in names]
    if source is None and target is None:
        source, target = next(((plain.index(a), plain.index(b)) for a, b in _PAIRS if {a, b} <= {*plain}), (None, None))
    if source == target:
        source = target = None
    first = int(len(names) > 2 and bool(_NO_VERTEX.fullmatch(folded(names[0]))))
    free = (at for at in range(first, first + 4) if at not in (source, target))
    return next(free) if source is None else source, next(free) if target is None else target


def names_both_ends(cells: Sequence[str]) -> bool:
    return bool(columns_named("source", cells) and columns_named("target", cells)) or names_its_ends(cells)


def could_name_a_source(text: str) -> bool:
    """A quick look at many lines at once, for the usual names alone."""
    text = text.lower()
    return "source" in text or "src" in text or "from" in text


def is_sentence(cells: Sequence[str]) -> bool:
    """Whether a comment that names both ends, such as `links from source to target`, is prose and no header."""
    if any(cell.casefold() in _PROSE or cell.endswith((":", ">", "→")) for cell in cells):
        return True
    return any(len(columns_named(role, cells)) > 1 for role in _ROLES)


def may_be_header(first: list[str], rest: list[list[str]], source: int, target: int) -> bool:
    """Whether a first row with no known names is so unlike the rows below that it might be no edge."""
    ends = first[source], first[target]
    rest = [row for row in rest if row != first and len(row) > max(source, target)]
    uses = Counter(row[at] for row in rest for at in (source, target))
    if ends[0] == ends[1] or any(end in uses for end in ends):
        return False
    if all(re.search(r"\d", end) and _stem(end) in map(_stem, uses) for end in ends):
        return False  # numbered like the other ids: 17, n17, 10.0.0.17
    if rest and re.fullmatch(r"(\D+)(0\n\1[1]|1\n\1[2])", "\n".join(ends)):
        return True  # numbered like columns: gene1, gene2
    if any(_words_over_numbers(cell, [row[at] for row in rest if at < len(row)]) for at, cell in enumerate(first)):
        return True
    words = _words(ends[0]) | _words(ends[1])
    if any(map(_HEADER_WORDS.fullmatch, words)) or (rest and {end.casefold() for end in ends} in _PAIRS_OF_DOUBT):
        return True
    if len({(len(name), _shape(name)) for name in (*ends, *uses)}) == 1:
        return False  # codes of one pattern: AER, KZN
    shapes = set(map(_shape, uses))
    if len(uses) >= 10 and all(
        re.fullmatch(r"[^\W\d]+( [^\W\d]+)*", end) and _shape(end) not in shapes for end in ends
    ):
        return True  # words above codes or addresses
    # In a network nearly every row meets another. A first row that meets none stands out.
    alone = sum(uses[row[source]] == uses[row[target]] == 1 for row in rest)
    return len(rest) >= 2 and alone * 10 <= len(rest)


def _words_over_numbers(top: str, below: list[str]) -> bool:
    numeric = re.compile(r"[-+.$€£]?\d").match
    below = [cell for cell in below if cell]
    return bool(top and below) and not numeric(top) and sum(bool(numeric(cell)) for cell in below) > 0.9 * len(below)


def _words(name: str) -> set[str]:
    return {word.casefold() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)}


def _stem(name: str) -> str:
    return re.sub(r"\d+", "9", name)


def _shape(name: str) -> str:
    return _stem(re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", name)))
