"""Feeds a network to a stage and tells what comes back: edge by edge if it is small, else in ten steps."""

import json
import math
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import click

from twoecb import Edge
from twoecb.files import FileEdge
from twoecb_service import progress
from twoecb_service.cli.demo.figures import Figures
from twoecb_service.cli.demo.network import Network
from twoecb_service.cli.demo.stage import Stage
from twoecb_service.cli.words import arrow, counted, name, vertices
from twoecb_service.formats.events import BLOCK_SPLIT, BLOCKS_MERGED, BRIDGES_ADDED
from twoecb_service.formats.input.value import DEFAULT_GRAPH

MOST_TOLD_ONE_BY_ONE = 60
_STEPS = 10
_EDGES_PER_RECORD = 250  # these fit a record even if every id is as long as it may be
_MOST_LISTED = 3
_LONGEST_SAMPLE = 500
_TIE = "\0"  # a space at which no line is broken
_COLUMNS = ("edges", "vertices", "blocks", "largest block", "strong bridges", "events")


def say(text: str = "", indent: int = 0, **style: Any) -> None:
    for line in _wrapped(text, indent):
        click.secho(" " * indent + line, **style)


def _wrapped(text: str, indent: int) -> list[str]:
    width = max(min(shutil.get_terminal_size((100, 24)).columns, 100) - 1 - indent, 24)
    # An arrow stays with its two ends.
    lines = textwrap.wrap(text.replace(" -> ", f"{_TIE}->{_TIE}"), width, break_on_hyphens=False)
    return [line.replace(_TIE, " ") for line in lines] or [""]


def heading(text: str) -> None:
    say()
    say(text, bold=True)


def tell(network: Network, stage: Stage, pause: float) -> None:
    heading(f"{counted(network.edges, 'edge')}: {network.title}")
    sample = _one_by_one(network, stage, pause) if network.edges <= MOST_TOLD_ONE_BY_ONE else _in_steps(network, stage)
    figures = stage.figures()
    say()
    say(_outcome(figures))
    if sample:
        heading("One of the events, as consumers get it")
        fields = (json.dumps({field: value})[1:-1] for field, value in json.loads(sample).items())
        say("{" + ", ".join(field.replace(" ", _TIE) for field in fields) + "}", 2)
    heading(f"Update cost, {stage.metrics_source}")
    for metric, reading in _update_cost(figures):
        _beside(f"  twoecb_{metric}".ljust(34), [(reading, None)])


def tell_of_closing(edge: FileEdge, stage: Stage) -> None:
    heading("A street closes")
    stage.send(DEFAULT_GRAPH, [edge], remove=True)
    _beside(f"  remove {arrow(Edge(*edge))}   ", [_remark(json.loads(value)) for value in stage.events()])
    say()
    say(_outcome(stage.figures()))


def _beside(left: str, remarks: Sequence[tuple[str, str | None]]) -> None:
    """Prints coloured remarks in a column to the right of `left`."""
    lines = [click.style(line, fg=colour) for text, colour in remarks for line in _wrapped(text, len(left))]
    click.echo((left + ("\n" + " " * len(left)).join(lines)).rstrip())


def _one_by_one(network: Network, stage: Stage, pause: float) -> bytes | None:
    steps = [(graph, edges, _edge_label(graph, Edge(*edges[0]))) for graph, edges in network.pieces(1)]
    width = min(max(len(label) for _, _, label in steps), 36)
    sample = None
    for number, (graph, edges, label) in enumerate(steps, 1):
        stage.send(graph, edges)
        values = list(stage.events())
        sample = sample or _short_merge(values)
        remarks = [_remark(json.loads(value)) for value in values]
        left = f"{number:>4}  {label}"
        if len(label) > width:
            click.echo(left)
            left = ""
        if left or remarks:
            _beside(left.ljust(width + 9), remarks)
        time.sleep(pause * (3 if remarks else 1))
    return sample


