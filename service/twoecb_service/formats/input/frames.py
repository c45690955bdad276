"""Opens Schema Registry frames: byte 0, the schema's id in four bytes, and then JSON, Avro or Protobuf."""

from typing import Final, final

from twoecb._records.content import MISSING
from twoecb._records.errors import RecordError
from twoecb._records.exact_json import parse_exactly
from twoecb._records.json_text import parse_quickly
from twoecb_service.formats.errors import SCHEMA_REGISTRY
from twoecb_service.formats.input.avro import AvroReader
from twoecb_service.formats.input.json_tokens import is_json_record
from twoecb_service.formats.input.schemas import Schema, Schemas

FRAME_BYTES: Final = 5


@final
class Frames:
    def __init__(self, schemas: Schemas | None) -> None:
        self._schemas: Final = schemas
        self._avro_readers: Final[dict[int, AvroReader]] = {}

    def reader_for(self, data: bytes) -> AvroReader | None:
        """What reads the bytes after the frame, or None if they are JSON. Raises RecordError or SchemaPending."""
        if len(data) < FRAME_BYTES:
            raise RecordError(SCHEMA_REGISTRY, "the value starts as a Schema Registry frame does, but is too short")
        schema_id = int.from_bytes(data[1:FRAME_BYTES], "big")
        # Avro starts with `{` for the number -62, so the whole must be JSON. Else the registry decides.
        if is_json_record(data, FRAME_BYTES) and (self._schemas is None or _is_json(data[FRAME_BYTES:])):
            return None
        reader = self._avro_readers.get(schema_id)
        if reader is not None:
            return reader
        schema = self._schema(schema_id)
        if schema.type == "JSON":
            return None
        if schema.type != "AVRO":
            kind = "Protobuf" if schema.type == "PROTOBUF" else ascii(schema.type[:40])
            raise RecordError(SCHEMA_REGISTRY, f"schema {schema_id} is {kind}, which is not read; send Avro or JSON")
        reader = self._avro_readers[schema_id] = AvroReader(schema_id, schema)
        return reader

    def _schema(self, schema_id: int) -> Schema:
        if self._schemas is None:
            raise RecordError(
                SCHEMA_REGISTRY,
                f"the value is a Schema Registry frame of schema {schema_id}, and holds no JSON; "
                "for Avro pass --schema-registry URL; Protobuf is not read",
            )
        schema = self._schemas.find(schema_id)
        if schema is None:
            raise RecordError(SCHEMA_REGISTRY, f"the Schema Registry has no schema {schema_id}, which the value names")
        return schema


def _is_json(data: bytes) -> bool:
    try:
        return parse_quickly(data) is not MISSING or parse_exactly(data) is not None
    except RecordError:
        return False
