"""A graph's sizes and its latest merges and splits, cheap enough for a page to ask every second."""

from itertools import islice
from typing import Any

from aiohttp import web

from twoecb_service.formats.events import decode_event
from twoecb_service.http.committed import CommittedState
from twoecb_service.http.listings import json_response
from twoecb_service.http.parameters import graph_name, parameters
from twoecb_service.monitoring.recent_events import RecentEvents

_MOST_EVENTS = 12
_MOST_MOVED = 3

Digest = dict[str, Any]


class Activity:
    def __init__(self, state: CommittedState, recent: RecentEvents, file_name: str | None) -> None:
        self._state = state
        self._recent = recent
        self._file_name = file_name
        # A value can be a megabyte, so each is decoded once.
        self._digests: dict[bytes, Digest | None] = {}

    async def latest(self, request: web.Request) -> web.StreamResponse:
        parameters(request)
        heading, (summary, records) = await self._state.ask(
            request, lambda graph: (graph.summary(), self._recent.newest_first)
        )
        self._digests = {value: self._digests[value] for _, value in records if value in self._digests}
        name = graph_name(request).encode()
        digests = (self._digest(value) for key, value in records if key == name)
        events = list(islice(filter(None, digests), _MOST_EVENTS))
        return json_response(heading | summary._asdict() | {"file": self._file_name, "events": events})

    def _digest(self, value: bytes) -> Digest | None:
        if value not in self._digests:
            self._digests[value] = _digest_of(decode_event(value))
        return self._digests[value]


def _digest_of(event: dict[str, Any]) -> Digest | None:
    """A merge or a split goes by its last part. Events about bridges are left out."""
    if "block" not in event or event["part"] != event["parts"]:
        return None
    return {name: event.get(name) for name in ("type", "seq", "block", "size", "origin", "cause", "edge")} | {
        "some_moved": event["moved"][:_MOST_MOVED],
        "more_moved": len(event["moved"]) > _MOST_MOVED or event["parts"] > 1,
    }
