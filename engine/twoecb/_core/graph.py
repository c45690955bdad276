"""The former home of `Graph`, until the service imports it from `twoecb`."""

from twoecb._graph.graph import Graph

__all__ = ["Graph"]
