"""What the demo's story needs of whatever takes its edges, and the stand-in for a machine with no broker."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple, Protocol

from prometheus_client import generate_latest

from twoecb.files import FileEdge
from twoecb_service.cli.demo.figures import Figures
from twoecb_service.cli.replaying import Replay
from twoecb_service.formats.packed_edges import ADD, REMOVE
from twoecb_service.monitoring.metrics import new_registry
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.replayer import Replayer


class Stage(Protocol):
    metrics_source: str

    def send(self, graph: str, edges: list[FileEdge], remove: bool = False) -> None: ...

    def events(self) -> Iterator[bytes]:
        """Waits until all that was sent has been applied, and gives the JSON events since the last call."""

    def figures(self) -> Figures:
        """The metrics, as of the last call of `events` or later."""


class Mode(NamedTuple):
    """The flags of the demo's service."""

    algorithm: str
    bridge_events: bool
    removals: bool


class ReplayStage:
    metrics_source = "as the service would show it at /metrics"

    def __init__(self, mode: Mode) -> None:
        self._status = Status(algorithm=mode.algorithm)
        self._task = self._status.add_task(0, "running")
        meter = self._task.meter
        self._replay = (
            Replayer(None, mode.bridge_events, meter)
            if mode.removals
            else Replay(mode.algorithm, mode.bridge_events, meter)
        )
        self._task.show_graphs(self._replay.graphs)
        self._offsets = count()
        self._waiting: list[bytes] = []

    def send(self, graph: str, edges: list[FileEdge], remove: bool = False) -> None:
        if isinstance(self._replay, Replay):
            self._waiting += self._replay.apply(graph, edges)
            return
        for source, target, *key in edges:
            op, offset = REMOVE if remove else ADD, next(self._offsets)
            self._waiting += self._replay.apply(graph, op, source, target, key[0] if key else None, None, offset)

    def events(self) -> Iterator[bytes]:
        values, self._waiting = self._waiting, []
        self._status.committed(self._task, seconds=0, events=len(values))
        return iter(values)

    def figures(self) -> Figures:
        return Figures(generate_latest(new_registry(self._status)).decode())
