"""The loop's link to the world outside it: wake-ups, stop signals, and the watchdog that ends a hung process."""

import faulthandler
import queue
import signal
import sys
import time
from contextlib import suppress
from typing import Self

from twoecb_service.monitoring.status import Status

_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)


class Watchdog:
    """A context manager, for the main thread."""

    def __init__(self, status: Status, watchdog_seconds: float) -> None:
        self.stop_requested = False
        self._status = status
        self._watchdog_seconds = watchdog_seconds
        self._rearm_at = 0.0
        # Unlike an Event, a SimpleQueue may be used from a signal handler.
        self._wakeups: queue.SimpleQueue[None] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        self._earlier_handlers = {number: signal.signal(number, self._request_stop) for number in _STOP_SIGNALS}
        self.beat()
        return self

    def __exit__(self, *error: object) -> None:
        faulthandler.cancel_dump_traceback_later()
        # Once we are stopping, a second signal must not turn the clean exit into a kill.
        for number, handler in self._earlier_handlers.items():
            signal.signal(number, signal.SIG_IGN if self.stop_requested else handler)

    def beat(self) -> None:
        self._status.beat()
        if (now := time.monotonic()) >= self._rearm_at:
            self._rearm_at = now + 1
            # Its thread is in C and needs no GIL, so it also catches compiled code that never returns.
            faulthandler.dump_traceback_later(self._watchdog_seconds + 1, exit=True, file=sys.__stderr__ or 2)

    def wake(self) -> None:
        if self._wakeups.empty():
            self._wakeups.put(None)

    def wait(self, seconds: float) -> None:
        with suppress(queue.Empty):
            self._wakeups.get(timeout=seconds)

    def _request_stop(self, *signal_and_frame: object) -> None:
        self.stop_requested = True
        self.wake()
