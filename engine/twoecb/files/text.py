"""From a path or a stream to chunks of whole lines: decompressed, decoded, and with one kind of line ending."""

import codecs
import io
import lzma
import os
import re
import select
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import IO, Any, NamedTuple

from twoecb.files.compression import unpacked
from twoecb.files.errors import EdgeFileError

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

READ_SIZE = 1 << 16
LONGEST_LINE = 16 << 20

_NOT_TEXT = (
    (rb"PK\x03\x04", "a zip archive or a workbook", "Unpack it, or save the sheet as CSV."),
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook", "Save the sheet as CSV."),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", "Pipe it in: zstdcat FILE | twoecb ... -"),
    (rb"PAR1\x15", "a Parquet file", "Export it as CSV."),
    (rb"(?s).{257}ustar(\x00|  \x00)", "a tar archive", "Unpack it and name the file inside."),
)
# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_RARE_LINE_ENDS = re.compile("[\x85\u2028\u2029]")


def _mark_undecodable(error: UnicodeError) -> tuple[str, int]:
    """Keep bad bytes as lone surrogates: they matter in an id, and not in a comment or an unused column."""
    assert isinstance(error, UnicodeDecodeError)
    return "".join(chr(0xDC00 + byte) for byte in error.object[error.start : error.end]), error.end


codecs.register_error("twoecb.mark", _mark_undecodable)


class Chunk(NamedTuple):
    first_line: int
    text: str  # whole lines, each with its "\n"

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(self.text.split("\n")[:-1], self.first_line)


def from_line(chunks: Iterable[Chunk], line: int) -> Iterator[Chunk]:
    """The same text without the lines before `line`."""
    for chunk in chunks:
        if chunk.first_line >= line:
            yield chunk
        elif chunk.first_line + chunk.text.count("\n") > line:
            yield Chunk(line, chunk.text.split("\n", line - chunk.first_line)[-1])


class _Rejoined(io.RawIOBase):
    """A stream with the bytes that were taken from its start put back, since a pipe cannot seek."""

    def __init__(self, start: bytes, source: "TextSource") -> None:
        self._start = start
        self._source = source

    def read(self, size: int = -1, /) -> bytes:
        if not self._start:
            return self._source.read_raw(size)
        taken, self._start = self._start[:size], self._start[size:]
        return taken


class TextSource:
    """An open file. `position` and `size` count its bytes as stored; a pipe has no size."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self._encoding = encoding
        self._ours = isinstance(source, str | os.PathLike) and source != "-"
        self._stream = _open(source)
        self._plain = False
        self.position = 0
        self.size: int | None = None
        with suppress(OSError, AttributeError):
            status = os.fstat(self._stream.fileno())
            self.size = status.st_size if stat.S_ISREG(status.st_mode) else None

    def close(self) -> None:
        if self._ours:
            self._stream.close()

    def idle(self) -> bool:
        """Whether this is a live pipe that has had nothing to say for a second."""
        with suppress(OSError, ValueError, AttributeError):
            return self._plain and self.size is None and not select.select([self._stream], [], [], 1.0)[0]
        return False

    def read_raw(self, size: int) -> bytes:
        data: bytes | str = getattr(self._stream, "read1", self._stream.read)(size)
        if isinstance(data, str):
            self._encoding = "utf-8"
            data = data.encode("utf-8", "surrogatepass")
        self.position += len(data)
        return data

    def chunks(self) -> Iterator[Chunk]:
        line, rest = 1, ""
        try:
            for text in self._decoded():
                whole, newline, tail = text.rpartition("\n")
                if newline:
                    chunk = _checked(line, rest + whole + newline)
                    line, rest = line + chunk.text.count("\n"), ""
                    yield chunk
                rest += tail
                if len(rest) > LONGEST_LINE:
                    raise EdgeFileError(line, "the line is longer than 16 MiB", "An edge list has one edge a line.")
        except EOFError:
            raise EdgeFileError(line, "the compressed data is cut short", "Fetch or export the file again.") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            cause = f"the data is damaged, or other bytes follow the compressed ones ({error})"
            cause = f"the data is damaged ({error})" if self._plain else cause
            raise EdgeFileError(line, cause, "Fetch or export the file again.") from None
        if rest := rest.rstrip("\x1a"):  # DOS tools end a file with Ctrl-Z
            yield _checked(line, rest + "\n")

    def _decompressed(self) -> Iterator[bytes]:
        start = self.read_raw(READ_SIZE)
        while len(start) < 10 and b"\n" not in start and (more := self.read_raw(READ_SIZE)):
            start += more
        stream = _Rejoined(start, self)
        blocks = unpacked(start, stream, READ_SIZE)
        self._plain = blocks is None
        yield from blocks or iter(lambda: stream.read(READ_SIZE), b"")

    def _decoded(self) -> Iterator[str]:
        blocks = self._decompressed()
        start = next(blocks, b"")
        for magic, what, remedy in _NOT_TEXT:
            if re.match(magic, start):
                raise EdgeFileError(None, f"this is {what}, not text", remedy)
        decoder = io.IncrementalNewlineDecoder(_decoder(start, self._encoding), translate=True)
        text = decoder.decode(start)
        # These end lines only in a file that has no usual ending; elsewhere they may be part of a cell.
        rare_ends = "\n" not in text.rstrip("\n") and _RARE_LINE_ENDS.search(text)
        for piece in chain([text], map(decoder.decode, blocks)):
            yield _RARE_LINE_ENDS.sub("\n", piece) if rare_ends else piece
        yield decoder.decode(b"", final=True)


def _open(source: Source) -> IO[Any]:
    if source == "-":
        return sys.stdin.buffer
    if not isinstance(source, str | os.PathLike):
        return source
    try:
        return open(source, "rb")
    except OSError as error:
        remedy = "Give the path of an edge list, or - for standard input."
        raise EdgeFileError(None, (error.strerror or "it cannot be opened").lower(), remedy) from None


def _decoder(start: bytes, asked: str | None) -> codecs.IncrementalDecoder:
    """A byte-order mark decides; then the caller; then the zero bytes of unmarked UTF-16; else UTF-8."""
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    even, odd = start[0:512:2].count(0), start[1:512:2].count(0)
    unmarked = "utf-8" if max(even, odd) * 16 <= len(start[:512]) else "utf-16-le" if odd > even else "utf-16-be"
    name = marked or asked or unmarked
    try:
        "".encode(name)  # also refuses codecs that are not for text, such as zip
        if not marked and codecs.lookup(name).name == "utf-16":
            name = "utf-16-be" if even > odd else "utf-16-le"
        decoder = codecs.getincrementaldecoder(name)
        decoder("twoecb.mark").decode(start)
    except (LookupError, UnicodeError):
        remedy = "--encoding takes a name such as cp1252, cp1251, shift_jis or utf-16-le."
        raise EdgeFileError(None, f"it cannot be read as {name!r}", remedy) from None
    return decoder("twoecb.mark")


def _checked(first_line: int, text: str) -> Chunk:
    if "\0" in text:
        line = first_line + text.count("\n", 0, text.index("\0"))
        remedy = "If the file is text, pass its --encoding, such as utf-16-le."
        raise EdgeFileError(line, "there is a zero byte, as in a binary file", remedy)
    if "\ufeff" in text:  # files that were joined have a mark at each seam
        text = re.sub("(?m)^\ufeff+", "", text)
    return Chunk(first_line, text)
