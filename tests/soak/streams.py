"""Short random streams: slices of the public graphs, and synthetic shapes."""

from array import array
from collections import defaultdict

import twoecb
from benchmarks import thin_shapes
from benchmarks.public_graphs import PUBLIC_GRAPHS
from tests.support import streams as small_shapes

_WIDEST_SLICE = 250


class SlicedGraph:
    """A graph's edges between nearby ids. Ids that are no numbers are numbered in first-seen order."""

    def __init__(self, edges):
        numbers = {}
        self._targets = defaultdict(lambda: array("i"))
        for edge in edges:
            source, target = (int(end) if end.isdigit() else numbers.setdefault(end, len(numbers)) for end in edge[:2])
            if abs(source - target) < _WIDEST_SLICE:
                self._targets[source].append(target)
        self.size = max(self._targets) + 1

    def slice(self, rng):
        """A random share of the edges among up to 250 consecutive ids, by source."""
        start = rng.randrange(self.size)
        ids = range(start, start + rng.randint(100, _WIDEST_SLICE))
        edges = [(u, v, None) for u in ids for v in self._targets.get(u, ()) if v in ids]
        # Half keep all their edges, as a real site's structure finds faults that a thinned one does not. But past a
        # few edges per vertex, nearly all fall inside a block and test nothing.
        share = min(1, rng.uniform(0.3, 1.7)) * min(1, 6 * len(ids) / (len(edges) + 1))
        return [edge for edge in edges if rng.random() < share]


def load_graphs(folder, names=PUBLIC_GRAPHS):
    """Those of the public graphs that the folder has."""
    present = [name for name in names if (folder / name).exists()]
    return [SlicedGraph(twoecb.read_edges(folder / name, **PUBLIC_GRAPHS[name])) for name in present]


def _size(rng):
    """Mostly small, as the paper's algorithm takes O(n) per edge. A few are deep enough for long jumps."""
    return rng.randint(128, 400) if rng.random() < 0.005 else int(8 * 16 ** (rng.random() ** 2))


def _slice(rng, graphs):
    (graph,) = rng.choices(graphs, [graph.size for graph in graphs])
    edges = graph.slice(rng)
    if rng.random() < 0.3:
        rng.shuffle(edges)
    return edges


def _thin(rng):
    size = _size(rng)
    edges = thin_shapes.thin_stream(rng.choice(list(thin_shapes.SHAPES)), size, rng.choice(thin_shapes.ORDERS), rng)
    for _ in range(rng.choice([0, 2, size // 4])):
        edges.insert(rng.randint(size // 2, len(edges)), (rng.randrange(size), rng.randrange(size)))
    if rng.random() < 0.3:  # A late edge of the network makes whole components join at once.
        edges.append(edges.pop(rng.randrange(size // 2)))
    if rng.random() < 0.5:
        edges = [(target, source) for source, target in edges]
    return [(source, target, None) for source, target in edges]


def draw(rng, graphs):
    """One stream of (source, target, key). Without `graphs`, it is always synthetic."""
    kind = rng.random()
    if graphs and kind < 0.3:
        return _slice(rng, graphs)
    if kind < 0.7:
        return _thin(rng)
    return small_shapes.random_stream(rng.choice(small_shapes.SHAPES), _size(rng), rng)
