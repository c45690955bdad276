"""A decoded value: what one input record does, step by step."""

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from twoecb._records.operations import Sink
from twoecb_service.formats.packed_edges import ADD, NO_TIME, REMOVE, REMOVE_VERTEX, pack_id

DEFAULT_GRAPH: Final = "default"


@final
class Step:
    def __init__(self, kind: i64, graph: str | None, time: i64) -> None:
        self.kind = kind
        self.graph = graph
        self.time = time  # in milliseconds since 1970
        self.edges = b""  # as `packed_edges` lays them out
        self.edge_count: i64 = 0


@final
class Value(Sink):
    """A decoder fills the same object again and again."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        # A warning about how the record was read.
        self.doubt: str | None = None
        # The edges of the last step, until the next begins.
        self.packed: Final = BytesWriter()
        self._edge_count: i64 = 0
        self._only_step: Final = [Step(ADD, None, NO_TIME)]

    def clear(self) -> None:
        self.steps = []
        self.doubt = None
        self.packed.truncate(0)
        self._edge_count = 0

    def begin(self, remove: bool, graph: str | None, time: int | None) -> None:
        kind: i64 = REMOVE if remove else ADD
        at: i64 = NO_TIME if time is None else time
        if self.steps:
            last = self.steps[-1]
            if last.kind == kind and last.time == at and last.graph == graph:
                return
            self._seal()
        self.steps.append(Step(kind, graph, at))

    def edge(self, source: str, target: str, key: str | None) -> None:
        self._pack(source, False)
        self._pack(target, key is None)
        if key is not None:
            self._pack(key, True)
        self._edge_count += 1

    def vertex(self, vertex: str) -> None:
        step = self.steps[-1]
        if self._edge_count:
            self._seal()
            step = Step(REMOVE, step.graph, step.time)
            self.steps.append(step)
        step.kind = REMOVE_VERTEX
        self.edge(vertex, vertex, None)

    def take_packed(self, kind: i64, graph: str | None, time: i64, edge_count: i64, doubt: str | None) -> None:
        """For the fast paths, which write to `packed` themselves: that is the whole value."""
        step = self._only_step[0]
        step.kind = kind
        step.graph = graph
        step.time = time
        step.edges = self.packed.getvalue()
        step.edge_count = edge_count
        self.steps = self._only_step
        self.doubt = doubt

    def finish(self, doubt: str | None) -> None:
        self.doubt = doubt
        if self.steps:
            self._seal()

    def _seal(self) -> None:
        step = self.steps[-1]
        step.edges = self.packed.getvalue()
        step.edge_count = self._edge_count
        self.packed.truncate(0)
        self._edge_count = 0

    def _pack(self, text: str, ends_edge: bool) -> None:
        data = text.encode()
        pack_id(self.packed, data, 0, len(data), ends_edge)
