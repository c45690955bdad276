"""Produces, reads and administers through librdkafka, which shares no code with the service's client."""

import json
import logging
import time
import uuid
from contextlib import closing, suppress
from typing import NamedTuple

import msgpack
from confluent_kafka import (
    OFFSET_BEGINNING,
    Consumer,
    IsolationLevel,
    KafkaError,
    KafkaException,
    Producer,
    TopicPartition,
)
from confluent_kafka.admin import AdminClient, NewPartitions, NewTopic, OffsetSpec

from tests.support.kafka_waiting import PATIENCE, wait_until

# It logs every attempt to reconnect, which would bury the services' logs when a test fails.
_client_log = logging.getLogger("librdkafka")
_client_log.setLevel(logging.CRITICAL)

_ASK_SECONDS = 3


class Names(NamedTuple):
    """The names of one app."""

    app_id: str
    input: str
    output: str
    dead_letters: str
    changelog: str

    @classmethod
    def unique(cls):
        app = f"test-{uuid.uuid4().hex[:10]}"
        return cls(app, f"{app}-edges", f"{app}-events", f"{app}-dead-letters", f"{app}-changelog")

    @property
    def flags(self):
        return ["--app-id", self.app_id, "--input-topic", self.input, "--output-topic", self.output]


class Record(NamedTuple):
    """Only `value` is needed to send one. Without a partition, librdkafka's default partitioner picks."""

    value: bytes | None
    key: bytes | None = None
    partition: int | None = None
    headers: dict | None = None
    offset: int | None = None


def encode(value):
    """Dictionaries as MessagePack; bytes and None as they are."""
    return msgpack.packb(value) if isinstance(value, dict) else value


def decode(record):
    return json.loads(record.value) if record.value[:1] == b"{" else msgpack.unpackb(record.value)


def edge_values(edges, **fields):
    """One input value an edge, from pairs or triples."""
    return [dict(zip(("source", "target", "key"), edge, strict=False)) | fields for edge in edges]


