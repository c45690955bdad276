"""From a graph's edges to the tables that answer every question. Knows numbers only, so it can run in any process."""

from typing import Final, final

from librt.vecs import append, extend, vec
from mypy_extensions import i32, i64

from twoecb._structures.rows import NONE
from twoecb._weak.direction import Direction
from twoecb._weak.overlap import overlaps
from twoecb._weak.tables import CUT_OFF, FAILED, WIDTH
from twoecb.paper.digraph import Buckets, Digraph, filled, narrowed, picked
from twoecb.paper.labelling import split_into_components


def analyse(vertex_count: i64, tails: vec[i32], heads: vec[i32]) -> list[vec[i32]]:
    """The arrays of a `Tables`."""
    components, graph = split_into_components(vertex_count, tails, heads)
    reverse = graph.reverse()
    start_of = picked(components.canonical, components.of)
    forward = Direction(graph, reverse, components.canonical)
    backward = Direction(reverse, graph, components.canonical)
    edges = _edge_failures(graph, forward, backward, start_of)
    vertices = _vertex_failures(forward, backward, start_of)
    orders = vec[i32](capacity=4 * graph.n)
    for tree in [
        forward.dominators.preorder,
        backward.dominators.preorder,
        forward.loops.preorder,
        backward.loops.preorder,
    ]:
        orders = extend(orders, narrowed(tree))
    rank_into = vec[i32]([NONE] * graph.n)
    rank_out_of, rank_of_vertex = rank_into[:], rank_into[:]
    for rank in range(len(edges) // WIDTH):
        edge = i64(edges[rank * WIDTH + FAILED])
        if forward.bridge[graph.heads[edge]] == edge:
            rank_into[graph.heads[edge]] = i32(rank)
        else:
            rank_out_of[graph.tails[edge]] = i32(rank)
    for rank in range(len(vertices) // WIDTH):
        rank_of_vertex[i64(vertices[rank * WIDTH + FAILED])] = i32(rank)
    neighbours = [narrowed(array) for array in [graph.start, graph.successors, reverse.start, reverse.successors]]
    return [orders, narrowed(start_of), edges, vertices, rank_into, rank_out_of, rank_of_vertex, *neighbours]


def _edge_failures(graph: Digraph, forward: Direction, backward: Direction, start_of: vec[i64]) -> vec[i32]:
    most = 2 * graph.n
    bridges, xs, ys = vec[i64](capacity=most), vec[i64](capacity=most), vec[i64](capacity=most)
    for edge in range(len(graph.tails)):
        tail, head = graph.tails[edge], graph.heads[edge]
        x = head if forward.bridge[head] == edge else i64(NONE)
        y = tail if backward.bridge[tail] == edge else i64(NONE)
        if x != NONE or y != NONE:
            bridges, xs, ys = append(bridges, edge), append(xs, x), append(ys, y)
    return _Ranking(forward, backward, start_of, False).of(bridges, xs, ys)


def _vertex_failures(forward: Direction, backward: Direction, start_of: vec[i64]) -> vec[i32]:
    dominators = vec[i64](capacity=len(start_of))
    for v in range(len(start_of)):
        if forward.dominators.size[v] > 1 or backward.dominators.size[v] > 1:
            dominators = append(dominators, v)
    return _Ranking(forward, backward, start_of, True).of(dominators, dominators, dominators)


@final
class _Ranking:
    """Weighs the three kinds of piece: those of F, those of R, and everything outside both, which holds the start."""

    def __init__(self, forward: Direction, backward: Direction, start_of: vec[i64], of_vertices: bool) -> None:
        self._forward: Final = forward
        self._backward: Final = backward
        self._start_of: Final = start_of
        self._of_vertices: Final = of_vertices
        self._rows = vec[i32]()

    def of(self, failures: vec[i64], xs: vec[i64], ys: vec[i64]) -> vec[i32]:
        """The rows of the failures that cut something off, worst first. F is under xs[i] and R under ys[i]."""
        shared = overlaps(self._forward.dominators, self._backward.dominators, xs, ys)
        self._rows = vec[i32](capacity=WIDTH * len(failures))
        for i in range(len(failures)):
            self._weigh(failures[i], xs[i], ys[i], shared[i])
        n: i64 = len(self._start_of)
        rows = self._rows
        spared = filled(len(rows) // WIDTH, 0)
        for row in range(len(spared)):
            spared[row] = n - i64(rows[row * WIDTH + CUT_OFF])
        ranked = vec[i32](capacity=len(rows))
        for row in Buckets(spared, n).items:
            for field in range(WIDTH):
                ranked = append(ranked, rows[row * WIDTH + field])
        return ranked

    def _weigh(self, failure: i64, x: i64, y: i64, shared: i64) -> None:
        forward, backward = self._forward, self._backward
        n: i64 = len(self._start_of)
        start = self._start_of[y if x == NONE else x]
        whole = forward.dominators.size[start]
        survivors = whole - 1 if self._of_vertices else whole
        # For a vertex both subtrees hold the vertex itself, which is thus not counted among the rest either.
        f_from, f_to = _subtree(forward, x)
        r_from, r_to = _subtree(backward, y)
        rest = whole - (f_to - f_from) - (r_to - r_from) + shared
        f_piece, r_piece = self._best_piece(forward, x), self._best_piece(backward, y)
        in_f = _merit(forward, f_piece) >= _merit(backward, r_piece)
        loops, w = (forward.loops, f_piece) if in_f else (backward.loops, r_piece)
        # The start is the component's lowest vertex, so the rest wins a tie.
        if rest >= loops.size[w]:
            self._add(failure, survivors - rest, whole, f_from, f_to, n + r_from, n + r_to)
        else:
            order = 2 * n if in_f else 3 * n
            first, piece, size = order + loops.pre[start], order + loops.pre[w], loops.size[w]
            self._add(failure, survivors - size, whole, first, piece, piece + size, first + whole)

    def _best_piece(self, direction: Direction, v: i64) -> i64:
        if v == NONE:
            return NONE
        return direction.after_vertex[v] if self._of_vertices else direction.after_edge[v]

    def _add(self, failure: i64, cut_off: i64, whole: i64, start: i64, end: i64, start_2: i64, end_2: i64) -> None:
        if cut_off > 0:
            rows = append(append(append(self._rows, i32(failure)), i32(cut_off)), i32(whole))
            self._rows = append(append(append(append(rows, i32(start)), i32(end)), i32(start_2)), i32(end_2))


def _subtree(direction: Direction, v: i64) -> tuple[i64, i64]:
    if v == NONE:
        return 0, 0
    return direction.dominators.pre[v], direction.dominators.pre[v] + direction.dominators.size[v]


def _merit(direction: Direction, w: i64) -> i64:
    """Greater for a larger piece, and among equals for the one with the lower vertex."""
    return i64(0) if w == NONE else (direction.loops.size[w] << 32) - direction.loops.first[w]
