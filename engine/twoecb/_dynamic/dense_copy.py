"""The live graph at one moment, numbered without gaps: what snapshots, exports, `verify` and weak points read."""

from collections.abc import Hashable
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64, u8

from twoecb._core.changes import Edge
from twoecb._dynamic.edge_table import GONE, STRONG_BRIDGE
from twoecb._dynamic.live_blocks import LiveBlocks
from twoecb._dynamic.live_graph import LiveGraph
from twoecb._structures.rows import NONE
from twoecb._weak.frozen import FrozenGraph


@final
class DenseCopy(FrozenGraph):
    """`vertices` and `edges` hold the live graph's number for each position."""

    def __init__(self, live: LiveGraph, blocks: LiveBlocks) -> None:
        vertices = vec[i32]([0] * live.vertex_count)
        position_of = vec[i32]([NONE] * live.vertices_ever())
        at: i64 = 0
        for vertex in range(live.vertices_ever()):
            if blocks.block_of(vertex) != NONE:
                vertices[at] = i32(vertex)
                position_of[vertex] = i32(at)
                at += 1
        block_of = vec[i32]([0] * live.vertex_count)
        for at in range(live.vertex_count):
            block_of[at] = position_of[blocks.block_of(i64(vertices[at]))]
        table = live.edges
        edges = vec[i32]([0] * table.live_count)
        tails, heads = edges[:], edges[:]
        bridge_flags = vec[u8]([0] * table.live_count)
        at = 0
        for edge in range(live.edges_ever()):
            if table.state(edge) != GONE:
                edges[at] = i32(edge)
                tails[at] = position_of[table.tail(edge)]
                heads[at] = position_of[table.head(edge)]
                if table.state(edge) == STRONG_BRIDGE:
                    bridge_flags[at] = 1
                at += 1
        super().__init__(tails, heads, block_of, True)
        self._live: Final = live
        self._vertex_of_id: Final = live.copy_of_vertices_by_id()
        self._position_of: Final = position_of
        self.vertices: Final = vertices
        self.edges: Final = edges
        self.bridge_flags: Final = bridge_flags

    def vertex(self, number: i64) -> Hashable:
        return self._live.name(i64(self.vertices[number]))

    def edge(self, number: i64) -> Edge:
        return self._live.edge(i64(self.edges[number]))

    def key(self, number: i64) -> Hashable:
        return self._live.key(i64(self.edges[number]))

    def find(self, vertex: Hashable) -> i64:
        number = self._live.ids.find(vertex)
        if number == NONE or number >= len(self._vertex_of_id) or self._vertex_of_id[number] == NONE:
            return NONE
        return i64(self._position_of[i64(self._vertex_of_id[number])])

    def lacks_edge(self, source: Hashable, target: Hashable, key: Hashable) -> bool:
        return self._live.find_edge(source, target, key) == NONE
