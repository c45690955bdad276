"""Compares an algorithm's answers with the paper's linear-time labelling of the stored edges."""

from collections import Counter
from collections.abc import Callable

from librt.vecs import vec
from mypy_extensions import i32

from twoecb._core.algorithm import Algorithm
from twoecb._core.naming import Naming
from twoecb._errors import VerificationError
from twoecb._values import Summary
from twoecb.paper.labelling import label_graph


def verify(algorithm: Algorithm, naming: Naming, summary: Summary) -> None:
    edges = algorithm.edges
    numbers = range(edges.count())
    tails = vec[i32](i32(edges.tail(edge)) for edge in numbers)
    heads = vec[i32](i32(edges.head(edge)) for edge in numbers)
    fresh = label_graph(summary.vertices, tails, heads)
    _compare_partitions("strong component", algorithm.component_of, fresh.component, naming)
    _compare_partitions("block", algorithm.blocks.block_of, fresh.block, naming)
    fresh_bridges = set(fresh.strong_bridges)
    for edge in numbers:
        if algorithm.bridges.is_strong(edge) != (edge in fresh_bridges):
            truth = "is" if edge in fresh_bridges else "is not"
            raise VerificationError(f"{naming.edge(edge)} {truth} a strong bridge, but the graph holds the opposite")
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


def _compare_partitions(kind: str, held_label: Callable[[int], int], fresh: vec[i32], naming: Naming) -> None:
    first_with_held: dict[int, int] = {}
    first_with_fresh: dict[int, int] = {}
    for vertex, label in enumerate(fresh):
        held_mate = first_with_held.setdefault(held_label(vertex), vertex)
        fresh_mate = first_with_fresh.setdefault(label, vertex)
        if held_mate != fresh_mate:
            truth = "are" if fresh_mate < held_mate else "are not"
            u, v = naming.vertices.name(min(held_mate, fresh_mate)), naming.vertices.name(vertex)
            raise VerificationError(f"{u!r} and {v!r} {truth} in one {kind}, but the graph holds the opposite")
