"""Reads and writes whole record batches, through the client's private API.

The client spends about 10 µs of Python on each record that it reads and 25 µs on each that it sends, more than the
graph work costs, and no public call avoids that.
"""

import time
from collections.abc import Iterator
from typing import Any

import kafka

from twoecb_service.batches.reader import Batch, split_batches
from twoecb_service.kafka.values import WholeBatch

_MAGIC = slice(16, 17)


class OldFormat(Exception):
    """The log holds messages from before Kafka 0.11, which only the client's own reader understands."""


def read_whole_batches(consumer: Any) -> None:
    """Make this consumer's `poll` return a `WholeBatch` for each batch of committed data, in place of its records."""

    class WholeBatches(consumer._fetcher.PartitionRecords):  # type: ignore[misc]
        next_fetch_offset: int

        def _maybe_skip_record(self, record: object) -> bool:
            return False  # `first_offset` says what to skip.

        def _unpack_records(self, partition: Any, records: Any, *deserializers: object) -> Iterator[WholeBatch]:
            fetched = bytes(records._buffer)
            if fetched[_MAGIC] in (b"\0", b"\1"):
                raise OldFormat
            for batch in split_batches(fetched):
                first_offset = self.next_fetch_offset
                self.next_fetch_offset = max(batch.next_offset, first_offset)
                self.leader_epoch = batch.leader_epoch
                self.bytes_read += len(batch.data)
                if self._is_committed_data(batch) and first_offset < batch.next_offset:
                    yield WholeBatch(batch, first_offset)
            self.drain()

        def _is_committed_data(self, batch: Batch) -> bool:
            if not (batch.is_transactional or batch.is_control):
                return True
            self._consume_aborted_transactions_up_to(batch.next_offset - 1)
            # Unlike the client's, this test survives the empty control batches that compaction leaves.
            if batch.is_abort_marker():
                self.aborted_producer_ids.discard(batch.producer_id)
            return not batch.is_control and batch.producer_id not in self.aborted_producer_ids

    consumer._fetcher.PartitionRecords = WholeBatches


def send_whole_batch(producer: Any, topic: str, partition: int, records: bytes, count: int) -> Any:
    """Queue `count` encoded records as one batch of the open transaction, and return its future."""
    from kafka.producer.future import FutureRecordMetadata
    from kafka.producer.producer_batch import ProducerBatch
    from kafka.record.memory_records import MemoryRecordsBuilder

    now = int(time.time() * 1000)
    builder = MemoryRecordsBuilder(2, producer.config["compression_attrs"], len(records))
    builder._next_offset = count
    contents = builder._builder
    contents._buffer += records
    contents._num_records, contents._last_offset = count, count - 1
    contents._first_timestamp = contents._max_timestamp = now

    target = kafka.TopicPartition(topic, partition)
    batch = ProducerBatch(target, builder)
    future = FutureRecordMetadata(batch.produce_future, 0, now, None, -1, -1, -1)
    producer._transaction_manager.maybe_add_partition_to_transaction(target)
    accumulator = producer._accumulator
    with accumulator._tp_lock(target):
        accumulator._batches[target].append(batch)
        accumulator._incomplete.add(batch)
    return future
