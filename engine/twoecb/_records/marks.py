"""Whether a row adds or removes, going by its marks, and when that is in doubt."""

from typing import Final

from mypy_extensions import i64

from twoecb._records.content import LazyMap, as_text, described, is_map
from twoecb._records.errors import UNSUPPORTED_OP, RecordError
from twoecb._records.fields import OP, SPECVERSION, sign_named
from twoecb._records.ops import DELETE, INSERT, UNKNOWN, is_flag_name, op_of, op_of_event, op_of_flag
from twoecb._records.rows import Row

_LEVELS_SEARCHED: Final = 2


def doubt_about(name: str) -> str:
    return (
        f"records with the field {name} are taken as insertions; "
        f"if it tells deletions from insertions, pass --op {name}"
    )


def marked_op(row: Row | None, op_flag: str | None, in_feed: bool = False) -> i64:
    """What the marks in and around the row say, or UNKNOWN if there are none. A deletion outweighs the others."""
    op: i64 = UNKNOWN
    while row is not None:
        if op_flag is not None and row.has(OP):
            op = max(op, flagged_op(row, op_flag))
        for name, content in row.marks:
            said = op_of_flag(content) if name.lower() == "__deleted" else op_of(content)
            # Outside a change feed only `op` is surely a mark, and with --op not even that. The rest raise a doubt.
            if said == UNKNOWN and op_flag is None and (in_feed or name == "op"):
                raise _unsupported(name, content, "; if another field says that, name it with --op")
            if op_flag is None or said == DELETE:
                op = max(op, said)
        row = row.outer
    return op


def flagged_op(row: Row, op_flag: str) -> i64:
    content = row.found[OP]
    op = _op_in(op_flag, content)
    if op == UNKNOWN:
        raise _unsupported(op_flag, content, "")
    return op


def _op_in(name: str, content: object) -> i64:
    if not is_flag_name(name):
        return op_of_event(content)
    return DELETE if name.lower().endswith(("_at", "edat")) and as_text(content) != "" else op_of_flag(content)


def _unsupported(name: str, content: object, advice: str) -> RecordError:
    if (as_text(content) or "").lower() in ("t", "truncate"):
        return RecordError(UNSUPPORTED_OP, "the table was truncated, which names no edge; delete its rows instead")
    words = "true or false" if is_flag_name(name) else "insert, add, remove or delete"
    return RecordError(UNSUPPORTED_OP, f"{name} is {described(content)}, but must be {words}{advice}")


def doubt_of_marks(row: Row | None) -> str | None:
    """For a row that is inserted: the doubt that a mark raises which does not say so."""
    while row is not None:
        for name, content in row.marks:
            if _op_in(name, content) != INSERT:
                return doubt_about(name)
        row = row.outer
    return None


def doubt_of_insertion(row: Row | None, is_marked: bool) -> str | None:
    """The doubt that a field in or around the row raises. Beside a mark, only the likes of `deleted` raise one."""
    while row is not None:
        for name, content in row.hints:
            if is_flag_name(name):
                if _op_in(name, content) != INSERT:
                    return doubt_about(name)
            elif not is_marked and not _is_announced_insertion(row, name, content):
                return doubt_about(name)
        row = row.outer
    return None


def _is_announced_insertion(row: Row, name: str, content: object) -> bool:
    """Every CloudEvent has a type, so that is read for what it says."""
    if name != "ce_type" and not (name == "type" and row.has(SPECVERSION)):
        return False
    op = op_of_event(content)
    if op == DELETE and name == "type":
        raise RecordError(
            UNSUPPORTED_OP, f"the event's type is {described(content)}; if that removes the edge, pass --op type"
        )
    return op == INSERT


def doubt_further_in(content: object) -> str | None:
    """Looks through nested maps for a deletion, such as `metadata.operation` in an envelope that we do not know."""
    path = _path_of_deletion(content, 0)
    return None if path is None else doubt_about(described(path))


def _path_of_deletion(content: object, depth: i64) -> str | None:
    if isinstance(content, dict):
        for name, inner in content.items():
            if (path := _deletion_in(name, inner, depth)) is not None:
                return path
    elif isinstance(content, LazyMap):
        for name, inner in content.pairs():
            if (path := _deletion_in(name, inner, depth)) is not None:
                return path
    return None


def _deletion_in(name: object, content: object, depth: i64) -> str | None:
    if not isinstance(name, str) or content is None:
        return None
    if is_map(content):
        path = _path_of_deletion(content, depth + 1) if depth < _LEVELS_SEARCHED else None
        return None if path is None else f"{name}.{path}"
    return name if depth > 0 and sign_named(name) and _op_in(name, content) == DELETE else None
