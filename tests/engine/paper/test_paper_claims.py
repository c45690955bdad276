"""What the paper says of its own state, checked after each insertion."""

import random
from itertools import combinations

import networkx as nx
import pytest
from librt.vecs import vec
from mypy_extensions import i64

import twoecb
from tests.support.streams import SHAPES, random_stream
from twoecb._structures.rows import NONE
from twoecb.paper.digraph import Digraph
from twoecb.paper.labelling import FlowLabels

pytestmark = pytest.mark.parametrize("algorithm", ["paper", "paper-two-way"])
every_shape = pytest.mark.parametrize("shape", [*SHAPES, "fan"])


def stream_of(shape, size, rng):
    """A fan is one large acyclic auxiliary graph with bridges below it, where levels rise and vertices move to them."""
    if shape != "fan":
        return random_stream(shape, size, rng)
    blades = range(2, 2 + 3 * (2 + size // 4), 3)
    edges = [(0, 1, None)]
    for v in blades:
        edges += [(1, v, None), (1, v, "twin"), (v, v + 1, None), (v + 1, v + 2, None), (v + 2, 0, None)]
    for _ in range(2 * size):
        low, high = sorted(rng.sample(blades, 2), reverse=rng.random() < 0.05)
        edges.append((low + rng.randrange(3), high + rng.choice([0, 0, 0, 2]), None))
    return edges


class Flow:
    """One direction's flow graphs by their definitions, from the start vertices that the algorithm chose."""

    def __init__(self, arcs, start_of):
        self.arcs = {edge: (u, v) for edge, (u, v) in enumerate(arcs) if start_of[u] == start_of[v]}
        self.graph = nx.empty_graph(len(start_of), nx.DiGraph)
        self.graph.add_edges_from(self.arcs.values())
        self.d = [NONE] * len(start_of)
        for s in {start_of[u] for u, _ in self.arcs.values()}:
            for v, dominator in nx.immediate_dominators(self.graph, s).items():
                self.d[v] = NONE if v == s else dominator
        self.ancestors = [self._ancestors(v) for v in self.graph]
        entries = [[] for _ in self.graph]
        for edge, (u, v) in self.arcs.items():
            if v not in self.ancestors[u]:
                entries[v].append(edge)
        self.bridge = [edges[0] if len(edges) == 1 else NONE for edges in entries]
        self.r = [next((u for u in path if self.bridge[u] != NONE), path[-1]) for path in self.ancestors]

    def _ancestors(self, v):
        path = [v]
        while self.d[path[-1]] != NONE:
            path.append(self.d[path[-1]])
        return path

    def auxiliary_edges(self):
        return {
            edge: (next(above for above in self.ancestors[u] if self.r[above] == self.r[v]), v)
            for edge, (u, v) in self.arcs.items()
            if edge != self.bridge[v]
        }


class Step:
    """The algorithm just after an edge, beside the definitions. `directions` pairs each FlowGraph with its Flow."""

    def __init__(self, graph, before):
        self.graph, self.state, self.before = graph, graph._inserter.engine, before
        edges = self.state.edges
        self.arcs = [(edges.tail(edge), edges.head(edge)) for edge in range(edges.count())]
        self.start_of = [self.state.top.f(v) for v in range(graph.vertex_count)]
        self.restarts = graph.meter.read().restarts
        self.flows = [Flow(self.arcs, self.start_of), Flow([(v, u) for u, v in self.arcs], self.start_of)]
        self.directions = list(zip([self.state.forward, self.state.reverse], self.flows, strict=True))


def steps(algorithm, shape, streams=8):
    """Yields a Step after each edge that reaches the algorithm. Its `before` has the same vertices."""
    rng = random.Random(shape)
    for _ in range(streams):
        graph = twoecb.Graph(algorithm)
        stream = stream_of(shape, rng.randint(5, 28), rng)
        for vertex in dict.fromkeys(vertex for edge in stream for vertex in edge[:2]):
            graph.add_vertex(vertex)
        step = Step(graph, None)
        for edge in stream:
            graph.add_edge(*edge)
            if step.state.edges.count() > len(step.arcs):
                step = Step(graph, step)
                yield step


def partition(labels):
    classes = {}
    for v, label in enumerate(labels):
        classes.setdefault(label, []).append(v)
    return list(classes.values())


def members_of_list(lists, v):
    edge = lists.first(v)
    while edge != NONE:
        yield edge
        edge = lists.after(v, edge)


@pytest.mark.heavy
@every_shape
def test_dominator_trees_equal_networkx_and_bridges_their_definition(algorithm, shape):
    for step in steps(algorithm, shape):
        for held, truth in step.directions:
            assert list(held.dominators.d) == truth.d
            assert list(held.dominators.depth) == [len(path) - 1 for path in truth.ancestors]
            assert list(held.dominators.bridge) == truth.bridge
            assert list(held.r) == truth.r


@pytest.mark.heavy
@every_shape
def test_auxiliary_components_equal_a_fresh_labelling_and_their_definition(algorithm, shape):
    for step in steps(algorithm, shape):
        for held, truth in step.directions:
            components = partition(held.bottom.f(v) for v in truth.graph)
            tails, heads = (vec[i64]([arc[end] for arc in truth.arcs.values()]) for end in (0, 1))
            graph = Digraph(len(truth.graph), tails, heads)
            assert components == partition(FlowLabels(graph, graph.reverse(), vec[i64](set(step.start_of))).c)
            auxiliary = nx.empty_graph(len(truth.graph), nx.DiGraph)
            auxiliary.add_edges_from(truth.auxiliary_edges().values())
            assert components == sorted(map(sorted, nx.strongly_connected_components(auxiliary)))


@pytest.mark.heavy
@every_shape
def test_out_lists_orders_and_levels_fit_the_auxiliary_graphs(algorithm, shape):
    """Lemmata 3.12 and 4.4."""
    for step in steps(algorithm, shape):
        top = step.state.top
        assert all(top.f(u) == top.f(v) or top.precedes(u, v) for u, v in step.arcs)
        for held, truth in step.directions:
            bottom, f = held.bottom, held.bottom.f
            live = {edge: (f(u), f(v)) for edge, (u, v) in truth.auxiliary_edges().items() if f(u) != f(v)}
            stored = {e: (u, f(bottom.head[e])) for u in truth.graph for e in members_of_list(bottom.out, u)}
            assert {edge: (u, v) for edge, (u, v) in stored.items() if u != v} == live
            assert all(bottom.precedes(u, v) for u, v in live.values())
            if algorithm == "paper-two-way":
                assert_in_lists_span_each_level(bottom, truth.graph, set(live.values()))


def assert_in_lists_span_each_level(bottom, vertices, live):
    assert all(bottom.k[u] <= bottom.k[v] for u, v in live)
    on_one_level = {(u, v) for u, v in live if bottom.k[u] == bottom.k[v]}
    stored = {(bottom.f(bottom.tail[edge]), v) for v in vertices for edge in members_of_list(bottom.into, v)}
    assert {(u, v) for u, v in stored if u != v} <= on_one_level
    # An edge that was deleted as a duplicate may have become a path since.
    assert all(nx.has_path(nx.DiGraph(list(stored)), u, v) for u, v in on_one_level - stored)


@pytest.mark.heavy
@every_shape
def test_it_restarts_only_for_a_new_component_or_a_locally_canceled_bridge(algorithm, shape):
    for step in steps(algorithm, shape):
        before = step.before
        x, y = step.arcs[-1]
        if step.start_of != before.start_of:
            merged = [s for s, now in zip(before.start_of, step.start_of, strict=True) if now == step.start_of[x]]
            assert merged.count(step.start_of[x]) == max(map(merged.count, merged)), "the principal component"
            assert step.restarts == before.restarts + 1
            continue
        locally_canceled = [
            bridge
            for old, new in zip(before.flows, step.flows, strict=True)
            for v, bridge in enumerate(old.bridge)
            if bridge != new.bridge[v] and old.d[v] == new.d[v]
        ]
        assert step.restarts == before.restarts + bool(locally_canceled), (x, y)
        assert not any(step.state.bridges.is_strong(edge) for edge in locally_canceled), "Lemma 3.5"


@every_shape
def test_the_scanned_vertices_are_the_descendants_of_the_affected_and_all_get_shallower(algorithm, shape):
    for step in steps(algorithm, shape):
        x, y = step.arcs[-1]
        if step.before.start_of[x] != step.before.start_of[y]:
            continue
        for (held, new), old in zip(step.directions, step.before.flows, strict=True):
            affected = {v for v in new.graph if old.d[v] != new.d[v]}
            assert {v for v in new.graph if held.dominators.affected.has(v)} == affected
            assert sorted(held.dominators.scanned) == [v for v in new.graph if affected & set(old.ancestors[v])]
            assert all(len(new.ancestors[v]) < len(old.ancestors[v]) for v in held.dominators.scanned)


@pytest.mark.heavy
@every_shape
def test_label_comparison_and_the_sorted_listing_give_the_blocks_of_the_fast_engine(algorithm, shape):
    for step in steps(algorithm, shape, streams=4):
        vertices = range(step.graph.vertex_count)
        fast = twoecb.Graph()
        fast.add_edges_from([(v, v) for v in vertices] + [(u, v, edge) for edge, (u, v) in enumerate(step.arcs)])
        assert step.state.list_blocks() == sorted(map(sorted, fast.blocks()))
        assert all(step.state.two_edge_connected(u, v) == fast.same_block(u, v) for u, v in combinations(vertices, 2))


def bridges_ever(graph, stream):
    return sum(len(change.bridges_added) for change in graph.add_edges_from(stream))


@pytest.mark.heavy
@every_shape
def test_at_most_two_strong_bridges_a_vertex_ever_appear(algorithm, shape):
    """Lemma 4.2."""
    rng = random.Random(shape)
    for _ in range(20):
        graph, ever = twoecb.Graph(algorithm, track_bridges=True), 0
        for edge in stream_of(shape, rng.randint(2, 40), rng):
            ever += bridges_ever(graph, [edge])
            assert ever <= 2 * (graph.vertex_count - 1)


def test_a_path_of_two_way_links_reaches_that_bound(algorithm):
    stream = [edge for v in range(29) for edge in [(v, v + 1), (v + 1, v)]]
    assert bridges_ever(twoecb.Graph(algorithm, track_bridges=True), stream) == 2 * 29


def test_a_parallel_edge_cancels_its_twin_locally(algorithm):
    graph = twoecb.Graph(algorithm, track_bridges=True)
    graph.add_edges_from([(0, 1), (1, 2), (2, 0)])
    assert graph.add_edge(1, 2, "spare").bridges_removed == (twoecb.Edge(1, 2, None),)
    assert graph.meter.read().restarts == 2


def test_a_path_that_grows_at_either_end_needs_no_search(algorithm):
    graph = twoecb.Graph(algorithm)
    graph.add_edges_from(edge for v in range(100) for edge in [(v, v + 1), (-v - 1, -v)])
    assert sum(graph.meter.read().work.values()) == 200


def test_work_is_counted_in_every_phase(algorithm):
    graph = twoecb.Graph(algorithm)
    graph.add_edges_from([(v, (v + step) % 20) for step in (1, 7) for v in range(20)])
    reading = graph.meter.read()
    assert all(reading.work[phase] > 0 for phase in twoecb.PHASES)
    assert reading.component_merges == 19
