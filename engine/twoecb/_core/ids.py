"""Numbers ids from 0 in the order in which they are first seen. Ids are equal as the keys of a dict are.

Each number has an *entry* of one word. Short ASCII text and integers from 0 are *inline*: the entry is the id. Other
text is copied to `Texts`. No object is kept for these, and they can be found from bytes. Any other id is kept in
`Objects`, and found by Python's hash.

An index leads from an id's *tag*, 32 bits of a salted hash, to its number. A number is entered only after its entry,
and a full index is replaced, never emptied, so another thread may `find` and `name` while ids are added.
"""

import secrets
from collections import UserString
from collections.abc import Hashable
from typing import Final, final

from librt.strings import StringWriter, read_u64_le
from librt.vecs import append, vec
from mypy_extensions import i32, i64, u64

from twoecb._core.id_stores import Objects, Texts, are_equal, word_at
from twoecb._structures.rows import NONE

# An entry from 0 up is ASCII, little-endian. Any other is the complement of a value and, in the low bits, its kind.
_KIND_BITS: Final = 2
_KIND_MASK: Final = 3
_INTEGER: Final = 1
_TEXT: Final = 2
_OBJECT: Final = 3
NOT_INLINE: Final = -1
"""No id has this entry."""

_LONGEST_INLINE: Final = 8
_ASCII_MASK: Final = 127
_BEYOND_ASCII: Final = 0x8080808080808080
_INTEGER_LIMIT: Final = (1 << 61) - 1
"""Integers below this are inline. Each is its own hash, and so the hash of any object that equals it."""

# A slot is a tag and then a number, or NONE.
_NUMBER_BITS: Final = 31
_NUMBER_MASK: Final = (1 << _NUMBER_BITS) - 1
_LEAST_SLOTS: Final = 8
# Each slot passed in a search is a branch that the processor cannot foresee, so a small index is kept emptier.
_MOST_SPARSE_SLOTS: Final = 1 << 17

_ALL_64_BITS: Final = 0xFFFFFFFFFFFFFFFF
_ODD_MULTIPLIER: Final = 0x9E3779B97F4A7C15
# Drawn anew in each process, so that no stream can be made to collide. No result depends on it.
_SALT: Final[u64] = secrets.randbits(62)


def inline_entry(name: object) -> i64:
    """The id's entry if it is inline, or else NOT_INLINE."""
    # Not `isinstance`: a subclass may have an equality of its own, and must be given back as it came.
    if type(name) is str:
        return _entry_of_text(name)
    if type(name) is int:
        value: int = name
        if value >= 0 and value < _INTEGER_LIMIT:
            return _entry(_INTEGER, value)
    return NOT_INLINE


def entry_of_integer(value: i64) -> i64:
    return _entry(_INTEGER, value) if value >= 0 and value < _INTEGER_LIMIT else i64(NOT_INLINE)


def entry_of_utf8(data: bytes, start: i64, end: i64) -> i64:
    if end == start:
        return 0
    if end - start > _LONGEST_INLINE or data[end - 1] == 0:
        return NOT_INLINE
    word = word_at(data, start, end)
    return i64(word) if word & _BEYOND_ASCII == 0 else i64(NOT_INLINE)


def _entry_of_text(text: str) -> i64:
    at: i64 = len(text)
    # A NUL at the end could not be told from the padding.
    if at > _LONGEST_INLINE or (at > 0 and ord(text[at - 1]) == 0):
        return NOT_INLINE
    entry: i64 = 0
    all_bits: i64 = 0
    while at > 0:
        at -= 1
        character: i64 = ord(text[at])
        all_bits |= character
        entry = (entry << 8) | (character & _ASCII_MASK)
    return entry if all_bits <= _ASCII_MASK else i64(NOT_INLINE)


def _text_of(entry: i64) -> str:
    text = StringWriter()
    while entry != 0:
        text.append(i32(entry & _ASCII_MASK))
        entry >>= 8
    return text.getvalue()


def _entry(kind: i64, value: i64) -> i64:
    return ~((value << _KIND_BITS) | kind)


def _is_of_kind(entry: i64, kind: i64) -> bool:
    return entry < 0 and ~entry & _KIND_MASK == kind


def _value_of(entry: i64) -> i64:
    return ~entry >> _KIND_BITS


def utf8_of(name: object) -> bytes | None:
    """What `Texts` would hold for this id, if it can hold it."""
    try:
        return name.encode() if type(name) is str else None
    except UnicodeEncodeError:
        return None


def _stir(word: u64) -> u64:
    product = (word * _ODD_MULTIPLIER) & _ALL_64_BITS
    return product ^ (product >> 32)


def tag_of_word(word: i64) -> i64:
    """The tag of an inline entry, or of an object's hash."""
    return i64(_stir(_stir(u64(word if word >= 0 else ~word) ^ _SALT)) >> 32)


def tag_of_utf8(data: bytes, start: i64, end: i64) -> i64:
    state = _SALT ^ u64(end - start)
    while end - start > 8:
        state = _stir(_stir(state) ^ read_u64_le(data, start))
        start += 8
    return i64(_stir(_stir(_stir(state) ^ word_at(data, start, end))) >> 32)


def _probe(slots: vec[i64], at: i64, tag: i64) -> i64:
    """The first slot from `at` on that has this tag or is empty."""
    while True:
        at &= len(slots) - 1
        slot = slots[at]
        if slot >> _NUMBER_BITS == tag or slot == NONE:
            return at
        at += 1


def _enter(slots: vec[i64], slot: i64) -> None:
    at = _probe(slots, slot >> _NUMBER_BITS, NONE)
    slots[at] = slot


