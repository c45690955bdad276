"""The OpenAPI description of the routes, served at /openapi.json."""

from typing import Any

import twoecb

Json = dict[str, Any]

_TEXT = {"type": "string"}
_COUNT = {"type": "integer", "minimum": 0}
_NULL = {"type": "null"}
_TEXT_OR_NULL = {"type": ["string", "null"]}
_NUMBER = {"type": "number"}
_BOOLEAN = {"type": "boolean"}
_POSITIVE = {"type": "integer", "minimum": 1}
_SIZES = dict.fromkeys(twoecb.Summary._fields, _COUNT)
_EDGE = {"source": _TEXT, "target": _TEXT, "key": _TEXT_OR_NULL}
_LOSS = {"cut_off": _POSITIVE, "component_size": _POSITIVE}
_MIN_SIZE = {
    "name": "min_size",
    "in": "query",
    "description": "Leave out those with fewer vertices.",
    "schema": _POSITIVE | {"default": 1},
}
_LIMIT = {"name": "limit", "in": "query", "description": "List only this many of the worst.", "schema": _POSITIVE}


def description() -> Json:
    operations = _monitoring() | _queries() | _weak_points() | _explorer()
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "twoecb",
            "version": twoecb.__version__,
            "description": "The 2-edge-connected blocks and strong bridges of directed graphs, from committed state.",
        },
        "paths": {path: {"get": operation} for path, operation in operations.items()},
        "components": {
            "schemas": _schemas(),
            "securitySchemes": {
                "queryToken": {"type": "http", "scheme": "bearer", "description": "The text of --query-token-file."}
            },
        },
    }


def _monitoring() -> Json:
    alive = _response("It is.", _object(status={"const": "ok"}))
    exposition = {media: {"schema": _TEXT} for media in ("text/plain", "application/openmetrics-text")}
    return {
        "/metrics": {
            "operationId": "metrics",
            "summary": "Metrics for Prometheus",
            "responses": {"200": {"description": "In the format that Accept asks for.", "content": exposition}},
        },
        "/healthz": {
            "operationId": "health",
            "summary": "Whether the main loop is turning",
            "responses": {"200": alive, "503": _problem("The loop hangs.", "unhealthy")},
        },
        "/readyz": {
            "operationId": "readiness",
            "summary": "Whether the instance is in its group, with its tasks restored",
            "responses": {"200": alive, "503": _problem("Not yet, or not any more.", "not_ready")},
        },
        "/openapi.json": {
            "operationId": "description",
            "summary": "This description",
            "responses": {"200": _response("An OpenAPI document.", {"type": "object"})},
        },
    }


def _queries() -> Json:
    return {
        "/graphs": _query("names", "The graphs that this instance serves", _object(graphs=_array(_TEXT))),
        "/graphs/{graph}": _graph_query("summary", "A graph's sizes", _SIZES),
        "/graphs/{graph}/pair": _graph_query(
            "pair",
            "Whether two vertices share a block, and if not, why",
            {"same_block": _BOOLEAN, "witness": {"oneOf": [_NULL, _named("Witness")]}},
            _vertex("u"),
            _vertex("v"),
        ),
        "/graphs/{graph}/block": _graph_query("block", "A vertex's block", _block_fields(), _vertex("vertex")),
        "/graphs/{graph}/blocks": _graph_query("blocks", "Every block", {"blocks": _array(_named("Block"))}, _MIN_SIZE),
        "/graphs/{graph}/bridges": _graph_query("bridges", "Every strong bridge", {"bridges": _array(_named("Edge"))}),
    }


def _weak_points() -> Json:
    component = _object(component=_TEXT, size=_COUNT, members=_array(_TEXT))
    edges, vertices = _array(_named("WeakEdge")), _array(_named("WeakVertex"))
    report = _SIZES | {
        "block_sizes": _array(_object(size=_POSITIVE, blocks=_POSITIVE)),
        "strong_articulation_points": {"oneOf": [_NULL, _COUNT]},
        "weak_edges": edges,
        "weak_vertices": {"oneOf": [_NULL, vertices], "description": "Null without --removals."},
    }
    return {
        "/graphs/{graph}/components": _analysis(
            "components", "Every strong component", {"components": _array(component)}, _MIN_SIZE
        ),
        "/graphs/{graph}/weak-edges": _analysis(
            "weakEdges", "The edges whose failure cuts something off, worst first", {"weak_edges": edges}, _LIMIT
        ),
        "/graphs/{graph}/weak-vertices": _of_vertices(
            _analysis("weakVertices", "The same for vertices", {"weak_vertices": vertices}, _LIMIT)
        ),
        "/graphs/{graph}/cut-off": _of_vertices(
            _analysis(
                "cutOff", "What the failure of one edge or vertex cuts off", {"cut_off": _array(_TEXT)}, *_failure()
            )
        ),
        "/graphs/{graph}/report": _analysis(
            "report", "The sizes and the first 10 of both rankings, at one seq", report, _LIMIT
        ),
    }


