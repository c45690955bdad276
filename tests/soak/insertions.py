"""The fast engine beside the paper's algorithm, change for change, with the strong bridges."""

import twoecb
from tests.soak.shrinking import Difference, shrink
from tests.soak.streams import draw
from tests.support.brute_force import reachable


def fast_graph():
    return twoecb.Graph(track_bridges=True)


def first_difference(edges, make_graph=fast_graph):
    """What the graph gets wrong on this stream, in words, or None."""
    paper = twoecb.Graph("paper", track_bridges=True)
    expected = paper.add_edges_from(edges)
    graph = make_graph()
    try:
        changes = graph.add_edges_from(edges)
    except Exception as error:  # A crash is shrunk like any other difference.
        return f"it raises {error!r}"
    if changes != expected:
        pairs = zip([*changes, None], [*expected, None], strict=False)
        return next(f"it gives {change}, and the paper's gives {other}" for change, other in pairs if change != other)
    if graph.summary() != paper.summary():
        return f"it ends with {graph.summary()}, and the paper's with {paper.summary()}"
    return _wrong_witness(graph, edges) if edges else None


def _wrong_witness(graph, edges):
    witness = graph.witness(edges[-1][0], edges[len(edges) // 2][1])
    if witness is None:
        return None
    reached = reachable([twoecb.Edge(*edge) for edge in edges if edge != witness.edge], witness.source)
    return f"{witness} separates nothing" if witness.target in reached else None


def check(edges, make_graph=fast_graph):
    if first_difference(edges, make_graph) is not None:
        edges = shrink(edges, lambda shorter: first_difference(shorter, make_graph) is not None)
        raise Difference(f"on these {len(edges)} edges, {first_difference(edges, make_graph)}:\n{edges}")


def trial(rng, graphs):
    """Checks one random stream, and returns its length."""
    edges = draw(rng, graphs)
    check(edges)
    return len(edges)
