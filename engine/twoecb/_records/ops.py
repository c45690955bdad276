"""The words with which producers and change feeds say what happened to an edge."""

import re
from typing import Final

from mypy_extensions import i64

from twoecb._records.content import as_text

UNKNOWN: Final = 0
INSERT: Final = 1
UPDATE: Final = 2
DELETE: Final = 3

_WORDS: Final = {
    word: op
    for op, words in (
        (INSERT, "insert add create merge upsert read load snapshot inserted added created c r i + +i +u 1 +1"),
        (INSERT, "bootstrap-insert update_after update_postimage"),
        (UPDATE, "update updated modify modified u"),
        (DELETE, "remove delete removed deleted del d - -d -u -1 update_before update_preimage"),
    )
    for word in words.split()
}
_FLAGS: Final = {"true": DELETE, "yes": DELETE, "1": DELETE, "false": INSERT, "0": INSERT}
_PARTS_OF_A_NAME: Final = re.compile(r"[A-Z]?[a-z]{3,}|[A-Z]{3,}(?![a-z])")
_LONGEST_NAME: Final = 200


def op_of(content: object) -> i64:
    text = as_text(content)
    if text is None:
        return UNKNOWN
    return _WORDS.get(text) or _WORDS.get(text.strip().lower(), UNKNOWN)


def op_of_flag(content: object) -> i64:
    """For a field such as `__deleted`."""
    if isinstance(content, bool):
        return DELETE if content else INSERT
    return _FLAGS.get((as_text(content) or "").lower(), UNKNOWN)


def op_of_event(content: object) -> i64:
    """Also reads an event's name with one such word in it: `com.example.link.removed.v1`, or `LinkAdded`."""
    op = op_of(content)
    if op != UNKNOWN:
        return op
    parts = _PARTS_OF_A_NAME.findall((as_text(content) or "")[:_LONGEST_NAME])
    found = {_WORDS.get(part.lower(), UNKNOWN) for part in parts} - {UNKNOWN}
    return found.pop() if len(found) == 1 else UNKNOWN


def is_flag_name(name: str) -> bool:
    """Whether a field of this name says by true or false that its row is gone."""
    return "deleted" in name.lower() or "removed" in name.lower()


def is_removal(word: str) -> bool | None:
    """None for a word that says neither."""
    op = op_of(word)
    return None if op in (UNKNOWN, UPDATE) else op == DELETE