def _explorer() -> Json:
    node = _object(
        kind={"enum": ["vertex", "block", "others"]},
        name=_TEXT_OR_NULL,
        size=_POSITIVE,
        fate={"enum": ["failed", "cut_off", "remains"]},
        **dict.fromkeys(["x", "y", "width", "height"], _NUMBER),
    )
    link = _object(source=_COUNT, target=_COUNT, edges=_POSITIVE, failed=_BOOLEAN)
    drawing = {"cut_off": _COUNT, "component_size": _POSITIVE, "nodes": _array(node), "links": _array(link)}
    pinned = [_vertex(name) | {"required": False, "description": "A vertex not to fold."} for name in "uv"]
    surroundings = _analysis(
        "surroundings", "A failure's component, folded and laid out", drawing, *_failure(), *pinned
    )
    surroundings["responses"]["501"] = _problem("The layout's package is not installed.", "no_layout")
    event = _object(
        type={"enum": ["blocks_merged", "block_split"]},
        seq=_COUNT,
        block=_TEXT,
        size=_POSITIVE,
        origin=_TEXT_OR_NULL,
        cause=_TEXT_OR_NULL,
        edge=_named("Edge"),
        some_moved=_array(_TEXT),
        more_moved=_BOOLEAN,
    )
    activity = _SIZES | {"file": _TEXT_OR_NULL, "events": _array(event)}
    page = {"description": "The page. It asks for the token itself.", "content": {"text/html": {"schema": _TEXT}}}
    return {
        "/explorer": {"operationId": "explorer", "summary": "The explorer", "responses": {"200": page}},
        "/graphs/{graph}/surroundings": _of_vertices(surroundings),
        "/graphs/{graph}/activity": _graph_query("activity", "The sizes, and the latest merges and splits", activity),
    }


def _failure() -> list[Json]:
    meaning = {"required": False, "description": "Give source, target and any key of an edge, or else a vertex."}
    return [_vertex(name) | meaning for name in ("source", "target", "key", "vertex")]


def _analysis(name: str, summary: str, fields: Json, *parameters: Json) -> Json:
    operation = _graph_query(name, summary, fields, *parameters)
    operation["responses"]["503"] = _try_again("analysis_failed")
    return operation


def _of_vertices(operation: Json) -> Json:
    operation["responses"]["409"] = _problem("A vertex's failure is known only under --removals.", "needs_removals")
    return operation


def _try_again(*errors: str) -> Json:
    return _problem("Try again, or ask another instance.", "not_served", "uncommitted", "busy", *errors)


def _schemas() -> Json:
    witness = _object(edge={"oneOf": [_NULL, _named("Edge")]}, source=_TEXT, target=_TEXT)
    return {
        "Edge": _object(**_EDGE),
        "WeakEdge": _object(**_EDGE, **_LOSS),
        "WeakVertex": _object(vertex=_TEXT, **_LOSS),
        "Block": _object(**_block_fields()),
        "Witness": witness | {"description": "Every path from source to target uses edge; null if there is no path."},
    }


def _block_fields() -> Json:
    return {"block": _TEXT, "size": _COUNT, "members": _array(_TEXT)}


def _query(name: str, summary: str, answer: Json) -> Json:
    return {
        "operationId": name,
        "summary": summary,
        # The empty entry is for loopback, where a token is optional.
        "security": [{"queryToken": []}, {}],
        "responses": {
            "200": _response("The committed state.", answer),
            "400": _problem("The message names the parameter.", "bad_parameter"),
            "401": _problem("The token is missing or wrong.", "unauthorized"),
            "403": _problem("There is no token, and the address or the Host is not local.", "closed", "foreign_host"),
            "503": _try_again(),
        },
    }


def _graph_query(name: str, summary: str, fields: Json, *parameters: Json) -> Json:
    seq = _COUNT | {"description": "The last of the graph's events that this answer includes; 0 before the first."}
    operation = _query(name, summary, _object(graph=_TEXT, seq=seq, **fields))
    operation["parameters"] = [{"name": "graph", "in": "path", "required": True, "schema": _TEXT}, *parameters]
    operation["responses"]["404"] = _problem(
        "No committed edge has named it.", "unknown_graph", "unknown_vertex", "unknown_edge"
    )
    return operation


def _vertex(name: str) -> Json:
    return {"name": name, "in": "query", "required": True, "schema": _TEXT | {"minLength": 1}}


def _problem(meaning: str, *errors: str) -> Json:
    return _response(meaning, _object(error={"type": "string", "enum": list(errors)}, message=_TEXT))


def _response(meaning: str, schema: Json) -> Json:
    return {"description": meaning, "content": {"application/json": {"schema": schema}}}


def _object(**fields: object) -> Json:
    return {"type": "object", "properties": fields, "required": list(fields), "additionalProperties": False}


def _array(items: Json) -> Json:
    return {"type": "array", "items": items}


def _named(schema: str) -> Json:
    return {"$ref": f"#/components/schemas/{schema}"}
