from collections import Counter

import pytest

from tests.support.failures import rings_with_ears
from twoecb import DynamicGraph


def points_of(edges):
    graph = DynamicGraph()
    graph.add_edges_quietly(edges)
    return graph, graph._weak_points()


@pytest.mark.parametrize("seed", range(6))
def test_the_nodes_share_out_the_component_and_the_links_its_edges(seed):
    edges = {(u, v) for u, v in rings_with_ears(seed, 60) if u != v}
    graph, points = points_of(sorted(edges))
    for weak in graph.weak_vertices(5):
        drawing = points.surroundings(points.vertex_failure(weak.vertex), [])
        sizes = Counter()
        for node in drawing.nodes:
            sizes[node.fate] += node.size
        assert sizes == {"failed": 1, "cut_off": weak.cut_off, "remains": weak.component_size - weak.cut_off - 1}
        assert sum(link.edges for link in drawing.links if link.failed) == sum(weak.vertex in edge for edge in edges)
        single = {node.name: at for at, node in enumerate(drawing.nodes) if node.kind == "vertex"}
        between_singles = {link[:2] for link in drawing.links if set(link[:2]) <= set(single.values())}
        assert between_singles == {(single[u], single[v]) for u, v in edges if u in single and v in single}
        lost = graph.cut_off_by_vertex(weak.vertex)
        assert all((drawing.nodes[at].fate == "cut_off") == (name in lost) for name, at in single.items())


def test_a_failure_that_cuts_off_hundreds_still_makes_few_nodes():
    _, points = points_of([(at, (at + 1) % 300) for at in range(300)])
    drawing = points.surroundings(points.edge_failure(5, 6), [points.number(150)])
    assert len(drawing.nodes) < 30
    assert sum(node.size for node in drawing.nodes if node.fate == "cut_off") == drawing.cut_off == 299
    assert [node.name for node in drawing.nodes[:3]] == [5, 6, 150]
