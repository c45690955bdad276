"""All that `twoecb_service` may take from the library beyond its public names. The two are released together."""

from twoecb._core.lookahead import SPAN
from twoecb._graph.utf8_edges import Utf8Edges

__all__ = ["SPAN", "Utf8Edges"]
