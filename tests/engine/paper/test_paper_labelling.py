"""The labelling from scratch, which `Initialize` and `Graph.verify` rest on."""

import random

import networkx as nx
import pytest
from hypothesis import given, settings
from librt.vecs import vec
from mypy_extensions import i32, i64

import twoecb
from tests.support.brute_force import component_labels
from tests.support.streams import small_streams
from twoecb.paper.digraph import Digraph
from twoecb.paper.dominators import DominatorTree
from twoecb.paper.labelling import FlowLabels, label_graph


def labelled(n, arcs):
    return label_graph(n, vec[i32]([tail for tail, _ in arcs]), vec[i32]([head for _, head in arcs]))


def digraph(n, arcs):
    return Digraph(n, vec[i64]([tail for tail, _ in arcs]), vec[i64]([head for _, head in arcs]))


def first_equal(labels):
    first = {}
    return [first.setdefault(label, v) for v, label in enumerate(labels)]


@pytest.mark.heavy
@settings(max_examples=300)
@given(stream=small_streams())
def test_labels_and_strong_bridges_equal_edge_deletion(stream):
    arcs = [edge[:2] for edge in stream]
    whole = component_labels(12, arcs)
    without_each = [component_labels(12, arcs[:at] + arcs[at + 1 :]) for at in range(len(arcs))]
    labelling = labelled(12, arcs)
    assert first_equal(labelling.component) == first_equal(whole)
    assert first_equal(labelling.block) == first_equal(zip(whole, *without_each, strict=True))
    splitting = [at for at, rest in enumerate(without_each) if len(set(rest)) > len(set(whole))]
    assert list(labelling.strong_bridges) == splitting


@pytest.mark.parametrize("span", [3, 20, 400])
def test_dominators_equal_networkx_where_the_link_forest_is_deep(span):
    rng = random.Random(span)
    for _ in range(15):
        n = rng.randint(100, 400)
        arcs = [(rng.randrange(max(0, v - 3), v), v) for v in range(1, n)]
        arcs += [(v, (v + rng.randint(-span, span)) % n) for v in rng.choices(range(n), k=rng.randint(n // 4, n))]
        graph = digraph(n, arcs)
        tree = DominatorTree(graph, graph.reverse(), vec[i64]([0]))
        truth = nx.immediate_dominators(nx.DiGraph(arcs), 0)
        assert list(tree.d)[1:] == [truth[v] for v in range(1, n)]


def test_a_shortcut_starts_at_an_ancestor_where_the_rule_of_lemma_2_4_picks_another_vertex():
    # D_0 = {0, 1} and both have a bridge below them. In preorder 3 follows 1, but it hangs from 0.
    arcs = [(0, 1), (0, 1), (1, 2), (2, 0), (0, 3), (3, 0)]
    graph = digraph(4, arcs)
    labels = FlowLabels(graph, graph.reverse(), vec[i64]([0]))
    assert list(labels.tree.preorder) == [0, 1, 2, 3]
    assert list(labels.r) == [0, 0, 2, 3]
    assert labels.auxiliary.tails[arcs.index((2, 0))] == 1
    assert labels.auxiliary.tails[arcs.index((3, 0))] == 0


def test_an_empty_graph_has_no_labels():
    labelling = labelled(0, [])
    assert len(labelling.component) == len(labelling.block) == len(labelling.strong_bridges) == 0


@pytest.mark.parametrize("arc", [(0, 2), (-1, 0)])
def test_an_edge_to_no_vertex_is_refused_by_number(arc):
    with pytest.raises(ValueError, match=f"edge 1 runs from {arc[0]} to {arc[1]}, but the vertices are 0 to 1"):
        labelled(2, [(0, 1), arc])


def test_unequal_lists_of_tails_and_heads_are_refused():
    with pytest.raises(ValueError, match="2 tails but 1 heads"):
        label_graph(2, vec[i32]([0, 1]), vec[i32]([1]))


@pytest.mark.heavy
@pytest.mark.parametrize("shape", ["path", "ring", "ring with chords"])
def test_depth_is_no_limit(shape):
    n = 10**6 if twoecb.COMPILED else 10**4
    steps, edges, expected = {
        "path": ([1], n - 1, (n, n, 0)),
        "ring": ([1], n, (1, n, n)),
        "ring with chords": ([1, 2, -1], 3 * n, (1, 1, 0)),
    }[shape]
    tails = vec[i32](list(range(n)) * len(steps))[:edges]
    heads = vec[i32]([(v + step) % n for step in steps for v in range(n)])[:edges]
    labelling = label_graph(n, tails, heads)
    assert (len(set(labelling.component)), len(set(labelling.block)), len(labelling.strong_bridges)) == expected
