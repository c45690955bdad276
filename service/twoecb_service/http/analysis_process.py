"""The child process that analyses a large graph, and the arrays of 32-bit integers that cross its two pipes."""

import os
import struct
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

from librt.vecs import vec
from mypy_extensions import i32

from twoecb._embedding import analyse

_LENGTH = struct.Struct("q")


def write_arrays(pipe: IO[bytes], arrays: list[vec[i32]]) -> None:
    for array in arrays:
        data = memoryview(array)
        pipe.write(_LENGTH.pack(data.nbytes))
        pipe.write(data)
    pipe.close()


def read_arrays(pipe: IO[bytes]) -> Iterator[vec[i32]]:
    """Stops short of an array that is not whole."""
    while len(header := pipe.read(_LENGTH.size)) == _LENGTH.size:
        (length,) = _LENGTH.unpack(header)
        if len(data := pipe.read(length)) < length:
            return
        yield vec[i32](memoryview(data).cast("i"))


def _main() -> None:
    # Where processor or memory run short, the stream comes first.
    os.nice(10)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    tails, heads = read_arrays(sys.stdin.buffer)
    write_arrays(sys.stdout.buffer, analyse(int(sys.argv[1]), tails, heads))


if __name__ == "__main__":
    _main()
