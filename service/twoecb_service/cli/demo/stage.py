"""What the demo's story needs of whatever takes its edges, and the stand-in for a machine with no broker."""

from collections.abc import Iterator
from typing import Protocol

from prometheus_client import generate_latest

from twoecb.files import FileEdge
from twoecb_service.cli.demo.figures import Figures
from twoecb_service.cli.replaying import Replay
from twoecb_service.monitoring.metrics import new_registry
from twoecb_service.monitoring.status import Status


class Stage(Protocol):
    metrics_source: str

    def send(self, graph: str, edges: list[FileEdge]) -> None: ...

    def events(self) -> Iterator[bytes]:
        """Waits until all that was sent has been applied, and gives the JSON events since the last call."""

    def figures(self) -> Figures:
        """The metrics, as of the last call of `events` or later."""


class ReplayStage:
    metrics_source = "as the service would show it at /metrics"

    def __init__(self, algorithm: str, bridge_events: bool) -> None:
        self._status = Status(algorithm=algorithm)
        self._task = self._status.add_task(0, "running")
        self._replay = Replay(algorithm, bridge_events, self._task.meter)
        self._task.graphs = self._replay.graphs
        self._waiting: list[bytes] = []

    def send(self, graph: str, edges: list[FileEdge]) -> None:
        self._waiting += self._replay.apply(graph, edges)

    def events(self) -> Iterator[bytes]:
        values, self._waiting = self._waiting, []
        self._status.committed(self._task, seconds=0, events=len(values))
        return iter(values)

    def figures(self) -> Figures:
        return Figures(generate_latest(new_registry(self._status)).decode())
