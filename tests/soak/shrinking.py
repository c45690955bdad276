"""Cuts a failing stream down to one that a person can read."""


class Difference(AssertionError):
    """A trial found a wrong answer. The message holds the shrunk stream."""


def shrink(items, still_fails):
    """A sublist that still fails, and no longer does without any one of its items."""
    items, chunk = list(items), max(1, len(items) // 2)
    while True:
        before = len(items)
        for start in reversed(range(0, before, chunk)):
            shorter = items[:start] + items[start + chunk :]
            if still_fails(shorter):
                items = shorter
        if chunk == 1 and len(items) == before:
            return items
        chunk = max(1, chunk // 2)
