"""Builds a graph from a NetworkX graph. NetworkX itself is never imported, so it stays optional."""

from typing import Any

from twoecb._destination import Into, destination
from twoecb._errors import TwoecbError
from twoecb._graph.graph import Graph


class NotDirectedError(TwoecbError, TypeError):
    """`from_networkx` was given something other than a DiGraph or a MultiDiGraph."""


def from_networkx(
    graph: Any, *, algorithm: str = "fast", track_bridges: bool = False, into: Into | None = None
) -> Into | Graph:
    """A new `Graph`, or `into`, with the nodes and edges of a DiGraph or MultiDiGraph, ready for more edges.

    Nodes are seen in NetworkX's order, those without edges too. A multigraph's keys become the edges' keys.
    """
    if not all(hasattr(graph, name) for name in ("is_directed", "is_multigraph", "edges")):
        raise NotDirectedError(
            f"from_networkx takes a DiGraph or a MultiDiGraph, not {type(graph).__name__}. "
            "For pairs of vertices, use Graph().add_edges_from(pairs)."
        )
    if not graph.is_directed():
        raise NotDirectedError(
            f"this {type(graph).__name__} is undirected. If each edge can be used both ways, pass G.to_directed(): "
            "the blocks are then its 2-edge-connected components."
        )
    result = destination(into, algorithm, track_bridges)
    for node in graph:
        result.add_vertex(node)
    result.add_edges_quietly(graph.edges(keys=True) if graph.is_multigraph() else graph.edges())
    return result
