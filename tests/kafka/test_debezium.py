"""docs/debezium.md, run as it is written: rows of a real table arrive as merges and splits."""

import re
import shlex

import pytest

from tests.support.command_line import invoke
from tests.support.debezium import blocks_of_the_how_to, connect, postgres
from tests.support.kafka_client import Names
from tests.support.kafka_waiting import wait_until

pytestmark = pytest.mark.slow

FLATTENED = {
    "name": "flat",
    "slot.name": "flat",
    "publication.name": "flat",
    "value.converter": "org.apache.kafka.connect.json.JsonConverter",
    "value.converter.schemas.enable": "false",
    "transforms": "flat",
    "transforms.flat.type": "io.debezium.transforms.ExtractNewRecordState",
    "transforms.flat.delete.tombstone.handling.mode": "rewrite-with-tombstone",
    "transforms.flat.add.headers": "op",
}


def test_insert_update_and_delete_arrive_as_merges_and_splits(broker, kafka, services):
    table, changes = blocks_of_the_how_to("sql")
    [properties] = blocks_of_the_how_to("properties")
    [commands] = blocks_of_the_how_to("sh")
    flags = shlex.split(commands.splitlines()[-1].partition("net.public.links")[2])
    whole, flat = (names._replace(input=f"{names.app_id}.public.links") for names in (Names.unique(), Names.unique()))

    with postgres() as database:
        database.run(table)
        connector = dict(line.split("=", 1) for line in properties.splitlines()) | {"database.port": database.port}
        connectors = [connector | {"topic.prefix": whole.app_id}, connector | FLATTENED | {"topic.prefix": flat.app_id}]
        with connect(broker, connectors) as log:

            def wait_for_records(count):
                for names in (whole, flat):
                    wait_until(
                        lambda at=names.input: kafka.end_offsets(at) == {0: count}, lambda: log()[-6000:], 240, 0.3
                    )

            wait_for_records(3)
            checked = invoke("check", "-b", broker, *whole.flags, *flags)
            assert checked.exit_code == 0 and "add a -> b (key 3)" in checked.stdout, checked.output
            _, flat_service = (services.start(broker, names, *flags) for names in (whole, flat))
            database.run(changes)
            wait_for_records(8)
            database.run("ALTER TABLE links REPLICA IDENTITY DEFAULT; DELETE FROM links WHERE id = 2;")
            wait_for_records(10)

    for names in (whole, flat):
        kafka.wait_until_consumed(names)
        [letter] = kafka.read(names.dead_letters)
        assert letter.headers["twoecb.error.offset"] == b"8"
        assert b"REPLICA IDENTITY FULL" in letter.headers["twoecb.error.message"]
    events = kafka.events(whole.output)
    assert [event["type"] for event in events] == re.findall(r"-- (\w+)", changes)
    assert [(event["edge"]["key"], event["moved"]) for event in events] == [(key, ["b"]) for key in "4441"]
    assert [event["type"] for event in kafka.events(flat.output)] == ["blocks_merged", "block_split"]
    assert "updates that lack the old row" in flat_service.log
