"""The plain loop: a client polls and a library decodes, and nothing else. Prints records a second.

Usage: python -m benchmarks.service_plain_loop ADDRESS TOPIC RECORDS [kafka-python|librdkafka] [msgpack|json]
"""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import confluent_kafka
import kafka
import msgpack

_RECORDS_PER_POLL = 2000

Poll = Callable[[int], list[bytes]]


@contextmanager
def _kafka_python(address: str, topic: str) -> Iterator[Poll]:
    settings = {"isolation_level": "read_committed", "enable_auto_commit": False}
    with closing(kafka.KafkaConsumer(bootstrap_servers=address, **settings)) as consumer:
        partition = kafka.TopicPartition(topic, 0)
        consumer.assign([partition])
        consumer.seek(partition, consumer.beginning_offsets([partition])[partition])  # connects before the clock starts
        yield lambda most: [record.value for record in consumer.poll(1000, most).get(partition, [])]


@contextmanager
def _librdkafka(address: str, topic: str) -> Iterator[Poll]:
    # By default it stops fetching for a second whenever its queue is full.
    settings = {"group.id": topic, "enable.auto.commit": False, "fetch.queue.backoff.ms": 5}
    with closing(confluent_kafka.Consumer({"bootstrap.servers": address, **settings})) as consumer:
        partition = confluent_kafka.TopicPartition(topic, 0, 0)
        consumer.get_watermark_offsets(partition)  # connects before the clock starts
        consumer.assign([partition])
        yield lambda most: [record.value() for record in consumer.consume(most, 1)]


def main(address: str, topic: str, records: str, client: str = "kafka-python", encoding: str = "msgpack") -> None:
    decode = {"msgpack": msgpack.unpackb, "json": json.loads}[encoding]
    with {"kafka-python": _kafka_python, "librdkafka": _librdkafka}[client](address, topic) as poll:
        left = int(records)
        started = time.perf_counter()
        while left > 0:
            values = poll(min(left, _RECORDS_PER_POLL))
            for value in values:
                decode(value)
            left -= len(values)
        print(int(records) / (time.perf_counter() - started))


if __name__ == "__main__":
    main(*sys.argv[1:])
