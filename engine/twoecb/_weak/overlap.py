"""How many vertices two subtrees share, one of each dominator tree: the points in a rectangle of the two preorders."""

from librt.vecs import append, vec
from mypy_extensions import i64

from twoecb._structures.rows import NONE
from twoecb.paper.digraph import Buckets, filled
from twoecb.paper.dominators import DominatorTree


def overlaps(forward: DominatorTree, backward: DominatorTree, xs: vec[i64], ys: vec[i64]) -> vec[i64]:
    """For each i, the size of D(xs[i]) ∩ Dᴿ(ys[i]), or 0 if either is NONE. One sweep with a Fenwick tree."""
    n: i64 = len(forward.pre)
    shared = filled(len(xs), 0)
    # Each rectangle is two stops of the sweep, at its left side and just after its right.
    rectangles, stops = vec[i64](capacity=len(xs)), vec[i64](capacity=2 * len(xs))
    for i in range(len(xs)):
        x, y = xs[i], ys[i]
        if x == NONE or y == NONE:
            continue
        if forward.size[x] == 1:
            shared[i] = 1 if backward.dominates(y, x) else 0
        elif backward.size[y] == 1:
            shared[i] = 1 if forward.dominates(x, y) else 0
        else:
            rectangles = append(rectangles, i)
            stops = append(append(stops, forward.pre[x]), forward.pre[x] + forward.size[x])
    counts = filled(n + 1, 0)
    swept: i64 = 0
    for stop in Buckets(stops, n + 1).items:
        while swept < stops[stop]:
            _count(counts, backward.pre[forward.preorder[swept]])
            swept += 1
        i = rectangles[stop >> 1]
        low = backward.pre[ys[i]]
        inside = _counted_below(counts, low + backward.size[ys[i]]) - _counted_below(counts, low)
        shared[i] += inside if stop & 1 == 1 else -inside
    return shared


def _count(counts: vec[i64], position: i64) -> None:
    at = position + 1
    while at < len(counts):
        counts[at] += 1
        at += at & -at


def _counted_below(counts: vec[i64], position: i64) -> i64:
    total: i64 = 0
    while position > 0:
        total += counts[position]
        position &= position - 1
    return total
