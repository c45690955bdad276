"""Long, thin networks that gain short cuts. Their trees of bridges are as deep as they are long."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from random import Random

Pairs = list[tuple[int, int]]
Shape = Callable[[int, Random], tuple[Pairs, Pairs]]
"""From about how many vertices: the network, and the edges that it gains, in order along it."""

ORDERS = ("random", "in order", "reversed")


def _line(vertices: Iterable[int]) -> Pairs:
    return list(pairwise(vertices))


def _ring(size: int) -> Pairs:
    return _line([*range(size), 0])


def _two_way(links: Pairs) -> Pairs:
    return [edge for u, v in links for edge in ((u, v), (v, u))]


def ring(size: int, _rng: Random) -> tuple[Pairs, Pairs]:
    """A ring, then every i -> i+2."""
    return _ring(size), [(at, (at + 2) % size) for at in range(size)]


def two_way_line(size: int, _rng: Random) -> tuple[Pairs, Pairs]:
    """A two-way line, then every i -> i+2."""
    return _two_way(_line(range(size))), [(at, at + 2) for at in range(size - 2)]


def railway(size: int, rng: Random) -> tuple[Pairs, Pairs]:
    """A two-way line with as many sidings as stops, then two-way bypasses over 2 to 6 stops."""
    stops = size // 2
    sidings = [(rng.randrange(stops), stops + at) for at in range(stops)]
    bypasses = [(at, min(at + rng.randint(2, 6), stops - 1)) for at in range(stops - 2)]
    return _two_way(_line(range(stops)) + sidings), _two_way(bypasses)


def ring_with_mixed_chords(size: int, rng: Random) -> tuple[Pairs, Pairs]:
    """A ring, then one edge from each i to i-3, i-2, i-1, i+2 or i+3."""
    return _ring(size), [(at, (at + rng.choice([-3, -2, -1, 2, 3])) % size) for at in range(size)]


def ring_with_far_edges(size: int, rng: Random) -> tuple[Pairs, Pairs]:
    """The same, on a ring in which one vertex in a hundred has an edge far back."""
    network, chords = ring_with_mixed_chords(size, rng)
    return network + [(at, rng.randrange(at)) for at in range(1, size) if rng.random() < 0.01], chords


def ring_with_back_edges(size: int, rng: Random) -> tuple[Pairs, Pairs]:
    """A ring, then an edge from each vertex to any earlier one."""
    return _ring(size), [(at, rng.randrange(at)) for at in range(1, size)]


def wheel(size: int, _rng: Random) -> tuple[Pairs, Pairs]:
    """A ring and a hub, then an edge from the hub to each vertex."""
    return [*_ring(size), (0, size)], [(size, at) for at in range(1, size)]


def ladder(size: int, _rng: Random) -> tuple[Pairs, Pairs]:
    """Two two-way lines that meet at one end, then two-way rungs."""
    rungs = [(at, at + 1) for at in range(0, size - 1, 2)]
    return _two_way([(0, 1), *_line(range(0, size, 2)), *_line(range(1, size, 2))]), _two_way(rungs)


def one_way_ladder(size: int, _rng: Random) -> tuple[Pairs, Pairs]:
    """A ring folded into two rails that run opposite ways, then two-way rungs."""
    return _ring(size), _two_way([(at, size - 1 - at) for at in range(size // 2)])


def parallel_rails(size: int, _rng: Random) -> tuple[Pairs, Pairs]:
    """Two rails that run the same way from one vertex and back to it, then one-way rungs."""
    rails = [edge for first in (1, 2) for edge in _line([0, *range(first, size, 2), 0])]
    return rails, [(at, at + 1) for at in range(1, size - 1, 2)]


def thin_grid(size: int, rng: Random) -> tuple[Pairs, Pairs]:
    """A grid four wide: a two-way line that winds through it, then 70% of the other edges."""
    winding = [at if at // 4 % 2 == 0 else at ^ 3 for at in range(size)]
    along = _two_way([(at, at + 4) for at in range(size - 4)])
    return _two_way(_line(winding)), [edge for edge in along if rng.random() < 0.7]


def tree_of_rings(size: int, rng: Random) -> tuple[Pairs, Pairs]:
    """Rings of 3 to 30, each through a vertex of a recent one, then every edge that skips a vertex of a ring."""
    network: Pairs = []
    chords: Pairs = []
    used = 1
    while used < size:
        fresh = range(used, used + rng.randint(2, 29))
        anchor = rng.randrange(max(0, used - 40), used)
        around = [anchor, *fresh, anchor]
        network += _line(around)
        chords += zip(around, around[2:], strict=False)
        used = fresh.stop
    return network, chords


def line_under_a_hub(size: int, _rng: Random) -> tuple[Pairs, Pairs]:
    """A ring in which every vertex has an edge back to the same one, then every i -> i+2 after that one."""
    hub = size // 2
    back = [(at, hub) for at in range(hub + 1, size)] + [(hub, at) for at in range(1, hub)]
    return _ring(size) + back, [(at, at + 2) for at in range(hub, size - 2)]


SHAPES: dict[str, Shape] = {
    shape.__name__.replace("_", " "): shape
    for shape in (
        ring,
        two_way_line,
        railway,
        ring_with_mixed_chords,
        ring_with_far_edges,
        ring_with_back_edges,
        wheel,
        ladder,
        one_way_ladder,
        parallel_rails,
        thin_grid,
        tree_of_rings,
        line_under_a_hub,
    )
}


def thin_stream(shape: str, size: int, order: str, rng: Random) -> Pairs:
    """The network, and then the edges that it gains, in one of `ORDERS`."""
    network, gained = SHAPES[shape](size, rng)
    if order == "random":
        rng.shuffle(gained)
    elif order == "reversed":
        gained.reverse()
    return network + gained
