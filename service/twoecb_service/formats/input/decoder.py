"""The one way from an input record to a `Value`: a fast path, or else its format's parser and the mapper."""

import logging
import zlib
from typing import Final, final

from mypy_extensions import i64

from twoecb._records.errors import SHAPES, TOMBSTONE, UNKNOWN_FORMAT, RecordError
from twoecb._records.fields import Fields
from twoecb._records.json_text import read_json
from twoecb._records.mapper import RecordMapper, tombstone
from twoecb_service.batches.limits import MAX_RECORD_BYTES
from twoecb_service.batches.records import Records
from twoecb_service.formats.errors import TOO_LARGE, UNSUPPORTED_OP, BadRecord
from twoecb_service.formats.input.fast_path import Tally
from twoecb_service.formats.input.frames import FRAME_BYTES, Frames
from twoecb_service.formats.input.json_fast_path import scan_json
from twoecb_service.formats.input.json_tokens import OPEN_LIST, byte_at, is_json_record, start_of_text
from twoecb_service.formats.input.msgpack_documents import is_msgpack_record, parse_msgpack
from twoecb_service.formats.input.msgpack_fast_path import scan_msgpack
from twoecb_service.formats.input.msgpack_tokens import MAP, kind_at
from twoecb_service.formats.input.schemas import SchemaPending, Schemas
from twoecb_service.formats.input.value import Value
from twoecb_service.formats.limits import MAX_VALUE_BYTES
from twoecb_service.formats.packed_edges import ADD

log: Final = logging.getLogger(__name__)

_USUAL_FIELDS: Final = Fields()
_TELLING_HEADERS: Final = (b"__op", b"__deleted", b"ce_type")
_MOST_WARNINGS: Final = 50


