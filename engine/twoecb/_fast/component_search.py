"""One side of the two-way search among the strong components, and the fields of a component's row."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._core.edges import HEAD, TAIL, Edges
from twoecb._fast.edge_fields import CUT, NEXT_ENTERING, NEXT_INNER, NEXT_LEAVING
from twoecb._fast.vertex_fields import COMPONENT
from twoecb._structures.heap import Heap
from twoecb._structures.int_list import IntList
from twoecb._structures.linked_lists import LinkedLists
from twoecb._structures.order import ORDER_FIELDS, Order
from twoecb._structures.rows import NONE, Rows

# A component has the number, and the row, of its start vertex.
ORDER: Final = 0  # four fields
MARKS: Final = 4  # during a search: FROM_HEAD and TO_TAIL
FIRST_LEAVING: Final = 5
FIRST_ENTERING: Final = 6
FIRST_INNER: Final = 7
SIZE: Final = 8
NEXT_MEMBER: Final = 9  # of any vertex: a ring through its component

BLANK_COMPONENT: Final = [*ORDER_FIELDS, 0, NONE, NONE, NONE, 1, NONE]

FROM_HEAD: Final = 1  # known to be reached from the new edge's head
TO_TAIL: Final = 2  # known to reach the new edge's tail
ON_CYCLE: Final = FROM_HEAD | TO_TAIL


@final
class ComponentSearch:
    """Searches forward, always from the lowest component in the order, or backward, always from the highest.

    A *rank* is a tag as this side sees it, so that either side goes from low ranks to high ones.
    """

    def __init__(self, forward: bool, components: Rows, order: Order, places: Rows, edges: Edges) -> None:
        self._components: Final = components
        self._order: Final = order
        self._places: Final = places
        self._ends: Final = edges.ends
        self._links: Final = edges.links
        self.lists: Final = (
            LinkedLists(components, FIRST_LEAVING, edges.links, NEXT_LEAVING)
            if forward
            else LinkedLists(components, FIRST_ENTERING, edges.links, NEXT_ENTERING)
        )
        self._far_end: Final[i64] = HEAD if forward else TAIL
        self._own_mark: Final[i64] = FROM_HEAD if forward else TO_TAIL
        self._sign: Final[i64] = 1 if forward else -1
        self._waiting: Final = Heap()
        self._marked: Final = IntList()
        self._goal_rank: i64 = 0
        self._previous_edge: i64 = NONE
        self._edge: i64 = NONE
        self.front: i64 = NONE  # the component being expanded; NONE once this side has run out
        self.front_rank: i64 = 0
        self.finished: Final = IntList()  # in rising rank
        self.met_other_side = False

    def start(self, origin: i64, goal: i64) -> None:
        self.finished.clear()
        self._waiting.clear()
        self.met_other_side = False
        self._goal_rank = self._rank(goal)
        self._mark(origin)
        self._expand(origin)

    def step(self) -> None:
        """Follows one edge of the front, or moves on to the next front."""
        edge = self._edge
        if edge == NONE:
            self.finished.push(self.front)
            if self._waiting.size == 0:
                self.front = NONE
            else:
                self._expand(self._waiting.pop())
            return
        self._edge = self.lists.next(edge)
        reached = self.far_component(edge)
        if reached == self.front or self._links.get(edge, NEXT_INNER) == CUT:
            self.lists.unlink(self.front, self._previous_edge, edge)
            return
        self._previous_edge = edge
        if self._components.get(reached, MARKS) & self._own_mark == 0:
            rank = self._rank(reached)
            if rank <= self._goal_rank:
                self._mark(reached)
                self._waiting.push(reached, rank)

    def forget_from(self, pivot: i64) -> None:
        """Keeps in `finished` only what this side passed before the pivot."""
        rank = self._rank(pivot)
        while self.finished.size > 0 and self._rank(self.finished.last()) >= rank:
            self.finished.pop()

    def find_cycle(self, cycle: IntList) -> i64:
        """Marks the finished components that are on the new cycle, and adds them to `cycle`. Returns the steps."""
        other_mark = ON_CYCLE ^ self._own_mark
        steps: i64 = 0
        for at in range(self.finished.size - 1, -1, -1):
            component = self.finished.get(at)
            edge = self.lists.first(component)
            while edge != NONE:
                steps += 1
                if self._components.get(self.far_component(edge), MARKS) & other_mark != 0:
                    self._components.set(component, MARKS, ON_CYCLE)
                    cycle.push(component)
                    break
                edge = self.lists.next(edge)
        return steps

    def clear_marks(self) -> None:
        while self._marked.size > 0:
            self._components.set(self._marked.pop(), MARKS, 0)

    def far_component(self, edge: i64) -> i64:
        return self._places.get(self._ends.get(edge, self._far_end), COMPONENT)

    def _rank(self, component: i64) -> i64:
        return self._order.tag(component) * self._sign

    def _mark(self, component: i64) -> None:
        marks = self._components.get(component, MARKS) | self._own_mark
        self._components.set(component, MARKS, marks)
        self._marked.push(component)
        if marks == ON_CYCLE:
            self.met_other_side = True

    def _expand(self, component: i64) -> None:
        self.front = component
        self.front_rank = self._rank(component)
        self._previous_edge = NONE
        self._edge = self.lists.first(component)
