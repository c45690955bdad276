"""Reads Avro values through fastavro, which the extra `avro` installs."""

import importlib
import io
import json
from typing import Any, Final, final

from twoecb._records.errors import MALFORMED, RecordError
from twoecb_service.errors import Refusal
from twoecb_service.formats.errors import SCHEMA_REGISTRY
from twoecb_service.formats.input.schemas import Schema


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
        named: dict[str, object] = {}
        try:
            for text in (*schema.references, schema.text):
                self._schema = fastavro.parse_schema(json.loads(text), named)
        except Exception as error:
            raise RecordError(SCHEMA_REGISTRY, f"schema {schema_id} is not valid Avro: {_said(error)}") from None

    def parse(self, data: bytes) -> object:
        stream = io.BytesIO(data)
        try:
            record = self._read(stream, self._schema)
        except Exception as error:
            raise RecordError(MALFORMED, f"the Avro does not fit schema {self._id}: {_said(error)}") from None
        if stream.tell() < len(data):
            raise RecordError(MALFORMED, f"{len(data) - stream.tell()} bytes follow the Avro of schema {self._id}")
        return record


def _said(error: Exception) -> str:
    return ascii(str(error)[:100] or type(error).__name__)
