"""The frozen values that a removal hands out. They read, unpack and compare like named tuples."""

from collections.abc import Hashable
from typing import Any, ClassVar, Final, final

from mypy_extensions import mypyc_attr

from twoecb._core.changes import Edge, Value


@final
@mypyc_attr(acyclic=True)
class Split(Value):
    """The `size` vertices in `moved` left block `origin`, and are now block `block`."""

    __match_args__: ClassVar[tuple[str, ...]] = ("block", "size", "origin", "moved")

    def __init__(self, block: Hashable, size: int, origin: Hashable, moved: tuple[Hashable, ...]) -> None:
        self.block: Final = block
        self.size: Final = size
        self.origin: Final = origin
        self.moved: Final = moved

    def _parts(self) -> tuple[Any, ...]:
        return self.block, self.size, self.origin, self.moved


@final
@mypyc_attr(acyclic=True)
class Removal(Value):
    """What removing `edge` changed. The bridges are filled in only while the graph tracks them."""

    __match_args__: ClassVar[tuple[str, ...]] = ("edge", "splits", "bridges_added", "bridges_removed")

    def __init__(
        self,
        edge: Edge,
        splits: tuple[Split, ...],
        bridges_added: tuple[Edge, ...] = (),
        bridges_removed: tuple[Edge, ...] = (),
    ) -> None:
        self.edge: Final = edge
        self.splits: Final = splits
        self.bridges_added: Final = bridges_added
        self.bridges_removed: Final = bridges_removed

    def _parts(self) -> tuple[Any, ...]:
        return self.edge, self.splits, self.bridges_added, self.bridges_removed
