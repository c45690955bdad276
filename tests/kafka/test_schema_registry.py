"""Avro through a real Schema Registry, which is waited for while it is down."""

import json

import pytest
from confluent_kafka.schema_registry import Schema, SchemaReference, SchemaRegistryClient

from tests.support.schema_registry import schema_registry
from tests.support.serializers import LINK, as_avro, as_framed_json, as_protobuf, avro_record

pytestmark = pytest.mark.slow


def link(source, target, key=None):
    return {"source": source, "target": target, "key": key}


def test_frames_are_read_and_an_outage_of_the_registry_costs_no_record(kafka, names, start_service):
    with schema_registry() as registry, SchemaRegistryClient({"url": registry.url}) as client:
        client.register_schema("link", Schema(json.dumps(LINK), "AVRO"))
        envelope = json.dumps(avro_record("Envelope", after="Link", op="string"))
        referring = Schema(envelope, "AVRO", [SchemaReference("Link", "link", 1)])
        values = [
            as_framed_json(client, link("a", "b")),
            as_avro(client, LINK, link("b", "a")),
            as_protobuf(client),
            b"\0\0\0\x30\x39\2a\2b\0",
            as_avro(client, referring, {"after": link("a", "b", "spare"), "op": "c"}),
            as_avro(client, LINK, link("b", "a", "spare")),
        ]
        kafka.create_topic(names.input)
        kafka.produce(names.input, values)

        with registry.frozen():
            service = start_service("--schema-registry", registry.url)
            service.wait_for_log("waiting for the schema registry")
            assert kafka.committed_offsets(names.app_id, names.input) == {0: 1}
            assert service.get("/graphs/default")[0] == 200
            service.wait_until(lambda: "schema registry" in service.get("/readyz")[1], "the probe to say why")
            assert service.stop() == 0
            start_service("--schema-registry", registry.url)
        kafka.wait_until_consumed(names)

    assert [(event["block"], event["size"], event["input"]["offset"]) for event in kafka.events(names.output)] == [
        ("a", 2, 5)
    ]
    protobuf, unknown = (letter.headers["twoecb.error.message"] for letter in kafka.read(names.dead_letters))
    assert b"is Protobuf" in protobuf and b"has no schema 12345" in unknown
