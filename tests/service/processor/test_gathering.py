"""Records that are gathered from a batch give just what they give one at a time."""

import json
import random

import pytest

from tests.support.processing import ORIGIN, finish, processor, random_edges, state_of
from tests.support.record_batches import batch_of_records, record
from twoecb_service.batches.reader import Batch
from twoecb_service.formats.errors import LimitReached
from twoecb_service.formats.input.encoding import encode_value
from twoecb_service.formats.input.schemas import Schema, SchemaPending, Schemas
from twoecb_service.processor.appliers import Inserter

BATCH_RECORDS = 300


def as_json(document):
    return json.dumps(document).encode()


def unusual(pick, source, target):
    """The values and headers of a record or two."""
    row = {"source": source, "target": target}
    return pick.choice(
        [
            [(b"no edge", ())],
            [(None, ())],
            [(encode_value([]), ())],
            [(encode_value([], "never made"), ())],
            [(encode_value([(source, target)], remove=True), ())],
            [(encode_value(random_edges(40, 400, pick.random())), ())],
            [(encode_value([(source * 200, target * 200)]), ())],
            [(as_json([row, {"source": target, "target": source, "graph": "b"}]), ())],
            [(as_json(row | {"type": "road"}), ())],
            [(as_json({"before": None, "after": row, "op": "c"}), ())],
            [(as_json({"before": row, "after": None, "op": "d"}), ()), (None, ())],
            [(as_json({"before": row, "after": None, "op": "d"}), ()), (as_json(row), ()), (None, ())],
            [(as_json(row), [("__op", b"d")])],
            [(as_json(row), [("__op", b"c"), ("trace", b"1")])],
        ]
    )


def stream(seed, count=700):
    """Each record's value, key, headers and the milliseconds since its batch began."""
    pick = random.Random(seed)
    edges = iter(random_edges(3 * count, 400, seed))
    graph, records = None, []
    while len(records) < count:
        if pick.random() < 0.05:
            graph = pick.choice([None, "a", "b", f"new {len(records)}"])
        some = [next(edges) for _ in range(pick.choice([1, 1, 1, 3]))]
        values = [(encode_value(some, graph, pick.choice(["msgpack", "json"])), ())]
        if pick.random() < 0.06:
            values = unusual(pick, *some[0][:2])
        key = pick.choice([None, b"other"]) if pick.random() < 0.02 else (graph or "default").encode()
        records += [(value, key, headers, pick.randrange(1000)) for value, headers in values]
    return records


def in_batches(task, records, codec="none", first_offset=0):
    for base in range(0, len(records), BATCH_RECORDS):
        packed = [record(delta, *each) for delta, each in enumerate(records[base : base + BATCH_RECORDS])]
        task.add_batch(0, Batch(batch_of_records(packed, codec, base_offset=base)), first_offset)
    return task


def one_by_one(task, records, start=0, end=None):
    for offset, (value, key, headers, elapsed) in list(enumerate(records))[start:end]:
        task.add_record(0, offset, 1000 + elapsed, key, value, headers)
    return task


def commit(task):
    return task.pending_bytes, task.checkpoint(), task.drain(), state_of(task)


@pytest.mark.parametrize("sharding", ["none", "key"])
@pytest.mark.parametrize(("seed", "codec", "first_offset"), [(1, "none", 0), (2, "zstd", 0), (3, "none", 45)])
def test_a_batch_gives_what_its_records_give(seed, codec, first_offset, sharding, caplog):
    records, results = stream(seed), []
    for queue in (
        lambda task: in_batches(task, records, codec, first_offset),
        lambda task: one_by_one(task, records, first_offset),
    ):
        caplog.clear()
        task = processor(ORIGIN._replace(sharding=sharding), bridge_events=True)
        results.append((commit(finish(queue(task))), [(each.msg, each.offset) for each in caplog.records]))
    assert results[0] == results[1]
    output = results[0][0][2]
    assert output.events and output.dead_letters


@pytest.mark.parametrize("seed", range(4, 8))
def test_a_commit_after_any_slice_covers_just_the_records_before_its_position(seed):
    records = stream(seed)
    task, reference = in_batches(processor(), records), processor()
    commits = 0
    while not task.is_idle:
        task.work(0)
        while not task.at_record_boundary:
            task.work(0, stop_at_boundary=True)
        position = task.positions.get(0, 0)
        task.work(1, stop_at_boundary=True)
        assert task.positions.get(0, 0) == position
        start = reference.positions.get(0, 0)
        assert position - start < 100
        assert commit(task) == commit(finish(one_by_one(reference, records, start, position)))
        commits += 1
    assert task.positions == {0: len(records)}
    assert commits > 30


@pytest.mark.parametrize("limit", [{"max_vertices": 90}, {"max_vertices": 501}, {"max_graphs": 1}, {"max_graphs": 6}])
def test_a_limit_stops_a_batch_at_the_same_record(limit):
    records, results = stream(9), []
    for queue in (in_batches, one_by_one):
        task = queue(processor(**limit), records)
        with pytest.raises(LimitReached) as stop:
            finish(task)
        results.append((str(stop.value), commit(task)))
    assert results[0] == results[1]


def test_a_change_feeds_deletion_is_not_noted_before_its_turn():
    deletion = as_json({"before": {"source": "a", "target": "b"}, "after": None, "op": "d"})
    values = [*[encode_value([edge]) for edge in random_edges(60, 400)], deletion, None, None]
    records = [(value, b"row", (), 0) for value in values]
    task = in_batches(processor(), records)
    task.work(0)
    assert 0 < task.positions[0] < 60
    assert commit(task) == commit(finish(one_by_one(processor(), records, 0, task.positions[0])))
    assert finish(task).drain().dead_letter_counts == {"unsupported_op": 1, "tombstone": 1}


class SlowRegistry(Schemas):
    has_answered = False

    def find(self, schema_id):
        if not self.has_answered:
            raise SchemaPending
        fields = [{"name": name, "type": "string"} for name in ("source", "target")]
        return Schema("AVRO", json.dumps({"type": "record", "name": "Link", "fields": fields}))


def test_the_records_before_one_that_awaits_its_schema_are_applied():
    avro = b"\0\0\0\0\1" + b"\2a" + b"\2b"
    values = [encode_value([edge]) for edge in random_edges(40, 20)]
    records = [(value, None, (), 0) for value in [*values[:20], avro, avro, *values[20:]]]
    registry = SlowRegistry()
    task = in_batches(processor(schemas=registry), records)
    assert task.work(1) and task.work(1)
    assert task.positions == {0: 20}
    registry.has_answered = True
    assert commit(finish(task)) == commit(finish(one_by_one(processor(schemas=registry), records)))
    assert "a" in task.graphs["default"].graph


@pytest.mark.skipif(not hasattr(Inserter.load, "__code__"), reason="a compiled method cannot be watched")
def test_small_records_are_inserted_together(monkeypatch):
    loads, load = [], Inserter.load
    monkeypatch.setattr(Inserter, "load", lambda self, edges: (loads.append(edges), load(self, edges)))
    records = [(encode_value([edge]), None, (), 0) for edge in random_edges(600, 400)]
    assert finish(in_batches(processor(), records)).drain().records == 600
    assert len(loads) < 10
