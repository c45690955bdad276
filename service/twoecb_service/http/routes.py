"""Every route of the service, and what all of them share."""

from typing import NamedTuple

from aiohttp import web
from aiohttp.typedefs import Handler
from prometheus_client.exposition import choose_encoder

from twoecb_service.http.access import Access
from twoecb_service.http.listings import Listings
from twoecb_service.http.openapi import description
from twoecb_service.http.problems import Problem
from twoecb_service.http.queries import Queries
from twoecb_service.monitoring.metrics import new_registry
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.query_gate import QueryGate

# The library's own pattern for a segment leaves out braces.
_GRAPH = "/graphs/{graph:[^/]+}"


class Limits(NamedTuple):
    listings_at_once: int = 4
    stalled_client_seconds: float = 30
    wait_for_commit_seconds: float = 5


def new_application(status: Status, gate: QueryGate, access: Access, limits: Limits) -> web.Application:
    registry = new_registry(status)
    listings = Listings(limits.listings_at_once, limits.stalled_client_seconds)
    queries = Queries(status, gate, listings, limits.wait_for_commit_seconds)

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
        ]
    )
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
        message = "no such route; /openapi.json lists them, and a slash in a graph's name is written %2F"
        return Problem(404, "unknown_route", message).response()
    except web.HTTPMethodNotAllowed as refusal:
        message = "this route takes GET; edges go to the input topic"
        return Problem(405, "method_not_allowed", message, {"Allow": refusal.headers["Allow"]}).response()
