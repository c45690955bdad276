"""Reads any JSON without losing a repeated field or a digit, and builds only what is asked for.

Only scalars are left to the library, which would build 700 MB of lists from 16 MiB of brackets.
"""

import json
from collections.abc import Iterator
from typing import Final, final

from mypy_extensions import i64

from twoecb._records.content import MAX_DEPTH, LazyList, LazyMap, too_deep
from twoecb._records.errors import MALFORMED, RecordError


def _spelling(integer: str) -> str:
    return "0" if integer == "-0" else integer


# Integers stay text, as converting a long one takes quadratic time.
_JSON: Final = json.JSONDecoder(parse_int=_spelling)


def parse_exactly(data: bytes) -> object:
    """Checks all of the text first, so that nothing is raised later."""
    try:
        cursor = _Cursor(data.decode("utf-8-sig"), 0)
    except UnicodeDecodeError as error:
        raise RecordError(MALFORMED, f"the JSON is not UTF-8, at byte {error.start}") from None
    record = cursor.content()
    if cursor.peek():
        raise cursor.broken("more follows the object; send one object a record")
    return record


@final
class _Object(LazyMap):
    def __init__(self, text: str, at: i64) -> None:
        self._text: Final = text
        self._at: Final = at

    def pairs(self) -> Iterator[tuple[object, object]]:
        cursor = _Cursor(self._text, self._at)
        has_more = cursor.open("}")
        while has_more:
            name = cursor.name()
            yield name, cursor.content()
            has_more = cursor.go_on("}")


@final
class _Array(LazyList):
    def __init__(self, text: str, at: i64) -> None:
        self._text: Final = text
        self._at: Final = at

    def items(self) -> Iterator[object]:
        cursor = _Cursor(self._text, self._at)
        has_more = cursor.open("]")
        while has_more:
            yield cursor.content()
            has_more = cursor.go_on("]")


@final
class _Cursor:
    def __init__(self, text: str, at: i64) -> None:
        self._text: Final = text
        self._at = at

    def content(self) -> object:
        first = self.peek()
        if first != "[" and first != "{":
            return self._scalar()
        start = self._at
        self._skip(0)
        return _Array(self._text, start) if first == "[" else _Object(self._text, start)

    def open(self, closing: str) -> bool:
        """Enters a container, and says whether it holds anything."""
        self._at += 1
        return not self._take(closing)

    def go_on(self, closing: str) -> bool:
        if self._take(","):
            return True
        if not self._take(closing):
            raise self.broken(f"expecting ',' or '{closing}'")
        return False

    def name(self) -> object:
        if self.peek() != '"':
            raise self.broken("expecting a name in double quotes")
        name = self._scalar()
        if not self._take(":"):
            raise self.broken("expecting ':'")
        return name

    def peek(self) -> str:
        """The next character that is not white space, or nothing at the end."""
        while self._at < len(self._text):
            character = self._text[self._at]
            if character not in (" ", "\t", "\n", "\r"):
                return character
            self._at += 1
        return ""

    def broken(self, fault: str) -> RecordError:
        return RecordError(MALFORMED, f"the JSON is broken at character {self._at + 1}: {fault}")

    def _skip(self, depth: i64) -> None:
        first = self.peek()
        if first != "[" and first != "{":
            self._scalar()
            return
        if depth >= MAX_DEPTH:
            raise too_deep()
        closing = "]" if first == "[" else "}"
        has_more = self.open(closing)
        while has_more:
            if first == "{":
                self.name()
            self._skip(depth + 1)
            has_more = self.go_on(closing)

    def _scalar(self) -> object:
        try:
            scalar, self._at = _JSON.raw_decode(self._text, self._at)
        except json.JSONDecodeError as error:
            self._at = error.pos
            raise self.broken(error.msg.removesuffix(" at").lower()) from None
        return scalar

    def _take(self, mark: str) -> bool:
        if self.peek() != mark:
            return False
        self._at += 1
        return True
