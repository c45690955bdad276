"""Builds a graph from a pandas or Polars DataFrame or an Arrow table, through the methods that their columns have."""

import re
import sys
import warnings
from collections.abc import Hashable
from datetime import UTC, date, datetime
from numbers import Number
from typing import Any

from twoecb._core.inputs import is_missing, missing_end
from twoecb._destination import Into, destination
from twoecb._errors import BadInputError
from twoecb._graph.graph import Graph

_INTEGER_TYPE = re.compile(r"int(8|16|32|64)|uint(8|16|32)", re.IGNORECASE)


def from_dataframe(
    table: Any,
    source: Hashable = "source",
    target: Hashable = "target",
    key: Hashable = None,
    *,
    time: Hashable = None,
    algorithm: str = "fast",
    track_bridges: bool = False,
    into: Into | None = None,
) -> Into | Graph:
    """A new `Graph`, or `into`, with an edge for each row of a pandas or Polars DataFrame or an Arrow table.

    `source`, `target`, `key` and `time` name columns. A null end is a `MissingEndError`, raised before any edge is
    added, and a null key is no key. `time` is for a `DynamicGraph`; dates and times become seconds since 1970.
    """
    result = destination(into, algorithm, track_bridges)
    if time is not None and not hasattr(result, "expire"):
        raise BadInputError("only a DynamicGraph keeps times: add into=twoecb.DynamicGraph()")
    sources, targets = _column(table, source), _column(table, target)
    edges = _integer_pairs(sources, targets) if key is None and time is None else None
    if edges is None:
        columns = [_values(sources), _values(targets)]
        _check_ends(*columns)
        if key is not None or time is not None:
            columns.append([None] * len(sources) if key is None else _values(_column(table, key)))
        if time is not None:
            columns.append([_seconds(value) for value in _values(_column(table, time))])
        edges = list(zip(*columns, strict=True))
    result.add_edges_quietly(edges)
    return result


def _column(table: Any, name: Hashable) -> Any:
    if not (hasattr(table, "shape") and hasattr(table, "columns")):
        advice = "Call .collect() on it first." if hasattr(table, "collect") else "For pairs, use add_edges_from."
        raise BadInputError(f"from_dataframe takes a DataFrame or an Arrow table, not {type(table).__name__}. {advice}")
    names = list(table.column_names if hasattr(type(table), "column_names") else table.columns)
    if names.count(name) > 1:
        raise BadInputError(f"the table has {names.count(name)} columns named {name!r}")
    if name not in names:
        in_index = name in getattr(getattr(table, "index", None), "names", ())
        advice = "It is in the index: pass df.reset_index()." if in_index else "Choose with source=, target= and key=."
        raise BadInputError(f"the table has no column {name!r}, only {names}. {advice}")
    return table[name]


def _integer_pairs(sources: Any, targets: Any) -> Any:
    """One array of both columns if they are whole integers and NumPy is at hand, and else None."""
    numpy = sys.modules.get("numpy")
    types = [column.dtype if hasattr(column, "dtype") else column.type for column in (sources, targets)]
    if numpy is None or not all(_INTEGER_TYPE.fullmatch(str(kind)) for kind in types):
        return None
    # A null turns its column into floats or objects.
    pairs = numpy.column_stack([numpy.asarray(sources), numpy.asarray(targets)])
    return pairs if pairs.dtype.kind in "iu" else None


def _values(column: Any) -> list[Any]:
    values: list[Any] = column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()
    return values


def _check_ends(sources: list[Any], targets: list[Any]) -> None:
    kinds = {*map(type, sources), *map(type, targets)}
    if not kinds <= {str, int}:
        for row, ends in enumerate(zip(sources, targets, strict=True)):
            if any(end is None or is_missing(end) for end in ends):
                error = missing_end(*ends)
                error.place(row, ())
                raise error
    if str in kinds and any(issubclass(kind, Number) for kind in kinds):
        warnings.warn(
            "some ends are text and some are numbers, and '1' is not the same vertex as 1. "
            "If it should be, give both columns one type.",
            stacklevel=3,
        )


def _seconds(value: Any) -> Any:
    if is_missing(value):
        return None
    if isinstance(value, date) and not isinstance(value, datetime):
        value = datetime(value.year, value.month, value.day)
    if isinstance(value, datetime):
        # A time with no zone is taken for UTC, as pandas and Polars take it.
        return (value.replace(tzinfo=UTC) if value.tzinfo is None else value).timestamp()
    return value
