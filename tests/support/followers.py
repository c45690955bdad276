"""A consumer's copy of the blocks and strong bridges, kept from changes and removals alone."""

from twoecb import Change


class Follower:
    def __init__(self):
        self.block_of, self.bridges = {}, set()

    def follow(self, answers):
        for answer in filter(None, answers):
            for part in answer.merges if isinstance(answer, Change) else answer.splits:
                self.block_of.update(dict.fromkeys(part.moved, part.block))
            assert self.bridges.issuperset(answer.bridges_removed)
            assert self.bridges.isdisjoint(answer.bridges_added)
            self.bridges.difference_update(answer.bridges_removed)
            self.bridges.update(answer.bridges_added)

    def assert_equal_to(self, graph):
        moved = {
            vertex: name for name, _, members in graph.snapshot().blocks(2) for vertex in members if vertex != name
        }
        assert {vertex: name for vertex, name in self.block_of.items() if vertex != name} == moved
        assert self.bridges == set(graph.strong_bridges())
