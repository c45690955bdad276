"""Writes input values, for producers."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, cast

import msgpack

from twoecb._records.times import LEAST_MILLISECONDS


def encode_value(
    edges: Sequence[Sequence[Any]],
    graph: str | None = None,
    format: str = "msgpack",
    *,
    remove: bool = False,
    vertex: str | None = None,
    time: int | None = None,
) -> bytes:
    """One value for (source, target) or (source, target, key) edges; a key of None is left out.

    A `vertex` is removed, and takes the place of the edges. `time` is in milliseconds since 1970.
    """
    rows = [edge[:2] if len(edge) == 3 and edge[2] is None else edge for edge in edges]
    fields: dict[str, object] = {"edges": rows}
    if vertex is not None:
        fields = {"vertex": vertex}
    elif len(rows) == 1:
        fields = dict(zip(("source", "target", "key"), rows[0], strict=False))
    if graph is not None:
        fields["graph"] = graph
    if remove or vertex is not None:
        fields["op"] = "remove"
    if time is not None:
        # A smaller number would be read as seconds.
        fields["time"] = time if abs(time) >= LEAST_MILLISECONDS else _in_iso_8601(time)
    if format == "json":
        return json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode()
    return cast(bytes, msgpack.packb(fields))


def _in_iso_8601(time: int) -> str:
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=time)).isoformat()
