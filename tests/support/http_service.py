"""The real HTTP server with the test in the place of the loop, and a client that checks what comes back."""

import http.client
import json
import re
from types import SimpleNamespace
from typing import NamedTuple
from urllib.parse import quote, urlencode

import jsonschema

import twoecb
from tests.support.kafka_waiting import PATIENCE, wait_until
from twoecb_service.http.openapi import description
from twoecb_service.http.routes import Limits
from twoecb_service.http.server import HttpServer
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.query_gate import QueryGate


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: object


def route(graph, rest="", **parameters):
    return f"/graphs/{quote(graph, safe='')}{rest}" + (f"?{urlencode(parameters)}" if parameters else "")


def get(port, path, headers=None, method="GET"):
    """Every JSON answer of a described route must be as the OpenAPI description says."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
    try:
        connection.request(method, path, headers=headers or {})
        response = connection.getresponse()
        body = response.read().decode()
    finally:
        connection.close()
    if response.headers.get_content_type() == "application/json":
        body = json.loads(body)
    document = description()
    template = re.sub(r"^/graphs/[^/]+", "/graphs/{graph}", path.partition("?")[0])
    if method == "GET" and template in document["paths"]:
        content = document["paths"][template]["get"]["responses"][str(response.status)]["content"]
        schema = content[response.headers.get_content_type()]["schema"] | {"components": document["components"]}
        jsonschema.Draft202012Validator(schema).validate(body)
    return Reply(response.status, response.headers, body)


class HttpService:
    """Starts as the owner of task 0, with no graphs."""

    def __init__(self, token_file=None, new_graph=twoecb.Graph, allowed_hosts=(), **limits):
        self.new_graph = new_graph
        self.status = Status()
        self.status.report_assignment([])
        self.gate = QueryGate()
        self.task = self.add_task(0)
        limits = Limits(**{"wait_for_commit_seconds": PATIENCE, "stalled_client_seconds": PATIENCE} | limits)
        self.server = HttpServer("127.0.0.1:0", self.status, self.gate, token_file, limits, allowed_hosts=allowed_hosts)

    def __enter__(self):
        self.server.start()
        self.port = int(self.server.url.rpartition(":")[2])
        return self

    def __exit__(self, *error):
        self.server.stop()

    def add_task(self, number):
        task = self.status.add_task(number, "running")
        self.gate.open(task)
        return task

    def apply(self, name, edges, task=None):
        task = task or self.task
        self.gate.close(task)
        entry = task.graphs.setdefault(name, SimpleNamespace(graph=self.new_graph(meter=task.meter), seq=0))
        entry.seq += sum(len(change.merges) for change in entry.graph.add_edges_from(edges))

    def commit(self, name=None, edges=(), task=None):
        task = task or self.task
        if name is not None:
            self.apply(name, edges, task)
        self.status.committed(task, seconds=0.01)
        self.gate.open(task)

    def get(self, path, headers=None, method="GET"):
        return get(self.port, path, headers, method)

    def wait_for_a_question(self):
        wait_until(lambda: self.gate.is_awaited(self.task), "a question at the gate", pause=0.01)

    def refusal(self, path, headers=None):
        """Status, word and sentence of an answer other than 200."""
        reply = self.get(path, headers)
        return reply.status, reply.body["error"], reply.body["message"]


def doubled(u, v):
    """The edges that make one block of two vertices."""
    return [(u, v), (v, u), (u, v, "spare"), (v, u, "spare")]
