"""Parses JSON text, and knows the shapes in which tools put their edges."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from twoecb.files.errors import BrokenRow, EdgeFileError

Record = dict[str, Any]

_DEEPEST_LIST = 4
_DECODER = json.JSONDecoder(parse_float=Decimal)
_BLANKS = re.compile(r"\s*")


def is_unfinished(line: str) -> bool:
    """Whether a JSON value begins in this line and goes on in the next."""
    try:
        _DECODER.decode(line)
    except json.JSONDecodeError as error:
        return error.pos >= len(line)
    except (ValueError, ArithmeticError, RecursionError):
        pass
    return False


def parsed(text: str, at: int, line: int) -> tuple[Any, int]:
    """The value that starts at `at`, in line `line`, and where the next starts."""
    try:
        value, end = _DECODER.raw_decode(text, _past_blanks(text, at))
    except json.JSONDecodeError as error:
        cause = f"this is not one whole JSON value ({error.msg.lower()} at character {error.colno})"
        if "\n" not in text:
            raise BrokenRow(line, cause) from None
        remedy = "Mend it. If each line is a record of its own, pass --format jsonl."
        raise EdgeFileError(line + text.count("\n", at, error.pos), cause, remedy) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise BrokenRow(line, "the JSON is nested too deeply, or has too long a number") from None
    return value, _past_blanks(text, end)


def _past_blanks(text: str, at: int) -> int:
    return match.end() if (match := _BLANKS.match(text, at)) else at


def lists_in(around: Record, path: str) -> Iterator[tuple[str, Record, list[Any]]]:
    """The lists that could hold edges, each with its path and the object that it is in."""
    for name, value in around.items():
        if isinstance(value, dict) and path.count(".") < _DEEPEST_LIST:
            yield from lists_in(value, f"{path}.{name}")
        elif name != "nodes" and is_list_of_edges(value):
            yield f"{path}.{name}", around, value


def is_list_of_edges(value: Any) -> bool:
    return isinstance(value, list) and (not value or isinstance(value[0], dict | list))


def is_id(value: Any) -> bool:
    return type(value) in (str, int)


def unwrapped(item: Any) -> Any:
    """Cytoscape.js keeps an element's fields under `data`, with only its looks beside it. GeoJSON has `properties`."""
    if isinstance(item, dict) and item.get("type") == "Feature" and isinstance(item.get("properties"), dict):
        return {"properties": item["properties"], **item["properties"]}
    looks = {
        "data",
        "group",
        "position",
        "selected",
        "selectable",
        "classes",
        "locked",
        "grabbable",
        "pannable",
        "removed",
    }
    return (
        item["data"] if isinstance(item, dict) and isinstance(item.get("data"), dict) and item.keys() <= looks else item
    )


def flattened(record: Record) -> Record:
    """With the ids of the nodes that Neo4j writes out in full."""
    if not (isinstance(record.get("start"), dict) and isinstance(record.get("end"), dict)):
        return record
    return record | {f"{end}.id": record[end].get("id") for end in ("start", "end")}
