"""The graph that `from_networkx`, `from_dataframe` and `from_scipy` fill."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Protocol, TypeVar

from twoecb._errors import BadInputError
from twoecb._graph.graph import Graph


class Fillable(Protocol):
    """A `Graph` or a `DynamicGraph`."""

    def add_vertex(self, vertex: Hashable) -> None: ...

    def add_edges_quietly(self, edges: Iterable[Sequence[Hashable]]) -> None: ...


Into = TypeVar("Into", bound=Fillable)


def destination(into: Into | None, algorithm: str, track_bridges: bool) -> Into | Graph:
    if into is None:
        return Graph(algorithm, track_bridges)
    if isinstance(into, type) or not hasattr(into, "add_edges_quietly"):
        raise BadInputError(f"into= takes a graph, such as twoecb.DynamicGraph(), not {into!r}")
    if algorithm != "fast" or track_bridges:
        raise BadInputError("algorithm= and track_bridges= are for a new graph: set them on the one given as into=")
    return into
