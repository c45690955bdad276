"""The 2ECB labeling algorithm (Section 2.4, Theorem 2.7): blocks and strong bridges from scratch.

`Initialize` and `Graph.verify` both use it. It shares no logic with the fast engine.
"""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._structures.rows import NONE
from twoecb.paper.digraph import Buckets, Digraph, filled, narrowed, picked
from twoecb.paper.dominators import DominatorTree
from twoecb.paper.strong_components import StrongComponents


@final
class FlowLabels:
    """One direction's half of the labels: lines 2 to 12 of Algorithm 1, for disjoint flow graphs at once.

    `bridge[v]` is the edge (d(v), v) if that is a bridge, or else NONE. `r[v]` is the root of v's tree in the bridge
    decomposition. `auxiliary` is all the auxiliary graphs side by side, with the edge numbers of `graph`.
    """

    def __init__(self, graph: Digraph, reverse: Digraph, starts: vec[i64]) -> None:
        tree = DominatorTree(graph, reverse, starts)  # line 2
        bridge = flow_bridges(graph, tree)
        r = _bridge_decomposition(tree, bridge)  # line 3
        auxiliary = _auxiliary_graphs(graph, tree, bridge, r)  # line 5
        components = StrongComponents(auxiliary)  # line 6
        self.tree: Final = tree
        self.bridge: Final = bridge
        self.r: Final = r
        self.auxiliary: Final = auxiliary
        self.components: Final = components
        self.c: Final = picked(components.canonical, components.of)  # lines 7 to 12


def flow_bridges(graph: Digraph, tree: DominatorTree) -> vec[i64]:
    """An edge is a bridge exactly if no other edge enters its head v from outside D(v). Parallel edges count."""
    tails, heads = graph.tails, graph.heads
    entries = filled(graph.n, 0)
    bridge = filled(graph.n, NONE)
    for edge in range(len(tails)):
        v = heads[edge]
        if entries[v] < 2 and not tree.dominates(v, tails[edge]):
            entries[v] += 1
            bridge[v] = edge if entries[v] == 1 else NONE
    return bridge


def _bridge_decomposition(tree: DominatorTree, bridge: vec[i64]) -> vec[i64]:
    r = filled(len(bridge), NONE)
    for v in tree.preorder:
        r[v] = v if tree.d[v] == NONE or bridge[v] != NONE else r[tree.d[v]]
    return r


def _auxiliary_graphs(graph: Digraph, tree: DominatorTree, bridge: vec[i64], r: vec[i64]) -> Digraph:
    """Lemma 2.4. A bridge belongs to no auxiliary graph, and becomes a loop.

    One sweep in preorder is the lemma's sorting and merging. The shortcut of (u, v) starts at the tail of the last
    bridge out of D_v whose *head* precedes u; the lemma compares tails, which can pick one that is no ancestor of u.
    """
    start, out, successors = graph.start, graph.out, graph.successors
    tails = graph.tails[:]
    last_exit = filled(graph.n, NONE)
    for u in tree.preorder:
        if bridge[u] != NONE:
            last_exit[r[tree.d[u]]] = tree.d[u]
        for at in range(start[u], start[u + 1]):
            v = successors[at]
            if r[v] != r[u]:
                tails[out[at]] = v if out[at] == bridge[v] else last_exit[r[v]]
    return Digraph(graph.n, tails, graph.heads)


def first_with_same_label(c: vec[i64], c_reverse: vec[i64]) -> vec[i64]:
    """For each vertex, the lowest vertex of its block (Lemma 2.6), by the O(n) bucket sort of Section 5.

    A vertex lies in one auxiliary graph, so c determines r, and two of the label's four parts are enough to sort by.
    """
    n: i64 = len(c)
    by_last_part = Buckets(c_reverse, n).items
    by_label = picked(by_last_part, Buckets(picked(c, by_last_part), n).items)
    block = filled(n, NONE)
    first: i64 = NONE
    for v in by_label:
        if first == NONE or c[v] != c[first] or c_reverse[v] != c_reverse[first]:
            first = v
        block[v] = first
    return block


@final
class Labelling:
    """`component` and `block` hold a number for each vertex. `strong_bridges` holds edge numbers, ascending."""

    def __init__(self, component: vec[i32], block: vec[i32], strong_bridges: vec[i32]) -> None:
        self.component: Final = component
        self.block: Final = block
        self.strong_bridges: Final = strong_bridges


def label_graph(vertex_count: i64, tails: vec[i32], heads: vec[i32]) -> Labelling:
    """Labels any directed multigraph, each of whose strong components is taken as a flow graph of its own."""
    components, graph = split_into_components(vertex_count, tails, heads)
    reverse = graph.reverse()
    forward_labels = FlowLabels(graph, reverse, components.canonical)
    reverse_labels = FlowLabels(reverse, graph, components.canonical)
    strong_bridges = vec[i32]()
    for edge in range(len(graph.tails)):
        # Property 2.1
        if forward_labels.bridge[graph.heads[edge]] == edge or reverse_labels.bridge[graph.tails[edge]] == edge:
            strong_bridges = append(strong_bridges, i32(edge))
    block = first_with_same_label(forward_labels.c, reverse_labels.c)
    return Labelling(narrowed(components.of), narrowed(block), strong_bridges)


def split_into_components(vertex_count: i64, tails: vec[i32], heads: vec[i32]) -> tuple[StrongComponents, Digraph]:
    """The strong components, and the graph with no edge left between them."""
    whole = checked_graph(vertex_count, tails, heads)
    components = StrongComponents(whole)
    return components, _within_components(whole, components.of)


def checked_graph(n: i64, tails: vec[i32], heads: vec[i32]) -> Digraph:
    if len(tails) != len(heads):
        raise ValueError(f"there are {len(tails)} tails but {len(heads)} heads")
    wide_tails, wide_heads = filled(len(tails), NONE), filled(len(heads), NONE)
    for edge in range(len(wide_tails)):
        tail, head = i64(tails[edge]), i64(heads[edge])
        if not (0 <= tail < n and 0 <= head < n):
            raise ValueError(f"edge {edge} runs from {tail} to {head}, but the vertices are 0 to {n - 1}")
        wide_tails[edge] = tail
        wide_heads[edge] = head
    return Digraph(n, wide_tails, wide_heads)


def _within_components(graph: Digraph, component: vec[i64]) -> Digraph:
    """Turns each edge between components into a loop, which has no effect and keeps the edge numbers."""
    tails, heads = graph.tails[:], graph.heads
    for edge in range(len(tails)):
        if component[tails[edge]] != component[heads[edge]]:
            tails[edge] = heads[edge]
    return Digraph(graph.n, tails, heads)
