"""Under `--sharding key`, no graph is split silently."""

import confluent_kafka
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kafka.partitioner import murmur2

from tests.support.processing import error_of, feed, processor
from twoecb_service.batches.partitioners import partition_for
from twoecb_service.formats.changelog import Origin
from twoecb_service.formats.input.encoding import encode_value

KEY = b"backbone"
BY_MURMUR2 = partition_for(KEY, 14, "murmur2")
BY_CRC32 = partition_for(KEY, 14, "crc32")
BY_FNV1A = partition_for(KEY, 14, "fnv1a")
BY_NEITHER = min({0, 1, 2, 3} - {BY_MURMUR2, BY_CRC32, BY_FNV1A})


@given(st.binary(min_size=1, max_size=40), st.integers(1, 10_000))
def test_partitions_are_those_that_the_clients_pick(key, partitions):
    assert partition_for(key, partitions, "murmur2") == (murmur2(key) & 0x7FFFFFFF) % partitions
    assert partition_for(key, partitions, "murmur2") == confluent_kafka.murmur2(key, partitions)
    assert partition_for(key, partitions, "crc32") == confluent_kafka.consistent(key, partitions)
    assert partition_for(key, partitions, "fnv1a") == confluent_kafka.fnv1a(key, partitions)


@pytest.mark.parametrize(
    ("partitioner", "partition"), [("murmur2", BY_MURMUR2), ("crc32", BY_CRC32), ("fnv1a", BY_FNV1A)]
)
def test_the_key_names_the_graph(partitioner, partition):
    task = processor(Origin("id", "key", 14, partitioner))
    output = feed(task, [encode_value([("a", "b")]), encode_value([("b", "c")], "backbone")], partition, KEY)
    assert (output.dead_letters, list(task.graphs), task.vertex_count) == ([], ["backbone"], 3)


@pytest.mark.parametrize(
    ("key", "graph", "partition", "reason", "named"),
    [
        (None, "backbone", BY_MURMUR2, "missing_key", "--sharding none"),
        (b"", None, BY_MURMUR2, "missing_key", "--sharding none"),
        (b"\xff", None, BY_MURMUR2, "bad_id", "record's key"),
        (b"k" * 1025, None, BY_MURMUR2, "id_too_long", "record's key"),
        (KEY, "default", BY_MURMUR2, "graph_mismatch", "--sharding none"),
        (KEY, None, BY_CRC32, "wrong_partition", "--partitioner crc32"),
        (KEY, None, BY_FNV1A, "wrong_partition", "--partitioner fnv1a"),
        (KEY, None, BY_NEITHER, "wrong_partition", "partitioner=murmur2_random"),
    ],
    ids=range(8),
)
def test_a_record_that_could_split_a_graph_is_refused_with_the_remedy(key, graph, partition, reason, named):
    task = processor(Origin("id", "key", 14, "murmur2"))
    feed(task, [encode_value([("a", "b")])], BY_MURMUR2, KEY)
    [letter] = feed(task, [encode_value([("c", "d")], graph)], partition, key).dead_letters
    assert error_of(letter)["reason"] == reason
    assert named in error_of(letter)["message"]
    assert task.vertex_count == 2


def test_a_key_in_quotes_is_warned_of_once(caplog):
    task = processor(Origin("id", "key", 1, "murmur2"))
    feed(task, [encode_value([("a", "b")])], 0, b"eu")
    assert not caplog.records
    feed(task, [encode_value([("a", "b")])] * 2, 0, b'"eu"')
    assert [(record.graph, "double quotes" in record.message) for record in caplog.records] == [('"eu"', True)]
    assert list(task.graphs) == ["eu", '"eu"']


def test_without_sharding_the_key_means_nothing():
    task = processor()
    assert feed(task, [encode_value([("a", "b")])], 5, b"\xff").dead_letters == []
    assert list(task.graphs) == ["default"]
