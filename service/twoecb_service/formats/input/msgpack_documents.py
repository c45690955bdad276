"""Parses any MessagePack value for the mapper, building only what is asked for."""

from collections.abc import Iterator
from typing import Final, final

from mypy_extensions import i64

from twoecb._records.content import LazyList, LazyMap, too_deep
from twoecb._records.errors import MALFORMED, RecordError
from twoecb_service.formats.input.msgpack_tokens import (
    BROKEN,
    LIST,
    MAP,
    NESTED_TOO_DEEP,
    kind_at,
    read_head,
    read_scalar,
    skip,
)


def is_msgpack_record(data: bytes) -> bool:
    """Whether it starts as a map does, or a list of maps."""
    kind = kind_at(data, 0)
    if kind != LIST:
        return kind == MAP
    kind, start, items = read_head(data, 0, len(data))
    return kind == LIST and items > 0 and kind_at(data, start) == MAP


def parse_msgpack(data: bytes) -> object:
    """Checks all of the value first, so that nothing is raised later."""
    size: i64 = len(data)
    end = skip(data, 0, size, 0)
    if end == NESTED_TOO_DEEP:
        raise too_deep()
    if end == BROKEN:
        raise RecordError(MALFORMED, "the MessagePack is broken, or claims more items or bytes than the value holds")
    if end < size:
        raise RecordError(MALFORMED, f"{size - end} bytes follow the MessagePack map; send one map a record")
    return _content(data, 0, end)


def _content(data: bytes, at: i64, end: i64) -> object:
    kind, start, length = read_head(data, at, end)
    if kind == MAP:
        return _Map(_List(data, start, 2 * length))
    return _List(data, start, length) if kind == LIST else read_scalar(data, at, end)


@final
class _List(LazyList):
    def __init__(self, data: bytes, start: i64, length: i64) -> None:
        self._data: Final = data
        self._start: Final = start
        self._length: Final = length

    def items(self) -> Iterator[object]:
        at = self._start
        for _ in range(self._length):
            end = skip(self._data, at, len(self._data), 0)
            yield _content(self._data, at, end)
            at = end


@final
class _Map(LazyMap):
    def __init__(self, names_and_contents: _List) -> None:
        self._names_and_contents: Final = names_and_contents

    def pairs(self) -> Iterator[tuple[object, object]]:
        items = self._names_and_contents.items()
        return zip(items, items, strict=True)
