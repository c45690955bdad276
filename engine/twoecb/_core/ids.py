"""Numbers ids from 0 in the order in which they are first seen. Ids are equal as the keys of a dict are.

Each number has an *entry* of one word. Short ASCII text and integers from 0 are *inline*: the entry is the id. Other
text is copied to `Texts`. No object is kept for these, and they can be found from bytes. Any other id is kept in
`Objects`, and found by Python's hash.

Inline ids and such text are *plain*. A caller that has no object for one gives its entry, or NOT_INLINE and its UTF-8.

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

from twoecb._core.id_stores import Objects, Texts, are_equal, last_word, short_word
from twoecb._structures.hash_index import enter_in, pair_word, probe_from, resized, tag_of, value_in
from twoecb._structures.rows import NONE

# An entry from 0 up is ASCII, little-endian. Any other is the complement of a value and, in the low bits, its kind.
_KIND_BITS: Final = 2
_KIND_MASK: Final = 3
_INTEGER: Final = 1
_TEXT: Final = 2
_OBJECT: Final = 3
NOT_INLINE: Final = -1
"""No id has this entry."""

LONGEST_INLINE: Final = 8
_ASCII_MASK: Final = 127
_BEYOND_ASCII: Final = 0x8080808080808080
_INTEGER_LIMIT: Final = (1 << 61) - 1
"""Integers below this are inline. Each is its own hash, and so the hash of any object that equals it."""

_LEAST_SLOTS: Final = 8
# Each slot passed in a search is a branch that the processor cannot foresee, so a small index is kept emptier.
_MOST_SPARSE_SLOTS: Final = 1 << 17

_ALL_64_BITS: Final = 0xFFFFFFFFFFFFFFFF
_ODD_MULTIPLIER: Final = 0x9E3779B97F4A7C15
# Drawn anew in each process, so that no stream can be made to collide. No result depends on it.
_FACTOR: Final[u64] = secrets.randbits(64) | 1


def inline_entry(name: object) -> i64:
    """The id's entry if it is inline, or else NOT_INLINE."""
    # Not `isinstance`: a subclass may have an equality of its own, and must be given back as it came.
    if type(name) is str:
        return entry_of_text(name)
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
    if end - start > LONGEST_INLINE or data[end - 1] == 0:
        return NOT_INLINE
    word = short_word(data, start, end)
    return i64(word) if word & _BEYOND_ASCII == 0 else i64(NOT_INLINE)


def entry_of_text(text: str) -> i64:
    at: i64 = len(text)
    # A NUL at the end could not be told from the padding.
    if at > LONGEST_INLINE or (at > 0 and ord(text[at - 1]) == 0):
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


def plain_name(entry: i64, data: bytes, start: i64, end: i64) -> Hashable:
    """The id with an inline entry, or else the text in that range."""
    if entry == NOT_INLINE:
        return data[start:end].decode()
    return _text_of(entry) if entry >= 0 else int(_value_of(entry))


def utf8_of(name: object) -> bytes | None:
    """What `Texts` would hold for this id, if it can hold it."""
    try:
        return name.encode() if type(name) is str else None
    except UnicodeEncodeError:
        return None


def tag_of_word(word: i64) -> i64:
    """The tag of an inline entry, or of an object's hash."""
    return tag_of(word if word >= 0 else ~word)


def tag_of_utf8(data: bytes, start: i64, end: i64) -> i64:
    factor = _FACTOR
    state = _absorb(u64(end - start), last_word(data, start, end), factor)
    while start < end - 8:
        state = _absorb(state, read_u64_le(data, start), factor)
        start += 8
    return i64((((state ^ (state >> 32)) * _ODD_MULTIPLIER) & _ALL_64_BITS) >> 32)


