"""Reads a request's graph name and parameters strictly.

The server library would put U+FFFD for bytes that are not UTF-8 and ignore a misspelt name, and so answer a
question that was not asked.
"""

from collections.abc import Sequence
from urllib.parse import parse_qsl, unquote

from aiohttp import web

from twoecb_service.http.problems import bad_parameter

_MOST_DIGITS = 18


def graph_name(request: web.Request) -> str:
    segment = request.rel_url.raw_path.split("/")[2]
    return _checked_text("graph", unquote(segment, errors="surrogateescape"))


def parameters(request: web.Request, *required: str, optional: Sequence[str] = ()) -> dict[str, str]:
    known = [*required, *optional]
    given: dict[str, str] = {}
    for name, value in parse_qsl(request.rel_url.raw_query_string, keep_blank_values=True, errors="surrogateescape"):
        if name not in known:
            raise bad_parameter(name, f"is unknown; this route takes {', '.join(known) or 'none'}")
        if name in given:
            raise bad_parameter(name, "is given more than once")
        given[name] = _checked_text(name, value)
    for name in required:
        if name not in given:
            raise bad_parameter(name, "is missing")
    return given


def sole_number(request: web.Request, name: str, default: int) -> int:
    """The value of a route's one optional parameter, which is a whole number from 1."""
    text = parameters(request, optional=[name]).get(name)
    if text is None:
        return default
    if not (text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS and int(text) > 0):
        raise bad_parameter(name, f"must be a whole number from 1, of at most {_MOST_DIGITS} digits, not {text!r}")
    return int(text)


def _checked_text(name: str, text: str) -> str:
    if not text:
        raise bad_parameter(name, "is empty")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise bad_parameter(name, "is not percent-encoded UTF-8") from None
    return text
