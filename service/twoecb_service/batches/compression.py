"""Expands Kafka's four codecs a piece at a time, so that memory does not depend on how far a batch expands."""

import gzip
import io
from typing import Any, Final, final

import lz4.frame  # type: ignore[import-untyped]
import snappy
import zstandard

_GZIP: Final = 1
_SNAPPY: Final = 2
_LZ4: Final = 3
_ZSTD: Final = 4

# Java's producer cuts snappy into blocks behind this mark and two version numbers; librdkafka sends one bare block.
_BLOCKS_MARK: Final = b"\x82SNAPPY\x00"
_BLOCKS_START: Final = 16
# Snappy's densest element turns 3 bytes into 64.
_SNAPPY_MOST_EXPANSION: Final = 22


def open_expander(codec: int, payload: bytes) -> Any:
    """A function that gives at most as many more bytes as it is asked for, and none at the end.

    Each library raises errors of its own for damaged data.
    """
    if codec == _GZIP:
        return gzip.GzipFile(fileobj=io.BytesIO(payload)).read1
    if codec == _SNAPPY:
        return _SnappyDecompressor(payload).read
    if codec == _LZ4:
        return lz4.frame.LZ4FrameFile(io.BytesIO(payload)).read1
    if codec == _ZSTD:
        # Its `read1` spins for ever on a frame that is cut short.
        return zstandard.ZstdDecompressor().stream_reader(payload, read_across_frames=True).read
    raise ValueError(f"compression codec {codec} is unknown")


@final
class _SnappyDecompressor:
    def __init__(self, payload: bytes) -> None:
        self._payload: Final = payload
        self._in_blocks: Final = payload.startswith(_BLOCKS_MARK)
        self._at = _BLOCKS_START if self._in_blocks else 0
        self._block = io.BytesIO()

    def read(self, size: int) -> bytes:
        piece = self._block.read(size)
        while not piece and self._at < len(self._payload):
            self._block = io.BytesIO(_expand_snappy(self._next_block()))
            piece = self._block.read(size)
        return piece

    def _next_block(self) -> bytes:
        start = self._at
        length = len(self._payload)
        if self._in_blocks:
            length = int.from_bytes(self._payload[start : start + 4], "big")
            start += 4
        self._at = start + length
        return self._payload[start : self._at]


def _expand_snappy(block: bytes) -> bytes:
    # The library allocates whatever size the block claims before it looks at the rest.
    claimed = 0
    for place, byte in enumerate(block[:5]):
        claimed |= (byte & 0x7F) << (7 * place)
        if byte < 0x80:
            break
    if claimed > _SNAPPY_MOST_EXPANSION * len(block):
        raise ValueError(f"a snappy block of {len(block)} bytes claims to hold {claimed}")
    return bytes(snappy.decompress(block))
