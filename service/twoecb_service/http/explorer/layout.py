"""Places the nodes of a drawing, with the Graphviz that comes inside pygraphviz. It sees sizes, and never an id."""

import cmath
import math
import threading
from collections import Counter
from typing import Any

from twoecb._embedding import Node, Surroundings
from twoecb_service.http.problems import Problem

# In the page's pixels. It cuts a label to fit its node.
_LETTER_WIDTH = 7.9
_LONGEST_LABEL = 16
_PADDING = 18
_VERTEX_HEIGHT = 26
_GAP = 24
_GAP_PER_NEIGHBOUR = 4.5
_PAGE_ASPECT = 1.4
_POINTS_PER_INCH = 72

# Graphviz keeps its state in globals.
_graphviz = threading.Lock()


def laid_out(surroundings: Surroundings) -> dict[str, object]:
    sizes = [_size(node) for node in surroundings.nodes]
    pairs = sorted({(min(link[:2]), max(link[:2])) for link in surroundings.links})
    fates = [node.fate for node in surroundings.nodes]
    # Long links across the split keep its two sides apart.
    across = {(u, v) for u, v in pairs if {fates[u], fates[v]} == {"cut_off", "remains"}}
    with _graphviz:
        places = _places(sizes, pairs, across)
    return surroundings._asdict() | {
        "nodes": [
            node._asdict() | {"x": round(place.real), "y": round(place.imag), "width": width, "height": height}
            for node, place, (width, height) in zip(surroundings.nodes, places, sizes, strict=True)
        ],
        "links": [link._asdict() for link in surroundings.links],
    }


def _size(node: Node) -> tuple[int, int]:
    if node.kind != "vertex":
        diameter = round(70 + 10 * math.log10(node.size))
        return diameter, diameter
    letters = sum(1 if letter.isascii() else 2 for letter in str(node.name)[:_LONGEST_LABEL])
    return round(_PADDING + _LETTER_WIDTH * max(2, min(letters, _LONGEST_LABEL))), _VERTEX_HEIGHT


def _places(sizes: list[tuple[int, int]], pairs: list[tuple[int, int]], across: set[tuple[int, int]]) -> list[complex]:
    graph = _new_graph()
    graph.node_attr.update(shape="box", fixedsize="true", label="")
    for node, (width, height) in enumerate(sizes):
        graph.add_node(node, width=width / _POINTS_PER_INCH, height=height / _POINTS_PER_INCH)
    degree = Counter(end for pair in pairs for end in pair)
    for pair in pairs:
        length = sum(sum(sizes[end]) / 4 for end in pair) + _GAP * (4 if pair in across else 1)
        # A hub's neighbours need a longer circle to stand on.
        length += _GAP_PER_NEIGHBOUR * max(degree[end] for end in pair)
        graph.add_edge(*pair, len=length / _POINTS_PER_INCH)
    graph.layout("neato")
    for node, place in enumerate(_turned_to_fit(_read_places(graph))):
        graph.get_node(node).attr["pos"] = f"{place.real},{place.imag}"
    graph.graph_attr.update(overlap="vpsc", sep="+7")
    graph.layout("nop")
    return _read_places(graph)


def _new_graph() -> Any:
    try:
        import pygraphviz
    except ImportError:
        raise Problem(501, "no_layout", "drawing needs a package: run `pip install 'pygraphviz>=2'`") from None
    return pygraphviz.AGraph(splines="none")


def _read_places(graph: Any) -> list[complex]:
    return [complex(*map(float, graph.get_node(node).attr["pos"].split(","))) for node in range(len(graph))]


def _turned_to_fit(places: list[complex]) -> list[complex]:
    """At the angle that lets the page draw them largest."""

    def extent(turned: list[complex]) -> float:
        xs, ys = [place.real for place in turned], [place.imag for place in turned]
        return max(max(xs) - min(xs), _PAGE_ASPECT * (max(ys) - min(ys)))

    turns = [cmath.rect(1, math.radians(degrees)) for degrees in range(0, 180, 5)]
    return min(([place * turn for place in places] for turn in turns), key=extent)
