"""The routes about failures. Each takes the graph's frozen copy, which the graph keeps until it changes."""

import asyncio
import sys
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager

from aiohttp import web

from twoecb._embedding import Failure, WeakPoints
from twoecb_service.http.analyst import Analyst
from twoecb_service.http.committed import AnyGraph, CommittedState
from twoecb_service.http.explorer.layout import laid_out
from twoecb_service.http.listings import Fields, Listings, array, ending_in, json_response, vertex_sets
from twoecb_service.http.parameters import parameters, sole_number
from twoecb_service.http.problems import Problem, bad_parameter
from twoecb_service.http.report import DEFAULT_LIMIT, edge_fields, report_fields
from twoecb_service.processor.query_gate import Answer

_OF_AN_EDGE = ("source", "target", "key")
_OF_A_FAILURE = (*_OF_AN_EDGE, "vertex")
# A report is made in one piece. The rankings' own routes are listings, and have no such limit.
_LONGEST_REPORT = 1000


class WeakQueries:
    def __init__(self, state: CommittedState, listings: Listings, analyst: Analyst) -> None:
        self._state = state
        self._listings = listings
        self._analyst = analyst

    async def components(self, request: web.Request) -> web.StreamResponse:
        min_size = sole_number(request, "min_size", 1)
        async with self._analysed(request, _nothing) as (heading, points, _):
            components = vertex_sets("component", points.components(min_size))
            return await self._listings.send(request, ending_in(heading, "components", components))

    async def edges(self, request: web.Request) -> web.StreamResponse:
        limit = sole_number(request, "limit", sys.maxsize)
        async with self._analysed(request, _nothing) as (heading, points, _):
            ranking = array(map(edge_fields, points.weak_edges(limit)))
            return await self._listings.send(request, ending_in(heading, "weak_edges", ranking))

    async def vertices(self, request: web.Request) -> web.StreamResponse:
        limit = sole_number(request, "limit", sys.maxsize)
        async with self._analysed(request, _with_every_edge) as (heading, points, _):
            ranking = array(weak._asdict() for weak in points.weak_vertices(limit))
            return await self._listings.send(request, ending_in(heading, "weak_vertices", ranking))

    async def cut_off(self, request: web.Request) -> web.StreamResponse:
        locate = _failure_in(parameters(request, optional=_OF_A_FAILURE))
        async with self._analysed(request, locate) as (heading, points, failure):
            return await self._listings.send(request, ending_in(heading, "cut_off", array(points.cut_off(failure))))

    async def report(self, request: web.Request) -> web.StreamResponse:
        limit = sole_number(request, "limit", DEFAULT_LIMIT)
        if limit > _LONGEST_REPORT:
            raise bad_parameter("limit", f"is at most {_LONGEST_REPORT} here; weak-edges and weak-vertices list more")
        async with self._analysed(request, lambda graph: graph.summary()) as (heading, points, summary):
            return json_response(heading | report_fields(summary, points, limit))

    async def surroundings(self, request: web.Request) -> web.StreamResponse:
        given = parameters(request, optional=[*_OF_A_FAILURE, "u", "v"])
        locate = _failure_in(given)

        def with_pinned(graph: AnyGraph) -> tuple[Failure, list[int]]:
            return locate(graph), [graph._weak_points().number(given[name]) for name in "uv" if name in given]

        async with self._analysed(request, with_pinned) as (heading, points, (failure, pinned)):
            drawing = await asyncio.to_thread(lambda: laid_out(points.surroundings(failure, pinned)))
            return json_response(heading | drawing)

    @asynccontextmanager
    async def _analysed(
        self, request: web.Request, question: Callable[[AnyGraph], Answer]
    ) -> AsyncIterator[tuple[Fields, WeakPoints, Answer]]:
        """The answer's heading, the weak points and what `question` returned, all of one `seq`."""
        with self._listings.place():
            heading, (answer, points) = await self._state.ask(
                request, lambda graph: (question(graph), graph._weak_points())
            )
            await self._analyst.prepare(points)
            yield heading, points, answer


def _nothing(graph: AnyGraph) -> None:
    return None


def _with_every_edge(graph: AnyGraph) -> WeakPoints:
    points = graph._weak_points()
    if not points.graph.has_every_edge:
        message = "the failure of a vertex depends on edges that this service drops; it needs --removals to keep them"
        raise Problem(409, "needs_removals", message)
    return points


def _failure_in(given: Mapping[str, str]) -> Callable[[AnyGraph], Failure]:
    if "vertex" in given:
        for name in _OF_AN_EDGE:
            if name in given:
                raise bad_parameter(name, "does not go with 'vertex': ask about an edge or about a vertex")
        return lambda graph: _with_every_edge(graph).vertex_failure(given["vertex"])
    for name in ("source", "target"):
        if name not in given:
            raise bad_parameter(name, "is missing: give source and target, or else vertex")
    return lambda graph: graph._weak_points().edge_failure(given["source"], given["target"], given.get("key"))
