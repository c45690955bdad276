"""Collects client settings from a properties file, the environment and -X.

Any line may hold a secret, so an error names where a bad one stands and never quotes it.
"""

import codecs
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from twoecb_service.errors import Refusal
from twoecb_service.kafka.settings.names import canonical, dotted

ENVIRONMENT_PREFIX = "TWOECB_X_"

_NAME = r"[A-Za-z][A-Za-z0-9._-]*"
_FLAG = re.compile(rf"\s*({_NAME})\s*=(.*)", re.DOTALL)
# Java also takes a colon or a space for the equals sign. A name is then known by its dot.
_PROPERTY = re.compile(rf"(?:({_NAME})\s*=|(acks|retries|[a-z]+\.[a-z0-9.]+)(?:\s*:|\s))\s*(.*)")
# Java has none of these names. To kcat, which has, a backslash is a character like any other.
_KCAT_ONLY = re.compile(r"^\s*(sasl\.(username|password|mechanisms)|ssl\.(ca|key|certificate)\.location)\s*=", re.M)
_JAVA_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|.)", re.DOTALL)
_LARGEST_FILE = 1 << 20


def gather(file: Path | None, environment: Mapping[str, str], flags: Sequence[str]) -> dict[str, str]:
    """The settings by canonical name. -X overrides the environment, which overrides the file."""
    pairs = list(read_properties(file)) if file else []
    for variable, value in environment.items():
        if variable.startswith(ENVIRONMENT_PREFIX):
            # A secret made from a file tends to end with that file's last line break.
            pairs.append((variable.removeprefix(ENVIRONMENT_PREFIX), value.rstrip("\r\n")))
    for number, flag in enumerate(flags, 1):
        if not (match := _FLAG.fullmatch(flag)):
            raise Refusal(f"-X number {number} is not name=value", "Write it like -X session.timeout.ms=10000.")
        pairs.append((match[1], match[2]))
    return {canonical(name): value for name, value in pairs}


def unescaped(text: str) -> str:
    """The text with Java's backslash escapes resolved."""

    def resolve(escape: re.Match[str]) -> str:
        code = escape[1]
        return chr(int(code[1:], 16)) if len(code) > 1 else {"n": "\n", "r": "\r", "t": "\t", "f": "\f"}.get(code, code)

    # Java spells a character beyond 16 bits as two escapes.
    return _JAVA_ESCAPE.sub(resolve, text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def read_properties(file: Path) -> Iterator[tuple[str, str]]:
    text = _text_of(file)
    is_java = not _KCAT_ONLY.search(text)
    in_jaas = False
    for number, line in _logical_lines(text):
        match = _PROPERTY.fullmatch(line)
        if not match or _is_stray_secret(match[1] or match[2], match[3]) or (in_jaas and _is_jaas_option(line)):
            raise Refusal(
                f"{file}, line {number} is not name=value",
                "Mend it. A value that goes on over several lines needs a backslash at the end of each but the last.",
            )
        name = match[1] or match[2]
        in_jaas = dotted(name) == "sasl.jaas.config" and not match[3].endswith(";")
        yield name, unescaped(match[3]) if is_java else match[3]


def _is_stray_secret(name: str, value: str) -> bool:
    """Base64 on a line of its own reads as a name, then padding."""
    return value in ("", "=") and "." not in dotted(name)


def _is_jaas_option(line: str) -> bool:
    return bool(re.match(r"""(username|password)\b|\w+\s*=\s*(["']|.*;$)""", line))


def _text_of(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            data = stream.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise Refusal(f"Cannot read {file}: {error.strerror}", "Check the path given to -F.") from None
    if len(data) > _LARGEST_FILE:
        raise Refusal(f"{file} is too large for a file of client settings", "Check the path given to -F.")
    try:
        return data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")  # Java's own encoding for these files


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each setting with the number of its first line; comments are dropped and continued lines joined."""
    start, joined = 0, ""
    for number, raw in enumerate([*re.split(r"\r\n|\r|\n", text), ""], 1):
        line = raw.strip(" \t\f")
        if not joined:
            start = number
            if not line or line.startswith(("#", "!")):
                continue
        trailing_backslashes = len(line) - len(line.rstrip("\\"))
        if trailing_backslashes % 2:
            joined += line[:-1]
        else:
            yield start, joined + line
            joined = ""
