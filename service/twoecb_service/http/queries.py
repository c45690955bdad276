"""The /graphs routes. Each asks the gate one quick question, and writes the answer out on the HTTP thread."""

import asyncio
from collections.abc import Callable, Hashable, Iterator

from aiohttp import web

from twoecb import Graph, Snapshot, UnknownVertexError
from twoecb_service.http.listings import Listings, array, ending_in, to_json
from twoecb_service.http.parameters import graph_name, parameters, positive_integer
from twoecb_service.http.problems import Problem, unavailable
from twoecb_service.monitoring.status import Status, TaskStatus
from twoecb_service.processor.query_gate import Answer, Graphs, QueryGate, TaskGoneError

# A block up to this size is read on the spot, which costs less than a snapshot of a large graph.
_SMALL_BLOCK = 1000

Fields = dict[str, object]


class Queries:
    def __init__(self, status: Status, gate: QueryGate, listings: Listings, patience_seconds: float) -> None:
        self._status = status
        self._gate = gate
        self._listings = listings
        self._patience_seconds = patience_seconds

    async def names(self, request: web.Request) -> web.StreamResponse:
        parameters(request)
        tasks = [task for task in self._status.tasks.values() if task.shown_state == "running"]
        if not tasks:
            raise unavailable("not_served", f"this instance runs no task just now: {self._why_idle()}")
        names = await asyncio.gather(*(self._ask_task(task, list) for task in tasks))
        return _json({"graphs": sorted(name for of_task in names for name in of_task)})

    async def summary(self, request: web.Request) -> web.StreamResponse:
        parameters(request)
        heading, summary = await self._ask(request, Graph.summary)
        return _json(heading | summary._asdict())

    async def pair(self, request: web.Request) -> web.StreamResponse:
        given = parameters(request, "u", "v")
        heading, witness = await self._ask(request, lambda graph: graph.witness(given["u"], given["v"]))
        if witness is None:
            return _json(heading | {"same_block": True, "witness": None})
        edge = None if witness.edge is None else witness.edge._asdict()
        return _json(heading | {"same_block": False, "witness": witness._asdict() | {"edge": edge}})

    async def block(self, request: web.Request) -> web.StreamResponse:
        vertex = parameters(request, "vertex")["vertex"]

        def named(graph: Graph) -> Fields:
            return {"block": graph.block_of(vertex), "size": graph.block_size(vertex)}

        def whole_if_small(graph: Graph) -> Fields | None:
            if graph.block_size(vertex) > _SMALL_BLOCK:
                return None
            return named(graph) | {"members": sorted(graph.members(vertex), key=str)}

        heading, whole = await self._ask(request, whole_if_small)
        if whole is not None:
            return _json(heading | whole)
        with self._listings.place():
            heading, (fields, snapshot) = await self._ask(request, lambda graph: (named(graph), graph.snapshot()))
            members = array(snapshot.members(vertex))
            return await self._listings.send(request, ending_in(heading | fields, "members", members))

    async def blocks(self, request: web.Request) -> web.StreamResponse:
        min_size = positive_integer("min_size", parameters(request, min_size="1")["min_size"])
        with self._listings.place():
            heading, snapshot = await self._ask(request, Graph.snapshot)
            return await self._listings.send(request, ending_in(heading, "blocks", _blocks(snapshot, min_size)))

    async def bridges(self, request: web.Request) -> web.StreamResponse:
        parameters(request)
        with self._listings.place():
            heading, snapshot = await self._ask(request, Graph.snapshot)
            bridges = array(edge._asdict() for edge in snapshot.strong_bridges())
            return await self._listings.send(request, ending_in(heading, "bridges", bridges))

    async def _ask(self, request: web.Request, question: Callable[[Graph], Answer]) -> tuple[Fields, Answer]:
        """The fields that open every answer, and what `question` returned at that same `seq`."""
        name = graph_name(request)

        def of_named_graph(graphs: Graphs) -> tuple[Fields, Answer]:
            entry = graphs.get(name)
            if entry is None:
                raise Problem(404, "unknown_graph", f"unknown graph {name!r}: a graph appears with its first edge")
            try:
                return {"graph": name, "seq": entry.seq}, question(entry.graph)
            except UnknownVertexError as error:
                raise Problem(404, "unknown_vertex", str(error)) from None

        return await self._ask_task(self._task_serving(name), of_named_graph)

    def _task_serving(self, name: str) -> TaskStatus:
        number = self._gate.task_of(name)
        task = None if number is None else self._status.tasks.get(number)
        if task is None:
            why = f"its task, {number}, is not assigned here" if self._status.in_group else self._why_idle()
        elif (state := task.shown_state) == "running":
            return task
        else:
            why = "it is a standby; ask the owner" if state == "standby" else f"task {number} is {state}"
        raise unavailable("not_served", f"this instance does not serve graph {name!r} just now: {why}")

    def _why_idle(self) -> str:
        return self._status.why_not_ready() or "it is a standby; ask an owner"

    async def _ask_task(self, task: TaskStatus, question: Callable[[Graphs], Answer]) -> Answer:
        answer = self._gate.ask(task, question)
        if answer.done():
            return answer.result()
        try:
            async with asyncio.timeout(self._patience_seconds):
                return await asyncio.wrap_future(answer)
        except TaskGoneError:
            raise unavailable("not_served", f"this instance gave up task {task.number} a moment ago") from None
        except TimeoutError:
            message = (
                f"task {task.number} has not committed for {self._patience_seconds:g} s: "
                "it is inside a very large record, or Kafka is slow to answer"
            )
            raise unavailable("uncommitted", message) from None
        finally:
            self._gate.withdraw(task, answer)


def _json(fields: Fields) -> web.Response:
    return web.json_response(fields, dumps=to_json)


def _blocks(snapshot: Snapshot, min_size: int) -> Iterator[str]:
    separator = ""
    yield "["
    for name, size, members in snapshot.blocks(min_size):
        yield separator
        yield from _block(name, size, members)
        separator = ", "
    yield "]"


def _block(name: Hashable, size: int, members: Iterator[Hashable]) -> Iterator[str]:
    if size == 1:  # Most blocks of most graphs, so worth the shorter way.
        text = to_json(name)
        yield f'{{"block": {text}, "size": 1, "members": [{text}]}}'
    else:
        yield from ending_in({"block": name, "size": size}, "members", array(members))
