"""Doubly linked lists threaded through two tables, for items that leave from the middle."""

from typing import Final, final

from mypy_extensions import i64

from twoecb._structures.rows import NONE, Rows

_ABSENT: Final = -2

LINK_FIELDS: Final = [NONE, _ABSENT]
"""The blank fields that these lists need in the table of items: the next item and the previous one."""


@final
class DoublyLinkedLists:
    """An item is in at most one of these lists. `LINK_FIELDS` start at `links`, and `first` must start as NONE."""

    def __init__(self, owners: Rows, first: i64, items: Rows, links: i64) -> None:
        self._owners: Final = owners
        self._first: Final = first
        self._items: Final = items
        self._links: Final = links

    def first(self, owner: i64) -> i64:
        return self._owners.get(owner, self._first)

    def next(self, item: i64) -> i64:
        return self._items.get(item, self._links)

    def push(self, owner: i64, item: i64) -> None:
        following = self.first(owner)
        self._items.set(item, self._links, following)
        self._items.set(item, self._links + 1, NONE)
        self._owners.set(owner, self._first, item)
        if following != NONE:
            self._items.set(following, self._links + 1, item)

    def remove(self, owner: i64, item: i64) -> None:
        """Takes the item out of this owner's list, unless it is in no list."""
        previous = self._items.get(item, self._links + 1)
        if previous == _ABSENT:
            return
        following = self.next(item)
        self._items.set(item, self._links + 1, _ABSENT)
        if previous == NONE:
            self._owners.set(owner, self._first, following)
        else:
            self._items.set(previous, self._links, following)
        if following != NONE:
            self._items.set(following, self._links + 1, previous)
