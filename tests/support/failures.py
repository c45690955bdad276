"""What a failure cuts off, by deleting it and asking NetworkX for the pieces."""

import random
from itertools import pairwise

import networkx

from twoecb import Edge, WeakEdge, WeakVertex


class Deletions:
    """`vertices` are in first-seen order, and `edges` are distinct and in order of arrival."""

    def __init__(self, vertices, edges):
        self.seen = {vertex: at for at, vertex in enumerate(vertices)}
        self.edges = [Edge(*edge) for edge in edges]
        self.components = sorted(self._pieces(self.seen, None), key=self._first_seen)
        self._component_of = {vertex: component for component in self.components for vertex in component}

    @classmethod
    def of_stream(cls, stream):
        edges = dict.fromkeys(Edge(*edge) for edge in stream)
        return cls(dict.fromkeys(vertex for edge in edges for vertex in edge[:2]), edges)

    def cut_off_by_edge(self, edge):
        return self._outside_largest(self._component_of[edge.source], edge)

    def cut_off_by_vertex(self, vertex):
        return self._outside_largest(self._component_of[vertex] - {vertex}, None)

    def weak_edges(self):
        sizes = self._component_of
        return _ranked(WeakEdge(edge, len(self.cut_off_by_edge(edge)), len(sizes[edge.source])) for edge in self.edges)

    def weak_vertices(self):
        return _ranked(WeakVertex(v, len(self.cut_off_by_vertex(v)), len(self._component_of[v])) for v in self.seen)

    def _outside_largest(self, vertices, failed_edge):
        pieces = self._pieces(vertices, failed_edge)
        return vertices - min(pieces, key=lambda piece: (-len(piece), self._first_seen(piece)), default=set())

    def _pieces(self, vertices, failed_edge):
        graph = networkx.DiGraph()
        graph.add_nodes_from(vertices)
        graph.add_edges_from(
            edge[:2] for edge in self.edges if edge is not failed_edge and edge[0] in vertices and edge[1] in vertices
        )
        return list(networkx.strongly_connected_components(graph))

    def _first_seen(self, piece):
        return min(self.seen[vertex] for vertex in piece)


def _ranked(failures):
    return sorted((failure for failure in failures if failure.cut_off), key=lambda failure: -failure.cut_off)


def rings_with_ears(seed, most_ears=14):
    """Sparse and strongly connected, so that nearly everything is weak and equal pieces are common."""
    draw = random.Random(seed)
    count, stream = 1, []
    for _ in range(draw.randint(1, most_ears)):
        length = draw.choice([0, 0, 1, 1, 2, 3])
        ear = [draw.randrange(count), *range(count, count + length), draw.randrange(count)]
        count += length
        stream += pairwise(ear)
        if draw.random() < 0.3:
            stream += pairwise(reversed(ear))
    draw.shuffle(stream)
    return stream
