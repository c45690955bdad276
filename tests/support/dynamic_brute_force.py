"""What a `DynamicGraph` must do, from the definitions, and a checker that runs the two side by side."""

import copy
import pickle

from tests.support.brute_force import BruteForce, reachable
from twoecb import DynamicGraph, Edge, Removal, Split, Summary


class DynamicBruteForce(BruteForce):
    """`times` holds every edge in order of arrival, the self-loops too."""

    def __init__(self):
        super().__init__()
        self.times = {}

    def add_vertex(self, vertex):
        super().add_edge(vertex, vertex)

    def add_edge(self, source, target, key=None, time=None):
        edge = Edge(source, target, key)
        self.times[edge] = max((seen for seen in (self.times.get(edge), time) if seen is not None), default=None)
        return super().add_edge(source, target, key)

    def remove_edge(self, source, target, key=None, forget_ends=False):
        edge = Edge(source, target, key)
        del self.times[edge]
        self.edges = [other for other in self.edges if other != edge]
        classes, bridges = self._recompute()
        old_name = {vertex: name for name, members in self.blocks.items() for vertex in members}
        splits = [
            Split(part[-1], len(part), old_name[part[0]], tuple(part))
            for part in classes
            if old_name[part[0]] not in part
        ]
        splits.sort(key=lambda split: self.number[split.block])
        for split in splits:
            self.blocks[split.origin] -= set(split.moved)
            self.blocks[split.block] = set(split.moved)
        added = tuple(bridge for bridge in bridges if bridge not in self.bridges)
        removed = tuple(bridge for bridge in self.bridges if bridge not in bridges)
        self.bridges = bridges
        if forget_ends:
            self._forget_bare([source, target])
        return Removal(edge, tuple(splits), added, removed) if splits or added or removed else None

    def remove_edges_from(self, edges):
        removals = [self.remove_edge(*edge) for edge in edges if Edge(*edge) in self.times]
        return [removal for removal in removals if removal]

    def remove_vertex(self, vertex):
        removals = self.remove_edges_from([edge for edge in self.times if vertex in edge[:2]])
        self._forget_bare([vertex])
        return removals

    def expire(self, before, limit=None):
        due = [edge for edge, time in self.times.items() if time is not None and time < before]
        due = sorted(due, key=self.times.get)[:limit]
        removals = self.remove_edges_from(due)
        self._forget_bare([end for edge in due for end in edge[:2]])
        return removals

    def _forget_bare(self, vertices):
        bare = set(vertices) - {end for edge in self.times for end in edge[:2]}
        for vertex in bare:
            del self.blocks[vertex]
            self.components -= 1
        self.number = {vertex: at for at, vertex in enumerate(v for v in self.number if v not in bare)}


def assert_same_state(graph, expected):
    names = [vertex for vertex in expected.number if vertex in expected.blocks]
    sizes = [len(members) for members in expected.blocks.values()]
    assert graph.blocks() == [expected.blocks[name] for name in names]
    assert all(graph.block_of(vertex) == name for name in names for vertex in expected.blocks[name])
    assert [graph.block_size(name) for name in expected.blocks] == sizes
    assert graph.edges() == list(expected.times)
    assert graph.strong_bridges() == expected.bridges
    assert graph.summary() == Summary(
        len(expected.number),
        expected.components,
        len(sizes),
        sum(size > 1 for size in sizes),
        max(sizes, default=0),
        len(expected.bridges),
    )
    assert graph.oldest_time == min((time for time in expected.times.values() if time is not None), default=None)
    for u, v in zip(names, names[1:] + names[:1], strict=True):
        if u != v:
            assert_true_witness(graph.witness(u, v), {u, v}, expected.edges)


def assert_true_witness(witness, pair, edges):
    edge, source, target = witness
    assert {source, target} == pair
    assert target not in reachable(edges, source, without=edge)
    assert edge is None or target in reachable(edges, source)


def random_call(rng, expected, vertices, most_edges, clock):
    """The name and arguments of a call that is valid now. The graph hovers below `most_edges`."""
    edges = list(expected.times)
    if rng.random() * 1.6 * most_edges >= len(edges):
        source = rng.randrange(vertices)
        target = rng.randrange(vertices) if rng.random() < 0.5 else (source + rng.choice((-1, 1))) % vertices
        time = None if rng.random() < 0.1 else clock - rng.randrange(8)
        return "add_edge", (source, target, rng.choice((None, None, None, "a", 2)), time), {}
    kind = rng.random()
    if kind < 0.8:
        return "remove_edge", tuple(rng.choice(edges)), {"forget_ends": rng.random() < 0.5}
    if kind < 0.9:
        return "expire", (clock - rng.randrange(2 * most_edges), rng.choice((None, 1, 2))), {}
    if kind < 0.94:
        return "remove_edges_from", ([rng.choice(edges), (0, 1), rng.choice(edges)],), {}
    if kind < 0.97:
        return "add_vertex", (rng.randrange(vertices),), {}
    return "remove_vertex", (rng.choice(list(expected.number)),), {}


def check_random_calls(rng, vertices, most_edges, calls):
    """Compares every answer and the whole state after each call. Now and then, a copy takes over. Returns the meter."""
    graph, expected = DynamicGraph(track_bridges=True), DynamicBruteForce()
    meter = graph.meter
    for step in range(calls):
        name, arguments, options = random_call(rng, expected, vertices, most_edges, step // 2)
        answer = getattr(graph, name)(*arguments, **options)
        assert answer == getattr(expected, name)(*arguments, **options), f"call {step}: {name}{arguments}"
        assert_same_state(graph, expected)
        if rng.random() < 0.004:
            graph = copy.deepcopy(graph) if step % 2 else pickle.loads(pickle.dumps(graph))
            graph.meter = meter
    graph.verify()
    return meter
