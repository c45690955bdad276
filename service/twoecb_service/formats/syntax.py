"""Writes the pieces of a MessagePack or JSON document, so that an event is described once for both."""

import json
from typing import Final, final

from librt.strings import BytesWriter, write_i16_be, write_i32_be, write_i64_be
from mypy_extensions import i16, i32, i64, u8

FORMATS: Final = ("msgpack", "json")
CONTENT_TYPES: Final = {"msgpack": "application/msgpack", "json": "application/json"}

# JSON allows these as they are, but terminals act on some and line readers split at others.
_ALSO_ESCAPED: Final = {code: f"\\u{code:04x}" for code in [*range(0x7F, 0xA0), 0x2028, 0x2029]}


def to_json(document: object) -> bytes:
    """One compact line, in which no character acts on a terminal."""
    text = json.dumps(document, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return text.translate(_ALSO_ESCAPED).encode("utf-8", "backslashreplace")


class Syntax:
    """Lists are written as `open_list`, the items with `comma` between them, and `close_list`."""

    def __init__(self, null: bytes, comma: bytes, close_list: bytes, close_map: bytes) -> None:
        self.null: Final = null
        self.comma: Final = comma
        self.close_list: Final = close_list
        self.close_map: Final = close_map

    def first_field(self, name: str, fields: int) -> bytes:
        """Opens a map of up to 15 fields and names the first."""
        raise NotImplementedError

    def field(self, name: str) -> bytes:
        raise NotImplementedError

    def open_list(self, out: BytesWriter, items: i64) -> None:
        raise NotImplementedError

    def write_text(self, out: BytesWriter, text: str) -> None:
        raise NotImplementedError

    def write_count(self, out: BytesWriter, count: i64) -> None:
        """Writes an integer that is not negative."""
        raise NotImplementedError

    def text(self, text: str) -> bytes:
        out = BytesWriter()
        self.write_text(out, text)
        return out.getvalue()


def _write_sized(out: BytesWriter, first_of_16_bits: u8, number: i64) -> None:
    """Writes a number in 16 or 32 bits; in MessagePack the first byte of the wider form is always the next."""
    if number <= 0xFFFF:
        out.append(first_of_16_bits)
        write_i16_be(out, i16((number ^ 0x8000) - 0x8000))
    else:
        out.append(first_of_16_bits + 1)
        write_i32_be(out, i32((number ^ 0x80000000) - 0x80000000))


@final
class _MessagePack(Syntax):
    def __init__(self) -> None:
        super().__init__(b"\xc0", b"", b"", b"")

    def first_field(self, name: str, fields: int) -> bytes:
        return bytes([0x80 | fields]) + self.text(name)

    def field(self, name: str) -> bytes:
        return self.text(name)

    def open_list(self, out: BytesWriter, items: i64) -> None:
        if items < 16:
            out.append(u8(0x90 | items))
        else:
            _write_sized(out, 0xDC, items)

    def write_text(self, out: BytesWriter, text: str) -> None:
        data = text.encode()
        size: i64 = len(data)
        if size < 32:
            out.append(u8(0xA0 | size))
        elif size <= 0xFF:
            out.append(0xD9)
            out.append(u8(size))
        else:
            _write_sized(out, 0xDA, size)
        out.write(data)

    def write_count(self, out: BytesWriter, count: i64) -> None:
        if count <= 0xFF:
            if count >= 0x80:
                out.append(0xCC)
            out.append(u8(count))
        elif count <= 0xFFFFFFFF:
            _write_sized(out, 0xCD, count)
        else:
            out.append(0xCF)
            write_i64_be(out, count)


@final
class _Json(Syntax):
    def __init__(self) -> None:
        super().__init__(b"null", b",", b"]", b"}")

    def first_field(self, name: str, fields: int) -> bytes:
        return b"{" + self.text(name) + b":"

    def field(self, name: str) -> bytes:
        return b"," + self.text(name) + b":"

    def open_list(self, out: BytesWriter, items: i64) -> None:
        out.write(b"[")

    def write_text(self, out: BytesWriter, text: str) -> None:
        start: i64 = len(out)
        out.write(b'"')
        for at in range(i64(len(text))):
            code: i64 = ord(text[at])
            if not 0x20 <= code < 0x7F or code in (0x22, 0x5C):
                out.truncate(start)
                out.write(to_json(text))
                return
            out.append(u8(code))
        out.write(b'"')

    def write_count(self, out: BytesWriter, count: i64) -> None:
        out.write(str(count).encode())


def syntax_of(format: str) -> Syntax:
    if format not in FORMATS:
        raise ValueError(f"unknown format {format!r}: it is one of {', '.join(FORMATS)}")
    return _Json() if format == "json" else _MessagePack()
