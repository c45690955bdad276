"""Every route of the service, and what all of them share."""

from typing import NamedTuple

from aiohttp import web
from aiohttp.typedefs import Handler
from prometheus_client.exposition import choose_encoder

from twoecb_service.http.access import Access
from twoecb_service.http.analyst import Analyst
from twoecb_service.http.committed import CommittedState
from twoecb_service.http.explorer.activity import Activity
from twoecb_service.http.explorer.page import page_routes
from twoecb_service.http.listings import Listings
from twoecb_service.http.openapi import description
from twoecb_service.http.problems import Problem
from twoecb_service.http.queries import Queries
from twoecb_service.http.weak_queries import WeakQueries
from twoecb_service.monitoring.metrics import new_registry
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.query_gate import QueryGate

# The library's own pattern for a segment leaves out braces.
_GRAPH = "/graphs/{graph:[^/]+}"


class Limits(NamedTuple):
    listings_at_once: int = 4
    stalled_client_seconds: float = 30
    wait_for_commit_seconds: float = 5
    # In vertices and edges together: a few milliseconds of compiled code.
    largest_analysis_in_process: int = 20_000


def new_application(
    status: Status, gate: QueryGate, access: Access, limits: Limits, file_name: str | None
) -> web.Application:
    registry = new_registry(status)
    listings = Listings(limits.listings_at_once, limits.stalled_client_seconds)
    state = CommittedState(status, gate, limits.wait_for_commit_seconds)
    queries = Queries(state, listings)
    analyst = Analyst(limits.largest_analysis_in_process)
    # Places of their own, so that questions which wait for an analysis keep no consumer from joining.
    weak = WeakQueries(state, Listings(limits.listings_at_once, limits.stalled_client_seconds), analyst)
    activity = Activity(state, status.recent_events, file_name)

    async def metrics(request: web.Request) -> web.Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return web.Response(body=encode(registry), headers={"Content-Type": content_type})

    async def health(request: web.Request) -> web.Response:
        return _probe("unhealthy", status.why_unhealthy())

    async def readiness(request: web.Request) -> web.Response:
        return _probe("not_ready", status.why_not_ready())

    def guarded(path: str, handler: Handler) -> web.RouteDef:
        async def checked(request: web.Request) -> web.StreamResponse:
            access.check(request)
            return await handler(request)

        return web.get(path, checked, allow_head=False)

    application = web.Application(middlewares=[_problems_as_json])
    application.add_routes(
        [
            web.get("/metrics", metrics),
            web.get("/healthz", health),
            web.get("/readyz", readiness),
            web.get("/openapi.json", _description),
            guarded("/graphs", queries.names),
            guarded(_GRAPH, queries.summary),
            guarded(_GRAPH + "/pair", queries.pair),
            guarded(_GRAPH + "/block", queries.block),
            guarded(_GRAPH + "/blocks", queries.blocks),
            guarded(_GRAPH + "/bridges", queries.bridges),
            guarded(_GRAPH + "/components", weak.components),
            guarded(_GRAPH + "/weak-edges", weak.edges),
            guarded(_GRAPH + "/weak-vertices", weak.vertices),
            guarded(_GRAPH + "/cut-off", weak.cut_off),
            guarded(_GRAPH + "/report", weak.report),
            guarded(_GRAPH + "/surroundings", weak.surroundings),
            guarded(_GRAPH + "/activity", activity.latest),
            *page_routes(),
        ]
    )
    application.on_shutdown.append(lambda _: analyst.stop())
    return application


async def _description(request: web.Request) -> web.Response:
    return web.json_response(description())


def _probe(error: str, why_not: str | None) -> web.Response:
    return web.json_response({"status": "ok"}) if why_not is None else Problem(503, error, why_not).response()


@web.middleware
async def _problems_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except Problem as problem:
        return problem.response()
    except web.HTTPNotFound:
        message = "no such route; see /explorer and /openapi.json, and write a slash in a graph's name as %2F"
        return Problem(404, "unknown_route", message).response()
    except web.HTTPMethodNotAllowed as refusal:
        message = "this route takes GET; edges go to the input topic"
        return Problem(405, "method_not_allowed", message, {"Allow": refusal.headers["Allow"]}).response()
