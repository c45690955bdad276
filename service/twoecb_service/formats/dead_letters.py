"""Makes the dead letter for a refused record: the record itself, as far as it fits, and why it was refused."""

from typing import Final, NamedTuple

from twoecb_service.batches.limits import BATCH_FRAMING_BYTES, HEADER_FRAMING_BYTES
from twoecb_service.batches.records import Records
from twoecb_service.formats.limits import MAX_ID_BYTES

_PREFIX: Final = "twoecb.error."
# Room for saying what was cut: once in a header of its own and once at the end of the message.
_NOTE_BYTES: Final = 400


class DeadLetter(NamedTuple):
    key: bytes | None
    value: bytes | None
    headers: list[tuple[str, bytes | None]]


def size_of(letter: DeadLetter) -> int:
    return len(letter.key or b"") + len(letter.value or b"") + sum(_size(header) for header in letter.headers)


def _size(header: tuple[str, bytes | None]) -> int:
    return HEADER_FRAMING_BYTES + len(header[0].encode()) + len(header[1] or b"")


def _error_headers(record: Records, topic: str, reason: str, message: str) -> list[tuple[str, bytes | None]]:
    facts = {"reason": reason, "message": message, "topic": topic}
    facts |= {"partition": str(record.partition), "offset": str(record.offset)}
    return [(_PREFIX + name, fact.encode()) for name, fact in facts.items()]


def _leading_headers(record: Records, room: int) -> tuple[list[tuple[str, bytes | None]], bool]:
    """The record's first headers that fit, and whether those are all."""
    headers: list[tuple[str, bytes | None]] = []
    for header in record.headers():
        room -= _size(header)
        if room < 0:
            return headers, False
        headers.append(header)
    return headers, not record.oversize


def dead_letter(record: Records, topic: str, reason: str, message: str, max_message_bytes: int) -> DeadLetter:
    ours = _error_headers(record, topic, reason, message)
    room = max_message_bytes - BATCH_FRAMING_BYTES - sum(_size(header) for header in ours)
    key = record.key()
    spare = room - max(record.key_size, 0) - max(record.value_size, 0)
    if spare >= 0:
        headers, has_all = _leading_headers(record, spare)
        if has_all:
            return DeadLetter(key, record.value(record.value_size), headers + ours)

    # The key and the headers may each take a quarter, and more only if the value leaves it.
    room -= _NOTE_BYTES
    share = max(room // 4, MAX_ID_BYTES)
    value_size = max(int(record.value_size), 0)
    cuts = []
    if key is not None:
        key = key[: max(share, room - share - value_size)]
        room -= len(key)
        if len(key) < record.key_size:
            cuts.append(f"key cut to {len(key)} of {record.key_size} bytes")
    headers, has_all = _leading_headers(record, max(share, room - value_size))
    if not has_all:
        cuts.append(f"headers cut to the first {len(headers)}")
    value = record.value(room - sum(_size(header) for header in headers))
    if value is not None and len(value) < value_size:
        cuts.append(f"value cut to {len(value)} of {value_size} bytes")
    elif value is None and record.oversize:
        cuts.append("value left out")
    note = ", ".join(cuts)
    ours = _error_headers(record, topic, reason, f"{message} (in this dead letter: {note})")
    return DeadLetter(key, value, [*headers, *ours, (_PREFIX + "cut", note.encode())])
