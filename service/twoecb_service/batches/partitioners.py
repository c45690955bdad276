"""Which partition a producer picks for a key."""

import zlib
from typing import Final

from librt.strings import read_i32_le
from mypy_extensions import i64

PARTITIONERS: Final = ("murmur2", "crc32", "fnv1a")

_MASK: Final = 0xFFFFFFFF
_SEED: Final = 0x9747B28C
_MULTIPLIER: Final = 0x5BD1E995
_FNV_OFFSET: Final = 0x811C9DC5
_FNV_PRIME: Final = 0x01000193


def _murmur2(data: bytes) -> i64:
    length: i64 = len(data)
    state = (_SEED ^ length) & _MASK
    whole = length & ~3
    for at in range(0, whole, 4):
        word = ((i64(read_i32_le(data, at)) & _MASK) * _MULTIPLIER) & _MASK
        word = ((word ^ (word >> 24)) * _MULTIPLIER) & _MASK
        state = ((state * _MULTIPLIER) & _MASK) ^ word
    if whole < length:
        for at in range(whole, length):
            state ^= i64(data[at]) << (8 * (at - whole))
        state = (state * _MULTIPLIER) & _MASK
    state = ((state ^ (state >> 13)) * _MULTIPLIER) & _MASK
    return state ^ (state >> 15)


def _fnv1a(data: bytes) -> i64:
    """As sarama takes it: signed, and then without its sign."""
    state: i64 = _FNV_OFFSET
    for at in range(i64(len(data))):
        state = ((state ^ i64(data[at])) * _FNV_PRIME) & _MASK
    return state if state <= 0x7FFFFFFF else _MASK + 1 - state


def partition_for(key: bytes, partitions: int, partitioner: str) -> int:
    """The partition that Kafka's (`murmur2`), librdkafka's (`crc32`) or sarama's (`fnv1a`) partitioner picks."""
    if partitioner == "crc32":
        return zlib.crc32(key) % partitions
    if partitioner == "fnv1a":
        return int(_fnv1a(key)) % partitions
    return int(_murmur2(key) & 0x7FFFFFFF) % partitions
