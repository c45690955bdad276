"""All that `twoecb_service` may take from the library beyond its public names. The two are released together."""

from twoecb._core.lookahead import SPAN

__all__ = ["SPAN"]
