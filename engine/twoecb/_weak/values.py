"""The frozen answers about failures."""

from collections.abc import Hashable
from typing import Any, ClassVar, Final, NamedTuple, final

from mypy_extensions import mypyc_attr

from twoecb._core.changes import Edge, Value


@final
@mypyc_attr(acyclic=True)
class WeakEdge(Value):
    """Without `edge`, its strong component of `component_size` vertices loses `cut_off` of them."""

    __match_args__: ClassVar[tuple[str, ...]] = ("edge", "cut_off", "component_size")

    def __init__(self, edge: Edge, cut_off: int, component_size: int) -> None:
        self.edge: Final = edge
        self.cut_off: Final = cut_off
        self.component_size: Final = component_size

    def _parts(self) -> tuple[Any, ...]:
        return self.edge, self.cut_off, self.component_size


@final
@mypyc_attr(acyclic=True)
class WeakVertex(Value):
    """Without `vertex`, its strong component of `component_size` vertices loses `cut_off` others."""

    __match_args__: ClassVar[tuple[str, ...]] = ("vertex", "cut_off", "component_size")

    def __init__(self, vertex: Hashable, cut_off: int, component_size: int) -> None:
        self.vertex: Final = vertex
        self.cut_off: Final = cut_off
        self.component_size: Final = component_size

    def _parts(self) -> tuple[Any, ...]:
        return self.vertex, self.cut_off, self.component_size


class Failure(NamedTuple):
    """By number: the edge from `vertex` to `head`, or the vertex itself if `head` is NONE."""

    vertex: int
    head: int


class Node(NamedTuple):
    """`size` vertices that share a `fate`: "failed", "cut_off" or "remains".

    Its `kind` is "vertex", or "block" for vertices of the block `name`, or "others" for all that are too far to show.
    """

    kind: str
    name: Hashable
    size: int
    fate: str


class Link(NamedTuple):
    """`edges` edges between two nodes, which go by their positions. It has `failed` if they go with the failure."""

    source: int
    target: int
    edges: int
    failed: bool


class Surroundings(NamedTuple):
    nodes: list[Node]
    links: list[Link]
    cut_off: int
    component_size: int
