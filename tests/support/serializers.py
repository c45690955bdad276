"""Frames as confluent-kafka's own serializers write them."""

import json
import uuid

from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from google.protobuf.wrappers_pb2 import StringValue


def avro_record(name, **fields):
    return {"type": "record", "name": name, "fields": [{"name": name, "type": kind} for name, kind in fields.items()]}


LINK = avro_record("Link", source="string", target="string", key=["null", "string"])
CHANGE = avro_record("Envelope", before=["null", LINK], after=["null", "Link"], op="string")


def _context():
    return SerializationContext(f"topic-{uuid.uuid4().hex}", MessageField.VALUE)


def as_avro(client, schema, record):
    return AvroSerializer(client, json.dumps(schema) if isinstance(schema, dict) else schema)(record, _context())


def as_framed_json(client, record):
    schema = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "Link", "type": "object"}
    return JSONSerializer(json.dumps(schema), client)(record, _context())


def as_protobuf(client):
    return ProtobufSerializer(StringValue, client)(StringValue(value="a"), _context())
