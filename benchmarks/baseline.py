"""One computation of a graph's blocks from scratch, in igraph's and SciPy's compiled code.

It is what a user without twoecb would run after each change, and it shares no code with the library.
"""

import igraph
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

Numbers = NDArray[np.int64]


def analyse(n: int, edges: ArrayLike) -> tuple[Numbers, Numbers, Numbers]:
    """For pairs of numbers below n: each vertex's block, each vertex's strong component, and the strong bridges."""
    pairs = np.unique(np.asarray(edges, dtype=np.int64).reshape(-1, 2), axis=0)
    component = _strong_components(n, *pairs.T)
    tails, heads = pairs.T
    pairs = pairs[(tails != heads) & (component[tails] == component[heads])]
    tails, heads = pairs.T
    _, starts = np.unique(component, return_index=True)
    forward_group, forward_bridges = _groups_and_bridges(n, tails, heads, starts)
    reverse_group, reverse_bridges = _groups_and_bridges(n, heads, tails, starts)
    _, block = np.unique(forward_group * n + reverse_group, return_inverse=True)
    return block, component, pairs[np.union1d(forward_bridges, reverse_bridges)]


def _strong_components(n: int, tails: Numbers, heads: Numbers) -> Numbers:
    matrix = coo_matrix((np.ones(len(tails), dtype=np.int8), (tails, heads)), shape=(n, n))
    return connected_components(matrix, connection="strong")[1].astype(np.int64)


def _dominators(n: int, tails: Numbers, heads: Numbers, starts: Numbers) -> Numbers:
    """Each vertex's immediate dominator, with edge i standing as vertex n + i, and one root above all starts."""
    root = n + len(tails)
    middles = np.arange(n, root)
    halves = [(tails, middles), (middles, heads), (np.full_like(starts, root), starts)]
    graph = igraph.Graph(n=root + 1, edges=np.vstack([np.column_stack(half) for half in halves]), directed=True)
    return np.array(graph.dominator(root)[:n], dtype=np.int64)


def _groups_and_bridges(n: int, tails: Numbers, heads: Numbers, starts: Numbers) -> tuple[Numbers, Numbers]:
    """The terms are those of docs/algorithm.md."""
    dominator = _dominators(n, tails, heads, starts)
    under_bridge = np.flatnonzero((dominator >= n) & (dominator < n + len(tails)))
    bridges = dominator[under_bridge] - n

    zone = np.where(dominator < n, dominator, np.arange(n))
    while ((higher := zone[zone]) != zone).any():
        zone = higher
    hangs_under = np.arange(n)
    hangs_under[under_bridge] = tails[bridges]

    # Lift each other edge's tail over bridges, until it is in its head's zone.
    lifted, targets = np.delete(tails, bridges), np.delete(heads, bridges)
    rising = np.arange(len(lifted))
    while len(rising := rising[zone[lifted[rising]] != zone[targets[rising]]]):
        lifted[rising] = hangs_under[zone[lifted[rising]]]
    return _strong_components(n, lifted, targets), bridges
