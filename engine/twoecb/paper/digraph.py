"""A fixed directed multigraph in packed arrays, for the passes that take linear time."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64


def filled(length: i64, value: i64) -> vec[i64]:
    return vec[i64]([value] * length)


def identity(length: i64) -> vec[i64]:
    numbers = filled(length, 0)
    for number in range(length):
        numbers[number] = number
    return numbers


@final
class Buckets:
    """A stable bucket sort of the positions in `keys`, which are all below `key_count`.

    The positions that hold key k are `items[start[k]:start[k + 1]]`.
    """

    def __init__(self, keys: vec[i64], key_count: i64) -> None:
        start = filled(key_count + 1, 0)
        for key in keys:
            start[key] += 1
        for key in range(key_count):
            start[key + 1] += start[key]
        items = filled(len(keys), 0)
        position = len(items) - 1
        while position >= 0:
            key = keys[position]
            start[key] -= 1
            items[start[key]] = position
            position -= 1
        self.start: Final = start
        self.items: Final = items


@final
class Digraph:
    """Vertices are 0 to n - 1. Edge e runs from `tails[e]` to `heads[e]`.

    The edges that leave v are `out[start[v]:start[v + 1]]`, and their heads are the same slice of `successors`.
    """

    def __init__(self, n: i64, tails: vec[i64], heads: vec[i64]) -> None:
        by_tail = Buckets(tails, n)
        self.n: Final = n
        self.tails: Final = tails
        self.heads: Final = heads
        self.start: Final = by_tail.start
        self.out: Final = by_tail.items
        self.successors: Final = picked(heads, by_tail.items)

    def reverse(self) -> "Digraph":
        return Digraph(self.n, self.heads, self.tails)


def picked(values: vec[i64], positions: vec[i64]) -> vec[i64]:
    """The value at each of the positions."""
    result = filled(len(positions), 0)
    for at in range(len(result)):
        result[at] = values[positions[at]]
    return result


def narrowed(values: vec[i64]) -> vec[i32]:
    narrow = vec[i32]([0] * len(values))
    for at in range(len(values)):
        narrow[at] = i32(values[at])
    return narrow
