"""Loop nesting trees, by one sweep against the depth-first order with two sets of disjoint sets (Tarjan, 1976).

H(w) is the strong component of w among its descendants in the depth-first tree, and h(w) is the nearest proper
ancestor a with w in H(a). In the tree that h defines, H(w) is the subtree of w.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from twoecb._structures.rows import NONE
from twoecb.paper.digraph import Digraph, filled, identity
from twoecb.paper.dominators import DepthFirstSearch


@final
class LoopTree:
    """By vertex: `header` is the depth-first number of h(w), or 0, and `first` is the lowest vertex of H(w).

    H(w) is the `size[w]` vertices of `preorder` from position `pre[w]`.
    """

    def __init__(self, search: DepthFirstSearch, reverse: Digraph) -> None:
        n, vertex = reverse.n, search.vertex
        h = _headers(search, reverse)
        size, first = filled(n + 1, 1), vertex[:]
        for done in range(n):
            w = n - done
            size[h[w]] += size[w]
            first[h[w]] = min(first[h[w]], first[w])
        self.header: Final = filled(n, 0)
        self.size: Final = filled(n, 0)
        self.first: Final = filled(n, 0)
        self.pre: Final = filled(n, 0)
        self.preorder: Final = filled(n, 0)
        next_pre = filled(n + 1, 0)
        for w in range(1, n + 1):
            v, pre = vertex[w], next_pre[h[w]]
            next_pre[h[w]] += size[w]
            next_pre[w] = pre + 1
            self.header[v] = h[w]
            self.size[v] = size[w]
            self.first[v] = first[w]
            self.pre[v] = pre
            self.preorder[pre] = v


def find(above: vec[i64], v: i64) -> i64:
    """The root of v in a forest whose roots point at themselves. Halves the path."""
    while above[v] != v:
        above[v] = above[above[v]]
        v = above[v]
    return v


def _headers(search: DepthFirstSearch, reverse: Digraph) -> vec[i64]:
    """h, by depth-first number. An edge goes by its position in `reverse.successors`.

    Invariant: when w's turn comes, each loop below w is one set of `loop`, and `entering` lists for each set the
    cross edges into it whose ends both descend from w. So a backward search from w never leaves w's descendants.
    A forward edge adds nothing to the tree path that it skips.
    """
    n, start, predecessors = reverse.n, reverse.start, reverse.successors
    number, parent = search.number, search.parent
    h = filled(n + 1, 0)
    loop = identity(n + 1)
    # Each vertex that has had its turn points to its parent, so a root is a nearest common ancestor.
    ancestor = identity(n + 1)
    waiting, entering = filled(n + 1, NONE), filled(n + 1, NONE)
    following, head = filled(len(predecessors), NONE), filled(len(predecessors), 0)
    stack = filled(n + 1, 0)
    for done in range(n):
        w = n - done
        height: i64 = 0
        vertex = search.vertex[w]
        for edge in range(start[vertex], start[vertex + 1]):
            tail = number[predecessors[edge]]
            if tail <= w:
                continue
            meeting = find(ancestor, tail)
            if meeting == w:
                height = _absorb(find(loop, tail), w, loop, stack, height)
            else:
                head[edge] = w
                following[edge] = waiting[meeting]
                waiting[meeting] = edge
        edge = waiting[w]
        while edge != NONE:
            later = following[edge]
            entered = find(loop, head[edge])
            if entered == w:
                height = _absorb(find(loop, number[predecessors[edge]]), w, loop, stack, height)
            else:
                following[edge] = entering[entered]
                entering[entered] = edge
            edge = later
        while height > 0:
            height -= 1
            v = stack[height]
            h[v] = w
            height = _absorb(find(loop, parent[v]), w, loop, stack, height)
            edge = entering[v]
            while edge != NONE:
                height = _absorb(find(loop, number[predecessors[edge]]), w, loop, stack, height)
                edge = following[edge]
        ancestor[w] = parent[w]
    return h


def _absorb(v: i64, w: i64, loop: vec[i64], stack: vec[i64], height: i64) -> i64:
    """Puts the set v into H(w) and on the stack, unless it is there. Returns the stack's height."""
    if v == w:
        return height
    loop[v] = w
    stack[height] = v
    return height + 1
