"""Reads Avro values through fastavro, which the extra `avro` installs."""

import importlib
import io
import json
from typing import Any, Final, final

from twoecb._records.errors import MALFORMED, RecordError
from twoecb_service.errors import Refusal
from twoecb_service.formats.errors import SCHEMA_REGISTRY, TOO_LARGE
from twoecb_service.formats.input.schemas import Schema

# fastavro builds all of a value, and one byte can become a dict.
_MOST_BYTES: Final = 1024 * 1024


def load_fastavro() -> Any:
    try:
        return importlib.import_module("fastavro")
    except ImportError:
        raise Refusal("--schema-registry needs fastavro", "Install it with `pip install 'twoecb[avro]'`.") from None


@final
class AvroReader:
    """For the values of one schema."""

    def __init__(self, schema_id: int, schema: Schema) -> None:
        fastavro = load_fastavro()
        self._id: Final = schema_id
        self._read: Final = fastavro.schemaless_reader
        named: dict[str, Any] = {}
        try:
            for text in (*schema.references, schema.text):
                self._schema = fastavro.parse_schema(json.loads(text), named)
            _takes_bytes(self._schema, named, {})
        except Exception as error:
            raise RecordError(SCHEMA_REGISTRY, f"schema {schema_id} cannot be used: {_said(error)}") from None

    def parse(self, data: bytes) -> object:
        if len(data) > _MOST_BYTES:
            raise RecordError(TOO_LARGE, f"the Avro has {len(data)} bytes, over the limit of {_MOST_BYTES}")
        stream = io.BytesIO(data)
        try:
            record = self._read(stream, self._schema)
        except Exception as error:
            raise RecordError(MALFORMED, f"the Avro does not fit schema {self._id}: {_said(error)}") from None
        if stream.tell() < len(data):
            raise RecordError(MALFORMED, f"{len(data) - stream.tell()} bytes follow the Avro of schema {self._id}")
        return record


def _takes_bytes(schema: Any, named: dict[str, Any], known: dict[str, bool | None]) -> bool:
    """Raises ValueError for a schema under which a short value could overflow fastavro's stack or fill the memory."""
    if isinstance(schema, str):
        return _takes_bytes(named[schema], named, known) if schema in named else schema != "null"
    if isinstance(schema, list):
        for branch in schema:
            _takes_bytes(branch, named, known)
        return True
    kind = schema["type"]
    if kind in ("record", "error"):
        name = schema["name"]
        if name not in known:
            known[name] = None
            known[name] = sum([_takes_bytes(field["type"], named, known) for field in schema["fields"]]) > 0
        if known[name] is None:
            raise ValueError(f"record {name} contains itself")
        return bool(known[name])
    if kind == "array" and not _takes_bytes(schema["items"], named, known):
        raise ValueError("the items of an array take no bytes")
    if kind == "map":
        _takes_bytes(schema["values"], named, known)
    return bool(kind != "null" and schema.get("size") != 0)


def _said(error: Exception) -> str:
    return ascii(str(error)[:100] or type(error).__name__)
