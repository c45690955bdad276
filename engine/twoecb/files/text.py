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
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain
from typing import IO, Any, NamedTuple

from twoecb.files import sheets
from twoecb.files.code_pages import CodePage
from twoecb.files.compression import unpacked
from twoecb.files.errors import EdgeFileError
from twoecb.files.options import ReadOptions

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

READ_SIZE = 1 << 16
LONGEST_LINE = 16 << 20
LARGEST_DOCUMENT = 64 << 20  # characters of a format that is parsed whole
_LARGEST_COPY = 4 << 30

_SHEETS = (
    (b"PK\x03\x04", "a zip archive or a workbook", sheets.xlsx_rows),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", sheets.xls_rows),
    (b"PAR1\x15", "a Parquet file", sheets.parquet_rows),
)
_NOT_TEXT = (
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", "Pipe it in: zstdcat FILE | twoecb ... -"),
    (rb"ARROW1\0", "an Arrow or Feather file", "Save it as Parquet."),
    (rb"Obj\x01", "an Avro file", "Export it as Parquet or JSON Lines."),
    (
        rb"SQLite format 3\0",
        "a SQLite database or a GeoPackage",
        "Export the table: sqlite3 -csv -header FILE 'select ...'",
    ),
    (rb"\x93NUMPY", "a NumPy array", "In Python, pass numpy.load(FILE) to Graph.add_edges_from."),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", "Load it in Python and use twoecb.from_networkx or from_dataframe."),
    (
        rb"(?s)\0\0\0.\n\tOSMHeader",
        "an OpenStreetMap extract",
        "Make a street graph of it with OSMnx or osm2pgrouting.",
    ),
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
_ONE_A_LINE = "An edge list has one edge a line. `jq -c '.[]'` breaks up a JSON list, and `xmllint --format` XML."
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


def whole_text(chunks: Iterable[Chunk]) -> str:
    pieces, size = [], 0
    for chunk in chunks:
        pieces.append(chunk.text)
        if (size := size + len(chunk.text)) > LARGEST_DOCUMENT:
            cause = "the document is longer than 64 MiB, and this format is parsed whole"
            raise EdgeFileError(None, cause, "Export it as CSV, JSON Lines or GraphML, which have no such limit.")
    return "".join(pieces)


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

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.options = options  # with what the file's form settles, once the first chunk is read
        self._encoding = options.encoding
        self._code_page: CodePage | None = None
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
                    chunk = self._chunk(line, rest + whole + newline)
                    line, rest = line + chunk.text.count("\n"), ""
                    yield chunk
                rest += tail
                if len(rest) > LONGEST_LINE:
                    raise EdgeFileError(line, "the line is longer than 16 MiB", _ONE_A_LINE)
        except EOFError:
            raise EdgeFileError(line, "the compressed data is cut short", "Fetch or export the file again.") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            cause = f"the data is damaged, or other bytes follow the compressed ones ({error})"
            cause = f"the data is damaged ({error})" if self._plain else cause
            raise EdgeFileError(line, cause, "Fetch or export the file again.") from None
        if rest := rest.rstrip("\x1a"):  # DOS tools end a file with Ctrl-Z
            yield self._chunk(line, rest + "\n")

    def _chunk(self, line: int, text: str) -> Chunk:
        chunk = _checked(line, text)
        return Chunk(line, self._code_page.decoded(chunk.text)) if self._code_page else chunk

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
        for signature, kind, read in _SHEETS:
            if start.startswith(signature):
                self.options = replace(self.options, format="table", delimiter=",", quotes=True)
                if read is sheets.parquet_rows:
                    self.options = replace(self.options, header=True, comment="none")
                with self._seekable(chain([start], blocks)) as file:
                    yield from sheets.as_csv(read(file, self.options), kind)
                return
        for magic, what, remedy in _NOT_TEXT:
            if re.match(magic, start):
                raise EdgeFileError(None, f"this is {what}, not text", remedy)
        stated = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", start)
        asked = self._encoding or (stated[1].decode() if stated and not stated[1].lower().startswith(b"utf") else None)
        if asked is None and b"\0" not in start[:512] and not start.startswith(tuple(mark for mark, _ in _MARKS)):
            self._code_page = CodePage(self.options.notify)
        decoder = io.IncrementalNewlineDecoder(_decoder(start, asked), translate=True)
        text = decoder.decode(start)
        # These end lines only in a file that has no usual ending; elsewhere they may be part of a cell.
        rare_ends = "\n" not in text.rstrip("\n") and _RARE_LINE_ENDS.search(text)
        for piece in chain([text], map(decoder.decode, blocks)):
            yield _RARE_LINE_ENDS.sub("\n", piece) if rare_ends else piece
        yield decoder.decode(b"", final=True)

    @contextmanager
    def _seekable(self, blocks: Iterable[bytes]) -> Iterator[IO[bytes]]:
        """These formats keep their index at the end, so a pipe or a compressed file is copied first."""
        if self._ours and self._plain and self.size is not None:
            self.size = None  # the libraries read it in their own order
            self._stream.seek(0)
            yield self._stream
            return
        import tempfile  # slow to load

        with tempfile.TemporaryFile() as copy:
            for block in blocks:
                if copy.tell() + copy.write(block) > _LARGEST_COPY:
                    raise EdgeFileError(None, "it is too large to copy", "Save it, unpacked, and give its path.")
            copy.seek(0)
            yield copy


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
