"""The old names, until their users have moved."""

from librt.strings import BytesWriter
from mypy_extensions import i64

from twoecb_service.formats.input.value import DEFAULT_GRAPH as DEFAULT_GRAPH


class Value:
    def __init__(self) -> None:
        self.graph: str | None = None
        self.edges = BytesWriter()
        self.edge_count: i64 = 0
