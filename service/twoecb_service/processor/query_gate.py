"""Where queries meet the loop, so that none ever sees an edge that Kafka has not committed.

A task's gate is open only while its memory equals its committed state. What the loop does:

    gate = QueryGate()
    gate.route_by(...)          under `--sharding key`: the task that a graph's name belongs to, or None while unknown
    gate.open(task)             when a restore has ended, and after each commit; answers whoever has been waiting
    gate.close(task)            BEFORE it applies any input
    gate.is_awaited(task)       between slices of work; if so, commit at the next record's end instead of later
    gate.turn_away(task)        when the task closes, for whatever reason

While the gate is open a question is answered at once on the
asking thread, so an idle loop may block in its poll for as long as it likes. A question is O(1) or takes a snapshot.
"""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Any, Protocol, TypeVar

from twoecb import DynamicGraph, Graph

Answer = TypeVar("Answer")


class NumberedGraph(Protocol):
    """A graph, and the `seq` of its last event."""

    @property
    def graph(self) -> Graph | DynamicGraph: ...

    @property
    def seq(self) -> int: ...


Graphs = Mapping[str, NumberedGraph]


class QueriedTask(Protocol):
    @property
    def graphs(self) -> Graphs: ...


class TaskGoneError(Exception):
    """The task closed before its state was committed again."""


class QueryGate:
    def __init__(self) -> None:
        self.task_of: Callable[[str], int | None] = lambda graph_name: 0
        self._lock = threading.Lock()
        self._open: set[QueriedTask] = set()
        self._waiting: dict[QueriedTask, dict[Future[Any], Callable[[Graphs], Any]]] = {}

    def route_by(self, task_of: Callable[[str], int | None]) -> None:
        self.task_of = task_of

    def open(self, task: QueriedTask) -> None:
        with self._lock:
            self._open.add(task)
            for answer, question in self._waiting.pop(task, {}).items():
                _settle(answer, question, task.graphs)

    def close(self, task: QueriedTask) -> None:
        with self._lock:
            self._open.discard(task)

    def is_awaited(self, task: QueriedTask) -> bool:
        return task in self._waiting

    def turn_away(self, task: QueriedTask) -> None:
        with self._lock:
            self._open.discard(task)
            for answer in self._waiting.pop(task, {}):
                answer.set_exception(TaskGoneError())

    def ask(self, task: QueriedTask, question: Callable[[Graphs], Answer]) -> Future[Answer]:
        """For the HTTP thread. Never cancel the future: `withdraw` it."""
        answer: Future[Answer] = Future()
        answer.set_running_or_notify_cancel()
        with self._lock:
            if task in self._open:
                _settle(answer, question, task.graphs)
            else:
                self._waiting.setdefault(task, {})[answer] = question
        return answer

    def withdraw(self, task: QueriedTask, answer: Future[Any]) -> None:
        """Forgets a question that nobody waits for any more."""
        with self._lock:
            waiting = self._waiting.get(task, {})
            waiting.pop(answer, None)
            if not waiting:
                self._waiting.pop(task, None)


def _settle(answer: Future[Answer], question: Callable[[Graphs], Answer], graphs: Graphs) -> None:
    try:
        answer.set_result(question(graphs))
    except Exception as error:  # It belongs to whoever asked, and must not stop the stream.
        answer.set_exception(error)
