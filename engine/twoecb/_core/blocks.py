"""The blocks under their canonical names, whichever algorithm finds them.

A block is named after one of its vertices. Of blocks that merge, the one that was largest before the edge keeps its
name, and among equals the lowest number, which is the name seen first. Only the others are relabelled, so a vertex
is relabelled at most log n times.
"""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._structures.int_list import IntList
from twoecb._structures.linked_lists import LinkedLists
from twoecb._structures.rows import NONE, Rows

# A vertex's row. All but the first field mean something only for a vertex that names a block.
_NEXT_MEMBER: Final = 0  # a ring through the block
_SIZE: Final = 1
_JOINS: Final = 2  # during an insertion: a block with a better claim to the name that this one merges with
_FIRST_ABSORBED: Final = 3  # during an insertion: a list of the blocks that this one takes in
_NEXT_ABSORBED: Final = 4


@final
class Blocks:
    """An algorithm calls `unite` as it learns of merges. `Graph` then calls `plan`, and `grow` for each of `grown`."""

    def __init__(self) -> None:
        # Apart from the rows, because most edges of a stream read nothing else.
        self._block_of = vec[i32]()
        self._rows: Final = Rows([NONE, 1, NONE, NONE, NONE])
        self._absorbed_by: Final = LinkedLists(self._rows, _FIRST_ABSORBED, self._rows, _NEXT_ABSORBED)
        self._losers: Final = IntList()
        self.grown: Final = IntList()
        self.absorbed: Final = IntList()
        self.moved: Final = IntList()
        self.count: i64 = 0
        self.count_of_two_or_more: i64 = 0
        self.largest: i64 = 0

    def add_vertex(self) -> None:
        vertex = self._rows.add()
        self._rows.set(vertex, _NEXT_MEMBER, vertex)
        self._block_of = append(self._block_of, i32(vertex))
        self.count += 1
        if self.largest == 0:
            self.largest = 1

    def block_of(self, vertex: i64) -> i64:
        """The name of the vertex's block. During an insertion, that is its name from before."""
        return i64(self._block_of[vertex])

    def prefetch(self, vertex: i64) -> None:
        self._block_of[vertex]

    def size(self, block: i64) -> i64:
        return self._rows.get(block, _SIZE)

    def next_member(self, vertex: i64) -> i64:
        """Leads round the vertex's block and back to it."""
        return self._rows.get(vertex, _NEXT_MEMBER)

    def copy_of_names(self) -> vec[i32]:
        return self._block_of[:]

    def unite(self, u: i64, v: i64) -> None:
        """Notes that two vertices share a block after this insertion. It may be said twice, or be no news."""
        winner = self._winner(self.block_of(u))
        loser = self._winner(self.block_of(v))
        if winner == loser:
            return
        lead = self.size(winner) - self.size(loser)
        if lead < 0 or (lead == 0 and loser < winner):
            winner, loser = loser, winner
        self._rows.set(loser, _JOINS, winner)
        self._losers.push(loser)

    def plan(self) -> i64:
        """Fills `grown` with the blocks that grow, in first-seen order. Returns how many blocks they absorb."""
        self.grown.clear()
        count = self._losers.size
        if count > 0:
            self._losers.sort()
            while self._losers.size > 0:
                loser = self._losers.pop()
                winner = self._winner(loser)
                if self._absorbed_by.first(winner) == NONE:
                    self.grown.push(winner)
                self._absorbed_by.push(winner, loser)
            self.grown.sort()
        return count

    def grow(self, block: i64) -> None:
        """Carries out one planned merge. Leaves `absorbed` in first-seen order, and `moved` in none."""
        self.absorbed.clear()
        self.moved.clear()
        loser = self._absorbed_by.pop(block)
        while loser != NONE:
            self._absorb(block, loser)
            loser = self._absorbed_by.pop(block)
        if self.size(block) == 1:
            self.count_of_two_or_more += 1
        size = self.size(block) + self.moved.size
        self._rows.set(block, _SIZE, size)
        if size > self.largest:
            self.largest = size

    def _absorb(self, block: i64, loser: i64) -> None:
        self.absorbed.push(loser)
        vertex = loser
        for _step in range(self.size(loser)):
            self._block_of[vertex] = i32(block)
            self.moved.push(vertex)
            vertex = self.next_member(vertex)
        self._rows.swap(block, loser, _NEXT_MEMBER)
        self.count -= 1
        if self.size(loser) > 1:
            self.count_of_two_or_more -= 1

    def _winner(self, block: i64) -> i64:
        while True:
            parent = self._rows.get(block, _JOINS)
            if parent == NONE:
                return block
            grandparent = self._rows.get(parent, _JOINS)
            if grandparent == NONE:
                return parent
            self._rows.set(block, _JOINS, grandparent)
            block = grandparent
