"""The paths through the client's private API read and write exactly what its public calls do."""

import struct
from contextlib import closing

import pytest
from crc32c import crc32c
from kafka import KafkaConsumer, TopicPartition
from kafka.record import MemoryRecords

from tests.support.kafka_client import Record as Sent
from tests.support.kafka_waiting import PATIENCE, wait_until
from twoecb_service.batches.reader import BatchRecords
from twoecb_service.batches.records import DONE, READY
from twoecb_service.kafka import whole_batches
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.reader import PositionLost, Reader
from twoecb_service.kafka.values import Partition, Record, WholeBatch
from twoecb_service.kafka.writer import Writer


def records_of(item):
    if isinstance(item, Record):
        yield item
        return
    cursor = BatchRecords(0, *item)
    while (state := cursor.advance()) != DONE:
        if state == READY:
            value = cursor.value(cursor.value_size)
            yield Record(cursor.offset, cursor.timestamp, cursor.key(), value, list(cursor.headers()))


def read(broker, topic, start, end, use_whole_batches):
    partition, records, kinds = Partition(topic, 0), [], set()
    # Small fetches end inside batches and inside transactions.
    connection = Connection(broker, {"max.partition.fetch.bytes": "3000"})
    with closing(Reader(connection, use_whole_batches=use_whole_batches)) as reader:
        reader.start(partition, start)

        def at_end():
            fetched = reader.poll([partition], 0.2)[partition]
            kinds.update(map(type, fetched.contents))
            records.extend(record for item in fetched.contents for record in records_of(item))
            assert fetched.position <= end
            return fetched.position == end

        wait_until(at_end, f"offset {end}", pause=0)
    assert kinds == {WholeBatch if use_whole_batches else Record}
    return records


def test_a_brief_poll_leaves_no_fetch_behind_for_the_next_partition_to_wait_out(broker, kafka, names):
    empty, full = Partition(names.output, 0), Partition(names.input, 0)
    for partition in (empty, full):
        kafka.create_topic(partition.topic)
    kafka.produce(full.topic, [Sent(b"value")])
    too_long = int(2000 * PATIENCE)
    connection = Connection(broker, {"fetch.max.wait.ms": str(too_long), "request.timeout.ms": str(too_long + 1000)})
    with closing(Reader(connection)) as reader:
        reader.start(empty, 0)
        for _ in range(10):
            reader.poll([empty], 0.05, briefly=True)
        reader.stop(empty)
        reader.start(full, 0)
        wait_until(lambda: reader.poll([full], 0.2)[full].contents, "the other partition's record", pause=0)


def test_both_readers_give_the_same_committed_records_from_any_offset(broker, kafka, names):
    kafka.create_topic(names.input)

    def send(label, producer):
        records = [Sent(b"%s %d" % (label, n) * 3, key=b"k" * (n % 3) or None, headers={"h": None}) for n in range(30)]
        return kafka.produce(names.input, [*records, Sent(None, key=b"tombstone")], producer=producer)

    committed = []
    for codec in ("none", "gzip", "snappy", "lz4", "zstd"):
        committed += send(b"plain", kafka.producer({"compression.type": codec}))
    first, second = (kafka.producer({"transactional.id": f"{names.app_id}-{n}"}) for n in range(2))
    for producer in (first, second):
        producer.init_transactions(PATIENCE)
    for keeps, drops in ((first, second), (second, first), (first, second)):
        keeps.begin_transaction()
        drops.begin_transaction()
        for _ in range(2):
            send(b"aborted", drops)
            committed += send(b"committed", keeps)
        drops.abort_transaction(PATIENCE)
        keeps.commit_transaction(PATIENCE)
    # Beginning anew waits for the markers. This transaction stays open, and neither reader may pass its start.
    for producer in (first, second):
        producer.begin_transaction()
    end = send(b"open", first)[0].offset
    wait_until(lambda: len(read(broker, names.input, 0, end, True)) == len(committed), "the markers")

    for start in (7, 40, 170, 200):
        whole = read(broker, names.input, start, end, use_whole_batches=True)
        assert whole == read(broker, names.input, start, end, use_whole_batches=False)
        wanted = [(record.offset, record.key, record.value) for record in committed if record.offset >= start]
        assert [(record.offset, record.key, record.value) for record in whole] == wanted
    first.abort_transaction(PATIENCE)


@pytest.mark.parametrize("use_whole_batches", [True, False])
def test_a_reader_that_retention_overtook_neither_jumps_nor_idles(broker, kafka, names, use_whole_batches):
    kafka.create_topic(names.input)
    kafka.produce(names.input, [b"a", b"b", b"c"])
    kafka.delete_records(names.input, before=2)
    partition = Partition(names.input, 0)
    with closing(Reader(Connection(broker), use_whole_batches=use_whole_batches)) as reader:
        reader.start(partition, 1)
        with pytest.raises(PositionLost) as lost:
            wait_until(lambda: reader.poll([partition], 0.2)[partition].contents, "an error")
    assert lost.value.positions == {partition: 1}


def test_an_empty_control_batch_is_passed_over(broker):
    transactional_control = 0x30
    body = struct.pack(">hiqqqhii", transactional_control, 0, 0, 0, 7, 0, -1, 0)
    left_by_compaction = struct.pack(">qiibI", 5, len(body) + 9, 0, 2, crc32c(body)) + body
    with KafkaConsumer(bootstrap_servers=broker) as consumer:
        whole_batches.read_whole_batches(consumer)
        fetched = consumer._fetcher.PartitionRecords(5, TopicPartition("t", 0), MemoryRecords(left_by_compaction))
    assert fetched.take() == []
    assert fetched.next_fetch_offset == 6


@pytest.mark.parametrize("codec", ["none", "zstd"])
def test_another_client_reads_what_the_writer_stores(broker, kafka, names, codec):
    limit = 20_000
    kafka.create_topic(names.output, partitions=2, config={"max.message.bytes": str(limit)})
    headers = [("content-type", b"text"), ("é", b"")]
    records = [(b"k" * (n % 3) or None, b"%d" % n * (n % 70), headers[: n % 3]) for n in range(1500)]
    records += [(b"tombstone", None, []), (None, bytes(limit - 128), [])]
    partition = Partition(names.output, 1)
    with closing(
        Writer(Connection(broker, {"compression.type": codec}), names.app_id, {names.output: limit})
    ) as writer:
        writer.connect()
        writer.fence()
        for share in (records[:100], records[100:]):
            writer.begin()
            writer.send(partition, share)
            writer.flush()
            writer.commit()

    stored = kafka.read(names.output)
    assert [(each.key, each.value, list(each.headers.items())) for each in stored] == records
    assert writer.first_offsets == {partition: stored[100].offset}
