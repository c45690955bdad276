"""A `Graph` as pickle and `copy` see it: its vertices and stored edges in order, which rebuild it under any engine.

Every later release must read format 1, a dict of:

    version         1
    algorithm       its name
    track_bridges
    timed           whether the meter is
    revision
    vertices, keys  lists of ids in first-seen order
    edges           bytes: for each edge the positions of its source, target and key (-1 for none), as "<3i"
"""

from typing import Any, Final

from librt.strings import BytesWriter, read_i32_le, write_i32_le
from mypy_extensions import i32, i64

from twoecb._core.ids import Ids
from twoecb._core.meter import Meter
from twoecb._core.pickles import require_version
from twoecb._errors import BadStateError
from twoecb._graph.algorithms import new_algorithm
from twoecb._graph.inserter import Inserter
from twoecb._structures.rows import NONE

_VERSION: Final = 1
_EDGE_BYTES: Final = 12


def save(algorithm: str, inserter: Inserter) -> dict[str, Any]:
    edges = inserter.engine.edges
    packed = BytesWriter()
    for edge in range(edges.count()):
        write_i32_le(packed, i32(edges.tail(edge)))
        write_i32_le(packed, i32(edges.head(edge)))
        write_i32_le(packed, i32(edges.key(edge)))
    return {
        "version": _VERSION,
        "algorithm": algorithm,
        "track_bridges": inserter.track_bridges,
        "timed": inserter.meter.timed,
        "revision": inserter.revision,
        "vertices": _names(inserter.vertices),
        "keys": _names(inserter.naming.keys),
        "edges": packed.getvalue(),
    }


def load(state: Any) -> tuple[str, Inserter]:
    require_version(state, _VERSION)
    try:
        inserter = Inserter(new_algorithm(state["algorithm"]), state["track_bridges"], Meter())
        _replay(inserter, state["vertices"], state["keys"], state["edges"])
        inserter.resume(state["revision"], Meter(state["timed"]))
    except (KeyError, IndexError) as error:
        raise BadStateError(f"the saved state of this graph is damaged: {error!r}") from None
    return state["algorithm"], inserter


def _names(ids: Ids) -> list[Any]:
    return [ids.name(number) for number in range(ids.count)]


def _replay(inserter: Inserter, vertices: list[Any], keys: list[Any], edges: bytes) -> None:
    for at in range(0, i64(len(edges)), _EDGE_BYTES):
        tail = i64(read_i32_le(edges, at))
        head = i64(read_i32_le(edges, at + 4))
        key = i64(read_i32_le(edges, at + 8))
        if tail < 0 or head < 0 or key < NONE:
            raise IndexError("a negative position")
        _add_vertices(inserter, vertices, max(tail, head) + 1)
        inserter.insert(tail, head, None if key == NONE else keys[key], False)
    _add_vertices(inserter, vertices, len(vertices))


def _add_vertices(inserter: Inserter, vertices: list[Any], count: i64) -> None:
    while inserter.vertices.count < count:
        vertex = vertices[inserter.vertices.count]
        if inserter.vertices.find(vertex) != NONE:
            raise BadStateError(f"two vertices of the saved graph are now both equal to {vertex!r}")
        inserter.add_vertex(vertex)
