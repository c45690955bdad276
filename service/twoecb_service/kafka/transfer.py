"""The plain producer behind `send` and the plain consumer behind `tail`. Neither has a group or a transaction."""

import logging
import time
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any, NamedTuple

from kafka import KafkaConsumer, KafkaProducer, TopicPartition, errors

from twoecb_service.batches.limits import BATCH_FRAMING_BYTES, DEFAULT_MESSAGE_BYTES
from twoecb_service.errors import Refusal, Unreachable
from twoecb_service.kafka import repairs
from twoecb_service.kafka.cluster import Cluster, Topic
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.values import KafkaFailure

log = logging.getLogger(__name__)

_NEW_TOPIC_SECONDS = 30
_LOOK_AROUND_SECONDS = 5
# The client never pushes back, so these bound our memory.
_MOST_WAITING_RECORDS = 10_000
_MOST_WAITING_BYTES = 16 << 20


@contextmanager
def _refusing(connection: Connection) -> Iterator[None]:
    with connection.explained():
        try:
            yield
        except KafkaFailure as failure:
            raise errors.RetriableError(str(failure)) from failure


class _Waiting(NamedTuple):
    future: Any
    edges: int
    size: int


class Sender:
    """Writes records in order. `edges` and `records` count those that the broker has confirmed, from the first on."""

    def __init__(self, connection: Connection, topic: str, timed: bool = False) -> None:
        """Retention goes by timestamps, so a topic that is created for `timed` records keeps them for ever."""
        self.edges = self.records = 0
        self._connection = connection
        self._topic = topic
        self._waiting: deque[_Waiting] = deque()
        self._waiting_bytes = 0
        connection.check()
        with _refusing(connection), closing(Cluster(connection)) as cluster:
            self.partitions = _found_or_created(cluster, topic, {"retention.ms": "-1"} if timed else {}).partitions
            settings = self.settings = _visible_settings(cluster, topic)
            if "compact" in settings.get("cleanup.policy", ""):
                raise Refusal(
                    f"Topic {topic} is compacted, so it would keep only the last record of each graph",
                    "Set its cleanup.policy to delete, or choose another --input-topic.",
                )
            config = connection.producer_config(linger_ms=5, max_request_size=DEFAULT_MESSAGE_BYTES)
            limit = min(int(settings.get("max.message.bytes", DEFAULT_MESSAGE_BYTES)), config["max_request_size"])
            self.most_bytes = limit - BATCH_FRAMING_BYTES  # of a record's key and value together
            config["batch_size"] = min(config.get("batch_size", 256 << 10), self.most_bytes)
            self._producer = KafkaProducer(**config)

    def send(self, partition: int, key: bytes, value: bytes, edges: int, timestamp: int | None = None) -> None:
        try:
            future = self._producer.send(self._topic, partition=partition, key=key, value=value, timestamp_ms=timestamp)
        except errors.KafkaError:
            with _refusing(self._connection):
                raise
        self._waiting.append(_Waiting(future, edges, len(value)))
        self._waiting_bytes += len(value)
        while self._waiting and (
            self._waiting[0].future.is_done
            or len(self._waiting) > _MOST_WAITING_RECORDS
            or self._waiting_bytes > _MOST_WAITING_BYTES
        ):
            self._confirm_oldest()

    def confirm_all(self) -> None:
        while self._waiting:
            self._confirm_oldest()

    def close(self) -> None:
        repairs.close_giving_up_sends(self._producer)

    def _confirm_oldest(self) -> None:
        future, edges, size = self._waiting[0]
        if not future.succeeded():
            with _refusing(self._connection):
                future.get(timeout=self._producer.config["delivery_timeout_ms"] / 1000 + 1)
        self._waiting.popleft()
        self._waiting_bytes -= size
        self.edges += edges
        self.records += 1


