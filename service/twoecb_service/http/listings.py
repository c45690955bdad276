"""Streams long JSON answers in small chunks, so that they hold up neither the stream nor other requests."""

import asyncio
import json
import socket
import struct
import time
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice

from aiohttp import web

from twoecb_service.http.problems import unavailable

_ITEMS_IN_A_PIECE = 128
_CHUNK_CHARACTERS = 32 * 1024
_LINGER_NOT_AT_ALL = struct.pack("ii", 1, 0)

to_json = json.JSONEncoder(ensure_ascii=False).encode

Fields = dict[str, object]


def json_response(fields: Fields) -> web.Response:
    return web.json_response(fields, dumps=to_json)


def array(items: Iterable[object]) -> Iterator[str]:
    """A JSON array, in pieces."""
    remaining = iter(items)
    separator = ""
    yield "["
    while batch := list(islice(remaining, _ITEMS_IN_A_PIECE)):
        yield separator + to_json(batch)[1:-1]
        separator = ", "
    yield "]"


def ending_in(fields: Mapping[str, object], name: str, pieces: Iterable[str]) -> Iterator[str]:
    """A JSON object, in pieces: `fields`, and last of all `name`, whose value is already in pieces."""
    yield to_json({**fields, name: None}).removesuffix("null}")
    yield from pieces
    yield "}"


def vertex_sets(kind: str, sets: Iterable[tuple[Hashable, int, Iterator[Hashable]]]) -> Iterator[str]:
    """A JSON array of blocks or components, in pieces. Each has its name under `kind`, its size and its members."""
    separator = ""
    yield "["
    for name, size, members in sets:
        yield separator
        if size == 1:  # Most sets of most graphs, so worth the shorter way.
            text = to_json(name)
            yield f'{{"{kind}": {text}, "size": 1, "members": [{text}]}}'
        else:
            yield from ending_in({kind: name, "size": size}, "members", array(members))
        separator = ", "
    yield "]"


class Listings:
    """Each listing holds a snapshot, so only a few may run at once, and a client that stops reading is cut off."""

    def __init__(self, at_once: int, stall_seconds: float) -> None:
        self._at_once = at_once
        self._stall_seconds = stall_seconds
        self._running = 0

    @contextmanager
    def place(self) -> Iterator[None]:
        if self._running >= self._at_once:
            raise unavailable("busy", f"{self._at_once} listings are being sent already, which is the most; try again")
        self._running += 1
        try:
            yield
        finally:
            self._running -= 1

    async def send(self, request: web.Request, pieces: Iterable[str]) -> web.StreamResponse:
        response = web.StreamResponse(headers={"Content-Type": "application/json; charset=utf-8"})
        try:
            await response.prepare(request)
            for chunk, seconds_to_make in _chunks(pieces):
                async with asyncio.timeout(self._stall_seconds):
                    await response.write(chunk)
                # Resting as long as we worked leaves the interpreter's lock to the stream half of the time.
                await asyncio.sleep(seconds_to_make * self._running)
            async with asyncio.timeout(self._stall_seconds):
                await response.write_eof()
        except (TimeoutError, ConnectionError):
            _cut_off(request)
        return response


def _chunks(pieces: Iterable[str]) -> Iterator[tuple[bytes, float]]:
    gathered: list[str] = []
    characters = 0
    started = time.thread_time()
    for piece in pieces:
        gathered.append(piece)
        characters += len(piece)
        if characters >= _CHUNK_CHARACTERS:
            yield "".join(gathered).encode(), time.thread_time() - started
            gathered, characters, started = [], 0, time.thread_time()
    yield "".join(gathered).encode(), 0


def _cut_off(request: web.Request) -> None:
    """Resets the connection, so that no client takes half a listing for a whole one."""
    if (transport := request.transport) is not None and not transport.is_closing():
        transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _LINGER_NOT_AT_ALL)
        transport.abort()
