"""Runs one blocking conversation with Kafka on a thread of its own, so that the loop turns while a broker is away."""

import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Job(Generic[T]):
    """The thread is a daemon, unlike an executor's: some of the client's calls never return, and we must still exit."""

    def __init__(self, name: str, work: Callable[[], T], on_done: Callable[[], None]) -> None:
        self._on_done = on_done
        self._started = time.monotonic()
        self._done = threading.Event()
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), name=f"twoecb-{name}", daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def done(self) -> bool:
        return self._done.is_set()

    def stack(self) -> str:
        """Where the work is now; empty once it has ended."""
        frame = sys._current_frames().get(self._thread.ident or 0)
        return "" if frame is None else "".join(traceback.format_stack(frame))

    def result(self) -> T:
        """What the finished work returned, or raised."""
        if self._error is not None:
            raise self._error
        return self._value

    def abandon(self, release: Callable[[T], None]) -> None:
        """Nobody wants the result any more. If one comes, `release` gets it."""

        def wait_and_release() -> None:
            self._done.wait()
            if self._error is None:
                release(self._value)

        threading.Thread(target=wait_and_release, name="twoecb-abandon", daemon=True).start()

    def _run(self, work: Callable[[], T]) -> None:
        try:
            self._value = work()
        except BaseException as error:
            self._error = error
        self._done.set()
        self._on_done()
