"""Listens, and runs the routes on a thread of their own.

    with HttpServer("127.0.0.1:9464", status, gate, token_file) as server:    # or start() and stop()
        ...                                                                   # the loop

Start it before talking to Kafka, so that the probes answer while the broker is away. A bad address, a port in use
or a bad token file is a `Refusal`. Port 0 takes a free one; `server.url` and the log say which.
"""

import asyncio
import errno
import logging
import re
import socket
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from aiohttp import web
from aiohttp.http import HttpProcessingError

from twoecb_service.errors import Refusal
from twoecb_service.http.access import Access, read_token
from twoecb_service.http.routes import Limits, new_application
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.query_gate import QueryGate

DEFAULT_ADDRESS = "127.0.0.1:9464"

_ADDRESS = re.compile(r"(?:\[(?P<ipv6>[^\]]+)\]|(?P<host>[^:\[\]]+)):(?P<port>[0-9]{1,5})")
# A graph and two vertices of 1 KiB each, every byte percent-encoded, are 9 KiB.
_LONGEST_REQUEST_LINE = 16 * 1024
_BACKLOG = 512
_IDLE_CONNECTION_SECONDS = 120
_LAST_ANSWERS_SECONDS = 0.1
_DEFAULT_LIMITS = Limits()

log = logging.getLogger(__name__)


def _is_our_fault(record: logging.LogRecord) -> bool:
    """A malformed request gets its 400. The library would also log it, quoting a line that may hold a token."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


log.addFilter(_is_our_fault)


class HttpServer:
    def __init__(
        self,
        address: str,
        status: Status,
        gate: QueryGate,
        token_file: Path | None = None,
        limits: Limits = _DEFAULT_LIMITS,
        *,
        allowed_hosts: Iterable[str] = (),
        file_name: str | None = None,
    ) -> None:
        """`file_name` tells the explorer that the graphs come from that file, and will not change."""
        self._allowed_hosts = [address, *allowed_hosts]
        self._file_name = file_name
        self._address = address
        self._status = status
        self._gate = gate
        self._token = None if token_file is None else read_token(token_file)
        self._limits = limits
        self.url = ""

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    def start(self) -> None:
        listener = _listen(self._address)
        host, port = listener.getsockname()[:2]
        self.url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        access = Access(self._token, host, self._allowed_hosts)
        self._loop = asyncio.new_event_loop()
        self._runner = self._loop.run_until_complete(self._serve(listener, access))
        self._thread = threading.Thread(target=self._run, name="twoecb-http", daemon=True)
        self._thread.start()
        log.info("listening for HTTP", extra={"url": self.url, "explorer": f"{self.url}/explorer"})
        if access.closed:
            log.warning("the /graphs routes are closed: beyond loopback they need --query-token-file")

    def stop(self) -> None:
        """Listings that are under way are cut off."""
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()

    async def _serve(self, listener: socket.socket, access: Access) -> web.AppRunner:
        runner = web.AppRunner(
            new_application(self._status, self._gate, access, self._limits, self._file_name),
            access_log=None,
            logger=log,
            handler_cancellation=True,
            keepalive_timeout=_IDLE_CONNECTION_SECONDS,
            max_line_size=_LONGEST_REQUEST_LINE,
            shutdown_timeout=_LAST_ANSWERS_SECONDS,
        )
        await runner.setup()
        await web.SockSite(runner, listener, backlog=_BACKLOG).start()
        return runner

    def _run(self) -> None:
        self._loop.run_forever()
        self._loop.run_until_complete(self._runner.cleanup())
        self._loop.close()


def _listen(address: str) -> socket.socket:
    parts = _ADDRESS.fullmatch(address)
    if parts is None or int(parts["port"]) > 65535:
        remedy = f"Write it as {DEFAULT_ADDRESS} or [::1]:9464, or as 0.0.0.0:9464 for every interface."
        raise Refusal(f"--http {address!r} is not HOST:PORT", remedy)
    try:
        found = socket.getaddrinfo(parts["ipv6"] or parts["host"], int(parts["port"]), type=socket.SOCK_STREAM)
        # Of a name's addresses take IPv4 first, which every client tries.
        family, _, _, _, place = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return socket.create_server(place, family=family, backlog=_BACKLOG)
    except (OSError, UnicodeError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            remedy = "Stop what listens there, or choose another port with --http HOST:PORT."
            raise Refusal(f"The HTTP address {address} is in use", remedy) from None
        remedy = "Give --http an address of this machine and a port that you may use."
        raise Refusal(f"Cannot listen for HTTP on {address}: {error}", remedy) from None
