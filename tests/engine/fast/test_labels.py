from pathlib import Path

import twoecb
from tests.support.brute_force import BruteForce

MISSED_MERGE = Path(__file__).parents[2] / "fixtures" / "missed-merge.txt"


def test_an_old_entry_under_a_reused_label_does_not_hide_the_true_twin():
    graph, truth = twoecb.Graph(track_bridges=True), BruteForce()
    for source, target in twoecb.read_edges(MISSED_MERGE):
        edge = (int(source), int(target), None)
        assert graph.add_edge(*edge) == truth.add_edge(*edge)
    assert [block for block in graph.blocks() if len(block) > 1] == [{9, 10, 11, 13, 19, 20}, {14, 15, 16, 17}]
