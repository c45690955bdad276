"""Where `Ids` keeps the ids that do not fit in an entry. Both stores only grow, so any thread may read them."""

from collections.abc import Hashable
from typing import Any, Final, final

from librt.strings import BytesWriter, read_u64_le, write_u64_le
from librt.vecs import append, vec
from mypy_extensions import i64, u64

_PAGE_BITS: Final = 8
_PAGE_SIZE: Final = 1 << _PAGE_BITS


def last_word(data: bytes, start: i64, end: i64) -> u64:
    """The last 8 bytes of a range, or all of a shorter one."""
    return read_u64_le(data, end - 8) if end - start >= 8 else short_word(data, start, end)


def short_word(data: bytes, at: i64, end: i64) -> u64:
    """A range of 1 to 8 bytes, little-endian."""
    if end >= 8:
        return read_u64_le(data, end - 8) >> u64(8 * (8 - (end - at)))
    word: u64 = 0
    while end > at:
        end -= 1
        word = (word << 8) | u64(data[end])
    return word


@final
class Texts:
    """UTF-8 in one array: each text is its length in bytes, its `last_word`, and the words before that one."""

    def __init__(self) -> None:
        self._words = vec[u64]()

    def add(self, data: bytes, start: i64, end: i64) -> i64:
        position: i64 = len(self._words)
        self._words = append(self._words, u64(end - start))
        self._words = append(self._words, last_word(data, start, end))
        for at in range(start, end - 8, 8):
            self._words = append(self._words, read_u64_le(data, at))
        return position

    def prefetch(self, position: i64) -> None:
        self._words[position]

    def holds(self, position: i64, data: bytes, start: i64, end: i64) -> bool:
        if self._words[position] != u64(end - start):
            return False
        position += 1
        differences = last_word(data, start, end) ^ self._words[position]
        while start < end - 8:
            position += 1
            differences |= read_u64_le(data, start) ^ self._words[position]
            start += 8
        return differences == 0

    def get(self, position: i64) -> str:
        size = i64(self._words[position])
        data = BytesWriter()
        for at in range((size - 1) // 8):
            write_u64_le(data, self._words[position + 2 + at])
        data.truncate(max(size - 8, 0))
        write_u64_le(data, self._words[position + 1])
        data.truncate(size)
        return data.getvalue().decode()


@final
class Objects:
    """Objects with their hashes."""

    def __init__(self) -> None:
        self.count: i64 = 0
        self._hashes = vec[i64]()
        # The cyclic collector stops walking a tuple of strings or numbers once it has seen it. A list it never leaves.
        self._full_pages: Final[list[tuple[Hashable, ...]]] = []
        self._open_page: list[Hashable] = []

    def add(self, name: Hashable, hashed: i64) -> i64:
        self._hashes = append(self._hashes, hashed)
        self._open_page.append(name)
        if len(self._open_page) == _PAGE_SIZE:
            self._full_pages.append(tuple(self._open_page))
            self._open_page = []
        self.count += 1
        return self.count - 1

    def holds(self, position: i64, name: Hashable, hashed: i64) -> bool:
        if self._hashes[position] != hashed:
            return False
        known = self.get(position)
        return known is name or are_equal(known, name)

    def get(self, position: i64) -> Hashable:
        # Read first, in case this is a snapshot's thread and the page fills meanwhile.
        open_page = self._open_page
        page = position >> _PAGE_BITS
        at = position & (_PAGE_SIZE - 1)
        return self._full_pages[page][at] if page < len(self._full_pages) else open_page[at]


def are_equal(first: object, second: object) -> bool:
    # Compiled, `==` on values of a declared type insists on a `bool`, which NumPy's does not return.
    untyped: Any = first
    return bool(untyped == second)
