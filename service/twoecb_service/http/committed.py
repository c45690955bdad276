"""Puts a request's question to the committed state of its graph, or says why this instance cannot."""

import asyncio
from collections.abc import Callable

from aiohttp import web

from twoecb import DynamicGraph, Graph, UnknownEdgeError, UnknownVertexError
from twoecb_service.http.listings import Fields
from twoecb_service.http.parameters import graph_name
from twoecb_service.http.problems import Problem, unavailable
from twoecb_service.monitoring.status import Status, TaskStatus
from twoecb_service.processor.query_gate import Answer, Graphs, QueryGate, TaskGoneError

AnyGraph = Graph | DynamicGraph


class CommittedState:
    def __init__(self, status: Status, gate: QueryGate, patience_seconds: float) -> None:
        self._status = status
        self._gate = gate
        self._patience_seconds = patience_seconds

    async def names(self) -> list[str]:
        tasks = [task for task in self._status.tasks.values() if task.shown_state == "running"]
        if not tasks:
            raise unavailable("not_served", f"this instance runs no task just now: {self._why_idle()}")
        names = await asyncio.gather(*(self._ask_task(task, list) for task in tasks))
        return sorted(name for of_task in names for name in of_task)

    async def ask(self, request: web.Request, question: Callable[[AnyGraph], Answer]) -> tuple[Fields, Answer]:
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
            except UnknownEdgeError as error:
                raise Problem(404, "unknown_edge", str(error)) from None

        return await self._ask_task(self.task_serving(name), of_named_graph)

    def task_serving(self, name: str) -> TaskStatus:
        number = self._gate.task_of(name)
        task = None if number is None else self._status.tasks.get(number)
        if task is None:
            why = self._status.why_not_ready() or f"its task, {number}, is not assigned here"
        elif (state := task.shown_state) == "running":
            return task
        else:
            why = "it is a standby; ask the owner" if state == "standby" else f"task {number} is {state}"
        raise unavailable("not_served", f"this instance does not serve graph {name!r} just now: {why}")

    def _why_idle(self) -> str:
        return self._status.why_not_ready() or "it is a standby; ask an owner"

    async def _ask_task(self, task: TaskStatus, question: Callable[[Graphs], Answer]) -> Answer:
        answer = self._gate.ask(task, question)
        try:
            if answer.done():
                return answer.result()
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
