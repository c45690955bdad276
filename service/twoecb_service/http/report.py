"""A graph's weak points as JSON, alike in the routes and in `twoecb report --json`."""

from twoecb import Summary, WeakEdge
from twoecb._embedding import WeakPoints

DEFAULT_LIMIT = 10


def edge_fields(weak: WeakEdge) -> dict[str, object]:
    return weak.edge._asdict() | {"cut_off": weak.cut_off, "component_size": weak.component_size}


def report_fields(summary: Summary, points: WeakPoints, limit: int) -> dict[str, object]:
    whole = points.graph.has_every_edge
    return summary._asdict() | {
        "strong_articulation_points": points.weak_vertex_count() if whole else None,
        "block_sizes": [{"size": size, "blocks": blocks} for size, blocks in points.block_sizes()],
        "weak_edges": [edge_fields(weak) for weak in points.weak_edges(limit)],
        "weak_vertices": [weak._asdict() for weak in points.weak_vertices(limit)] if whole else None,
    }
