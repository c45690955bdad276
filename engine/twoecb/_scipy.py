"""Builds a graph from a SciPy sparse matrix. SciPy itself is never imported, so it stays optional."""

import warnings
from typing import Any

from twoecb._destination import Into, destination
from twoecb._errors import BadInputError
from twoecb._graph.graph import Graph

# These formats fill their blocks and diagonals up with zeros that nobody put there.
_PADDED_FORMATS = ("bsr", "dia")


def from_scipy(
    matrix: Any, *, algorithm: str = "fast", track_bridges: bool = False, into: Into | None = None
) -> Into | Graph:
    """A new `Graph`, or `into`, with the vertices 0 to n - 1 and an edge from i to j wherever `matrix[i, j]` is not 0.

    The edges come row by row, whatever the format. An entry of 2 is one edge, not two.
    """
    if not hasattr(matrix, "tocsr"):
        raise BadInputError(
            f"from_scipy takes a sparse matrix or array, not {type(matrix).__name__}. "
            "For a dense adjacency matrix, pass scipy.sparse.csr_array(A)."
        )
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise BadInputError(f"an adjacency matrix is square, but this one's shape is {matrix.shape}")
    import numpy  # SciPy has loaded it already.

    result = destination(into, algorithm, track_bridges)
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    edges: Any = numpy.column_stack(rows.nonzero())
    if len(edges) < rows.nnz and matrix.format not in _PADDED_FORMATS:
        warnings.warn(
            f"stored zeros are not edges, and this matrix has {rows.nnz - len(edges)}. To make them edges, as "
            "scipy.sparse.csgraph does, set A.data[:] = 1. To silence this, call A.eliminate_zeros().",
            stacklevel=2,
        )
    for vertex in range(matrix.shape[0]):
        result.add_vertex(vertex)
    result.add_edges_quietly(edges)
    return result
