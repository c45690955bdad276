"""Parses a JSON record for the mapper.

orjson is quick, but it hides a repeated field, rounds long integers and builds all that it sees. So it only ever
accepts, and whatever it cannot vouch for is read again by the exact reader, which alone refuses.
"""

from typing import Final

import orjson
from mypy_extensions import i64

from twoecb._records.content import MAX_DEPTH, MISSING
from twoecb._records.errors import RecordError
from twoecb._records.exact_json import parse_exactly
from twoecb._records.mapper import RecordMapper
from twoecb._records.operations import Operation, OperationList, Sink

# Brackets alone take 45 times their size once they are lists.
_MOST_BYTES_TO_BUILD: Final = 256 * 1024
_loads: Final = orjson.loads


def map_json(mapper: RecordMapper, data: bytes) -> list[Operation]:
    sink = OperationList()
    read_json(mapper, data, sink)
    return sink.operations


def read_json(mapper: RecordMapper, data: bytes, sink: Sink, headers: dict[str, str] | None = None) -> None:
    record = parse_quickly(data)
    if record is not MISSING:
        try:
            mapper.read(record, sink, headers)
            return
        except RecordError:
            pass
    mapper.read(parse_exactly(data), sink, headers)


def parse_quickly(data: bytes) -> object:
    """The record, or MISSING."""
    if len(data) > _MOST_BYTES_TO_BUILD:
        return MISSING
    try:
        record = _loads(data)
    except ValueError:
        return MISSING
    kept = _fields_kept(record, 0)
    # Counting all colons is quicker, and settles it unless a string holds one.
    return record if kept == data.count(b":") or kept == _fields_written(data) else MISSING


def _fields_kept(content: object, depth: i64) -> i64:
    """Far below zero if it nests too deep."""
    count: i64 = 0
    if isinstance(content, dict):
        if depth == MAX_DEPTH:
            return -_MOST_BYTES_TO_BUILD
        for inner in content.values():
            count += 1 + _fields_kept(inner, depth + 1)
    elif isinstance(content, list):
        if depth == MAX_DEPTH:
            return -_MOST_BYTES_TO_BUILD
        for inner in content:
            count += _fields_kept(inner, depth + 1)
    return count


def _fields_written(data: bytes) -> i64:
    """The colons outside the strings of valid JSON."""
    count: i64 = 0
    in_string = False
    at: i64 = 0
    size: i64 = len(data)
    while at < size:
        byte: i64 = data[at]
        if byte == 0x22:
            in_string = not in_string
        elif byte == 0x5C:
            at += 1
        elif byte == 0x3A and not in_string:
            count += 1
        at += 1
    return count
