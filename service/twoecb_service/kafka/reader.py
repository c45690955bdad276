"""Reads committed records from given partitions and positions. It is in no group: `membership` is."""

import logging
import math
from collections.abc import Collection
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

from kafka import KafkaConsumer, TopicPartition, errors

from twoecb_service.kafka import repairs, whole_batches
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.tuning import reader_config
from twoecb_service.kafka.values import KafkaFailure, Partition, Position, Record, WholeBatch, client_errors

log = logging.getLogger(__name__)

_MOST_IN_A_POLL = 20_000


class Fetched(NamedTuple):
    contents: list[WholeBatch | Record]
    position: int
    """The next offset to read. It passes transaction markers and aborted records, so it moves without contents too."""
    end: int
    """The high watermark."""
    leader_epoch: int = -1
    """Of the record before `position`."""
    skipped: bool = False
    """The records that were to come next are deleted, and `position` is where the log now starts."""


class PositionLost(KafkaFailure):
    """The log no longer holds the offsets at which we were to go on, or holds other records before them."""

    def __init__(self, positions: dict[Partition, int]) -> None:
        super().__init__("offset out of range in " + ", ".join(f"{topic}[{number}]" for topic, number in positions))
        self.positions = positions


class Reader:
    """Keeps the positions itself, so that it can replace a consumer that raised: that one would spin for ever."""

    def __init__(self, connection: Connection, *, use_whole_batches: bool = True) -> None:
        self._connection = connection
        self._use_whole_batches = use_whole_batches
        self._consumer: Any = None
        self._positions: dict[Partition, Position] = {}
        self._to_seek: set[Partition] = set()
        self._skips_deleted: dict[Partition, bool] = {}

    def start(self, partition: Partition, offset: int, leader_epoch: int = -1, *, skip_deleted: bool = False) -> None:
        self._positions[partition] = Position(offset, leader_epoch)
        self._skips_deleted[partition] = skip_deleted
        self._to_seek.add(partition)

    def stop(self, partition: Partition) -> None:
        self._positions.pop(partition, None)
        self._to_seek.discard(partition)

    def poll(self, wanted: Collection[Partition], seconds: float, *, briefly: bool = False) -> dict[Partition, Fetched]:
        """Waits for records of the wanted partitions. The others are paused, which is what bounds our memory.

        With `briefly`, a fetch that it sends waits no longer than it does, whatever `fetch.max.wait.ms` says.
        """
        with client_errors(self._connection), ExitStack() as after_error:
            after_error.callback(self.close)
            try:
                news = self._poll(wanted, seconds, briefly)
            except whole_batches.OldFormat:
                log.warning("the log holds messages from before Kafka 0.11; reading record by record")
                self._use_whole_batches = False
                return {}
            except errors.LogTruncationError as error:
                return self._skip_deleted(error.divergent_offsets)
            except errors.OffsetOutOfRangeError as error:
                return self._skip_deleted(error.args[0])
            after_error.pop_all()
            return news

    def close(self) -> None:
        consumer, self._consumer = self._consumer, None
        if consumer is not None:
            with suppress(Exception):
                consumer.close(autocommit=False, timeout_ms=1000)

    def _skip_deleted(self, lost: Collection[Any]) -> dict[Partition, Fetched]:
        """Moves to the start of the log where that is allowed, and else raises `PositionLost`."""
        offsets = {Partition(*each): self._positions[each].offset for each in lost if each in self._positions}
        skipping = [TopicPartition(*each) for each in offsets if self._skips_deleted[each]]
        starts = self._consumer.beginning_offsets(skipping, timeout_ms=10_000) if skipping else {}
        if gone := {each: offset for each, offset in offsets.items() if starts.get(each, 0) <= offset}:
            raise PositionLost(gone)
        self._positions.update((each, Position(starts[each])) for each in offsets)
        return {each: Fetched([], starts[each], starts[each], skipped=True) for each in offsets}

    def _poll(self, wanted: Collection[Partition], seconds: float, briefly: bool) -> dict[Partition, Fetched]:
        consumer = self._consumer_for(wanted)
        repairs.limit_fetch_wait(consumer, seconds if briefly else math.inf)
        polled = consumer.poll(timeout_ms=seconds * 1000, max_records=_MOST_IN_A_POLL)
        news = {}
        for partition in wanted:
            theirs = TopicPartition(*partition)
            contents = polled.get(theirs, [])
            if not self._use_whole_batches:
                contents = [_record(each) for each in contents]
            offset, leader_epoch = repairs.position(consumer, partition)
            news[partition] = Fetched(contents, offset, max(consumer.highwater(theirs) or 0, offset), leader_epoch)
        # Only now: had anything above raised, the next consumer would have to fetch all of this again.
        self._positions.update((each, Position(new.position, new.leader_epoch)) for each, new in news.items())
        return news

    def _consumer_for(self, wanted: Collection[Partition]) -> Any:
        if self._consumer is None:
            self._consumer = KafkaConsumer(**reader_config(self._connection))
            self._to_seek = set(self._positions)
            repairs.notice_all_truncation(self._consumer)
            if self._use_whole_batches:
                whole_batches.read_whole_batches(self._consumer)
        consumer = self._consumer
        assigned = {TopicPartition(*partition) for partition in self._positions}
        if consumer.assignment() != assigned:
            consumer.assign(list(assigned))
            repairs.await_leaders(consumer)
        while self._to_seek:
            partition = self._to_seek.pop()
            repairs.seek(consumer, partition, self._positions[partition])
        active = {TopicPartition(*partition) for partition in wanted}
        consumer.resume(*active)
        consumer.pause(*(assigned - active))
        return consumer


def _record(consumed: Any) -> Record:
    # Message format 0 has no timestamp.
    timestamp = -1 if consumed.timestamp is None else consumed.timestamp
    return Record(consumed.offset, timestamp, consumed.key, consumed.value, consumed.headers)
