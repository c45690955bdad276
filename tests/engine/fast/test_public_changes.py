"""A copy kept from the changes alone, against the paper's labelling of every edge so far, at many points."""

import random

import pytest
from librt.vecs import vec
from mypy_extensions import i32

import twoecb
from benchmarks.public_graphs import PUBLIC_GRAPHS, read_public_graph
from tests.support.followers import Follower
from tests.support.shared_data import data_file
from twoecb.paper.labelling import label_graph

# A merge that comes late and with another leaves the final figures right, but not this count.
MERGES = {
    "rome99.gr.gz": 1_260,
    "soc-sign-bitcoinotc.csv.gz": 2_438,
    "CollegeMsg.txt.gz": 1_003,
    "routes.dat.gz": 2_032,
    "wiki-Vote.txt.gz": 1_131,
    "p2p-Gnutella31.txt.gz": 7_036,
    "sx-mathoverflow.txt.gz": 6_620,
    "soc-Slashdot0902.txt.gz": 41_764,
    "cnr-2000.txt.gz": 81_153,
}
# Around here a label's number is reused, and a merge that is missed for it is made up a few edges later.
KNOWN_POINTS = {"cnr-2000.txt.gz": [1_292_624, 1_292_625]}
EDGES_LABELLED_PER_GRAPH = 15_000_000


class Truth:
    """Keeps every distinct edge, also those that the graph drops."""

    def __init__(self):
        self.numbers, self.edges = {}, {}
        self.tails, self.heads = [], []

    def add(self, edges):
        for edge in edges:
            tail, head = (self.numbers.setdefault(end, len(self.numbers)) for end in edge)
            if tail != head and edge not in self.edges:
                self.edges[edge] = None
                self.tails.append(tail)
                self.heads.append(head)

    def assert_equal_to(self, copy):
        fresh = label_graph(len(self.numbers), vec[i32](self.tails), vec[i32](self.heads))
        names = [copy.block_of.get(vertex, vertex) for vertex in self.numbers]
        assert len(set(names)) == len(set(fresh.block)) == len(set(zip(names, fresh.block, strict=True)))
        edges = list(self.edges)
        assert {bridge[:2] for bridge in copy.bridges} == {edges[number] for number in fresh.strong_bridges}


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLIC_GRAPHS)
def test_the_changes_keep_a_copy_exact(name):
    edges = read_public_graph(data_file(name).parent, name)
    points = random.Random(name).sample(range(1, len(edges)), min(200, 2 * EDGES_LABELLED_PER_GRAPH // len(edges)))
    graph, copy, truth = twoecb.Graph(track_bridges=True), Follower(), Truth()
    done = merges = 0
    for point in sorted({*points, *KNOWN_POINTS.get(name, ()), len(edges)}):
        changes = graph.add_edges_from(edges[done:point])
        copy.follow(changes)
        truth.add(edges[done:point])
        truth.assert_equal_to(copy)
        merges += sum(len(change.merges) for change in changes)
        done = point
    assert merges == MERGES[name]
