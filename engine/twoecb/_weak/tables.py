"""The outcome of the analysis, as plain arrays that can cross a pipe."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64, u8

from twoecb._structures.rows import NONE

# A failure's row in a ranking.
FAILED: Final = 0
CUT_OFF: Final = 1
COMPONENT_SIZE: Final = 2
_RANGES: Final = 3  # start and end of two ranges of `orders`
WIDTH: Final = 7


@final
class Tables:
    """`orders` is the preorders of the two dominator trees and the two loop nesting trees, end to end. What a failure
    cuts off is two ranges of it, which may overlap and may hold the failed vertex.
    """

    def __init__(self, arrays: list[vec[i32]]) -> None:
        self._orders: Final = arrays[0]
        # The lowest vertex of each vertex's strong component.
        self.component_of: Final = arrays[1]
        self.edges: Final = arrays[2]
        self.vertices: Final = arrays[3]
        # By vertex, or NONE. Every strong bridge is in one of the first two.
        self.rank_into: Final = arrays[4]
        self.rank_out_of: Final = arrays[5]
        self.rank_of_vertex: Final = arrays[6]
        # The neighbours inside a component, laid out as in `Digraph`.
        self.out_start: Final = arrays[7]
        self.successors: Final = arrays[8]
        self.in_start: Final = arrays[9]
        self.predecessors: Final = arrays[10]

    def cut_off(self, ranking: vec[i32], rank: i64, failed_vertex: i64) -> vec[i32]:
        """In no order. Nothing if `rank` is NONE."""
        vertices = vec[i32]()
        if rank == NONE:
            return vertices
        taken = vec[u8]([0] * len(self.component_of))
        for half in range(2):
            field = rank * WIDTH + _RANGES + 2 * i64(half)
            for at in range(i64(ranking[field]), i64(ranking[field + 1])):
                v = i64(self._orders[at])
                if v != failed_vertex and taken[v] == 0:
                    taken[v] = 1
                    vertices = append(vertices, i32(v))
        return vertices


def tally(labels: vec[i32]) -> vec[i32]:
    """How often each label occurs. None is greater than their number."""
    sizes = vec[i32]([0] * (len(labels) + 1))
    for label in labels:
        sizes[i64(label)] += 1
    return sizes