def _absorb(state: u64, word: u64, factor: u64) -> u64:
    # Whoever knows the factor can choose words whose differences cancel, whatever the state.
    product = (word * factor) & _ALL_64_BITS
    return ((state ^ product ^ (product >> 32)) * _ODD_MULTIPLIER) & _ALL_64_BITS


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
        number = self._find_by_value(name)
        if number == NONE and self._objects.count > 0:
            number = self._find_object(name)
        if number == NONE and type(name) is not str and type(name) is not int:
            number = self._find_plain_equal(name)
        return number

    def find_inline(self, entry: i64) -> i64:
        """This passes over an equal id of another type, so NONE is not the last word."""
        return self._search(tag_of_word(entry), entry, b"", 0, 0)

    def find_plain(self, tag: i64, entry: i64, data: bytes, start: i64, end: i64) -> i64:
        number = self._search(tag, entry, data, start, end)
        if number == NONE and self._objects.count > 0:
            return self._find_object(plain_name(entry, data, start, end))
        return number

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
            return self.add_plain(tag_of_utf8(data, 0, len(data)), NOT_INLINE, data, 0, len(data))
        hashed: i64 = hash(name)
        return self._add_entry(_entry(_OBJECT, self._objects.add(name, hashed)), tag_of_word(hashed))

    def add_plain(self, tag: i64, entry: i64, data: bytes, start: i64, end: i64) -> i64:
        return self._add_entry(_entry(_TEXT, self._texts.add(data, start, end)) if entry == NOT_INLINE else entry, tag)

    def name(self, number: i64) -> Hashable:
        entry = self._entries[number]
        if _is_of_kind(entry, _TEXT):
            return self._texts.get(_value_of(entry))
        return self._objects.get(_value_of(entry)) if _is_of_kind(entry, _OBJECT) else plain_name(entry, b"", 0, 0)

    # The steps of a search, for `Lookahead` to take for many ids together.

    def prefetch(self, tag: i64) -> None:
        at = tag & (len(self._slots) - 1)
        self._slots[at]

    def guess(self, tag: i64) -> i64:
        """The number of the first id with this tag, or NONE."""
        at = probe_from(self._slots, tag, tag)
        return value_in(self._slots[at])

    def prefetch_entry(self, number: i64) -> None:
        self._entries[number]

    def prefetch_text(self, number: i64) -> None:
        entry = self._entries[number]
        if _is_of_kind(entry, _TEXT):
            self._texts.prefetch(_value_of(entry))

    def has_entry(self, number: i64, entry: i64) -> bool:
        return self._entries[number] == entry

    def has_text(self, number: i64, data: bytes, start: i64, end: i64) -> bool:
        entry = self._entries[number]
        return _is_of_kind(entry, _TEXT) and self._texts.holds(_value_of(entry), data, start, end)

    def _find_by_value(self, name: Hashable) -> i64:
        entry = inline_entry(name)
        if entry != NOT_INLINE:
            return self.find_inline(entry)
        data = utf8_of(name)
        if data is None:
            return NONE
        return self._search(tag_of_utf8(data, 0, len(data)), NOT_INLINE, data, 0, len(data))

    def _search(self, tag: i64, entry: i64, data: bytes, start: i64, end: i64) -> i64:
        slots = self._slots
        at = probe_from(slots, tag, tag)
        while (number := value_in(slots[at])) != NONE:
            if self.has_text(number, data, start, end) if entry == NOT_INLINE else self.has_entry(number, entry):
                break
            at = probe_from(slots, at + 1, tag)
        return number

    def _find_object(self, name: Hashable) -> i64:
        hashed: i64 = hash(name)
        tag = tag_of_word(hashed)
        slots = self._slots
        at = probe_from(slots, tag, tag)
        while (number := value_in(slots[at])) != NONE:
            entry = self._entries[number]
            if _is_of_kind(entry, _OBJECT) and self._objects.holds(_value_of(entry), name, hashed):
                break
            at = probe_from(slots, at + 1, tag)
        return number

    def _find_plain_equal(self, name: Hashable) -> i64:
        """The integer or text that an object equals, as 1.0 does 1, and a member of a StrEnum its value."""
        plain: Hashable = hash(name)
        if isinstance(name, str):
            plain = str.__str__(name)
        elif isinstance(name, UserString):
            plain = name.data
        number = self._find_by_value(plain)
        return number if number != NONE and hash(plain) == hash(name) and are_equal(plain, name) else i64(NONE)

    def _add_entry(self, entry: i64, tag: i64) -> i64:
        number = self.count
        self._entries = append(self._entries, entry)
        enter_in(self._slots, pair_word(tag, number))
        self.count = number + 1
        slot_count: i64 = len(self._slots)
        if self.count * (4 if slot_count < _MOST_SPARSE_SLOTS else 2) > slot_count:
            self._slots = resized(self._slots, 2 * slot_count)
        return number
