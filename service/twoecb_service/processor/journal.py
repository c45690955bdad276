"""What had an effect on each graph since the last checkpoint, in the changelog's form."""

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from twoecb_service.formats.byte_ranges import copy_range
from twoecb_service.formats.changelog_entries import GraphEntry
from twoecb_service.formats.operations import write_expiry, write_operation
from twoecb_service.formats.packed_edges import EdgeReader
from twoecb_service.processor.graphs import NamedGraph


@final
class Journal:
    def __init__(self, kind: int) -> None:
        self.size: i64 = 0
        self._kind: Final = kind
        self._by_graph: Final[dict[NamedGraph, BytesWriter]] = {}
        self._latest: NamedGraph | None = None
        self._latest_out = BytesWriter()

    def add_edge(self, named: NamedGraph, edges: bytes, start: i64, end: i64) -> None:
        copy_range(self._out(named), edges, start, end)
        self.size += end - start

    def add_operation(self, named: NamedGraph, op: i64, time: i64, edge: EdgeReader) -> None:
        out = self._out(named)
        before: i64 = len(out)
        write_operation(out, op, time, edge)
        self.size += i64(len(out)) - before

    def add_expiry(self, named: NamedGraph, cutoff: i64) -> None:
        out = self._out(named)
        before: i64 = len(out)
        write_expiry(out, cutoff)
        self.size += i64(len(out)) - before

    def take(self) -> list[GraphEntry]:
        entries = [
            GraphEntry(self._kind, named.name, named.seq, out.getvalue()) for named, out in self._by_graph.items()
        ]
        self._by_graph.clear()
        self._latest = None
        self.size = 0
        return entries

    def _out(self, named: NamedGraph) -> BytesWriter:
        if named is not self._latest:
            out = self._by_graph.get(named)
            if out is None:
                out = self._by_graph[named] = BytesWriter()
            self._latest = named
            self._latest_out = out
        return self._latest_out
