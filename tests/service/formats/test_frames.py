"""Schema Registry frames, from confluent-kafka's serializers. The tests with a broker have a real registry."""

import json
import threading
import uuid
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from confluent_kafka.schema_registry import SchemaRegistryClient

from tests.support.decoding import decoder_with, record_of, spelt
from tests.support.kafka_waiting import wait_until
from tests.support.serializers import CHANGE, LINK, as_avro, as_framed_json, as_protobuf, avro_record
from twoecb_service.errors import Refusal
from twoecb_service.formats.errors import BadRecord
from twoecb_service.formats.input.schemas import Schema, SchemaPending, Schemas
from twoecb_service.runtime.schema_registry import SchemaRegistry

AB = {"source": "a", "target": "b", "key": None}


class InMemory(Schemas):
    def __init__(self):
        self.client = SchemaRegistryClient.new_client({"url": "mock://"})

    def find(self, schema_id):
        schema = self.client.get_schema(schema_id)
        return Schema(schema.schema_type, schema.schema_str)


@pytest.fixture
def registry():
    return InMemory()


def read(data, schemas=None, **flags):
    return spelt(decoder_with(schemas, **flags).decode(record_of(data)))


def refusal(data, schemas=None):
    with pytest.raises(BadRecord) as refused:
        read(data, schemas)
    return f"{refused.value.reason}: {refused.value.message}"


def test_json_needs_no_registry(registry):
    assert read(as_framed_json(registry.client, AB)) == ["+a>b"]
    assert read(as_framed_json(registry.client, {"op": "d", "before": AB})) == ["-a>b"]


def test_avro_is_read_like_any_record(registry):
    assert read(as_avro(registry.client, LINK, AB | {"key": "k"}), registry) == ["+a>b#k"]
    update = {"before": AB, "after": AB | {"target": "c"}, "op": "u"}
    assert read(as_avro(registry.client, CHANGE, update), registry) == ["-a>b", "+a>c"]


def test_avro_has_ids_and_times_of_its_own_types(registry):
    at = {"type": "long", "logicalType": "timestamp-micros"}
    schema = avro_record("Call", src="long", dst={"type": "string", "logicalType": "uuid"}, at=at)
    callee = uuid.UUID(int=5)
    # The number -62 is written as a brace.
    data = as_avro(registry.client, schema, {"src": -62, "dst": callee, "at": datetime.fromtimestamp(7, UTC)})
    assert data[5:6] == b"{"
    assert read(data, registry, time="at") == [f"+-62>{callee} @7000"]


def test_what_cannot_be_read_is_refused_by_name(registry):
    avro, protobuf = as_avro(registry.client, LINK, AB), as_protobuf(registry.client)
    assert "for Avro pass --schema-registry URL; Protobuf is not read" in refusal(avro)
    assert "is Protobuf, which is not read" in refusal(protobuf, registry)
    assert refusal(avro[:-2], registry).startswith("malformed: the Avro does not fit")
    assert refusal(avro + b"x", registry).startswith("malformed: 1 bytes follow")
    assert refusal(avro[:3], registry).startswith("schema_registry")
    assert refusal(as_framed_json(registry.client, AB)[:-1], registry).startswith("malformed: the JSON is broken")


@pytest.mark.parametrize(
    ("schema", "body", "named"),
    [
        ({"type": "array", "items": "null"}, b"\xfe\xff\xff\xff\xff\xff\xff\x7f\0", "take no bytes"),
        (avro_record("Chain", next=["null", "Chain"]), b"\2" * 1_000_000 + b"\0", "contains itself"),
        (
            {"type": "array", "items": avro_record("Flag", on="boolean")},
            b"\x80\x80\x80\x08" + bytes(2**23 + 1),
            "too_large",
        ),
    ],
    ids=["empty items", "depth", "count"],
)
def test_avro_that_would_exhaust_the_process_is_refused(schema, body, named):
    class One(Schemas):
        def find(self, schema_id):
            return Schema("AVRO", json.dumps(schema))

    assert named in refusal(b"\0\0\0\0\1" + body, One())


@pytest.mark.heavy
def test_every_answer_but_a_schema_is_waited_out(caplog):
    answers = [(503, "busy"), (404, "<h1>No such page</h1>"), (401, "{}"), (200, "<html>"), (200, '{"schema": "x"}')]
    logins = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            logins.append(self.headers["Authorization"])
            status, body = answers.pop(0)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body.encode())

    def found():
        try:
            return schemas.find(1)
        except SchemaPending:
            return None

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        schemas = SchemaRegistry(f"http://user:pass%2Fword@127.0.0.1:{server.server_port}/")
        assert wait_until(found, "the schema") == Schema("AVRO", "x")
        server.shutdown()
    assert logins == ["Basic dXNlcjpwYXNzL3dvcmQ="] * 5
    [warning] = caplog.records
    assert "503" in warning.cause and "pass" not in warning.url


@pytest.mark.parametrize("url", ["localhost:8081", "ftp://localhost", "http://", "http://localhost:port"])
def test_a_wrong_url_is_refused(url):
    with pytest.raises(Refusal, match="not a URL"):
        SchemaRegistry(url)
