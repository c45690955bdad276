"""What a record does to a graph."""

from typing import Final, final

from mypy_extensions import mypyc_attr


@mypyc_attr(allow_interpreted_subclasses=True)
class Sink:
    """Takes a record's operations in order. After a RecordError, all that it took of that record is void."""

    def clear(self) -> None:
        raise NotImplementedError

    def begin(self, remove: bool, graph: str | None, time: int | None) -> None:
        """Says what holds for the edges that follow, which may be none."""
        raise NotImplementedError

    def edge(self, source: str, target: str, key: str | None) -> None:
        raise NotImplementedError

    def vertex(self, vertex: str) -> None:
        """Follows a `begin` that removes, in place of edges."""
        raise NotImplementedError


@final
class Operation:
    def __init__(self, remove: bool, graph: str | None, time: int | None) -> None:
        self.remove: Final = remove
        self.graph: Final = graph
        self.time: Final = time  # in milliseconds since 1970
        self.edges: Final[list[tuple[str, str] | tuple[str, str, str]]] = []
        self.vertex: str | None = None


@final
class OperationList(Sink):
    def __init__(self) -> None:
        self.operations: Final[list[Operation]] = []

    def clear(self) -> None:
        self.operations.clear()

    def begin(self, remove: bool, graph: str | None, time: int | None) -> None:
        self.operations.append(Operation(remove, graph, time))

    def edge(self, source: str, target: str, key: str | None) -> None:
        self.operations[-1].edges.append((source, target) if key is None else (source, target, key))

    def vertex(self, vertex: str) -> None:
        self.operations[-1].vertex = vertex
