"""Reads JSON Lines. Each line is one of the service's input records, or a bare [source, target] pair."""

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from twoecb.files.cells import comment_marks
from twoecb.files.errors import EdgeFileError, shown
from twoecb.files.headers import folded
from twoecb.files.options import Column, ReadOptions, position
from twoecb.files.ordering import Ranker
from twoecb.files.rows import Batch, FileEdge, Rank, Row, batched, checked_id, leave_out
from twoecb.files.text import Chunk

_SPELLINGS = {"source": ("source", "src", "from"), "target": ("target", "dst", "to"), "key": ("key",)}
_decode = json.JSONDecoder(parse_float=Decimal).decode


class JsonLinesParser:
    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._marks = comment_marks(options)
        self._ranker = Ranker(options.sort_format)

    def batches(self, chunks: Iterable[Chunk]) -> Iterator[Batch]:
        for chunk in chunks:
            yield from batched(self._rows(chunk))

    def _rows(self, chunk: Chunk) -> Iterator[Row]:
        for line, text in chunk.lines():
            text = text.strip()
            if text and not text.startswith(self._marks):
                try:
                    yield from self._record(_parsed(text, line), line)
                except EdgeFileError as error:
                    leave_out(error, self._options)

    def _record(self, record: Any, line: int) -> list[Row]:
        """A list, so that a record is taken whole or not at all."""
        if isinstance(record, list):
            return [Row(self._pair(record, line), self._rank(record, line))]
        if not isinstance(record, dict):
            raise EdgeFileError(line, "the line is no JSON object")
        operation = _field(record, "op", "insert")
        if operation not in ("insert", "add"):
            raise EdgeFileError(line, f"op is {shown(str(operation))}, and edges can only be added")
        graph = _field(record, "graph")
        graph = None if graph is None else _text(graph, "graph", line)
        rank = self._rank(record, line)
        if "edges" not in record:
            return [Row(self._single(record, line), rank, graph=graph)]
        if not isinstance(record["edges"], list) or any(name in record for name in _SPELLINGS["source"]):
            raise EdgeFileError(line, "edges must be a list, in a record that has no source of its own")
        return [Row(self._pair(pair, line), rank, graph=graph) for pair in record["edges"]]

    def _single(self, record: dict[str, Any], line: int) -> FileEdge:
        options = self._options
        source = _text(_role(record, "source", options.source, line), "source", line)
        target = _text(_role(record, "target", options.target, line), "target", line)
        key = _role(record, "key", options.key, line)
        return (source, target) if key is None else (source, target, _text(key, "key", line))

    def _pair(self, pair: Any, line: int) -> FileEdge:
        if not isinstance(pair, list) or len(pair) < 2 or (len(pair) > 3 and not self._options.columns()):
            raise EdgeFileError(line, "an edge must be [source, target] or [source, target, key]")
        if self._options.columns():
            fields = dict(zip(("source", "target", "key"), pair, strict=False))
            if position(self._options.sort_by) == 2:
                fields.pop("key", None)
            return self._single(fields | {str(at): value for at, value in enumerate(pair, 1)}, line)
        ends = _text(pair[0], "source", line), _text(pair[1], "target", line)
        return ends if pair[2:] in ([], [None]) else (*ends, _text(pair[2], "key", line))

    def _rank(self, record: dict[str, Any] | list[Any], line: int) -> Rank:
        if self._options.sort_by is None:
            return 0
        fields = record if isinstance(record, dict) else {str(at): value for at, value in enumerate(record, 1)}
        value = _field(fields, str(self._options.sort_by))
        if value is None:
            raise _missing(fields, str(self._options.sort_by), "--sort-by", line)
        return self._ranker.rank(str(value).strip(), line)


def _parsed(text: str, line: int) -> Any:
    try:
        return _decode(text)
    except json.JSONDecodeError as error:
        cause = f"this is not one whole JSON value ({error.msg.lower()} at character {error.pos + 1})"
        remedy = "JSON Lines has one record a line, as `jq -c '.[]'` writes. Else mend it, or pass --skip-broken."
        raise EdgeFileError(line, cause, remedy) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise EdgeFileError(line, "the JSON is nested too deeply, or has too long a number") from None


def _field(record: dict[str, Any], name: str, default: Any = None) -> Any:
    if name in record:
        return record[name]
    return next((value for field, value in record.items() if field.strip().casefold() == name.casefold()), default)


def _role(record: dict[str, Any], role: str, asked: Column | None, line: int) -> Any:
    names = _SPELLINGS[role] if asked is None else (str(asked),)
    values = [record[name] for name in names if name in record]
    values = values or [value for field, value in record.items() if folded(field) in map(folded, names)]
    if any(str(value) != str(values[0]) for value in values[1:]):
        raise EdgeFileError(
            line, f"two fields give different {role}s", f"Pass --{role} with the name of the one meant."
        )
    if not values and (role != "key" or (asked is not None and position(asked) is None)):
        raise _missing(record, names[0], f"--{role}", line)
    return values[0] if values else None


def _missing(record: dict[str, Any], name: str, flag: str, line: int) -> EdgeFileError:
    cause = f"no field is named {shown(name)}; there are {', '.join(map(shown, list(record)[:20])) or 'none'}"
    return EdgeFileError(line, cause, f"Give {flag} the field's name; else mend the row, or pass --skip-broken.")


def _text(value: Any, role: str, line: int) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        kinds = {type(None): "null", bool: "a boolean", list: "a list", dict: "an object"}
        raise EdgeFileError(line, f"the {role} is {kinds.get(type(value), 'a float')}, not text or an integer")
    return checked_id(str(value), role, line)
