"""Every edge since the last rebuild, found by its ends and key, and both adjacencies of the live ones."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64, u8

from twoecb._structures.hash_index import edge_word, scramble
from twoecb._structures.rows import NONE, Rows

# An edge's state.
GONE: Final = 0
LIVE: Final = 1
STRONG_BRIDGE: Final = 2  # and live

# An edge's row.
_TAIL: Final = 0
_HEAD: Final = 1
_NEXT_OUT: Final = 2
_NEXT_IN: Final = 3
_KEY: Final = 4

# A vertex's row.
_FIRST_OUT: Final = 0
_FIRST_IN: Final = 1

# A slot of the index is a hash above an edge's number. The hash's high bits are where its search starts, so the index
# doubles in one sweep that reads no edge.
_HASH_BITS: Final = 31
_EDGE_MASK: Final = (1 << _HASH_BITS) - 1
_LEAST_SLOT_BITS: Final = 3


@final
class EdgeTable:
    """Edges are numbered in order of arrival, and one that comes back is new. A row's ends and key never change."""

    def __init__(self) -> None:
        self.rows: Final = Rows([NONE, NONE, NONE, NONE, NONE])
        self.firsts: Final = Rows([NONE, NONE])
        self._states = vec[u8]()
        self._slots = vec[i64]([NONE] * (1 << _LEAST_SLOT_BITS))
        self._shift: i64 = _HASH_BITS - _LEAST_SLOT_BITS
        self.live_count: i64 = 0

    def tail(self, edge: i64) -> i64:
        return self.rows.get(edge, _TAIL)

    def head(self, edge: i64) -> i64:
        return self.rows.get(edge, _HEAD)

    def key(self, edge: i64) -> i64:
        return self.rows.get(edge, _KEY)

    def state(self, edge: i64) -> i64:
        return i64(self._states[edge])

    def set_bridge(self, edge: i64, is_bridge: bool) -> None:
        self._states[edge] = u8(STRONG_BRIDGE) if is_bridge else u8(LIVE)

    def add_vertex(self) -> None:
        self.firsts.add()

    def prefetch(self, tail: i64, head: i64) -> None:
        """For the edge without a key."""
        slot = _hash(tail, head, NONE) >> self._shift
        self._slots[slot]

    def find(self, tail: i64, head: i64, key: i64) -> i64:
        """The live edge, or NONE."""
        return self._live_edge_in(self._slot_of(_hash(tail, head, key), tail, head, key))

    def add(self, tail: i64, head: i64, key: i64) -> i64:
        """The number of the live edge, which is the next one if there was none."""
        hashed = _hash(tail, head, key)
        slot = self._slot_of(hashed, tail, head, key)
        edge = self._live_edge_in(slot)
        if edge != NONE:
            return edge
        rows, firsts = self.rows, self.firsts
        edge = rows.add()
        rows.set(edge, _TAIL, tail)
        rows.set(edge, _HEAD, head)
        rows.set(edge, _KEY, key)
        rows.set(edge, _NEXT_OUT, firsts.get(tail, _FIRST_OUT))
        rows.set(edge, _NEXT_IN, firsts.get(head, _FIRST_IN))
        firsts.set(tail, _FIRST_OUT, edge)
        firsts.set(head, _FIRST_IN, edge)
        self._states = append(self._states, u8(LIVE))
        self.live_count += 1
        self._slots[slot] = (hashed << _HASH_BITS) | edge
        if 8 * edge >= 5 * len(self._slots):
            self._double_index()
        return edge

    def remove(self, edge: i64) -> None:
        self._states[edge] = u8(GONE)
        self.live_count -= 1

    def _slot_of(self, hashed: i64, tail: i64, head: i64, key: i64) -> i64:
        """The slot of the latest edge with these ends and key, or the empty one where it belongs."""
        slot = hashed >> self._shift
        while True:
            entry = self._slots[slot]
            if entry == NONE:
                return slot
            if entry >> _HASH_BITS == hashed:
                edge = entry & _EDGE_MASK
                if self.tail(edge) == tail and self.head(edge) == head and self.key(edge) == key:
                    return slot
            slot = (slot + 1) & (len(self._slots) - 1)

    def _live_edge_in(self, slot: i64) -> i64:
        entry = self._slots[slot]
        return i64(NONE) if entry == NONE or self.state(entry & _EDGE_MASK) == GONE else entry & _EDGE_MASK

    def _double_index(self) -> None:
        slots = vec[i64]([NONE] * (2 * len(self._slots)))
        self._shift -= 1
        for entry in self._slots:
            if entry != NONE:
                slot = (entry >> _HASH_BITS) >> self._shift
                while slots[slot] != NONE:
                    slot = (slot + 1) & (len(slots) - 1)
                slots[slot] = entry
        self._slots = slots


def _hash(tail: i64, head: i64, key: i64) -> i64:
    return scramble(edge_word(tail, head, key)) >> _HASH_BITS


@final
class Adjacency:
    """The live edges out of each vertex, or into it. An edge that is gone is unlinked when a walk meets it."""

    def __init__(self, table: EdgeTable, forward: bool) -> None:
        self._table: Final = table
        self._rows: Final = table.rows
        self._firsts: Final = table.firsts
        self._first: Final[i64] = _FIRST_OUT if forward else _FIRST_IN
        self._next: Final[i64] = _NEXT_OUT if forward else _NEXT_IN
        self._near: Final[i64] = _TAIL if forward else _HEAD
        self._far: Final[i64] = _HEAD if forward else _TAIL

    def first(self, vertex: i64) -> i64:
        return self._follow(self._firsts, vertex, self._first)

    def next(self, edge: i64) -> i64:
        return self._follow(self._rows, edge, self._next)

    def near_end(self, edge: i64) -> i64:
        return self._rows.get(edge, self._near)

    def far_end(self, edge: i64) -> i64:
        return self._rows.get(edge, self._far)

    def _follow(self, rows: Rows, row: i64, link: i64) -> i64:
        edge = rows.get(row, link)
        while edge != NONE and self._table.state(edge) == GONE:
            edge = self._rows.get(edge, self._next)
            rows.set(row, link, edge)
        return edge