def _found_or_created(cluster: Cluster, name: str, settings: dict[str, str]) -> Topic:
    if topic := cluster.topics([name]).get(name):
        return topic
    cluster.create_topic(name, None, settings)
    log.info("topic created", extra={"topic": name})
    deadline = time.monotonic() + _NEW_TOPIC_SECONDS
    while not (topic := cluster.topics([name]).get(name)):
        if time.monotonic() > deadline:
            raise Unreachable(f"Topic {name} was created, but the brokers do not show it yet", "Try again.")
        time.sleep(0.05)
    return topic


def _visible_settings(cluster: Cluster, name: str) -> dict[str, str]:
    """Sending needs no right to see a topic's settings."""
    try:
        return cluster.settings(name)
    except (Refusal, KafkaFailure):
        return {}


class Received(NamedTuple):
    partition: int
    offset: int
    value: bytes | None


def follow(connection: Connection, name: str, *, from_end: bool, stop_at_end: bool) -> Generator[list[Received]]:
    """A topic's committed records as they come. The end is where the committed records end at the start."""
    connection.check()
    with _refusing(connection), closing(Cluster(connection)) as cluster:
        topic = cluster.topics([name]).get(name)
        if topic is None:
            if stop_at_end:
                raise Refusal(f"There is no topic {name}", "Check --output-topic; `twoecb run` creates the topic.")
            topic, from_end = _awaited(cluster, name), False
        consumer = KafkaConsumer(**connection.consumer_config(max_poll_records=5000))
        try:
            partitions = _read_new_partitions(consumer, topic, from_end)
            ends = consumer.end_offsets(partitions) if stop_at_end else {}
            log.debug("reading", extra={"topic": name, "partitions": topic.partitions})
            look_at = time.monotonic() + _LOOK_AROUND_SECONDS
            while not stop_at_end or any(consumer.position(each, timeout_ms=0) < end for each, end in ends.items()):
                for each, records in consumer.poll(timeout_ms=200).items():
                    wanted = (record for record in records if not stop_at_end or record.offset < ends.get(each, 0))
                    yield [Received(each.partition, record.offset, record.value) for record in wanted]
                if time.monotonic() > look_at:
                    _look_around(connection, cluster, consumer, topic, wait_out=not stop_at_end)
                    look_at = time.monotonic() + _LOOK_AROUND_SECONDS
        except errors.OffsetOutOfRangeError:
            raise Refusal(f"Records of topic {name} were deleted before we read them", "Start again.") from None
        finally:
            with suppress(errors.KafkaError):
                consumer.close(autocommit=False, timeout_ms=1000)


def _awaited(cluster: Cluster, name: str) -> Topic:
    log.info("waiting for the topic to be created", extra={"topic": name})
    while not (topic := cluster.topics([name]).get(name)):
        time.sleep(0.5)
    return topic


def _read_new_partitions(consumer: Any, topic: Topic, from_end: bool) -> list[Any]:
    partitions = [TopicPartition(topic.name, number) for number in range(topic.partitions)]
    if new := [each for each in partitions if each not in consumer.assignment()]:
        starts = consumer.end_offsets(new) if from_end else consumer.beginning_offsets(new)
        starts |= {each: consumer.position(each, timeout_ms=0) for each in consumer.assignment()}
        consumer.assign(partitions)
        for each, offset in starts.items():
            consumer.seek(each, offset)
    return partitions


def _look_around(connection: Connection, cluster: Cluster, consumer: Any, topic: Topic, *, wait_out: bool) -> None:
    """Notices what a consumer would pass over in silence: no broker, more partitions, or a deleted topic."""
    try:
        connection.check()
        now = cluster.topics([topic.name]).get(topic.name)
    except (Unreachable, KafkaFailure) as failure:
        if not wait_out:
            raise
        log.warning("waiting for the broker", extra={"cause": failure})
        return
    if now is None or now.id != topic.id:
        raise Refusal(f"Topic {topic.name} was deleted while we read it", "Start again.")
    _read_new_partitions(consumer, now, from_end=False)
