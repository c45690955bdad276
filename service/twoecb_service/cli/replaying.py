"""The service's events without a broker: as if each edge were a record of its own in partition 0."""

from dataclasses import dataclass
from itertools import repeat

from twoecb import Graph, Meter
from twoecb.files import Action, Batch, FileEdge
from twoecb_service import progress
from twoecb_service.cli.words import counted, name
from twoecb_service.formats.errors import BadRecord
from twoecb_service.formats.events import EventEncoder
from twoecb_service.formats.packed_edges import ADD, REMOVE, REMOVE_VERTEX
from twoecb_service.processor.replayer import Replayer

_OPS = {Action.ADD: ADD, Action.DECLARE: ADD, Action.REMOVE: REMOVE, Action.REMOVE_VERTEX: REMOVE_VERTEX}
_MOST_LISTED = 20


@dataclass
class _Numbered:
    graph: Graph
    seq: int = 0


class Replay:
    def __init__(self, algorithm: str, bridge_events: bool, meter: Meter | None = None) -> None:
        self._algorithm = algorithm
        self._bridge_events = bridge_events
        self._meter = meter
        self._encoder = EventEncoder("json")
        self.graphs: dict[str, _Numbered] = {}
        self._offset = 0

    def apply(self, graph: str, edges: list[FileEdge]) -> list[bytes]:
        """The JSON values that these edges of the graph `graph` would put in the output topic."""
        if graph not in self.graphs:
            self.graphs[graph] = _Numbered(Graph(self._algorithm, self._bridge_events, self._meter))
        numbered = self.graphs[graph]
        add_edge = numbered.graph.add_edge
        values: list[bytes] = []
        for offset, edge in enumerate(edges, self._offset):
            if change := add_edge(*edge):
                values += self._encoder.encode(change, graph, numbered.seq + len(values), 0, offset)
        self._offset += len(edges)
        numbered.seq += len(values)
        return values


class LeftOut:
    """Tells of the rows that the service would make dead letters: the first few, and then how many."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._count = 0

    def add(self, edge: FileEdge, error: BadRecord) -> None:
        self._count += 1
        if self._count <= _MOST_LISTED:
            what = f"{name(edge[0])} -> {name(edge[1])}" if edge[0] else "a record"
            progress.say(f"twoecb: {self._file}: {what} is left out: {error.message}")

    def finish(self) -> None:
        if self._count > _MOST_LISTED:
            progress.say(f"twoecb: {self._file}: in all, {self._count:,} edges are left out for their times")


class RemovingReplay:
    """Under --removals or --expire-after. The rules are the processor's."""

    def __init__(
        self, file: str, expire_after: int | None, bridge_events: bool, events: bool = True, meter: Meter | None = None
    ) -> None:
        self._file = file
        self._replayer = Replayer(expire_after, bridge_events, meter, events)
        self._left_out = LeftOut(file)
        self._offset = 0
        self.graphs = self._replayer.graphs

    def apply(self, graph: str, batch: Batch) -> list[bytes]:
        op, replayer = _OPS.get(batch.action), self._replayer
        values: list[bytes] = []
        for offset, (edge, time) in enumerate(
            zip(batch.edges, batch.times or repeat(None), strict=False), self._offset
        ):
            try:
                if op is not None:
                    values += replayer.apply(
                        graph, op, edge[0], edge[1], edge[2] if len(edge) == 3 else None, time, offset
                    )
                elif time is not None:
                    values += replayer.advance(time, offset)
            except BadRecord as error:
                self._left_out.add(edge, error)
        self._offset += len(batch.rows)
        return values

    def finish(self) -> None:
        """Says what the service would count in its metrics."""
        self._left_out.finish()
        if late := self._replayer.late_edges:
            cause = f"{counted(late, 'edge')} came later than --expire-after allows, and changed nothing"
            progress.say(f"twoecb: {self._file}: {cause}. --sort-by takes the rows in the order of their times.")
        if absent := self._replayer.absent_removals:
            progress.say(f"twoecb: {self._file}: {counted(absent, 'removal')} found nothing to remove")
