"""Which names in a record play which role, given the flags."""

from typing import Final, NamedTuple, final

from mypy_extensions import i64


class Fields(NamedTuple):
    """The flags. Each is a field's name or a dotted path, and None stands for the usual names."""

    source: str | None = None
    target: str | None = None
    key: str | None = None
    no_key: bool = False
    graph_from: str | None = None
    op: str | None = None
    time: str | None = None


# Roles, which are also places in a `Row`.
SOURCE: Final = 0
TARGET: Final = 1
KEY: Final = 2
GRAPH: Final = 3
TIME: Final = 4
OP: Final = 5  # only as named by --op
EDGES: Final = 6
VERTEX: Final = 7
# The parts of envelopes.
SCHEMA: Final = 8
PAYLOAD: Final = 9
SPECVERSION: Final = 10
DATA: Final = 11
BEFORE: Final = 12
AFTER: Final = 13
OLD: Final = 14
DATABASE: Final = 15
ROLES: Final = 16

_FIXED_NAMES: Final = (
    "edges",
    "vertex",
    "schema",
    "payload",
    "specversion",
    "data",
    "before",
    "after",
    "old",
    "database",
)
_WRAPPERS: Final = ("payload", "data", "before", "after")

# In any case, these say what the record does: ours, Debezium's in its three forms, and GoldenGate's.
MARKS: Final = ("op", "__op", "__deleted", "iodebeziumop", "op_type")
# These may say so, or mean something else.
HINTS: Final = (
    *("action", "operation", "type", "diff", "_op", "__operation", "optype", "operationtype", "operation_type"),
    *("event", "event_type", "eventtype", "event_name", "eventname", "ce_type", "mz_diff"),
    *("change", "change_type", "changetype", "_change_type", "__change_type"),
    *("deleted", "_deleted", "is_deleted", "isdeleted", "removed", "deleted_at", "deletedat"),
    *("_fivetran_deleted", "_sdc_deleted_at", "_ab_cdc_deleted_at"),
)
_SIGNS: Final = frozenset(MARKS + HINTS)
# Records repeat their names, and to lower and hash one costs far more than to look it up.
_SIGN_BY_SPELLING: Final[dict[str, str]] = {}
_MOST_SPELLINGS: Final = 4096
_LONGEST_SPELLING: Final = 64


@final
class Path:
    """One way to a role's content: a field of the row, and then `rest`."""

    def __init__(self, role: i64, spelling: str, rest: list[str]) -> None:
        self.role: Final = role
        self.spelling: Final = spelling
        self.rest: Final = rest


@final
class Names:
    """For each name that a row's field may have, the paths that start there."""

    def __init__(self, fields: Fields, *, upper_case: bool = False, in_envelope: bool = False) -> None:
        self.paths: Final[dict[str, list[Path]]] = {}
        for role, spellings in enumerate(_spellings(fields)):
            for spelling in spellings:
                for form in _forms(spelling, upper_case, in_envelope):
                    self.paths.setdefault(form, []).append(Path(role, spelling, []))
                    first, *rest = form.split(".")
                    if rest:
                        self.paths.setdefault(first, []).append(Path(role, spelling, rest))


def _spellings(fields: Fields) -> list[list[str]]:
    """By role. A name that a flag has taken loses its usual role."""
    asked = [fields.source, fields.target, fields.key, fields.graph_from, fields.time, fields.op]
    usual = [["source", "src", "from"], ["target", "dst", "to"], [] if fields.no_key else ["key"], ["graph"], [], []]
    chosen = [
        [name for name in names if name not in asked] if flag is None else [flag]
        for flag, names in zip(asked, usual, strict=True)
    ]
    return chosen + [[] if name in asked else [name] for name in _FIXED_NAMES]


def _forms(spelling: str, upper_case: bool, in_envelope: bool) -> list[str]:
    forms = [spelling]
    while in_envelope and starts_in_envelope(forms[-1]):
        forms.append(forms[-1].partition(".")[2])
    return forms + [form.upper() for form in forms if upper_case and form.upper() != form]


def starts_in_envelope(path: str | None) -> bool:
    """Whether the path spells out the way into an envelope, as `after.src` does."""
    return path is not None and "." in path and path.partition(".")[0] in _WRAPPERS


def sign_named(spelling: str) -> str:
    """The name in MARKS or HINTS that this spells in any case, or the empty string."""
    sign = _SIGN_BY_SPELLING.get(spelling)
    if sign is None:
        name = spelling.lower()
        sign = name if name in _SIGNS else ""
        if len(_SIGN_BY_SPELLING) < _MOST_SPELLINGS and len(spelling) <= _LONGEST_SPELLING:
            _SIGN_BY_SPELLING[spelling] = sign
    return sign
