"""Finds the blocks that merge: two vertices of a component share a block exactly if they share both their groups."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._core.blocks import Blocks
from twoecb._core.meter import Work
from twoecb._fast.groups import Groups
from twoecb._fast.vertex_fields import ROOT
from twoecb._structures.hash_index import HashIndex, pair_word, tag_of
from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE


@final
class Labels:
    """A *label* is a pair of groups, forward and reverse.

    Invariant: every block holds the leader of one of its groups, or has a vertex in the index under its label.
    Nearly all hold a leader, so the index stays small. An entry is believed only while its vertex has that label,
    so none needs deleting when groups change. Group numbers are reused, so an old entry can become true again beside
    a newer one for the same label: a look-up reads them all.
    """

    def __init__(self, forward: Groups, reverse: Groups, dirty: IntList, blocks: Blocks, work: Work) -> None:
        self._forward: Final = forward
        self._reverse: Final = reverse
        self._dirty: Final = dirty
        self._blocks: Final = blocks
        self._work: Final = work
        self._index: Final = HashIndex()

    def unite_equal(self, start_vertex: i64) -> None:
        """Looks up the blocks of the dirty vertices, which are all in the component of `start_vertex`."""
        self._work.labels += self._dirty.size
        while self._dirty.size > 0:
            vertex = self._dirty.pop()
            if self._blocks.block_of(vertex) == vertex:
                self._look_up(vertex, start_vertex)

    def _look_up(self, block: i64, start_vertex: i64) -> None:
        forward = self._forward.of(block)
        reverse = self._reverse.of(block)
        if forward == ROOT and reverse == ROOT:
            self._blocks.unite(block, start_vertex)
            return
        can_be_found = False
        if forward != ROOT and self._reverse.of(self._forward.leader(forward)) == reverse:
            self._blocks.unite(block, self._forward.leader(forward))
            can_be_found = True
        if reverse != ROOT and self._forward.of(self._reverse.leader(reverse)) == forward:
            self._blocks.unite(block, self._reverse.leader(reverse))
            can_be_found = True
        label = pair_word(forward, reverse)
        tag = tag_of(label)
        slot = self._index.probe(tag)
        twin = self._index.value(slot)
        while twin != NONE:
            if self._label(twin) == label:
                self._blocks.unite(block, twin)
                can_be_found = True
            slot = self._index.probe_on(tag, slot)
            twin = self._index.value(slot)
        if not can_be_found and self._index.put(slot, tag, block):
            self._drop_stale_entries()

    def _label(self, vertex: i64) -> i64:
        return pair_word(self._forward.of(vertex), self._reverse.of(vertex))

    def _drop_stale_entries(self) -> None:
        index = self._index
        for slot in range(index.slot_count):
            if index.value(slot) != NONE and tag_of(self._label(index.value(slot))) != index.tag(slot):
                index.drop(slot)
        index.rebuild()
