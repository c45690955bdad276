"""The strongly connected components of a fixed graph in topological order, by Tarjan's depth-first search (1972)."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._structures.rows import NONE
from twoecb.paper.digraph import Digraph, filled


@final
class StrongComponents:
    """`of[v]` is a number below `count` that never falls along an edge. `canonical[i]` is the lowest vertex of i."""

    def __init__(self, graph: Digraph) -> None:
        of = _number_sinks_first(graph)
        count: i64 = 0
        for component in of:
            count = max(count, component + 1)
        canonical = filled(count, NONE)
        for v in range(graph.n):
            component = count - 1 - of[v]
            of[v] = component
            if canonical[component] == NONE:
                canonical[component] = v
        self.of: Final = of
        self.count: Final = count
        self.canonical: Final = canonical


def _number_sinks_first(graph: Digraph) -> vec[i64]:
    start, successors = graph.start, graph.successors
    component = filled(graph.n, NONE)
    cursor = start[:]
    parent = filled(graph.n, NONE)
    # The stack holds the visited vertices that have no component yet. Positions in it serve as preorder numbers.
    stack = filled(graph.n, NONE)
    low = filled(graph.n, NONE)
    height: i64 = 0
    count: i64 = 0
    for root in range(graph.n):
        v: i64 = root if low[root] == NONE else NONE
        while v != NONE:
            if low[v] == NONE:
                low[v] = height
                stack[height] = v
                height += 1
            if cursor[v] < start[v + 1]:
                w = successors[cursor[v]]
                if low[w] == NONE:
                    # The cursor stays, so this edge is looked at again once w is finished.
                    parent[w] = v
                    v = w
                    continue
                if component[w] == NONE and low[w] < low[v]:
                    low[v] = low[w]
                cursor[v] += 1
                continue
            if stack[low[v]] == v:
                while height > low[v]:
                    height -= 1
                    component[stack[height]] = count
                count += 1
            v = parent[v]
    return component
