"""Numbers ids from 0 in the order in which they are first seen. Ids are equal as the keys of a dict are.

Short ASCII text is spelt out in one word, and its object is let go: finding it then reads one cache line, and a stream
leaves no scattered strings behind. Any other id is kept, and found by its hash.
"""

from collections.abc import Hashable
from typing import Final, final

from librt.strings import StringWriter
from librt.vecs import append, vec
from mypy_extensions import i32, i64

from twoecb._structures.hash_index import HashIndex
from twoecb._structures.rows import NONE

# A spelt word is this flag, a 1 that marks the length, and 7 bits for each character.
_SPELT: Final = 1 << 61
_LONGEST_SPELT: Final = 8
_CHARACTER_BITS: Final = 7
_ASCII_MASK: Final = 127

# Every edge is two searches here, and each slot passed on the way is a branch that the processor cannot foresee.
_MOST_EIGHTHS_FILLED: Final = 3

_PAGE_BITS: Final = 8
_PAGE_SIZE: Final = 1 << _PAGE_BITS


def _word_of(name: Hashable) -> i64:
    return word_of_text(name) if isinstance(name, str) else _hashed(name)


def word_of_text(text: str) -> i64:
    length: i64 = len(text)
    if length > _LONGEST_SPELT:
        return _hashed(text)
    word: i64 = 1
    all_bits: i64 = 0
    for at in range(length):
        character: i64 = ord(text[at])
        all_bits |= character
        word = (word << _CHARACTER_BITS) | (character & _ASCII_MASK)
    return word | _SPELT if all_bits <= _ASCII_MASK else _hashed(text)


def is_spelt(word: i64) -> bool:
    return word >= _SPELT


def _hashed(name: Hashable) -> i64:
    return i64(hash(name)) & (_SPELT - 1)


def _text_of(spelt: i64) -> str:
    word = spelt ^ _SPELT
    shift: i64 = 0
    while word >> shift != 1:
        shift += _CHARACTER_BITS
    text = StringWriter()
    while shift > 0:
        shift -= _CHARACTER_BITS
        text.append(i32((word >> shift) & _ASCII_MASK))
    return text.getvalue()


@final
class Ids:
    def __init__(self) -> None:
        self.count: i64 = 0
        self._index: Final = HashIndex(_MOST_EIGHTHS_FILLED)
        # For each number: its spelt word, or the position of its kept object.
        self._entries = vec[i64]()
        # The cyclic collector stops walking a tuple of strings or numbers once it has seen it. A list it never leaves.
        self._full_pages: Final[list[tuple[Hashable, ...]]] = []
        self._open_page: list[Hashable] = []

    def find(self, name: Hashable) -> i64:
        """The number of `name`, or NONE. Raises TypeError if it is not hashable."""
        return self._index.value(self._slot(name, _word_of(name)))

    def prefetch(self, word: i64) -> i64:
        return self._index.prefetch(word)

    def find_spelt(self, word: i64) -> i64:
        """The number of the id that the word spells, or NONE."""
        return self._index.value(self._index.probe(word))

    def intern(self, name: Hashable) -> i64:
        """The number of `name`, which is the next one if it is new."""
        word = _word_of(name)
        slot = self._slot(name, word)
        number = self._index.value(slot)
        if number != NONE:
            return number
        number = self.count
        self._entries = append(self._entries, word if word >= _SPELT and type(name) is str else self._keep(name))
        if self._index.put(slot, word, number):
            self._index.rebuild()
        self.count = number + 1
        return number

    def name(self, number: i64) -> Hashable:
        entry = self._entries[number]
        if entry >= _SPELT:
            return _text_of(entry)
        # Read first, in case this is a snapshot's thread and the page fills meanwhile.
        open_page = self._open_page
        page = entry >> _PAGE_BITS
        at = entry & (_PAGE_SIZE - 1)
        return self._full_pages[page][at] if page < len(self._full_pages) else open_page[at]

    def _keep(self, name: Hashable) -> i64:
        position: i64 = len(self._full_pages) * _PAGE_SIZE + len(self._open_page)
        self._open_page.append(name)
        if len(self._open_page) == _PAGE_SIZE:
            self._full_pages.append(tuple(self._open_page))
            self._open_page = []
        return position

    def _slot(self, name: Hashable, word: i64) -> i64:
        slot = self._index.probe(word)
        while word < _SPELT and self._index.value(slot) != NONE:
            known = self.name(self._index.value(slot))
            if known is name or known == name:
                break
            slot = self._index.probe_on(word, slot)
        return slot
