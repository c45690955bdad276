"""All that `twoecb_service` may take from the library beyond its public names. The two are released together."""

from twoecb._core.lookahead import SPAN
from twoecb._core.snapshot import Snapshot
from twoecb._dynamic.graph import Loader
from twoecb._dynamic.pieces import Piece
from twoecb._graph.utf8_edges import Utf8Edges
from twoecb._records.fields import Fields
from twoecb._weak.analysis import analyse
from twoecb._weak.points import WeakPoints
from twoecb._weak.values import Failure, Node, Surroundings

__all__ = [
    "SPAN",
    "Failure",
    "Fields",
    "Loader",
    "Node",
    "Piece",
    "Snapshot",
    "Surroundings",
    "Utf8Edges",
    "WeakPoints",
    "analyse",
]