@final
class Decoder:
    def __init__(self, fields: Fields = _USUAL_FIELDS, removals: bool = False, schemas: Schemas | None = None) -> None:
        # For each partition whose last record was a change feed's deletion, the CRC of that record's key.
        self.awaited_tombstones: Final[dict[int, int]] = {}
        self._removals: Final = removals
        self._mapper: Final = RecordMapper(fields)
        self._tally: Final = Tally(fields)
        self._frames: Final = Frames(schemas)
        self._value: Final = Value()
        flags = [flag for flag in (fields.op, fields.time, fields.graph_from) if flag is not None]
        self._header_names: Final = [*_TELLING_HEADERS, *[flag.encode("utf-8", "replace") for flag in flags]]
        self._warnings: Final[set[str]] = set()

    def decode(self, record: Records) -> Value:
        """The value holds until the next call. Raises BadRecord, or SchemaPending to be called again."""
        value = self._value
        _require_within_limits(record)
        headers = record.headers_named(self._header_names)
        end = record.value_start + record.value_size
        if headers is not None or self.decode_usual(record.data, record.value_start, end) is None:
            self._decode_unusual(record, headers)
        elif self.awaited_tombstones:
            self.awaited_tombstones.pop(record.partition, None)
        if not self._removals:
            for step in value.steps:
                if step.kind != ADD:
                    raise BadRecord(UNSUPPORTED_OP, "the record is a removal, which needs --removals or --expire-after")
        if value.doubt is not None:
            self._warn_once(value.doubt, record)
        return value

    def preview(self, record: Records) -> Value | None:
        """Decodes a small record and leaves no trace. None if it is bad, or `decode` has something to note."""
        if record.oversize or (self.awaited_tombstones and record.partition in self.awaited_tombstones):
            return None
        value = self._value
        headers = record.headers_named(self._header_names)
        end = record.value_start + record.value_size
        if headers is not None or self.decode_usual(record.data, record.value_start, end) is None:
            try:
                self.decode_any(record.value(record.value_size), _as_fields(headers))
            except (RecordError, SchemaPending):
                return None
            if self._mapper.is_feed_deletion:
                return None
        return None if self._is_news(value.doubt) else value

    def decode_usual(self, data: bytes, start: i64, end: i64) -> Value | None:
        """The fast path. Where it gives a value, `decode_any` gives the same."""
        tally, value = self._tally, self._value
        if start >= end or not tally.is_of_use:
            return None
        tally.clear()
        value.packed.truncate(0)
        if kind_at(data, start) == MAP:
            return value if scan_msgpack(data, start, end, tally, value) else None
        if data[start] == 0:
            start += FRAME_BYTES
        return value if scan_json(data, start_of_text(data, start, end), end, tally, value) else None

    def decode_any(self, data: bytes | None, headers: dict[str, str] | None = None) -> Value:
        """The general path. Raises RecordError."""
        mapper, value = self._mapper, self._value
        mapper.forget()
        if data is None:
            raise tombstone()
        if is_json_record(data, 0):
            read_json(mapper, data, value, headers)
        elif data and is_msgpack_record(data):
            mapper.read(parse_msgpack(data), value, headers)
        elif data and data[0] == 0:
            avro = self._frames.reader_for(data)
            if avro is None:
                read_json(mapper, data[FRAME_BYTES:], value, headers)
            else:
                mapper.read(avro.parse(data[FRAME_BYTES:]), value, headers)
        else:
            raise _unknown_format(data)
        value.finish(mapper.doubt)
        return value

    def _decode_unusual(self, record: Records, headers: dict[bytes, bytes] | None) -> None:
        awaited = self.awaited_tombstones
        try:
            self.decode_any(record.value(record.value_size), _as_fields(headers))
        except RecordError as error:
            if error.reason != TOMBSTONE:
                self._await_tombstone(record)
            elif awaited.pop(record.partition, None) == _crc_of_key(record):
                self._value.clear()
                return
            raise BadRecord(error.reason, error.message) from None
        self._await_tombstone(record)

    def _await_tombstone(self, record: Records) -> None:
        if self._mapper.is_feed_deletion:
            self.awaited_tombstones[record.partition] = _crc_of_key(record)
        elif self.awaited_tombstones:
            self.awaited_tombstones.pop(record.partition, None)

    def _is_news(self, doubt: str | None) -> bool:
        return doubt is not None and doubt not in self._warnings and len(self._warnings) < _MOST_WARNINGS

    def _warn_once(self, doubt: str, record: Records) -> None:
        if self._is_news(doubt):
            self._warnings.add(doubt)
            log.warning(doubt, extra={"partition": record.partition, "offset": record.offset})


def _require_within_limits(record: Records) -> None:
    if record.oversize:
        raise BadRecord(
            TOO_LARGE, f"the record has {record.oversize} bytes uncompressed, over the limit of {MAX_RECORD_BYTES}"
        )
    if record.value_size > MAX_VALUE_BYTES:
        raise BadRecord(
            TOO_LARGE,
            f"the value has {record.value_size} bytes, over the limit of {MAX_VALUE_BYTES}; send fewer edges a record",
        )


def _crc_of_key(record: Records) -> int:
    return zlib.crc32(record.key() or b"")


def _as_fields(headers: dict[bytes, bytes] | None) -> dict[str, str] | None:
    if headers is None:
        return None
    # Connect's JSON converter puts a header's text in quotes.
    return {name.decode(): text.decode("utf-8", "surrogateescape").strip('"') for name, text in headers.items()}


def _unknown_format(data: bytes) -> RecordError:
    if not data:
        return RecordError(UNKNOWN_FORMAT, f"the value is empty; {SHAPES}")
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return RecordError(UNKNOWN_FORMAT, "the value starts with a UTF-16 byte-order mark; send JSON as UTF-8")
    is_list = byte_at(data, start_of_text(data, 0, len(data)), len(data)) == OPEN_LIST
    start = "is a JSON list, but not of objects" if is_list else f"starts with byte 0x{data[0]:02x}"
    return RecordError(UNKNOWN_FORMAT, f"the value {start}, so it is no MessagePack map or JSON object; {SHAPES}")
