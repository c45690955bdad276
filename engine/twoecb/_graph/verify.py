"""Compares an algorithm's answers with the paper's linear-time labelling of the stored edges."""

from collections import Counter

from librt.vecs import vec
from mypy_extensions import i32, u8

from twoecb._core.algorithm import Algorithm
from twoecb._core.naming import Names
from twoecb._errors import VerificationError
from twoecb._values import Summary
from twoecb.paper.labelling import label_graph


def verify(algorithm: Algorithm, names: Names, summary: Summary) -> None:
    edges = algorithm.edges
    numbers = range(edges.count())
    tails = vec[i32](i32(edges.tail(edge)) for edge in numbers)
    heads = vec[i32](i32(edges.head(edge)) for edge in numbers)
    component_of = vec[i32](i32(algorithm.component_of(vertex)) for vertex in range(summary.vertices))
    block_of, bridge_flags = algorithm.blocks.copy_of_names(), algorithm.bridges.copy_of_flags()
    compare_with_labelling(names, tails, heads, component_of, block_of, bridge_flags, summary)


def compare_with_labelling(
    names: Names,
    tails: vec[i32],
    heads: vec[i32],
    component_of: vec[i32],
    block_of: vec[i32],
    bridge_flags: vec[u8],
    summary: Summary,
) -> None:
    """Raises `VerificationError`, naming the first difference."""
    fresh = label_graph(summary.vertices, tails, heads)
    _compare_partitions("strong component", component_of, fresh.component, names)
    _compare_partitions("block", block_of, fresh.block, names)
    fresh_bridges = set(fresh.strong_bridges)
    for edge in range(len(tails)):
        if (bridge_flags[edge] != 0) != (edge in fresh_bridges):
            truth = "is" if edge in fresh_bridges else "is not"
            raise VerificationError(f"{names.edge(edge)} {truth} a strong bridge, but the graph holds the opposite")
    sizes = Counter(fresh.block).values()
    fresh_summary = Summary(
        vertices=len(fresh.block),
        components=len(set(fresh.component)),
        blocks=len(sizes),
        blocks_of_two_or_more=sum(size > 1 for size in sizes),
        largest_block=max(sizes, default=0),
        strong_bridges=len(fresh_bridges),
    )
    if summary != fresh_summary:
        raise VerificationError(f"the graph has {fresh_summary}, but holds {summary}")


def _compare_partitions(kind: str, held: vec[i32], fresh: vec[i32], names: Names) -> None:
    first_with_held: dict[int, int] = {}
    first_with_fresh: dict[int, int] = {}
    for vertex, label in enumerate(fresh):
        held_mate = first_with_held.setdefault(held[vertex], vertex)
        fresh_mate = first_with_fresh.setdefault(label, vertex)
        if held_mate != fresh_mate:
            truth = "are" if fresh_mate < held_mate else "are not"
            u, v = names.vertex(min(held_mate, fresh_mate)), names.vertex(vertex)
            raise VerificationError(f"{u!r} and {v!r} {truth} in one {kind}, but the graph holds the opposite")
