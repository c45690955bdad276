"""Ids, edges and answers in plain words that are safe to print on a terminal."""

import json
import re
from collections.abc import Hashable

from twoecb import DynamicGraph, Edge, Graph


def visible(text: str) -> str:
    """The text with escapes for whatever a terminal would act on or nobody could see."""
    return "".join(letter if _is_harmless(letter) else ascii(letter)[1:-1] for letter in text)


def _is_harmless(letter: str) -> bool:
    # Persian and emoji need the two joiners.
    return letter.isprintable() or letter in "\u200c\u200d"


def name(vertex: Hashable) -> str:
    """An id as it was typed, in quotes unless it is one plain word."""
    text = str(vertex)
    return text if re.fullmatch(r"\w([\w.:/@-]*\w)?", text) else visible(json.dumps(text, ensure_ascii=False))


def arrow(edge: Edge) -> str:
    key = "" if edge.key is None else f" (key {name(edge.key)})"
    return f"{name(edge.source)} -> {name(edge.target)}{key}"


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def vertices(number: int) -> str:
    return counted(number, "vertex", "vertices")


def explanation(graph: Graph | DynamicGraph, u: Hashable, v: Hashable) -> str:
    """Whether two vertices share a block, and if not, what separates them."""
    witness = graph.witness(u, v)
    if witness is None:
        block = f"block {name(graph.block_of(u))}, of {vertices(graph.block_size(u))}"
        if u == v:
            return f"{name(u)} is in the same block as itself ({block})."
        return f"{name(u)} and {name(v)} are in the same block ({block}): each reaches the other if any one edge fails."
    way = f"from {name(witness.source)} to {name(witness.target)}"
    reason = f"there is no path {way}" if witness.edge is None else f"every path {way} uses {arrow(witness.edge)}"
    return f"{name(u)} and {name(v)} are not in the same block: {reason}."
