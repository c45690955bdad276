"""An open-addressing index from 62-bit words to numbers. A word may be entered more than once."""

import secrets
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64, u64

from twoecb._structures.rows import NONE

# A slot is three cells side by side, so that most searches read one cache line.
_VALUE: Final = 0  # NONE in an empty slot
_HIGH: Final = 1
_LOW: Final = 2
_CELLS: Final = 3

_HALF_BITS: Final = 31
_HALF_MASK: Final = (1 << _HALF_BITS) - 1
_ALL_64_BITS: Final = 0xFFFFFFFFFFFFFFFF
_ODD_MULTIPLIER: Final = 0x9E3779B97F4A7C15
_LEAST_SLOTS: Final = 8
# Drawn anew in each process, so that no stream can be made to collide. No result depends on it.
_SALT: Final[i64] = secrets.randbits(62)


def stir(word: i64) -> i64:
    """Twice over, this makes consecutive numbers look random."""
    product = (u64(word) * _ODD_MULTIPLIER) & _ALL_64_BITS
    return i64((product ^ (product >> 32)) >> 2)


@final
class HashIndex:
    """To look a word up, `probe`, then `probe_on` until a value is the right one or is NONE.

    The slot at which a search ended with NONE is where `put` may enter the word.
    """

    def __init__(self, most_eighths_filled: i64 = 5) -> None:
        self._most_eighths_filled: Final = most_eighths_filled
        self._salt: Final[i64] = _SALT
        self._cells = vec[i32]([NONE] * (_LEAST_SLOTS * _CELLS))
        self.slot_count: i64 = _LEAST_SLOTS
        self._count: i64 = 0

    def scramble(self, word: i64) -> i64:
        """Another 62-bit word, which cannot be foreseen from outside the process."""
        return stir(stir(word ^ self._salt))

    def probe(self, word: i64) -> i64:
        """The first slot that holds this word or is empty."""
        return self.probe_on(word, self.scramble(word))

    def probe_on(self, word: i64, slot: i64) -> i64:
        while True:
            slot = (slot + 1) & (self.slot_count - 1)
            if self.word(slot) == word or self.value(slot) == NONE:
                return slot

    def prefetch(self, word: i64) -> i64:
        """Reads where a search for the word would start, so that it is in the cache."""
        return self.value((self.scramble(word) + 1) & (self.slot_count - 1))

    def value(self, slot: i64) -> i64:
        at = slot * _CELLS + _VALUE
        return i64(self._cells[at])

    def word(self, slot: i64) -> i64:
        high = slot * _CELLS + _HIGH
        low = slot * _CELLS + _LOW
        return (i64(self._cells[high]) << _HALF_BITS) | i64(self._cells[low])

    def put(self, slot: i64, word: i64, value: i64) -> bool:
        """Fills an empty slot. True if the index is now crowded: `rebuild` must come before any other search."""
        cells = self._cells
        at = slot * _CELLS
        cells[at + _VALUE] = i32(value)
        cells[at + _HIGH] = i32(word >> _HALF_BITS)
        cells[at + _LOW] = i32(word & _HALF_MASK)
        self._count += 1
        return self._count * 8 >= self.slot_count * self._most_eighths_filled

    def enter(self, word: i64, value: i64) -> bool:
        """Like `put`, for a caller that has not searched."""
        slot = self.probe(word)
        while self.value(slot) != NONE:
            slot = self.probe_on(word, slot)
        return self.put(slot, word, value)

    def drop(self, slot: i64) -> None:
        """Empties a used slot. Only for a sweep just before `rebuild`, as it cuts the searches that pass there."""
        self._cells[slot * _CELLS + _VALUE] = NONE
        self._count -= 1

    def rebuild(self) -> None:
        """Takes the least size that leaves room for as many entries again."""
        old = self._cells
        slot_count: i64 = _LEAST_SLOTS
        while self._count * 16 > slot_count * self._most_eighths_filled:
            slot_count *= 2
        self._cells = vec[i32]([NONE] * (slot_count * _CELLS))
        self.slot_count = slot_count
        self._count = 0
        for at in range(0, len(old), _CELLS):
            if old[at + _VALUE] != NONE:
                word = (i64(old[at + _HIGH]) << _HALF_BITS) | i64(old[at + _LOW])
                self.enter(word, i64(old[at + _VALUE]))


def pair_of(word: i64) -> tuple[i64, i64]:
    return word >> _HALF_BITS, word & _HALF_MASK


def pair_word(first: i64, second: i64) -> i64:
    """Two 31-bit numbers as one word."""
    return (first << _HALF_BITS) | second
