"""Writes Graphviz DOT: a whole graph, or one condensed to its blocks. Ids stay text, whatever they hold."""

import heapq
import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator

from twoecb import DynamicGraph, Edge, Graph
from twoecb_service.cli.words import counted, vertices, visible

AnyGraph = Graph | DynamicGraph

EDGES_FOR_A_NODE = 4  # Graphviz's time grows with the edges far more than with the nodes
_BLOCKS_IN_A_CROWD = 12
_FILLS = ("#dbeafe", "#dcfce7", "#fef3c7", "#ede9fe", "#cffafe", "#e5e7eb")
_BRIDGE = "color=red, fontcolor=red, penwidth=2"
_OPENING = (
    "digraph twoecb {",
    '  graph [rankdir=LR, fontname="Helvetica", fontsize=11, fontcolor="#475569", pad=0.2, nodesep=0.5];',
    "  graph [nslimit=10];",  # unbounded, placing the nodes of a dense graph takes Graphviz many times longer
    '  node [shape=box, style="rounded,filled", fillcolor=white, color="#475569", fontname="Helvetica", fontsize=13];',
    '  edge [color="#64748b", fontcolor="#475569", fontname="Helvetica", fontsize=10, arrowsize=0.7];',
)


def whole(graph: AnyGraph, edges: Iterable[Edge]) -> Iterator[str]:
    """Every vertex and edge. The edges are passed in because a graph forgets those inside a block."""
    yield from _OPENING
    clusters = 0
    for block, size, members in graph.snapshot().blocks():
        if size == 1:
            yield f"  {_vertex(block)};"
            continue
        fill = _FILLS[clusters % len(_FILLS)]
        clusters += 1
        yield f"  subgraph cluster_{clusters} {{"
        yield f'    label={_label(f"block {block}")}; style="rounded,filled"; color="{fill}"; margin=14;'
        yield from (f"    {_vertex(member)};" for member in members)
        yield "  }"
    bridges = set(graph.strong_bridges())
    for edge in edges:
        looks = ([_BRIDGE] if edge in bridges else []) + ([] if edge.key is None else [f"label={_label(edge.key)}"])
        yield _edge(_node(edge.source), _node(edge.target), looks)
    yield "}"


def condensed(graph: AnyGraph, most_nodes: int) -> Iterator[str]:
    """A node for each block and an arrow for each linked pair. If those are too many, the lesser blocks are pooled."""
    snapshot = graph.snapshot()
    sizes = {block: size for block, size, _ in snapshot.blocks()}
    links = _between_blocks(graph, snapshot.edges())
    bridges = _between_blocks(graph, snapshot.strong_bridges())
    kept = list(sizes)
    if len(sizes) > most_nodes or len(links) > most_nodes * EDGES_FOR_A_NODE:
        degree = Counter(block for pair in links for block in pair)
        room = max(1, min(_BLOCKS_IN_A_CROWD, most_nodes - 2))
        notable = [block for block in sizes if sizes[block] > 1] or kept
        kept = heapq.nlargest(room, notable, key=lambda block: (sizes[block], degree[block]))
    node_of = {block: _node(block) for block in kept}

    yield from _OPENING
    totals = vertices(graph.vertex_count), counted(len(sizes), "block"), counted(bridges.total(), "strong bridge")
    yield f"  label={_label('Condensed to blocks: {}, {}, {} (red)'.format(*totals))};"
    for block in kept:
        if sizes[block] == 1:
            yield f"  {_vertex(block)};"
        else:
            label, text_size = _label(f"block {block}", vertices(sizes[block])), 11 + 3 * math.log10(sizes[block])
            yield f'  {node_of[block]} [label={label}, fillcolor="{_FILLS[0]}", fontsize={text_size:.0f}];'
    yield from _pools(graph, sizes, node_of, kept[0] if kept else None)
    red = _between_nodes(bridges, node_of)
    for (tail, head), count in _between_nodes(links, node_of).items():
        for number, looks in ((red[tail, head], [_BRIDGE]), (count - red[tail, head], [])):
            if number:
                yield _edge(tail, head, looks + ([f'label="{number:,}"'] if number > 1 else []))
    yield "}"


def _pools(
    graph: AnyGraph, sizes: dict[Hashable, int], node_of: dict[Hashable, str], largest: Hashable
) -> Iterator[str]:
    """Puts each block that has no node into one of two: with the largest block's strong component, or outside it."""
    pools: dict[str, list[Hashable]] = {}
    for block in sizes:
        if block not in node_of:
            witness = graph.witness(block, largest)
            pools.setdefault("in" if witness and witness.edge else "outside", []).append(block)
    for where, blocks in pools.items():
        node = f'"\\pool {where}"'  # no id can have this name, as their backslashes are doubled
        node_of.update(dict.fromkeys(blocks, node))
        amount = f"{counted(len(blocks), 'more block')}, {vertices(sum(sizes[block] for block in blocks))}"
        label = _label(amount, f"{where} the strong component of {largest}")
        yield f'  {node} [label={label}, style="rounded,dashed"];'


def _between_blocks(graph: AnyGraph, edges: Iterable[Edge]) -> Counter[tuple[Hashable, Hashable]]:
    pairs = ((graph.block_of(edge.source), graph.block_of(edge.target)) for edge in edges)
    return Counter(pair for pair in pairs if pair[0] != pair[1])


def _between_nodes(links: Counter[tuple[Hashable, Hashable]], node_of: dict[Hashable, str]) -> Counter[tuple[str, str]]:
    totals: Counter[tuple[str, str]] = Counter()
    for (tail, head), count in links.items():
        totals[node_of[tail], node_of[head]] += count
    return totals


def _edge(tail: str, head: str, looks: list[str]) -> str:
    return f"  {tail} -> {head} [{', '.join(looks)}];" if looks else f"  {tail} -> {head};"


def _vertex(vertex: Hashable) -> str:
    plain = re.fullmatch(r"[\w .-]+", str(vertex))
    return _node(vertex) if plain else f"{_node(vertex)} [label={_label(vertex)}]"


def _node(vertex: Hashable) -> str:
    """A name of its own for each id. Graphviz keeps names that start with % for itself."""
    text = visible(str(vertex).replace("\\", "\\\\"))
    return '"' + _escaped(text).replace("%", "&#37;") + '"'


def _label(*lines: Hashable) -> str:
    """Shown as it is: Graphviz would expand \\N, \\n and &amp; in a label."""
    return '"' + "\\n".join(_escaped(visible(str(line)).replace("\\", "\\\\")) for line in lines) + '"'


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace('"', '\\"')
