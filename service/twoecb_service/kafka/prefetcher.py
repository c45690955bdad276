"""Fetches ahead on a thread of its own, into a bounded queue for each subscription, while the engine works."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Mapping

from twoecb_service.kafka.reader import Fetched, PositionLost, Reader
from twoecb_service.kafka.tuning import MIB
from twoecb_service.kafka.values import KafkaFailure, Partition, Record, WholeBatch

log = logging.getLogger(__name__)

_QUEUE_BYTES = 4 * MIB
_POLL_SECONDS = 0.1
# Roughly what Python spends on a batch or a record besides its bytes.
_OBJECT_BYTES = 200


class Subscription:
    """What one task reads. The prefetcher's thread fills it and the loop empties it."""

    def __init__(self, on_room: Callable[[], None]) -> None:
        self.positions: dict[Partition, int] = {}
        """How far each partition has been fetched."""
        self.ends: dict[Partition, int] = {}
        self._queue: deque[tuple[Partition, Fetched, int]] = deque()
        # Each has one writer, so neither needs a lock.
        self._bytes_put = 0
        self._bytes_taken = 0
        self._on_room = on_room

    @property
    def is_empty(self) -> bool:
        return not self._queue

    @property
    def is_full(self) -> bool:
        return self._bytes_put - self._bytes_taken >= _QUEUE_BYTES

    @property
    def is_behind(self) -> bool:
        return any(self.positions[partition] < end for partition, end in list(self.ends.items()))

    def take(self) -> tuple[Partition, Fetched]:
        partition, fetched, size = self._queue.popleft()
        self._bytes_taken += size
        self._on_room()
        return partition, fetched

    def put(self, partition: Partition, fetched: Fetched) -> bool:
        """Says whether there was anything new in it."""
        is_news = fetched.position != self.positions[partition]
        if is_news:
            size = _OBJECT_BYTES + sum(map(_size, fetched.contents))
            self._bytes_put += size
            self._queue.append((partition, fetched, size))
        self.positions[partition] = fetched.position
        self.ends[partition] = fetched.end
        return is_news


def _size(item: WholeBatch | Record) -> int:
    if isinstance(item, WholeBatch):
        return _OBJECT_BYTES + len(item.batch.data)
    fields = (item.key, item.value, *(value for _, value in item.headers))
    return _OBJECT_BYTES + sum(len(field) for field in fields if field)


class Prefetcher:
    def __init__(self, reader: Reader, on_news: Callable[[], None]) -> None:
        self._reader = reader
        self._on_news = on_news
        # The loop replaces this whole, so that the thread can read it without a lock.
        self._subscribed: dict[Partition, Subscription] = {}
        self._reading: dict[Partition, Subscription] = {}
        self._changed = threading.Event()
        self._closed = False
        self._error: Exception | None = None
        threading.Thread(target=self._run, name="twoecb-prefetcher", daemon=True).start()

    def subscribe(self, positions: Mapping[Partition, int]) -> Subscription:
        subscription = Subscription(self._changed.set)
        self.extend(subscription, positions)
        return subscription

    def extend(self, subscription: Subscription, positions: Mapping[Partition, int]) -> None:
        subscription.positions.update(positions)
        self._subscribed = self._subscribed | dict.fromkeys(positions, subscription)
        self._changed.set()

    def cancel(self, subscription: Subscription) -> None:
        self._subscribed = {each: other for each, other in self._subscribed.items() if other is not subscription}

    def check(self) -> None:
        """Raises what ended the thread: `PositionLost`, or a `Refusal`."""
        if self._error is not None:
            raise self._error

    def close(self) -> None:
        self._closed = True
        self._changed.set()

    def _run(self) -> None:
        try:
            while not self._closed:
                self._fetch_once()
        except Exception as error:
            self._error = error
            self._on_news()
        self._reader.close()

    def _fetch_once(self) -> None:
        self._changed.clear()
        self._follow_subscriptions()
        wanted = [partition for partition, subscription in self._reading.items() if not subscription.is_full]
        if not wanted:
            self._changed.wait(timeout=1)
            return
        try:
            polled = self._reader.poll(wanted, _POLL_SECONDS)
        except PositionLost:
            raise
        except KafkaFailure as failure:
            log.warning("reading failed; trying again with a new consumer", extra={"cause": str(failure)})
            self._changed.wait(timeout=1)
            return
        if sum(self._reading[partition].put(partition, fetched) for partition, fetched in polled.items()):
            self._on_news()

    def _follow_subscriptions(self) -> None:
        subscribed = self._subscribed
        for partition in self._reading.keys() - subscribed.keys():
            self._reader.stop(partition)
        for partition, subscription in subscribed.items():
            if self._reading.get(partition) is not subscription:
                self._reader.start(partition, subscription.positions[partition])
        self._reading = subscribed