def _edge_label(graph: str, edge: Edge) -> str:
    return arrow(edge) if graph == DEFAULT_GRAPH else f"{name(graph)}: {arrow(edge)}"


def _remark(event: dict[str, Any]) -> tuple[str, str]:
    if event["type"] == BLOCKS_MERGED:
        moved = _some([name(vertex) for vertex in event["moved"]])
        return f"block {name(event['block'])} grows to {event['size']}, with {moved}", "green"
    if event["type"] == BLOCK_SPLIT:
        moved = _some([name(vertex) for vertex in event["moved"]])
        return f"block {name(event['origin'])} splits: it loses {moved}", "yellow"
    bridges = [arrow(Edge(**edge)) for edge in event["bridges"]]
    if event["type"] == BRIDGES_ADDED:
        return f"{counted(len(bridges), 'new strong bridge')}: {_some(bridges)}", "red"
    return f"{_some(bridges)} {'is no longer a bridge' if len(bridges) == 1 else 'are no longer bridges'}", "cyan"


def _some(items: list[str]) -> str:
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def _short_merge(values: Iterable[bytes]) -> bytes | None:
    merges = (value for value in values if len(value) <= _LONGEST_SAMPLE and json.loads(value)["type"] == BLOCKS_MERGED)
    return next(merges, None)


def _in_steps(network: Network, stage: Stage) -> bytes | None:
    _table_row(_COLUMNS)
    step = math.ceil(network.edges / _STEPS)
    sent = events = 0
    sample = None
    with progress.bar("demo", network.edges) as advance:
        for graph, edges in network.pieces(min(_EDGES_PER_RECORD, math.ceil(step / 10))):
            stage.send(graph, edges)
            advance(len(edges))
            sent += len(edges)
            if sent // step > (sent - len(edges)) // step or sent == network.edges:
                values = list(stage.events())
                events += len(values)
                sample = sample or _short_merge(values)
                _table_row([f"{number:,}" for number in (sent, *_sizes(stage.figures()), events)])
    return sample


def _sizes(figures: Figures) -> Iterator[int]:
    return map(figures.count, ("vertices", "blocks", "largest_block_vertices", "strong_bridges"))


def _table_row(cells: Sequence[str]) -> None:
    if sys.stderr.isatty():
        click.echo("\r\x1b[K", nl=False, err=True)  # the bar is on this line
    click.echo("".join(cell.rjust(max(len(title), 9) + 2) for cell, title in zip(cells, _COLUMNS, strict=True)))


def _outcome(figures: Figures) -> str:
    total, blocks, largest, bridges = _sizes(figures)
    if blocks == 1 and total > 1:
        return f"All {vertices(total)} are now one block: whichever edge fails, each still reaches every other."
    return (
        f"In the end: {vertices(total)} in {counted(blocks, 'block')}, the largest with {vertices(largest)}, "
        f"and {counted(bridges, 'strong bridge')}."
    )


def _update_cost(figures: Figures) -> Iterator[tuple[str, str]]:
    time_taken, work = "update_duration_seconds", "update_work"
    yield (
        time_taken,
        f"mean {_time(figures.mean(time_taken))} per edge, 99% within {_time(figures.bound(time_taken, 0.99))}",
    )
    yield work, f"mean {figures.mean(work):,.1f} steps per edge, 99% within {figures.bound(work, 0.99):,.0f}"
    for metric in ("work_steps_total", "edges_total"):
        counts = [f"{label}={count:,}" for label, count in figures.by_label(metric).items() if count]
        yield metric, " ".join(counts) or "0"
    for metric in ("block_merges_total", "component_merges_total", "bridges_cancelled_total"):
        yield metric, f"{figures.count(metric):,}"


def _time(seconds: float) -> str:
    return f"{seconds * 1e6:.3g} us" if seconds < 999e-6 else f"{seconds * 1e3:,.1f} ms"
