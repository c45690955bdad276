"""The blocks of the live graph: names, members and sizes. Whoever finds the blocks says what merges and what moves."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._structures.int_list import IntList
from twoecb._structures.rows import NONE, Rows

# A vertex's row: a ring through its block, and two fields that mean something only if it names the block.
_NEXT: Final = 0
_PREVIOUS: Final = 1
_SIZE: Final = 2
_ORIGIN: Final = 3  # the block that this one split from


@final
class LiveBlocks:
    def __init__(self) -> None:
        self._block_of = vec[i32]()  # NONE for a vertex that is gone
        self._rows: Final = Rows([NONE, NONE, 1, NONE])
        self._count_by_size = vec[i32]([0, 0])
        self.count: i64 = 0
        self.largest: i64 = 0
        self.moved: Final = IntList()

    def block_of(self, vertex: i64) -> i64:
        return i64(self._block_of[vertex])

    def size(self, block: i64) -> i64:
        return self._rows.get(block, _SIZE)

    def origin(self, block: i64) -> i64:
        return self._rows.get(block, _ORIGIN)

    def next_member(self, vertex: i64) -> i64:
        return self._rows.get(vertex, _NEXT)

    def count_of_two_or_more(self) -> i64:
        return self.count - i64(self._count_by_size[1])

    def add_vertex(self) -> None:
        vertex = self._rows.add()
        self._link(vertex, vertex)
        self._block_of = append(self._block_of, i32(vertex))
        self._count_in(1)

    def forget_vertex(self, vertex: i64) -> None:
        """It is alone in its block."""
        self._block_of[vertex] = NONE
        self._count_out(1)

    def list_members(self, member: i64, members: IntList) -> None:
        """Adds the vertices of the member's ring."""
        vertex = member
        while True:
            members.push(vertex)
            vertex = self.next_member(vertex)
            if vertex == member:
                return

    def merge(self, blocks: IntList) -> i64:
        """Takes a member of each block, and returns the winner: the largest, and of those the first seen.

        Leaves the names of the others in `blocks`, and their vertices in `moved`.
        """
        winner = self.block_of(blocks.pop())
        for at in range(blocks.size):
            block = self.block_of(blocks.get(at))
            blocks.set(at, block)
            lead = self.size(block) - self.size(winner)
            if lead > 0 or (lead == 0 and block < winner):
                blocks.set(at, winner)
                winner = block
        self.moved.clear()
        for at in range(blocks.size):
            self.list_members(blocks.get(at), self.moved)
            self.join_rings(winner, blocks.get(at))
            self._count_out(self.size(blocks.get(at)))
        self._name_moved(winner)
        self._resize(winner, self.size(winner) + self.moved.size)
        return winner

    def leave_ring(self, vertex: i64) -> None:
        """The vertex keeps its block's name, and counts toward its size, until `split_off` is called for its ring."""
        self._link(self._rows.get(vertex, _PREVIOUS), self.next_member(vertex))
        self._link(vertex, vertex)

    def join_rings(self, first: i64, second: i64) -> None:
        after_first = self.next_member(first)
        self._link(first, self.next_member(second))
        self._link(second, after_first)

    def split_off(self, member: i64) -> i64:
        """Makes a block of a ring that does not hold its name. Returns the new name, its last-seen vertex."""
        origin = self.block_of(member)
        self.moved.clear()
        self.list_members(member, self.moved)
        block = member
        for at in range(self.moved.size):
            block = max(block, self.moved.get(at))
        self._name_moved(block)
        self._rows.set(block, _SIZE, self.moved.size)
        self._rows.set(block, _ORIGIN, origin)
        self._count_in(self.moved.size)
        self._resize(origin, self.size(origin) - self.moved.size)
        return block

    def rename(self, member: i64) -> None:
        """Names the member's block after it."""
        self.moved.clear()
        self.list_members(member, self.moved)
        self._name_moved(member)
        self._rows.set(member, _SIZE, self.moved.size)

    def _name_moved(self, block: i64) -> None:
        for at in range(self.moved.size):
            vertex = self.moved.get(at)
            self._block_of[vertex] = i32(block)

    def _link(self, vertex: i64, following: i64) -> None:
        self._rows.set(vertex, _NEXT, following)
        self._rows.set(following, _PREVIOUS, vertex)

    def _resize(self, block: i64, size: i64) -> None:
        self._count_in(size)
        self._count_out(self.size(block))
        self._rows.set(block, _SIZE, size)

    def _count_in(self, size: i64) -> None:
        while len(self._count_by_size) <= size:
            self._count_by_size = append(self._count_by_size, 0)
        self._count_by_size[size] += 1
        self.count += 1
        if size > self.largest:
            self.largest = size

    def _count_out(self, size: i64) -> None:
        """`largest` falls by no more than the vertices that are being moved."""
        self._count_by_size[size] -= 1
        self.count -= 1
        while self.largest > 0 and self._count_by_size[self.largest] == 0:
            self.largest -= 1
