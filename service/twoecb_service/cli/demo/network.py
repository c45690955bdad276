"""The demo's edges. They are read to the end first, so that a bad file is refused before Kafka is started."""

import marshal
import tempfile
from collections.abc import Iterable, Iterator
from importlib import resources

from twoecb.files import FileEdge, read_edges
from twoecb_service.formats.input.value import DEFAULT_GRAPH


class Network:
    """Kept in a temporary file, since standard input cannot be read twice and a file may not fit in memory."""

    def __init__(
        self, title: str, batches: Iterable[tuple[str | None, list[FileEdge]]], closing: FileEdge | None = None
    ) -> None:
        self.title = title
        self.closing = closing  # an edge of the default graph that is removed at the end
        self.edges = 0
        self._batches = 0
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        for graph, edges in batches:
            packed = marshal.dumps((graph or DEFAULT_GRAPH, edges))
            marshal.dump(packed, self._spool)  # as one item, which loads in one read
            self.edges += len(edges)
            self._batches += 1

    def close(self) -> None:
        self._spool.close()

    def pieces(self, most: int) -> Iterator[tuple[str, list[FileEdge]]]:
        """The edges in order, up to `most` at a time, each time with their graph."""
        self._spool.seek(0)
        for _ in range(self._batches):
            graph, edges = marshal.loads(marshal.load(self._spool))
            for start in range(0, len(edges), most):
                yield graph, edges[start : start + most]


def streets() -> Network:
    with resources.files(__package__).joinpath("streets.csv").open("rb") as stream:
        return Network("the one-way streets of a small town", read_edges(stream).graph_batches(), ("harbour", "depot"))