class Kafka:
    """One cluster. `settings` are librdkafka's, for every client that this opens."""

    def __init__(self, address, settings=None):
        self.address = address
        self.settings = {
            "bootstrap.servers": address,
            "logger": _client_log,
            "reconnect.backoff.max.ms": 500,
            **(settings or {}),
        }
        self.admin = AdminClient(self.settings)

    def _retried(self, call, what):
        """A new topic, or a broker that has just come back, is not known to every part of the cluster at once."""
        errors = []

        def attempt():
            try:
                return [call()]
            except KafkaException as error:
                errors.append(error)
                if error.args[0].code() in (KafkaError._TIMED_OUT, KafkaError._TRANSPORT):
                    self.admin = AdminClient(self.settings)  # The old one may wait for a lost coordinator for ever.

        return wait_until(attempt, lambda: f"{what}: {errors[-1]}", pause=0.1)[0]

    def create_topic(self, topic, partitions=1, config=None, only_on=None):
        """`only_on` is a node that is to hold the one replica."""
        placement = {"replica_assignment": [[only_on]] * partitions} if only_on else {}
        self.admin.create_topics([NewTopic(topic, partitions, config=config or {}, **placement)])[topic].result(
            PATIENCE
        )
        self._await_partitions(topic, partitions)

    def add_partitions(self, topic, total):
        self.admin.create_partitions([NewPartitions(topic, total)])[topic].result(PATIENCE)
        self._await_partitions(topic, total)

    def _await_partitions(self, topic, count):
        wait_until(lambda: len(self.leaders(topic)) == count, f"{count} partitions of {topic}")
        self.end_offsets(topic)

    def delete_topic(self, topic):
        self.admin.delete_topics([topic])[topic].result(PATIENCE)
        wait_until(lambda: not self.leaders(topic), f"{topic} to go")

    def delete_records(self, topic, before, partition=0):
        """What retention does."""
        for future in self.admin.delete_records([TopicPartition(topic, partition, before)]).values():
            future.result(PATIENCE)

    def metadata(self):
        return self._retried(lambda: self.admin.list_topics(timeout=_ASK_SECONDS), "metadata")

    def leaders(self, topic):
        """Partition to node; empty for a topic that does not exist."""
        found = self.metadata().topics.get(topic)
        return {number: partition.leader for number, partition in found.partitions.items()} if found else {}

    def end_offsets(self, topic):
        """Partition to high watermark."""
        asked = {TopicPartition(topic, partition): OffsetSpec.latest() for partition in self.leaders(topic)}

        def ask():
            futures = self.admin.list_offsets(
                asked, isolation_level=IsolationLevel.READ_UNCOMMITTED, request_timeout=_ASK_SECONDS
            )
            return {place.partition: future.result().offset for place, future in futures.items()}

        return self._retried(ask, f"the end of {topic}") if asked else {}

    def committed_offsets(self, group, topic):
        # The admin client's call can crash the process when the coordinator has moved (librdkafka issue 5040).
        settings = {"group.id": group, "enable.auto.commit": False, "isolation.level": "read_uncommitted"}
        asked = [TopicPartition(topic, partition) for partition in self.leaders(topic)]

        def ask():
            with closing(Consumer(self.settings | settings)) as never_joins:
                places = never_joins.committed(asked, _ASK_SECONDS)
            if errors := [place.error for place in places if place.error]:
                raise KafkaException(errors[0])
            return {place.partition: place.offset for place in places if place.offset >= 0}

        return self._retried(ask, f"the offsets of {group}") if asked else {}

    def group(self, group):
        """librdkafka's description: `state`, `members`, `coordinator`."""
        return self._retried(
            lambda: self.admin.describe_consumer_groups([group], request_timeout=_ASK_SECONDS)[group].result(), group
        )

    def lag(self, names):
        committed = self.committed_offsets(names.app_id, names.input)
        return sum(end - committed.get(partition, 0) for partition, end in self.end_offsets(names.input).items())

    def wait_until_consumed(self, names, seconds=PATIENCE):
        """Until the app has committed all of its input."""
        wait_until(lambda: self.lag(names) == 0, lambda: f"a lag of {self.lag(names)} to go", seconds, pause=0.1)

    def producer(self, settings=None):
        return Producer(self.settings | {"enable.idempotence": True, "linger.ms": 2} | (settings or {}))

    def produce(self, topic, records, settings=None, producer=None):
        """Sends `Record`s or bare values (see `encode`). Returns them as stored, with partition and offset."""
        producer = self.producer(settings) if producer is None else producer
        with suppress(KafkaException):  # It is not retried if the broker dies under it.
            producer.list_topics(topic, timeout=_ASK_SECONDS)  # Else the first send waits a second for metadata.
        stored, errors = [], []

        def note(error, message, index):
            if error:
                errors.append(error)
            stored[index] = stored[index]._replace(partition=message.partition(), offset=message.offset())

        for index, item in enumerate(records):
            record = item if isinstance(item, Record) else Record(item)
            stored.append(record := record._replace(value=encode(record.value)))
            while len(producer) > 50_000:
                producer.poll(0.05)
            producer.produce(
                topic,
                record.value,
                record.key,
                partition=-1 if record.partition is None else record.partition,
                headers=record.headers or {},
                on_delivery=lambda error, message, index=index: note(error, message, index),
            )
        assert producer.flush(PATIENCE) == 0, f"records for {topic} are still unsent"
        assert not errors, errors[0]
        return stored

    def read(self, topic, isolation="read_committed", seconds=PATIENCE):
        """Every record below the present high watermarks, by partition. Waits for open transactions there to end."""
        ends = {partition: end for partition, end in self.end_offsets(topic).items() if end}
        settings = {
            "group.id": "never-joined",
            "enable.auto.commit": False,
            "enable.partition.eof": True,
            "isolation.level": isolation,
            "fetch.wait.max.ms": 20,
            "fetch.queue.backoff.ms": 10,
            "check.crcs": True,
        }
        records, deadline = [], time.monotonic() + seconds
        with closing(Consumer(self.settings | settings)) as consumer:
            consumer.assign([TopicPartition(topic, partition, OFFSET_BEGINNING) for partition in ends])
            while ends:
                assert time.monotonic() < deadline, f"{topic} was not readable up to {ends} within {seconds} s"
                for message in consumer.consume(10_000, 0.05):
                    partition, offset = message.partition(), message.offset()
                    if not message.error():
                        headers = dict(message.headers() or ())
                        records.append(Record(message.value(), message.key(), partition, headers, offset))
                        offset += 1
                    elif message.error().code() != KafkaError._PARTITION_EOF:
                        continue
                    if partition in ends and offset >= ends[partition]:
                        del ends[partition]
        return sorted(records, key=lambda record: (record.partition, record.offset))

    def events(self, topic):
        """The committed output, decoded."""
        return [decode(record) for record in self.read(topic)]

    def wait_for_records(self, topic, count, seconds=PATIENCE):
        """The committed records, once there are at least `count`."""
        records = []

        def enough():
            records[:] = self.read(topic)
            return len(records) >= count

        wait_until(enough, lambda: f"{count} records in {topic}, which has {len(records)}", seconds, pause=0.2)
        return records
