"""The frozen values that an insertion hands out.

They read, unpack and compare like named tuples. They are classes of their own because, compiled, they cost a fifth as
much to make and the cyclic collector never walks them.
"""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any, ClassVar, Final, final

from mypy_extensions import mypyc_attr


@mypyc_attr(acyclic=True)
class Value:
    __match_args__: ClassVar[tuple[str, ...]] = ()

    def _parts(self) -> tuple[Any, ...]:
        raise NotImplementedError

    def __iter__(self) -> Iterator[Any]:
        return iter(self._parts())

    def __len__(self) -> int:
        return len(self._parts())

    def __getitem__(self, at: Any) -> Any:
        return self._parts()[at]

    def __eq__(self, other: object) -> bool:
        return bool(self._parts() == _as_tuple(other))

    def __lt__(self, other: object) -> Any:
        return self._parts() < _as_tuple(other)

    def __le__(self, other: object) -> Any:
        return self._parts() <= _as_tuple(other)

    def __gt__(self, other: object) -> Any:
        return self._parts() > _as_tuple(other)

    def __ge__(self, other: object) -> Any:
        return self._parts() >= _as_tuple(other)

    def __hash__(self) -> int:
        return hash(self._parts())

    def __reduce__(self) -> tuple[object, tuple[Any, ...]]:
        return type(self), self._parts()

    def __repr__(self) -> str:
        fields = ", ".join([f"{name}={part!r}" for name, part in self._asdict().items()])
        return f"{type(self).__name__}({fields})"

    def _asdict(self) -> dict[str, Any]:
        return dict(zip(type(self).__match_args__, self._parts(), strict=True))


def _as_tuple(other: object) -> Any:
    return other._parts() if isinstance(other, Value) else other


@final
@mypyc_attr(acyclic=True)
class Edge(Value):
    """An edge. Parallel edges differ in `key`."""

    __match_args__: ClassVar[tuple[str, ...]] = ("source", "target", "key")

    def __init__(self, source: Hashable, target: Hashable, key: Hashable = None) -> None:
        self.source: Final = source
        self.target: Final = target
        self.key: Final = key

    def _parts(self) -> tuple[Any, ...]:
        return self.source, self.target, self.key


@final
@mypyc_attr(acyclic=True)
class Merge(Value):
    """Block `block` took in the blocks named in `absorbed`, whose vertices are `moved`, and now has `size`."""

    __match_args__: ClassVar[tuple[str, ...]] = ("block", "size", "absorbed", "moved")

    def __init__(self, block: Hashable, size: Any, absorbed: Iterable[Hashable], moved: Iterable[Hashable]) -> None:
        self.block: Final = block
        self.size: Final = int(size)
        self.absorbed: Final = tuple(absorbed)
        self.moved: Final = tuple(moved)

    def _parts(self) -> tuple[Any, ...]:
        return self.block, self.size, self.absorbed, self.moved


@final
@mypyc_attr(acyclic=True)
class Change(Value):
    """What inserting `edge` changed. The bridges are filled in only while the graph tracks them."""

    __match_args__: ClassVar[tuple[str, ...]] = ("edge", "merges", "bridges_added", "bridges_removed")

    def __init__(
        self,
        edge: Iterable[Hashable],
        merges: Iterable[Merge],
        bridges_added: Iterable[Edge] = (),
        bridges_removed: Iterable[Edge] = (),
    ) -> None:
        self.edge: Final = edge if isinstance(edge, Edge) else Edge(*edge)
        self.merges: Final = tuple(merges)
        self.bridges_added: Final = tuple(bridges_added)
        self.bridges_removed: Final = tuple(bridges_removed)

    def _parts(self) -> tuple[Any, ...]:
        return self.edge, self.merges, self.bridges_added, self.bridges_removed
