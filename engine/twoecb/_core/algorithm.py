"""The seam between `Graph` and an algorithm. On this side of it, vertices and edges are numbers from 0."""

from typing import Final

from mypy_extensions import i64

from twoecb._core.blocks import Blocks
from twoecb._core.bridges import Bridges
from twoecb._core.edges import Edges
from twoecb._core.meter import Work
from twoecb._core.repeats import Repeats


class Algorithm:
    """Keeps the blocks and strong bridges of `edges`. A subclass takes no arguments.

    It never sees a self-loop or a repeat, and sees an edge inside a block only if it `takes_inner_edges`.
    """

    def __init__(self, own_edge_fields: list[int], takes_inner_edges: bool) -> None:
        blocks = Blocks()
        edges = Edges(own_edge_fields, blocks)
        self.blocks: Final = blocks
        self.edges: Final = edges
        self.repeats: Final = Repeats(edges, takes_inner_edges)
        self.bridges: Final = Bridges()
        self.work: Final = Work()
        self.takes_inner_edges: Final = takes_inner_edges

    def add_vertex(self) -> None:
        """The next vertex appears, with no edges."""
        raise NotImplementedError

    def prefetch(self, vertex: i64) -> None:
        """May ask the cache for what an edge at this vertex will need first."""

    def insert_at_once(self, edge: i64) -> bool:
        """May stand in for `insert` where that is one step of the `components` phase and changes no answer."""
        return False

    def insert(self, edge: i64) -> None:
        """The next edge is in `edges`. Tells `blocks.unite`, `bridges.mark` and `unmark`, and `work` what follows."""
        raise NotImplementedError

    def component_of(self, vertex: i64) -> i64:
        """A number that is equal for two vertices exactly if they are strongly connected."""
        raise NotImplementedError

    def witness(self, u: i64, v: i64) -> tuple[i64, i64, i64]:
        """For vertices of different blocks: (edge, source, target), with the two in some order as source and target.

        Every path from source to target uses the edge, which is NONE if there is no path.
        """
        raise NotImplementedError
