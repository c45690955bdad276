"""One direction's half of the analysis. The other half is the same code on the reverse graph.

A failure leaves a set F that the start no longer reaches: D(v) for the bridge into v, and D(v) without v for the
vertex v. F falls into the pieces H(w), for each w in F whose h(w) is not in F.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._structures.rows import NONE
from twoecb._weak.loops import LoopTree, find
from twoecb.paper.digraph import Buckets, Digraph, filled, identity, picked
from twoecb.paper.dominators import DominatorTree
from twoecb.paper.labelling import flow_bridges


@final
class Direction:
    """`after_edge[v]` is the w of the best piece of F once the edge `bridge[v]` fails, and `after_vertex[v]` once v
    fails, or NONE. The best piece is the largest, and among equals the one with the lowest vertex.
    """

    def __init__(self, graph: Digraph, reverse: Digraph, starts: vec[i64]) -> None:
        dominators = DominatorTree(graph, reverse, starts)
        loops = LoopTree(dominators.search, reverse)
        pieces = _best_first(loops)
        self.dominators: Final = dominators
        self.loops: Final = loops
        self.bridge: Final = flow_bridges(graph, dominators)
        self.after_edge: Final = _best_pieces(dominators, loops, pieces, False)
        self.after_vertex: Final = _best_pieces(dominators, loops, pieces, True)


def _best_first(loops: LoopTree) -> vec[i64]:
    n: i64 = len(loops.size)
    by_first = Buckets(loops.first, n).items
    shortfall = picked(loops.size, by_first)
    for at in range(n):
        shortfall[at] = n - shortfall[at]
    return picked(by_first, Buckets(shortfall, n).items)


def _best_pieces(dominators: DominatorTree, loops: LoopTree, pieces: vec[i64], of_vertices: bool) -> vec[i64]:
    """Each H(w) offers itself to the failures on a path of D, and a failure keeps the first offer that it gets.

    A dominator of w dominates h(w) exactly if it is no later than h(w) in the search. So the path runs from w to just
    after h(w) for edges, and from d(w) to h(w) for vertices. `open_above` skips the failures that have an offer.
    """
    n: i64 = len(pieces)
    d, number = dominators.d, dominators.search.number
    best = filled(n, NONE)
    open_above = identity(n + 1)
    for w in pieces:
        if d[w] == NONE:
            continue
        earliest = loops.header[w] if of_vertices else loops.header[w] + 1
        v = find(open_above, d[w] if of_vertices else w)
        while v != n and number[v] >= earliest:
            best[v] = w
            open_above[v] = n if d[v] == NONE else d[v]
            v = find(open_above, v)
    return best
