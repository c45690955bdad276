"""Reads text that is not UTF-8 in the code page that chardet finds likeliest, and says which."""

import codecs
import re
from collections.abc import Callable

_CANDIDATES = [f"cp{number}" for number in (*range(1250, 1259), 850, 866, 874, 932, 949)]
_CANDIDATES += ["iso8859-2", "koi8-r", "mac-roman", "gb18030", "big5", "euc-jp"]
_LEAST_CONFIDENCE = 0.015  # a letter or two say nothing, and then the commonest is the best guess
_UNDECODED = re.compile("[\udc80-\udcff]")
_DECODED = re.compile("[^\0-\x7f\udc80-\udcff]")


class CodePage:
    """Takes whole lines, decoded as UTF-8 with the bad bytes kept. The first rows that are not ASCII decide."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._name: str | None = None

    def decoded(self, text: str) -> str:
        if text.isascii() or self._name == "utf-8":
            return text
        lines = text.split("\n")
        self._name = self._name or self._guess(lines)
        if self._name in (None, "utf-8"):
            return text
        # In a code page of single bytes, a line is not valid UTF-8 by chance: it was joined on from another file.
        is_wide = len("日".encode(self._name, "ignore")) > 1
        return "\n".join(
            _bytes(line).decode(self._name, "twoecb.mark") if is_wide or _UNDECODED.search(line) else line
            for line in lines
        )

    def _guess(self, lines: list[str]) -> str | None:
        rows = "\n".join(line for line in lines if not line.isascii() and not line.lstrip().startswith(("#", "%")))
        if not rows:
            return None
        if len(_UNDECODED.findall(rows)) <= 2 * len(_DECODED.findall(rows)):
            return "utf-8"
        import chardet

        found = chardet.detect(_bytes(rows), include_encodings=_CANDIDATES, compat_names=False)
        is_sure = found["confidence"] >= _LEAST_CONFIDENCE
        name = codecs.lookup(found["encoding"]).name if found["encoding"] and is_sure else "cp1252"
        self._notify(f"it is not UTF-8, and is read as {name}, which is a guess. If ids look wrong, pass --encoding.")
        return name


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")
