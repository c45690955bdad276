"""The service's events without a broker: as if each edge were a record of its own in partition 0."""

from dataclasses import dataclass

from twoecb import Graph, Meter
from twoecb.files import FileEdge
from twoecb_service.formats.events import EventEncoder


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

    def apply(self, name: str, edges: list[FileEdge]) -> list[bytes]:
        """The JSON values that these edges of the graph `name` would put in the output topic."""
        if name not in self.graphs:
            self.graphs[name] = _Numbered(Graph(self._algorithm, self._bridge_events, self._meter))
        numbered = self.graphs[name]
        add_edge = numbered.graph.add_edge
        values: list[bytes] = []
        for offset, edge in enumerate(edges, self._offset):
            if change := add_edge(*edge):
                values += self._encoder.encode(change, name, numbered.seq + len(values), 0, offset)
        self._offset += len(edges)
        numbered.seq += len(values)
        return values
