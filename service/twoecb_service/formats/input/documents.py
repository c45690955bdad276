"""Reads any MessagePack map or JSON object, through the usual libraries, as (name, content) pairs.

Text and integers come as bytes, a list as an iterator, and anything else as an `Other` that says what it was. Pairs
and iterators must be consumed in order, since the value is read as it is asked for.
"""

import json
from collections.abc import Iterator
from typing import Any, Final, final

import msgpack
from mypy_extensions import i64

from twoecb_service.formats.errors import MALFORMED, TOO_DEEP, BadRecord
from twoecb_service.formats.input import msgpack_tokens as tokens
from twoecb_service.formats.input.fields import IGNORED, field_named
from twoecb_service.formats.limits import MAX_DEPTH


@final
class Other:
    def __init__(self, description: str) -> None:
        self.description: Final = description


_OTHERS: Final = {
    tokens.MAP: Other("a map"),
    tokens.NULL: Other("null"),
    tokens.BOOLEAN: Other("a boolean"),
    tokens.FLOAT: Other("a float"),
    tokens.EXTENSION: Other("a MessagePack extension"),
}


def _too_deep() -> BadRecord:
    return BadRecord(TOO_DEEP, f"the value nests lists and maps more than {MAX_DEPTH} deep")


def msgpack_fields(data: bytes) -> Iterator[tuple[bytes, object]]:
    size: i64 = len(data)
    end = tokens.skip(data, 0, size, 0)
    if end == tokens.NESTED_TOO_DEEP:
        raise _too_deep()
    if end == tokens.BROKEN:
        raise BadRecord(MALFORMED, "the MessagePack is broken, or claims more items or bytes than the value holds")
    if end < size:
        raise BadRecord(MALFORMED, f"{size - end} bytes follow the MessagePack map; send one map a record")
    unpacker = msgpack.Unpacker(raw=True, max_buffer_size=size)
    unpacker.feed(data)
    for _ in range(unpacker.read_map_header()):
        name = b""
        if tokens.kind_at(data, unpacker.tell()) == tokens.TEXT:
            name = unpacker.unpack()
        else:
            unpacker.skip()
        if field_named(name, 0, len(name)) == IGNORED:
            unpacker.skip()
        else:
            yield name, _msgpack_content(data, unpacker)


def _msgpack_content(data: bytes, unpacker: Any) -> object:
    kind = tokens.kind_at(data, unpacker.tell())
    if kind == tokens.TEXT:
        return unpacker.unpack()
    if kind == tokens.INTEGER:
        return str(unpacker.unpack()).encode()
    if kind == tokens.LIST:
        return _msgpack_items(data, unpacker)
    unpacker.skip()
    return _OTHERS[kind]


def _msgpack_items(data: bytes, unpacker: Any) -> Iterator[object]:
    for _ in range(unpacker.read_array_header()):
        yield _msgpack_content(data, unpacker)


def _spelling(integer: str) -> str:
    return "0" if integer == "-0" else integer


# Integers stay text, as converting a long one takes quadratic time.
_JSON: Final = json.JSONDecoder(parse_int=_spelling)


def json_fields(data: bytes) -> Iterator[tuple[bytes, object]]:
    try:
        return _JsonReader(data.decode("utf-8-sig")).fields()
    except UnicodeDecodeError as error:
        raise BadRecord(MALFORMED, f"the JSON is not UTF-8, at byte {error.start}") from None


@final
class _JsonReader:
    """Leaves only scalars to the library, which would build 700 MB of lists from 16 MiB of brackets."""

    def __init__(self, text: str) -> None:
        self._text: Final = text
        self._at: i64 = 0

    def fields(self) -> Iterator[tuple[bytes, object]]:
        has_more = self._open("}")
        while has_more:
            name = _utf8(self._name())
            if field_named(name, 0, len(name)) == IGNORED:
                self._skip(1)
            else:
                yield name, self._content(1)
            has_more = self._go_on("}")
        if self._peek():
            raise self._broken("more follows the object; send one object a record")

    def _content(self, depth: i64) -> object:
        first = self._peek()
        if first == "[":
            return self._items(depth)
        if first == "{":
            self._skip(depth)
            return _OTHERS[tokens.MAP]
        scalar = self._scalar()
        if isinstance(scalar, str):
            return _utf8(scalar)
        if scalar is None:
            return _OTHERS[tokens.NULL]
        return _OTHERS[tokens.BOOLEAN if isinstance(scalar, bool) else tokens.FLOAT]

    def _items(self, depth: i64) -> Iterator[object]:
        has_more = self._open("]")
        while has_more:
            yield self._content(depth + 1)
            has_more = self._go_on("]")

    def _skip(self, depth: i64) -> None:
        first = self._peek()
        if first != "[" and first != "{":
            self._scalar()
            return
        if depth >= MAX_DEPTH:
            raise _too_deep()
        closing = "]" if first == "[" else "}"
        has_more = self._open(closing)
        while has_more:
            if first == "{":
                self._name()
            self._skip(depth + 1)
            has_more = self._go_on(closing)

    def _open(self, closing: str) -> bool:
        """Enters a container, and says whether it holds anything."""
        self._peek()
        self._at += 1
        return not self._take(closing)

    def _go_on(self, closing: str) -> bool:
        if self._take(","):
            return True
        if not self._take(closing):
            raise self._broken(f"expecting ',' or '{closing}'")
        return False

    def _name(self) -> str:
        if self._peek() != '"':
            raise self._broken("expecting a name in double quotes")
        name = self._scalar()
        if not self._take(":"):
            raise self._broken("expecting ':'")
        return str(name)

    def _scalar(self) -> object:
        try:
            scalar, self._at = _JSON.raw_decode(self._text, self._at)
        except json.JSONDecodeError as error:
            self._at = error.pos
            raise self._broken(error.msg.removesuffix(" at").lower()) from None
        return scalar

    def _take(self, mark: str) -> bool:
        if self._peek() != mark:
            return False
        self._at += 1
        return True

    def _peek(self) -> str:
        """The next character that is not white space, or nothing at the end."""
        while self._at < len(self._text):
            character = self._text[self._at]
            if character not in (" ", "\t", "\n", "\r"):
                return character
            self._at += 1
        return ""

    def _broken(self, fault: str) -> BadRecord:
        return BadRecord(MALFORMED, f"the JSON is broken at character {self._at + 1}: {fault}")


def _utf8(text: str) -> bytes:
    # A lone surrogate gives bytes that are not UTF-8, which matters only if they are used as an id.
    return text.encode("utf-8", "surrogatepass")
