"""Reads the first records of a topic, with no group."""

import time
from collections.abc import Iterator
from contextlib import closing
from itertools import islice

from twoecb_service.batches.reader import BatchRecords
from twoecb_service.batches.records import DONE, READY, OneRecord, Records
from twoecb_service.kafka.cluster import Cluster, Topic
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.reader import Reader
from twoecb_service.kafka.values import KafkaFailure, Partition, WholeBatch

_SECONDS_OF_SILENCE = 30


def first_records(connection: Connection, cluster: Cluster, topic: Topic, most: int) -> Iterator[Records]:
    """Committed records, shared among the partitions that have any. Each holds until the next is asked for."""
    partitions = [Partition(topic.name, number) for number in range(topic.partitions)]
    open_from = cluster.open_transactions(partitions)
    stretches = [
        (partition, start, stable)
        for partition, (start, end) in cluster.watermarks(partitions).items()
        if start < (stable := open_from.get(partition, end))
    ]
    with closing(Reader(connection)) as reader:
        for number, (partition, start, end) in enumerate(stretches):
            share = -(-most // (len(stretches) - number))
            for record in islice(_records(reader, partition, start, end), share):
                most -= 1
                yield record
            reader.stop(partition)


def _records(reader: Reader, partition: Partition, position: int, end: int) -> Iterator[Records]:
    reader.start(partition, position)
    deadline = time.monotonic() + _SECONDS_OF_SILENCE
    while position < end:
        fetched = reader.poll([partition], 0.2).get(partition)
        if fetched is None or fetched.position == position:
            if time.monotonic() > deadline:
                raise KafkaFailure(f"partition {partition.number} of {partition.topic} does not send its records")
            continue
        for item in fetched.contents:
            if not isinstance(item, WholeBatch):
                records: Records = OneRecord(partition.number, *item)
            elif item.batch.is_control:
                continue
            else:
                records = BatchRecords(partition.number, *item)
            while (state := records.advance()) != DONE:
                if state == READY:
                    yield records
        position, deadline = fetched.position, time.monotonic() + _SECONDS_OF_SILENCE
