"""The reader that the library and every command use: opens a file, has it parsed, and puts its edges in order."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, repeat
from operator import itemgetter
from typing import Unpack

from twoecb.files.errors import EdgeFileError, shown
from twoecb.files.formats import parse
from twoecb.files.guard import Guard
from twoecb.files.layout import SAMPLE_LINES
from twoecb.files.options import Keywords, ReadOptions
from twoecb.files.rows import Action, Batch, FileEdge, Row, batched, declared
from twoecb.files.text import Chunk, Source, TextSource, from_line

DEFAULT_GRAPH = "default"


def read_edges(path: Source, **options: Unpack[Keywords]) -> "EdgeFile":
    """The edges of a file, an open stream, or "-" for standard input: (source, target) or (source, target, key).

    Reads edge lists, CSV, JSON, GraphML, Parquet and the other formats of docs/files.md as they are iterated.
    Ids stay as typed. A vertex that the file declares without edges comes last, as a self-loop. A broken or
    ambiguous file raises `EdgeFileError`. The keywords are the fields of `ReadOptions`.

    >>> import io
    >>> list(read_edges(io.StringIO("To;From\\n007;7\\n")))
    [('7', '007')]
    """
    return EdgeFile(path, ReadOptions(**options))


class EdgeFile:
    """A file of edges. Each iteration reads it anew.

    While it is read, `rows` counts its rows so far (an undirected row is one row and two edges), and `position`
    and `size` count its bytes as stored; a pipe has no size.
    """

    def __init__(self, path: Source, options: ReadOptions) -> None:
        self._path = path
        self._options = replace(options, notify=lambda note: options.notify(f"{self.name}: {note}"))
        self._text: TextSource | None = None
        name = os.fspath(path) if isinstance(path, str | os.PathLike) else str(getattr(path, "name", "the stream"))
        self.name = "standard input" if path == "-" else name if name.isprintable() else repr(name)
        self.is_timed = options.time is not None
        self.is_sorted = options.sort_by is not None
        self.rows = 0

    @property
    def position(self) -> int:
        return self._text.position if self._text else 0

    @property
    def size(self) -> int | None:
        return self._text.size if self._text else None

    def __iter__(self) -> Iterator[FileEdge]:
        return chain.from_iterable(self.batches())

    def batches(self) -> Iterator[list[FileEdge]]:
        """The edges some thousands at a time. They must all be of one graph."""
        return (batch.edges for batch in self.updates(one_graph=True))

    def graph_batches(self) -> Iterator[tuple[str | None, list[FileEdge]]]:
        """Likewise for any number of graphs: each batch with the graph that its rows name, if any."""
        return ((batch.graph, batch.edges) for batch in self.updates())

    def updates(self, *, removals: bool = False, one_graph: bool = False) -> Iterator[Batch]:
        """The batches with their `action` and `times`. Without `removals`, a row that removes is a broken row."""
        options, self.rows = replace(self._options, removals=removals), 0
        guard, first = Guard(options.notify), ""
        try:
            options.check()
            self._text = TextSource(self._path, options)
            try:
                batches = self._counted(self._parsed(self._text, guard), guard)
                batches = _sorted(batches) if self.is_sorted else batches
                for batch in _declared_last(batches) if self.is_sorted or self.is_timed else batches:
                    if batch.action is Action.TICK and not removals:
                        continue
                    graph = batch.graph or DEFAULT_GRAPH
                    if one_graph and batch.action is not Action.TICK and graph != (first := first or graph):
                        cause = f"it holds several graphs, {shown(first)} and {shown(graph)} among them"
                        raise EdgeFileError(None, cause, "Choose one with --only-graph.")
                    two_way = batch.two_way if options.undirected is None else options.undirected
                    yield _both_ways(batch) if two_way else batch
            finally:
                self._text.close()
        except EdgeFileError as error:
            raise self._placed(error) from None
        guard.finish()
        if not self.rows:
            options.notify("there are no edges" + (f" of {shown(options.only_graph)}" if options.only_graph else ""))

    def _placed(self, error: EdgeFileError) -> EdgeFileError:
        error.file = self.name
        return error

    def _parsed(self, text: TextSource, guard: Guard) -> Iterator[Batch]:
        chunks = from_line(text.chunks(), self._options.skip + 1)
        opening: list[Chunk] = []
        sample: list[tuple[int, str]] = []
        content = 0
        for chunk in chunks:
            opening.append(chunk)
            for line in chunk.lines():
                if content < SAMPLE_LINES and line[1].strip():
                    sample.append(line)
                    # However long the opening comments are, the sample must reach the rows.
                    content += len(sample) > 100 * SAMPLE_LINES or not re.match(r"\s*[#%]|c\s", line[1])
            if content >= SAMPLE_LINES or (content and text.idle()):
                break
        suffix = os.path.splitext(re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower()))[1]
        return parse(chain(opening, chunks), sample, text.options, suffix, guard)

    def _counted(self, batches: Iterator[Batch], guard: Guard) -> Iterator[Batch]:
        options = self._options
        if options.missing is not None:
            batches = (kept for batch in batches for kept in batched(_without(options.missing, _rows(batch))))
        for batch in batches:
            if options.only_graph is not None and (batch.graph or DEFAULT_GRAPH) != options.only_graph:
                continue
            if batch.action is Action.REMOVE and options.row_keys:
                cause = "under --row-keys no two rows are the same edge, so a removal would find nothing"
                raise EdgeFileError(None, cause, "Give --key the column that tells parallel edges apart.")
            if batch.action is Action.ADD:
                guard.see(batch, batch.two_way or bool(options.undirected))
                if options.row_keys:
                    numbered = enumerate(batch.edges, self.rows + 1)
                    batch = batch._replace(rows=[(edge[0], edge[1], str(row)) for row, edge in numbered])
            if batch.action is not Action.DECLARE:
                self.rows += len(batch.rows)
            yield batch


def _rows(batch: Batch) -> Iterator[Row]:
    kind = repeat(batch.two_way), repeat(batch.graph), repeat(batch.action)
    return map(Row, batch.edges, batch.ranks or repeat(0), batch.times or repeat(None), *kind)


def _without(missing: str, rows: Iterator[Row]) -> Iterator[Row]:
    """A row with a missing end is no edge, but its other end is a vertex."""
    for row in rows:
        if missing not in row.edge[:2]:
            yield row
        elif row.action is Action.ADD:
            yield from (declared(end, row.graph) for end in row.edge[:2] if end != missing)


def _sorted(batches: Iterator[Batch]) -> Iterator[Batch]:
    """Rows of equal rank keep the file's order. This is the one step that holds the whole file in memory."""
    rows: list[Row] = []
    for batch in batches:
        if batch.action is Action.DECLARE:
            yield batch
        else:
            rows += _rows(batch)
    rows.sort(key=itemgetter(1))
    yield from batched(rows)


def _declared_last(batches: Iterator[Batch]) -> Iterator[Batch]:
    """Vertices without edges have no rank or time of their own. They follow the last row, and take its time."""
    vertices, time = [], None
    for batch in batches:
        if batch.action is Action.DECLARE:
            vertices.append(batch)
        else:
            time = batch.times[-1] if batch.times else None
            yield batch
    for batch in vertices:
        yield batch._replace(times=[time] * len(batch.rows))


def _both_ways(batch: Batch) -> Batch:
    edges: list[FileEdge] = []
    times: list[int | None] = []
    for edge, time in zip(batch.edges, batch.times or repeat(None), strict=False):
        edges.append(edge)
        if edge[0] != edge[1]:
            edges.append((edge[1], edge[0]) if len(edge) == 2 else (edge[1], edge[0], edge[2]))
        times += [time] * (len(edges) - len(times))
    return Batch(edges, (), times, False, batch.graph, batch.action)
