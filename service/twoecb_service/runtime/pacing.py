"""When to commit. A commit costs about 20 ms however little it holds, and queries are answered only after one."""

import time

SLICE_SECONDS = 0.002
"""Compiled code keeps the GIL, so the engine stops this often to let the clients' threads and HTTP have it."""

# A turn of the loop costs about a tenth of a slice.
_SLICES_IN_A_TURN = 5
_LONGEST_SECONDS = 1.0
_MOST_BYTES = 4 * 1024 * 1024
# A query waits for a commit of all that is pending, so for a while after one, less may be pending.
_QUERY_MEMORY_SECONDS = 30
_MOST_BYTES_WHILE_QUERIED = 512 * 1024
# So that the stream still moves when one query follows another.
_LEAST_SECONDS_BEFORE_A_QUERY = 0.015
# Longer than a fetch takes. Input can seem to be coming and not come, when an open transaction holds it back.
_LONGEST_WAIT_FOR_INPUT = 0.02


def slices_in_a_turn(tasks: int) -> int:
    """For each of that many tasks."""
    return max(_SLICES_IN_A_TURN // max(tasks, 1), 1)


class Pacer:
    def __init__(self) -> None:
        self._first_work: float | None = None
        self._last_work = 0.0
        self._queried_until = 0.0

    def worked(self) -> None:
        self._last_work = time.monotonic()
        if self._first_work is None:
            self._first_work = self._last_work

    def committed(self) -> None:
        self._first_work = None

    def is_due(self, *, pending_bytes: int, has_input: bool, input_is_coming: bool, query_waits: bool) -> bool:
        if self._first_work is None:
            return False
        now = time.monotonic()
        most_bytes = _MOST_BYTES_WHILE_QUERIED if self._is_queried(query_waits) else _MOST_BYTES
        longest = _LEAST_SECONDS_BEFORE_A_QUERY if query_waits else _LONGEST_SECONDS
        if now - self._first_work >= longest or pending_bytes >= most_bytes:
            return True
        return not has_input and (not input_is_coming or now - self._last_work >= _LONGEST_WAIT_FOR_INPUT)

    def may_work_on(self, *, pending_bytes: int, query_waits: bool) -> bool:
        """During a commit, or for another slice in the same turn. Either would keep a query waiting."""
        return not self._is_queried(query_waits) and pending_bytes < _MOST_BYTES

    def _is_queried(self, query_waits: bool) -> bool:
        now = time.monotonic()
        if query_waits:
            self._queried_until = now + _QUERY_MEMORY_SECONDS
        return now < self._queried_until
