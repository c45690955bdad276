"""What a parsed record holds: a parser's usual objects, or maps and lists that are read only when asked for."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Final, cast
from uuid import UUID

from mypy_extensions import mypyc_attr

from twoecb._records.errors import BAD_ID, CONFLICTING_FIELDS, ID_TOO_LONG, TOO_DEEP, RecordError

MAX_ID_BYTES: Final = 1024
MAX_DEPTH: Final = 32
_QUOTED_CHARACTERS: Final = 40

# A field that is not there, as opposed to one that is null.
MISSING: Final = object()


@mypyc_attr(allow_interpreted_subclasses=True)
class LazyMap:
    """Unlike a dict, it shows a field that comes twice, and costs no memory for what nobody asks for."""

    def pairs(self) -> Iterator[tuple[object, object]]:
        raise NotImplementedError


@mypyc_attr(allow_interpreted_subclasses=True)
class LazyList:
    def items(self) -> Iterator[object]:
        raise NotImplementedError


def too_deep() -> RecordError:
    return RecordError(TOO_DEEP, f"the value nests lists and maps more than {MAX_DEPTH} deep")


def is_map(content: object) -> bool:
    return isinstance(content, dict) or isinstance(content, LazyMap)  # noqa: SIM101 (a union is not compiled)


def is_list(content: object) -> bool:
    return isinstance(content, list) or isinstance(content, LazyList)  # noqa: SIM101


def is_given(content: object) -> bool:
    return content is not None and content is not MISSING


def pairs_of(content: object) -> Iterable[tuple[object, object]]:
    return content.items() if isinstance(content, dict) else cast(LazyMap, content).pairs()


def items_of(content: object) -> Iterable[object]:
    return content if isinstance(content, list) else cast(LazyList, content).items()


def member(content: object, name: str) -> object:
    """A map's field, or a list's item by its number from 0, or MISSING."""
    if isinstance(content, dict):
        return content.get(name, MISSING)
    found = MISSING
    if isinstance(content, LazyMap):
        for other, inner in content.pairs():
            if other == name:
                found = agreed(found, inner, name, name)
    elif is_list(content):
        for number, item in enumerate(items_of(content)):
            if str(number) == name:
                return item
    return found


def agreed(first: object, second: object, first_name: str, second_name: str) -> object:
    """The content of a field that may come twice, or under two names."""
    if not is_given(first):
        return second
    if second is None:
        return first
    text = as_text(first)
    if text is None or text != as_text(second):
        raise RecordError(CONFLICTING_FIELDS, f"the value has both {first_name} and another {second_name}")
    return first


def as_text(content: object) -> str | None:
    """Text, or what stands for it. Bytes that are not UTF-8 become lone surrogates, which no id may hold."""
    if isinstance(content, str):
        return content
    if isinstance(content, bool):
        return None
    if isinstance(content, int):
        return str(content)
    if isinstance(content, bytes):
        return content.decode("utf-8", "surrogateescape")
    return str(content) if isinstance(content, UUID) else None


def id_text(content: object, place: str) -> str:
    """`content` as an id, key or graph name; else RecordError, which calls it `place`."""
    text = as_text(content)
    if text is None:
        raise RecordError(BAD_ID, f"{place} is {described(content)}, not text or an integer")
    if not text:
        raise RecordError(BAD_ID, f"{place} is the empty string")
    try:
        size = len(text.encode())
    except UnicodeEncodeError:
        raise RecordError(BAD_ID, f"{place} is not UTF-8, or holds a lone surrogate: {described(text)}") from None
    if size > MAX_ID_BYTES:
        raise RecordError(ID_TOO_LONG, f"{place} has {size} bytes, over the limit of {MAX_ID_BYTES}")
    return text


def described(content: object) -> str:
    """For a message: short, and with whatever is not printable escaped."""
    text = as_text(content)
    if text is not None:
        return repr(text[:_QUOTED_CHARACTERS]) + ("..." if len(text) > _QUOTED_CHARACTERS else "")
    if content is None:
        return "null"
    if isinstance(content, bool):
        return "a boolean"
    if isinstance(content, float | Decimal):
        return "a float"
    if is_map(content):
        return "a map"
    return "a list" if is_list(content) else f"of the extension type {type(content).__name__}"
