"""A file with the flags that let its edges go away, and the graph that it leaves."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import click

from twoecb import DynamicGraph, Graph
from twoecb.files import DEFAULT_GRAPH, Batch, EdgeFile
from twoecb_service.cli.file_options import file_options, with_progress
from twoecb_service.cli.removal_options import check_algorithm, expire_after_option, removals_option

if TYPE_CHECKING:
    from twoecb_service.cli.replaying import RemovingReplay


@dataclass(frozen=True)
class GraphFile:
    edge_file: EdgeFile
    removals: bool  # also under --expire-after
    expire_after: int | None

    @property
    def name(self) -> str:
        return self.edge_file.name

    def batches(self, description: str = "reading", *, one_graph: bool = True) -> Iterator[Batch]:
        batches = self.edge_file.updates(removals=self.removals, one_graph=one_graph)
        return with_progress(self.edge_file, batches, description)

    def replay(self, bridge_events: bool = False, *, events: bool = True) -> "RemovingReplay":
        # Imported late, so that a file of insertions does not wait for the processor to load.
        from twoecb_service.cli.replaying import RemovingReplay

        return RemovingReplay(self.name, self.expire_after, bridge_events, events)

    def load(self, algorithm: str) -> Graph | DynamicGraph:
        if self.removals:
            return self.load_dynamic()
        graph = Graph(algorithm)
        for batch in self.batches():
            batch.add_quietly_to(graph)
        return graph

    def load_dynamic(self) -> DynamicGraph:
        """With every edge that is left."""
        return next(iter(self.load_dynamic_graphs(one_graph=True).values()))

    def load_dynamic_graphs(self, *, one_graph: bool = False) -> dict[str, DynamicGraph]:
        """Likewise each graph of the file, by name. There is at least one."""
        graphs: dict[str, DynamicGraph] = defaultdict(DynamicGraph)
        if self.removals:
            replay = self.replay(events=False)
            for batch in self.batches(one_graph=one_graph):
                replay.apply(batch.graph or DEFAULT_GRAPH, batch)
            replay.finish()
            graphs = {name: cast(DynamicGraph, named.graph) for name, named in replay.graphs.items()}
        else:
            for batch in self.batches(one_graph=one_graph):
                graphs[batch.graph or DEFAULT_GRAPH].add_edges_quietly(batch.edges)
        return dict(graphs) or {DEFAULT_GRAPH: DynamicGraph()}


def graph_file_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds FILE, its flags, --removals and --expire-after, and passes the command `file: GraphFile` in their place."""

    @removals_option
    @expire_after_option
    @file_options
    @functools.wraps(command)
    def with_graph_file(edge_file: EdgeFile, removals: bool, expire_after: int | None, **others: Any) -> Any:
        removals = check_algorithm(others.get("algorithm", "fast"), removals, expire_after)
        if expire_after is not None and not edge_file.is_timed:
            raise click.UsageError("--expire-after needs each row's time: name its column or field with --time")
        return command(file=GraphFile(edge_file, removals, expire_after), **others)

    return with_graph_file
