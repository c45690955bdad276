"""An open-addressing index from tags to numbers. A tag may be entered more than once.

A *tag* is 32 bits of a salted hash. Different things can share one, so whoever searches must check what is found.
"""

import secrets
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64, u64

from twoecb._structures.rows import NONE

TAG_BITS: Final = 32

# A slot is a tag and then a number, or NONE.
_HALF_BITS: Final = 31
_HALF_MASK: Final = (1 << _HALF_BITS) - 1
_ALL_64_BITS: Final = 0xFFFFFFFFFFFFFFFF
_ODD_MULTIPLIER: Final = 0x9E3779B97F4A7C15
_LEAST_SLOTS: Final = 8
_MOST_EIGHTHS_FILLED: Final = 5
# Drawn anew in each process, so that no stream can be made to collide. No result depends on it.
_SALT: Final[i64] = secrets.randbits(62)


def stir(word: i64) -> i64:
    """Twice over, this makes consecutive numbers look random."""
    product = (u64(word) * _ODD_MULTIPLIER) & _ALL_64_BITS
    return i64((product ^ (product >> 32)) >> 2)


def scramble(word: i64) -> i64:
    """Another 62-bit word, which cannot be foreseen from outside the process."""
    # A product carries upwards only, so words that differ in their highest bits alone need the fold.
    return stir(stir(word ^ (word >> _HALF_BITS) ^ _SALT))


def tag_of(word: i64) -> i64:
    return scramble(word) & ((1 << TAG_BITS) - 1)


def pair_word(first: i64, second: i64) -> i64:
    """Two 31-bit numbers as one word."""
    return (first << _HALF_BITS) | second


def edge_word(tail: i64, head: i64, key: i64) -> i64:
    word = pair_word(tail, head)
    return word if key == NONE else word ^ scramble(key)


def value_in(slot: i64) -> i64:
    return i64(NONE) if slot == NONE else slot & _HALF_MASK


def probe_from(slots: vec[i64], at: i64, tag: i64) -> i64:
    """The first slot from `at` on that holds this tag or is empty."""
    while True:
        at &= len(slots) - 1
        slot = slots[at]
        if slot >> _HALF_BITS == tag or slot == NONE:
            return at
        at += 1


def enter_in(slots: vec[i64], slot: i64) -> None:
    at = probe_from(slots, slot >> _HALF_BITS, NONE)
    slots[at] = slot


def resized(slots: vec[i64], slot_count: i64) -> vec[i64]:
    """A new array, so that another thread can go on searching the old one."""
    copy = vec[i64]([NONE] * slot_count)
    for slot in slots:
        if slot != NONE:
            enter_in(copy, slot)
    return copy


@final
class HashIndex:
    """To look a tag up, `probe`, then `probe_on` until a value is the right one or is NONE.

    The slot at which a search ended with NONE is where `put` may enter the tag.
    """

    def __init__(self) -> None:
        self._slots = vec[i64]([NONE] * _LEAST_SLOTS)
        self.slot_count: i64 = _LEAST_SLOTS
        self._count: i64 = 0

    def probe(self, tag: i64) -> i64:
        """The first slot that holds this tag or is empty."""
        return probe_from(self._slots, tag, tag)

    def probe_on(self, tag: i64, slot: i64) -> i64:
        return probe_from(self._slots, slot + 1, tag)

    def prefetch(self, tag: i64) -> None:
        slot = tag & (self.slot_count - 1)
        self._slots[slot]

    def value(self, slot: i64) -> i64:
        return value_in(self._slots[slot])

    def tag(self, slot: i64) -> i64:
        return self._slots[slot] >> _HALF_BITS

    def put(self, slot: i64, tag: i64, value: i64) -> bool:
        """Fills an empty slot. True if the index is now crowded: `rebuild` must come before any other search."""
        self._slots[slot] = pair_word(tag, value)
        self._count += 1
        return self._count * 8 >= self.slot_count * _MOST_EIGHTHS_FILLED

    def enter(self, tag: i64, value: i64) -> bool:
        """Like `put`, for a caller that has not searched."""
        return self.put(probe_from(self._slots, tag, NONE), tag, value)

    def drop(self, slot: i64) -> None:
        """Empties a used slot. Only for a sweep just before `rebuild`, as it cuts the searches that pass there."""
        self._slots[slot] = NONE
        self._count -= 1

    def rebuild(self) -> None:
        """Takes the least size that leaves room for as many entries again."""
        slot_count: i64 = _LEAST_SLOTS
        while self._count * 16 > slot_count * _MOST_EIGHTHS_FILLED:
            slot_count *= 2
        self._slots = resized(self._slots, slot_count)
        self.slot_count = slot_count
