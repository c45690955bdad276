"""Checks an id that comes from outside a value: a record's key, or a flag."""

from twoecb._records.content import id_text
from twoecb._records.errors import RecordError
from twoecb_service.formats.errors import BadRecord


def checked_id(content: bytes, place: str) -> bytes:
    """`content` if it is a valid id, key or graph name; else BadRecord, which calls it `place`."""
    try:
        id_text(content, place)
    except RecordError as error:
        raise BadRecord(error.reason, error.message) from None
    return content
