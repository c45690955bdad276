"""Dominator trees of fixed flow graphs (Section 2.1), by Lengauer and Tarjan's algorithm with balanced linking.

Inside this module a vertex goes by its depth-first number, from 1, and 0 is no vertex.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._structures.rows import NONE
from twoecb.paper.digraph import Digraph, filled, identity


@final
class DominatorTree:
    """D, for disjoint flow graphs at once: every vertex must be reachable from exactly one of `starts`.

    `d[v]` is the parent of v, or NONE for a start vertex. `preorder` lists the vertices in a preorder of D, and
    D(v) is the `size[v]` of them from position `pre[v]`.
    """

    def __init__(self, graph: Digraph, reverse: Digraph, starts: vec[i64]) -> None:
        n = graph.n
        search = DepthFirstSearch(graph, starts)
        vertex = search.vertex
        dominator = _immediate_dominators(search, reverse)
        self.search: Final = search
        self.d: Final = filled(n, NONE)
        self.depth: Final = filled(n, 0)
        self.preorder: Final = filled(n, NONE)
        self.pre: Final = filled(n, 0)
        self.size: Final = filled(n, 0)

        # A dominator has a lower number than what it dominates, so two sweeps stand in for a walk of D.
        size = filled(n + 1, 1)
        w = n
        while w > 0:
            size[dominator[w]] += size[w]
            w -= 1
        next_pre = filled(n + 1, 0)
        for w in range(1, n + 1):
            v, parent = vertex[w], dominator[w]
            pre = next_pre[parent]
            next_pre[parent] += size[w]
            next_pre[w] = pre + 1
            self.preorder[pre] = v
            self.pre[v] = pre
            self.size[v] = size[w]
            if parent != 0:
                self.d[v] = vertex[parent]
                self.depth[v] = self.depth[vertex[parent]] + 1

    def dominates(self, u: i64, v: i64) -> bool:
        return 0 <= self.pre[v] - self.pre[u] < self.size[u]


@final
class DepthFirstSearch:
    """`number` and `vertex` are each other's inverse. `parent` leads from number to number."""

    def __init__(self, graph: Digraph, starts: vec[i64]) -> None:
        start, successors = graph.start, graph.successors
        cursor = start[:]
        number = filled(graph.n, 0)
        vertex = filled(graph.n + 1, NONE)
        parent = filled(graph.n + 1, 0)
        count: i64 = 0
        for v in starts:
            count += 1
            number[v] = count
            vertex[count] = v
            while v != NONE:
                if cursor[v] == start[v + 1]:
                    v = vertex[parent[number[v]]]
                    continue
                w = successors[cursor[v]]
                cursor[v] += 1
                if number[w] == 0:
                    count += 1
                    number[w] = count
                    vertex[count] = w
                    parent[count] = number[v]
                    v = w
        self.number: Final = number
        self.vertex: Final = vertex
        self.parent: Final = parent


def _immediate_dominators(search: DepthFirstSearch, reverse: Digraph) -> vec[i64]:
    n, start, predecessors = reverse.n, reverse.start, reverse.successors
    number = search.number
    semi = identity(n + 1)
    forest = _LinkEval(semi)
    dominator = filled(n + 1, 0)
    # For each vertex, a linked list of those whose semidominator it is.
    bucket = filled(n + 1, 0)
    next_in_bucket = filled(n + 1, 0)
    for done in range(n):
        w = n - done
        parent, vertex = search.parent[w], search.vertex[w]
        if parent == 0:
            continue
        for at in range(start[vertex], start[vertex + 1]):
            v = number[predecessors[at]]
            semi[w] = min(semi[w], v if v <= w else semi[forest.eval(v)])
        next_in_bucket[w] = bucket[semi[w]]
        bucket[semi[w]] = w
        forest.link(parent, w)
        while bucket[parent] != 0:
            v = bucket[parent]
            bucket[parent] = next_in_bucket[v]
            u = forest.eval(v)
            dominator[v] = u if semi[u] < semi[v] else parent
    for w in range(1, n + 1):
        if dominator[w] != semi[w]:
            dominator[w] = dominator[dominator[w]]
    return dominator


@final
class _LinkEval:
    """A growing forest. `eval` finds the least semidominator on the path from a vertex up to just below its root."""

    def __init__(self, semi: vec[i64]) -> None:
        self._semi: Final = semi
        self._label: Final = identity(len(semi))
        self._ancestor: Final = filled(len(semi), 0)
        self._child: Final = filled(len(semi), 0)
        self._size: Final = filled(len(semi), 1)
        self._size[0] = 0
        self._path: Final = filled(len(semi), 0)

    def eval(self, v: i64) -> i64:
        if self._ancestor[v] == 0:
            return self._label[v]
        self._compress(v)
        root = self._ancestor[v]
        return self._label[root] if self._key(root) < self._key(v) else self._label[v]

    def link(self, v: i64, w: i64) -> None:
        """Makes v the parent of w."""
        ancestor, child, size = self._ancestor, self._child, self._size
        subroot = w
        while self._key(w) < self._key(child[subroot]):
            below = child[subroot]
            if size[subroot] + size[child[below]] >= 2 * size[below]:
                ancestor[below] = subroot
                child[subroot] = child[below]
            else:
                size[below] = size[subroot]
                ancestor[subroot] = below
                subroot = below
        self._label[subroot] = self._label[w]
        size[v] += size[w]
        if size[v] < 2 * size[w]:
            subroot, child[v] = child[v], subroot
        while subroot != 0:
            ancestor[subroot] = v
            subroot = child[subroot]

    def _key(self, v: i64) -> i64:
        label = self._label[v]
        return self._semi[label]

    def _compress(self, v: i64) -> None:
        length: i64 = 0
        above = self._ancestor[v]
        while self._ancestor[above] != 0:
            self._path[length] = v
            length += 1
            v = above
            above = self._ancestor[v]
        root = above
        while length > 0:
            length -= 1
            above = v
            v = self._path[length]
            if self._key(above) < self._key(v):
                self._label[v] = self._label[above]
            self._ancestor[v] = root
