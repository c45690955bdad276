"""The fields of an input value, and what a decoder makes of them."""

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from twoecb_service.formats.limits import MAX_ID_BYTES
from twoecb_service.formats.packed_edges import is_utf8

DEFAULT_GRAPH: Final = "default"

IGNORED: Final = 0
SOURCE: Final = 1
TARGET: Final = 2
KEY: Final = 4
GRAPH: Final = 8
EDGES: Final = 16
OP: Final = 32

_LONGEST_WORD: Final = 6


def _word(data: bytes, start: i64, end: i64) -> i64:
    """Short text as one number, so that names are compared without making objects. 0 for longer text."""
    if end - start > _LONGEST_WORD:
        return 0
    word: i64 = 1
    for at in range(start, end):
        byte: i64 = data[at]
        word = (word << 8) | byte
    return word


def _word_of(name: bytes) -> i64:
    return _word(name, 0, len(name))


_SOURCE: Final = _word_of(b"source")
_SRC: Final = _word_of(b"src")
_FROM: Final = _word_of(b"from")
_TARGET: Final = _word_of(b"target")
_DST: Final = _word_of(b"dst")
_TO: Final = _word_of(b"to")
_KEY: Final = _word_of(b"key")
_GRAPH: Final = _word_of(b"graph")
_EDGES: Final = _word_of(b"edges")
_OP: Final = _word_of(b"op")
_INSERT: Final = _word_of(b"insert")
_ADD: Final = _word_of(b"add")


def field_named(data: bytes, start: i64, end: i64) -> i64:
    word = _word(data, start, end)
    if word in (_SOURCE, _SRC, _FROM):
        return SOURCE
    if word in (_TARGET, _DST, _TO):
        return TARGET
    if word == _KEY:
        return KEY
    if word == _GRAPH:
        return GRAPH
    if word == _EDGES:
        return EDGES
    return OP if word == _OP else IGNORED


def is_insertion(data: bytes, start: i64, end: i64) -> bool:
    return _word(data, start, end) in (_INSERT, _ADD)


def is_whole(seen: i64) -> bool:
    """Whether these fields make one edge or one list of edges, and not some of each."""
    return seen & (SOURCE | TARGET | KEY | EDGES) in (SOURCE | TARGET, SOURCE | TARGET | KEY, EDGES)


@final
class Value:
    """One decoded value. A decoder fills the same object again and again."""

    def __init__(self) -> None:
        self.graph: str | None = None
        self.edges: Final = BytesWriter()  # as `packed_edges` lays them out
        self.edge_count: i64 = 0

    def clear(self) -> None:
        self.graph = None
        self.edges.truncate(0)
        self.edge_count = 0

    def name_graph(self, name: bytes) -> bool:
        """False if `name` is no valid id."""
        if not (0 < len(name) <= MAX_ID_BYTES and is_utf8(name)):
            return False
        self.graph = name.decode()
        return True
