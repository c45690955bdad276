"""The library's errors. All but `VerificationError` are the caller's to mend."""

from collections.abc import Hashable, Iterable
from typing import Any

from twoecb._core.changes import Change, Edge


class TwoecbError(Exception):
    """The base of every error that the library raises on purpose."""


class UnknownVertexError(TwoecbError, KeyError):
    """A question about a vertex that no edge has named."""

    def __init__(self, vertex: Hashable) -> None:
        super().__init__(vertex)
        self.vertex = vertex

    def __str__(self) -> str:
        return f"unknown vertex {self.vertex!r}: a vertex appears with its first edge"


class UnknownEdgeError(TwoecbError, KeyError):
    """A removal of an edge that the graph does not hold."""

    def __init__(self, edge: Edge) -> None:
        super().__init__(edge)
        self.edge = edge

    def __str__(self) -> str:
        return f"unknown edge {self.edge!r}: it was never added, or is gone"


class UnknownAlgorithmError(TwoecbError, ValueError):
    """A name that is not in `twoecb.ALGORITHMS`."""


class BadEdgeError(TwoecbError, TypeError):
    """Not a pair or a triple of hashable values. The graph is as it was before this edge.

    After a call with many edges, `row` is this one's position, from 0, and `changes` is what the earlier ones changed.
    """

    def __init__(self, message: str, changes: Iterable[Change] = ()) -> None:
        super().__init__(message)
        self.changes: list[Any] = list(changes)
        self.row: int | None = None

    def place(self, row: int, changes: Iterable[object]) -> None:
        """Records where in a call with many edges it arose."""
        self.row = row
        self.changes = list(changes)

    def __str__(self) -> str:
        return super().__str__() + ("" if self.row is None else f" (row {self.row}, counting from 0)")


class MissingEndError(BadEdgeError, ValueError):
    """An end is NaN, NA or NaT, or a null in a table. Taken for a vertex, it would join edges that share nothing."""


class BadInputError(TwoecbError, TypeError, ValueError):
    """A collection of edges that this call cannot read. The message shows one that can."""


class BadTimeError(TwoecbError, ValueError):
    """A time that is no number, or that a float cannot hold exactly."""


class BadStateError(TwoecbError, ValueError):
    """Saved state that is damaged, or of an unknown version."""


class VerificationError(TwoecbError):
    """The incremental answer differs from one computed from scratch: a fault of the library."""
