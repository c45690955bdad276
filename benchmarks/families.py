"""Seeded synthetic streams on about `size` vertices, as pairs of numbers."""

import random
from collections.abc import Callable, Iterator
from math import isqrt

Pairs = Iterator[tuple[int, int]]


def uniform(size: int) -> Pairs:
    """Five edges a vertex, each between two vertices drawn at random."""
    rng = random.Random(1)
    for _ in range(5 * size):
        yield rng.randrange(size), rng.randrange(size)


def social(size: int) -> Pairs:
    """Each newcomer links to eight earlier vertices, old ones favoured, and a third of the links are answered."""
    rng = random.Random(2)
    for newcomer in range(1, size):
        for _ in range(8):
            known = int(newcomer * rng.random() ** 2)
            yield newcomer, known
            if rng.random() < 1 / 3:
                yield known, newcomer


def grid(size: int) -> Pairs:
    """Both directions of every link of a square grid, 30% of them missing, shuffled."""
    rng = random.Random(3)
    side = isqrt(size)
    links = [(at, at + 1) for at in range(side * side) if (at + 1) % side]
    links += [(at, at + side) for at in range(side * (side - 1))]
    edges = [edge for u, v in links for edge in ((u, v), (v, u)) if rng.random() < 0.7]
    rng.shuffle(edges)
    yield from edges


def dag(size: int) -> Pairs:
    """Uniform edges, each from its lower to its higher vertex, so that no cycle ever closes."""
    for u, v in uniform(size):
        yield min(u, v), max(u, v)


def _ring(size: int) -> Pairs:
    for vertex in range(size):
        yield vertex, (vertex + 1) % size


def ring_with_random_chords(size: int) -> Pairs:
    """A ring, then as many edges between vertices drawn at random."""
    rng = random.Random(4)
    yield from _ring(size)
    for _ in range(size):
        yield rng.randrange(size), rng.randrange(size)


def ring_with_short_chords(size: int) -> Pairs:
    """A ring, then every edge that skips one vertex, shuffled."""
    yield from _ring(size)
    for vertex in random.Random(5).sample(range(size), size):
        yield vertex, (vertex + 2) % size


FAMILIES: dict[str, Callable[[int], Pairs]] = {
    "uniform": uniform,
    "social": social,
    "grid": grid,
    "DAG": dag,
    "ring, random chords": ring_with_random_chords,
    "ring, short chords": ring_with_short_chords,
}
