"""What callers give as edges and ids, checked and made plain.

Other libraries' objects are known by their attributes or their module's name, so that none is imported.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from numbers import Number
from typing import Any, Final

from twoecb._errors import BadEdgeError, BadInputError, MissingEndError

ROWS_AT_ONCE: Final = 4096
"""How much of an array is converted at a time."""

# Each of these would unpack, but into characters, field names or an arbitrary direction.
_NOT_EDGES: Final = (str, bytes, dict, set, frozenset)
# NumPy's kinds of date and duration, of which `item` and `tolist` may make bare integers.
_TIME_KINDS: Final = ("M", "m")
_PANDAS_MISSING: Final = ("NAType", "NaTType")


def edge_rows(edges: Any) -> Iterable[object]:
    """The edges of an iterable or an array, one by one. Refuses what would iterate as something else."""
    array = as_array(edges)
    rows: Iterable[object] = edges if array is None else array_rows(array)
    return rows


def as_array(edges: Any) -> Any:
    """A NumPy array of the edges if they are an array or a tensor, and else None. Refuses as `edge_rows` does."""
    if isinstance(edges, list):
        return None
    if _is_table(edges):
        raise _other_call(edges, "from_dataframe(table, source=..., target=..., into=graph)")
    if hasattr(edges, "tocsr"):
        raise _other_call(edges, "from_scipy(matrix, into=graph)")
    if hasattr(edges, "is_multigraph"):
        raise _other_call(edges, "from_networkx(G, into=graph)")
    if not (hasattr(edges, "__array__") and hasattr(edges, "ndim")):
        return None
    array = edges if hasattr(edges, "flat") else edges.__array__()
    if array.size > 0 and array.ndim != 1 and array.shape[1:] not in ((2,), (3,)):
        advice = "Pass its transpose, `.T`." if array.ndim == 2 and len(array) == 2 else "Give one row for each edge."
        raise BadEdgeError(f"an array of edges has 2 columns, or 3 with keys, but its shape is {array.shape}. {advice}")
    return array


def _is_table(value: object) -> bool:
    return hasattr(type(value), "columns") and hasattr(type(value), "shape")


def array_rows(array: Any) -> Iterator[object]:
    for start in range(0, len(array), ROWS_AT_ONCE):
        part = array[start : start + ROWS_AT_ONCE]
        for row in list(part) if part.dtype.kind in _TIME_KINDS else part.tolist():
            # A masked cell comes as None, as does a null of the table that the array was made from.
            if isinstance(row, list | tuple) and len(row) >= 2 and (row[0] is None or row[1] is None):
                raise missing_end(row[0], row[1])
            yield row


def edge_parts(edge: object) -> tuple[Hashable, Hashable, Hashable]:
    """The checked source, target and key of a pair or a triple. NetworkX's attributes may follow either."""
    # Compiled, each branch reads its own type directly.
    if isinstance(edge, tuple) and len(edge) == 2:
        source, target = edge
        return checked_edge(source, target, None)
    if isinstance(edge, list) and len(edge) == 2:
        return checked_edge(edge[0], edge[1], None)
    if not isinstance(edge, (tuple, list)) and (isinstance(edge, _NOT_EDGES) or not isinstance(edge, Iterable)):
        raise _not_an_edge(edge)
    parts: tuple[Any, ...] = tuple(edge)
    count = len(parts) - 1 if len(parts) > 2 and _is_attributes(parts[-1]) else len(parts)
    if count != 2 and count != 3:
        raise _not_an_edge(edge)
    return checked_edge(parts[0], parts[1], parts[2] if count == 3 else None)


def checked_edge(source: Hashable, target: Hashable, key: Hashable) -> tuple[Hashable, Hashable, Hashable]:
    """NumPy's scalars become Python's, and a missing key is no key."""
    if _is_plain(source) and _is_plain(target) and (key is None or _is_plain(key)):
        return source, target, key
    try:
        hash(source)
        hash(target)
        hash(key)
    except TypeError as error:
        raise BadEdgeError(f"the ends and key of edge {(source, target, key)!r} must be hashable: {error}") from None
    source, target, key = _from_numpy(source), _from_numpy(target), _from_numpy(key)
    if is_missing(source) or is_missing(target):
        raise missing_end(source, target)
    return source, target, None if is_missing(key) else key


def missing_end(source: object, target: object) -> MissingEndError:
    return MissingEndError(f"edge {(source, target)!r} has a missing end: drop such rows, or fill them in")


def refuse_edges_as_option(value: object, class_name: str) -> None:
    """For a constructor's first argument, where NetworkX takes edges and we do not."""
    if isinstance(value, str) or (not hasattr(value, "__iter__") and not _is_table(value)):
        return
    raise BadInputError(
        f"{class_name}() takes options, not edges. Write g = twoecb.{class_name}() and then g.add_edges_from(edges), "
        "or use twoecb.from_networkx, from_dataframe or from_scipy."
    )


def _is_plain(value: object) -> bool:
    return type(value) is str or type(value) is int


def _is_attributes(value: object) -> bool:
    if value is None or _is_plain(value):
        return False
    return isinstance(value, Mapping) and not isinstance(value, Hashable)


def _from_numpy(value: Any) -> Any:
    if value is None or _is_plain(value) or isinstance(value, tuple) or type(value).__module__ != "numpy":
        return value
    return value if not hasattr(value, "dtype") or value.dtype.kind in _TIME_KINDS else value.item()


def is_missing(value: Any) -> bool:
    """Whether it is NaN, NA, NaT or a null of Arrow's."""
    if value is None or isinstance(value, (str, int, tuple)):
        return False
    module = type(value).__module__
    if module == "numpy" or isinstance(value, Number):
        return bool(value != value)
    if module == "pyarrow.lib":
        return getattr(value, "is_valid", True) is False
    return type(value).__name__ in _PANDAS_MISSING


def _not_an_edge(edge: object) -> BadEdgeError:
    return BadEdgeError(f"{edge!r} is not an edge: give (source, target) or (source, target, key)")


def _other_call(edges: object, call: str) -> BadEdgeError:
    return BadEdgeError(f"a {type(edges).__name__} is not a list of edges: use twoecb.{call}")
