"""Ports on loopback."""

import random
import socket
from collections import deque
from contextlib import ExitStack

from twoecb_service.errors import Refusal

LOOPBACK = "127.0.0.1"
# Below the range that outgoing connections draw from, so none of them takes a port while its server restarts.
_CANDIDATES = range(12_000, 32_000)
_handed_out: set[int] = set()
# A UDP socket on the same number tells other processes that a port is promised, though nothing listens on it yet.
_promises: deque[socket.socket] = deque()
_MOST_PROMISES = 100


def _bind(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((LOOPBACK, port))


def _promise(port: int) -> None:
    with ExitStack() as on_error:
        promise = on_error.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        promise.bind((LOOPBACK, port))
        on_error.pop_all()
    _promises.append(promise)
    if len(_promises) > _MOST_PROMISES:
        _promises.popleft().close()


def free_port() -> int:
    """A port that nothing listens on, and that no other caller has just been given, in any process."""
    for port in random.SystemRandom().sample(_CANDIDATES, 200):
        if port in _handed_out:
            continue
        try:
            _bind(port)
            _promise(port)
        except OSError:
            continue
        _handed_out.add(port)
        return port
    raise Refusal(f"No free port was found on {LOOPBACK}", "Check that the loopback interface is up.")


def require_free(port: int) -> None:
    try:
        _bind(port)
    except OSError as error:
        raise Refusal(f"Cannot listen on {LOOPBACK}:{port}: {error.strerror}", "Choose another --port.") from None
