"""The routes about blocks and bridges. Each asks one quick question, and writes the answer out on the HTTP thread."""

from collections.abc import Hashable, Iterator

from aiohttp import web

from twoecb_service.http.committed import AnyGraph, CommittedState
from twoecb_service.http.listings import Fields, Listings, array, ending_in, json_response, vertex_sets
from twoecb_service.http.parameters import parameters, sole_number

# A block up to this size is read on the spot, which costs less than a snapshot of a large graph.
_SMALL_BLOCK = 1000


class Queries:
    def __init__(self, state: CommittedState, listings: Listings) -> None:
        self._state = state
        self._listings = listings

    async def names(self, request: web.Request) -> web.StreamResponse:
        parameters(request)
        return json_response({"graphs": await self._state.names()})

    async def summary(self, request: web.Request) -> web.StreamResponse:
        parameters(request)
        heading, summary = await self._state.ask(request, lambda graph: graph.summary())
        return json_response(heading | summary._asdict())

    async def pair(self, request: web.Request) -> web.StreamResponse:
        given = parameters(request, "u", "v")
        heading, witness = await self._state.ask(request, lambda graph: graph.witness(given["u"], given["v"]))
        if witness is None:
            return json_response(heading | {"same_block": True, "witness": None})
        edge = None if witness.edge is None else witness.edge._asdict()
        return json_response(heading | {"same_block": False, "witness": witness._asdict() | {"edge": edge}})

    async def block(self, request: web.Request) -> web.StreamResponse:
        vertex = parameters(request, "vertex")["vertex"]

        def named(graph: AnyGraph) -> Fields:
            return {"block": graph.block_of(vertex), "size": graph.block_size(vertex)}

        def whole_if_small(graph: AnyGraph) -> Fields | None:
            if graph.block_size(vertex) > _SMALL_BLOCK:
                return None
            return named(graph) | {"members": sorted(graph.members(vertex), key=str)}

        def named_and_members(graph: AnyGraph) -> tuple[Fields, Iterator[Hashable]]:
            # `members` looks the vertex up in the live graph, so it belongs to the question.
            return named(graph), graph.snapshot().members(vertex)

        heading, whole = await self._state.ask(request, whole_if_small)
        if whole is not None:
            return json_response(heading | whole)
        with self._listings.place():
            heading, (fields, members) = await self._state.ask(request, named_and_members)
            return await self._listings.send(request, ending_in(heading | fields, "members", array(members)))

    async def blocks(self, request: web.Request) -> web.StreamResponse:
        min_size = sole_number(request, "min_size", 1)
        with self._listings.place():
            heading, snapshot = await self._state.ask(request, lambda graph: graph.snapshot())
            blocks = vertex_sets("block", snapshot.blocks(min_size))
            return await self._listings.send(request, ending_in(heading, "blocks", blocks))

    async def bridges(self, request: web.Request) -> web.StreamResponse:
        parameters(request)
        with self._listings.place():
            heading, snapshot = await self._state.ask(request, lambda graph: graph.snapshot())
            bridges = array(edge._asdict() for edge in snapshot.strong_bridges())
            return await self._listings.send(request, ending_in(heading, "bridges", bridges))