@final
class Ids:
    def __init__(self) -> None:
        self.count: i64 = 0
        self._slots = vec[i64]([NONE] * _LEAST_SLOTS)
        self._entries = vec[i64]()
        self._texts: Final = Texts()
        self._objects: Final = Objects()

    def find(self, name: Hashable) -> i64:
        """The number of `name`, or NONE. Raises TypeError if it is not hashable."""
        number = self._find_plain(name)
        if number == NONE and self._objects.count > 0:
            number = self._find_object(name)
        if number == NONE and type(name) is not str and type(name) is not int:
            number = self._find_plain_equal(name)
        return number

    def find_inline(self, entry: i64) -> i64:
        """Like `find_utf8`, this passes over an equal id of another type, so NONE is not the last word."""
        tag = tag_of_word(entry)
        slots = self._slots
        at = _probe(slots, tag, tag)
        while (slot := slots[at]) != NONE:
            if self.entry(slot & _NUMBER_MASK) == entry:
                return slot & _NUMBER_MASK
            at = _probe(slots, at + 1, tag)
        return NONE

    def find_utf8(self, data: bytes, start: i64, end: i64) -> i64:
        entry = entry_of_utf8(data, start, end)
        return self._find_text(data, start, end) if entry == NOT_INLINE else self.find_inline(entry)

    def intern(self, name: Hashable) -> i64:
        """The number of `name`, which is the next one if it is new."""
        number = self.find(name)
        return self.add(name) if number == NONE else number

    def add(self, name: Hashable) -> i64:
        """Numbers an id that `find` does not know."""
        entry = inline_entry(name)
        if entry != NOT_INLINE:
            return self._add_entry(entry, tag_of_word(entry))
        data = utf8_of(name)
        if data is not None:
            return self._add_entry(_entry(_TEXT, self._texts.add(data, 0, len(data))), tag_of_utf8(data, 0, len(data)))
        hashed: i64 = hash(name)
        return self._add_entry(_entry(_OBJECT, self._objects.add(name, hashed)), tag_of_word(hashed))

    def name(self, number: i64) -> Hashable:
        entry = self.entry(number)
        if entry >= 0:
            return _text_of(entry)
        if _is_of_kind(entry, _INTEGER):
            return int(_value_of(entry))
        return self._texts.get(_value_of(entry)) if _is_of_kind(entry, _TEXT) else self._objects.get(_value_of(entry))

    # The steps of a search, for `Lookahead` to take for many ids together.

    def prefetch(self, tag: i64) -> None:
        at = tag & (len(self._slots) - 1)
        self._slots[at]

    def guess(self, tag: i64) -> i64:
        """The number of the first id with this tag, or NONE."""
        slots = self._slots
        slot = slots[_probe(slots, tag, tag)]
        return i64(NONE) if slot == NONE else slot & _NUMBER_MASK

    def entry(self, number: i64) -> i64:
        return self._entries[number]

    def prefetch_entry(self, number: i64) -> None:
        self._entries[number]

    def prefetch_text(self, number: i64) -> None:
        entry = self.entry(number)
        if _is_of_kind(entry, _TEXT):
            self._texts.prefetch(_value_of(entry))

    def has_text(self, number: i64, data: bytes, start: i64, end: i64) -> bool:
        entry = self.entry(number)
        return _is_of_kind(entry, _TEXT) and self._texts.holds(_value_of(entry), data, start, end)

    def _find_plain(self, name: Hashable) -> i64:
        entry = inline_entry(name)
        if entry != NOT_INLINE:
            return self.find_inline(entry)
        data = utf8_of(name)
        return i64(NONE) if data is None else self._find_text(data, 0, len(data))

    def _find_text(self, data: bytes, start: i64, end: i64) -> i64:
        tag = tag_of_utf8(data, start, end)
        slots = self._slots
        at = _probe(slots, tag, tag)
        while (slot := slots[at]) != NONE:
            if self.has_text(slot & _NUMBER_MASK, data, start, end):
                return slot & _NUMBER_MASK
            at = _probe(slots, at + 1, tag)
        return NONE

    def _find_object(self, name: Hashable) -> i64:
        hashed: i64 = hash(name)
        tag = tag_of_word(hashed)
        slots = self._slots
        at = _probe(slots, tag, tag)
        while (slot := slots[at]) != NONE:
            entry = self.entry(slot & _NUMBER_MASK)
            if _is_of_kind(entry, _OBJECT) and self._objects.holds(_value_of(entry), name, hashed):
                return slot & _NUMBER_MASK
            at = _probe(slots, at + 1, tag)
        return NONE

    def _find_plain_equal(self, name: Hashable) -> i64:
        """The integer or text that an object equals, as 1.0 does 1, and a member of a StrEnum its value."""
        plain: Hashable = hash(name)
        if isinstance(name, str):
            plain = str.__str__(name)
        elif isinstance(name, UserString):
            plain = name.data
        number = self._find_plain(plain)
        return number if number != NONE and hash(plain) == hash(name) and are_equal(plain, name) else i64(NONE)

    def _add_entry(self, entry: i64, tag: i64) -> i64:
        number = self.count
        self._entries = append(self._entries, entry)
        _enter(self._slots, (tag << _NUMBER_BITS) | number)
        self.count = number + 1
        slot_count: i64 = len(self._slots)
        if self.count * (4 if slot_count < _MOST_SPARSE_SLOTS else 2) > slot_count:
            larger = vec[i64]([NONE] * (2 * slot_count))
            for slot in self._slots:
                if slot != NONE:
                    _enter(larger, slot)
            self._slots = larger
        return number
