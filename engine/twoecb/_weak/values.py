"""The frozen answers about failures."""

from collections.abc import Hashable
from typing import NamedTuple

from twoecb._core.changes import Edge


class WeakEdge(NamedTuple):
    """Without `edge`, its strong component of `component_size` vertices loses `cut_off` of them."""

    edge: Edge
    cut_off: int
    component_size: int


class WeakVertex(NamedTuple):
    """Without `vertex`, its strong component of `component_size` vertices loses `cut_off` others."""

    vertex: Hashable
    cut_off: int
    component_size: int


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
