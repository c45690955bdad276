"""One direction's groups, and which vertices each holds.

A *zone* is everything whose nearest dominating bridge is the same. A *group* is a strong component of a zone's
auxiliary graph, and always a union of blocks.
"""

from typing import Final, final

from mypy_extensions import i64

from twoecb._fast.vertex_fields import ROOT
from twoecb._structures.int_list import IntList
from twoecb._structures.order import ORDER_FIELDS
from twoecb._structures.rows import NONE, Rows

# A group's row.
_NOTE: Final = 0
ZONE: Final = 1  # NONE while it is not attached
FIRST_OUT: Final = 2
FIRST_IN: Final = 3
_SIZE: Final = 4  # in vertices
_LEADER: Final = 5  # a vertex of it, the same for as long as the group lives
ORDER: Final = 6  # four fields


@final
class Groups:
    """`field` of `places` holds each vertex's group. `dirty` is told of every vertex whose group merges."""

    def __init__(self, places: Rows, field: i64, dirty: IntList) -> None:
        self._places: Final = places
        self._field: Final = field
        self._dirty: Final = dirty
        self.rows: Final = Rows([NONE, NONE, NONE, NONE, 1, NONE, *ORDER_FIELDS])
        # For each vertex outside the root: the next in a ring through its group.
        self._rings: Final = Rows([NONE])
        self.rows.set(self.rows.add(), ZONE, ROOT)

    def add_vertex(self) -> None:
        self._rings.add()

    def of(self, vertex: i64) -> i64:
        return self._places.get(vertex, self._field)

    def zone(self, group: i64) -> i64:
        return self.rows.get(group, ZONE)

    def size(self, group: i64) -> i64:
        return self.rows.get(group, _SIZE)

    def leader(self, group: i64) -> i64:
        return self.rows.get(group, _LEADER)

    def note(self, group: i64) -> i64:
        """What the search in progress has noted on the group. Every search leaves NONE behind."""
        return self.rows.get(group, _NOTE)

    def set_note(self, group: i64, note: i64) -> None:
        self.rows.set(group, _NOTE, note)

    def create(self, vertex: i64) -> None:
        """Makes the vertex a group of its own, in no zone yet."""
        group = self.rows.add()
        self.rows.set(group, _LEADER, vertex)
        self._rings.set(vertex, 0, vertex)
        self._places.set(vertex, self._field, group)

    def enlist(self, vertex: i64, group: i64) -> None:
        """Adds a vertex of its leader's block to a group that was just created."""
        self._rings.set(vertex, 0, vertex)
        self._rings.swap(vertex, self.leader(group), 0)
        self._places.set(vertex, self._field, group)
        self.rows.set(group, _SIZE, self.size(group) + 1)

    def discard(self, group: i64) -> None:
        self.rows.release(group)

    def merge(self, survivor: i64, other: i64) -> None:
        """Gives the other group's vertices to the survivor, which may be the root."""
        vertex = self.leader(other)
        for _step in range(self.size(other)):
            self._places.set(vertex, self._field, survivor)
            self._dirty.push(vertex)
            vertex = self._rings.get(vertex, 0)
        if survivor != ROOT:
            self._rings.swap(self.leader(survivor), self.leader(other), 0)
            self.rows.set(survivor, _SIZE, self.size(survivor) + self.size(other))
        self.discard(other)
