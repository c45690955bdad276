"""Fetches ahead on a thread of its own, into a bounded queue for each subscription, while the engine works."""

import logging
import math
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Mapping

from twoecb_service.kafka.reader import Fetched, PositionLost, Reader
from twoecb_service.kafka.tuning import MIB
from twoecb_service.kafka.values import KafkaFailure, Partition, Position, Record, WholeBatch

log = logging.getLogger(__name__)

_QUEUE_BYTES = 4 * MIB
_POLL_SECONDS = 0.1
_BRIEF_POLL_SECONDS = 0.01
# A poll may return what an earlier fetch brought. After this long, several new ones have been answered.
_SECONDS_TO_LEARN_AN_END = 0.5
# Roughly what Python spends on a batch or a record besides its bytes.
_OBJECT_BYTES = 200


class Subscription:
    """What one task reads. The prefetcher's thread fills it and the loop empties it."""

    def __init__(self, on_room: Callable[[], None], *, skip_deleted: bool = False, feed_each: bool = False) -> None:
        """With `feed_each`, a partition under its share of the queue is fetched however much the others have."""
        self.skips_deleted = skip_deleted
        self.ends_soon = False
        """Another is about to take its place, and should not have to wait out a long poll."""
        self.positions: dict[Partition, int] = {}
        """How far each partition has been fetched."""
        self.ends: dict[Partition, int] = {}
        self._feeds_each = feed_each
        # Partitions whose ends may be stale because they were not fetched, and since when they are fetched again.
        self._stale: dict[Partition, float] = {}
        self._queue: deque[tuple[Partition, Fetched, int]] = deque()
        # Each has one writer, so neither needs a lock.
        self._bytes_put: Counter[Partition] = Counter()
        self._bytes_taken: Counter[Partition] = Counter()
        # For each partition: (offset, leader epoch) at the end of each run of records of one epoch.
        self._epoch_ends: dict[Partition, list[Position]] = {}
        self._on_room = on_room

    def start(self, partition: Partition, position: Position) -> None:
        self._bytes_put[partition] = self._bytes_taken[partition] = 0
        self._epoch_ends[partition] = [position]
        self.positions[partition] = position.offset

    def leader_epoch(self, partition: Partition, position: int) -> int:
        """Of the record before a position that has been fetched; -1 if unknown."""
        return next((epoch for end, epoch in self._epoch_ends.get(partition, ()) if position <= end), -1)

    def with_room(self) -> list[Partition]:
        queued = {each: self._bytes_put[each] - self._bytes_taken[each] for each in list(self.positions)}
        is_full = sum(queued.values()) >= _QUEUE_BYTES
        if not self._feeds_each:
            return [] if is_full else list(queued)
        wanted = []
        for each, size in queued.items():
            if is_full and size * len(queued) >= _QUEUE_BYTES:
                self._stale[each] = math.inf
                continue
            wanted.append(each)
            if self._stale.get(each) == math.inf:
                self._stale[each] = time.monotonic()
        return wanted

    @property
    def may_hide_backlog(self) -> bool:
        """Whether, among several partitions, one seems wholly taken but may have grown while it was not fetched."""
        return len(self.positions) > 1 and any(
            self._bytes_put[each] == self._bytes_taken[each] and self.positions[each] >= self.ends.get(each, 0)
            for each in list(self._stale)
        )

    @property
    def is_empty(self) -> bool:
        return not self._queue

    @property
    def is_behind(self) -> bool:
        return any(self.positions[partition] < end for partition, end in list(self.ends.items()))

    def take(self) -> tuple[Partition, Fetched]:
        return self._take_at(0)

    def take_first(self, is_wanted: Callable[[Partition], bool]) -> tuple[Partition, Fetched] | None:
        """The oldest fetch of any wanted partition."""
        for index in range(len(self._queue)):
            if is_wanted(self._queue[index][0]):
                return self._take_at(index)
        return None

    def put(self, partition: Partition, fetched: Fetched) -> bool:
        """Says whether there was anything new in it."""
        is_news = fetched.position != self.positions[partition]
        self.ends[partition] = fetched.end
        if is_news:
            self._note_epochs(partition, fetched)
            size = _OBJECT_BYTES + sum(map(_size, fetched.contents))
            self._bytes_put[partition] += size
            self._queue.append((partition, fetched, size))
        self.positions[partition] = fetched.position
        if time.monotonic() - self._stale.get(partition, math.inf) >= _SECONDS_TO_LEARN_AN_END:
            del self._stale[partition]
        return is_news

    def _take_at(self, index: int) -> tuple[Partition, Fetched]:
        partition, fetched, size = self._queue[index]
        del self._queue[index]
        self._bytes_taken[partition] += size
        self._on_room()
        return partition, fetched

    def _note_epochs(self, partition: Partition, fetched: Fetched) -> None:
        known = self._epoch_ends[partition]
        ends = [Position(fetched.position, fetched.leader_epoch)]
        if fetched.leader_epoch != known[-1].leader_epoch:
            batches = (item.batch for item in fetched.contents if isinstance(item, WholeBatch))
            ends[:0] = [Position(batch.next_offset, batch.leader_epoch) for batch in batches]
        for end in ends:
            if end.leader_epoch == known[-1].leader_epoch:
                known[-1] = end
            else:
                known.append(end)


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

    def subscribe(
        self, positions: Mapping[Partition, int], *, skip_deleted: bool = False, feed_each: bool = False
    ) -> Subscription:
        subscription = Subscription(self._changed.set, skip_deleted=skip_deleted, feed_each=feed_each)
        self.extend(subscription, positions)
        return subscription

    def extend(
        self,
        subscription: Subscription,
        positions: Mapping[Partition, int],
        leader_epochs: Mapping[int, int] | None = None,
    ) -> None:
        """With the leader epochs of the positions, by partition number, truncation of the log is noticed."""
        for partition, offset in positions.items():
            subscription.start(partition, Position(offset, (leader_epochs or {}).get(partition.number, -1)))
        self._subscribed = self._subscribed | dict.fromkeys(positions, subscription)
        self._changed.set()

    def cancel(self, subscription: Subscription) -> None:
        self._subscribed = {each: other for each, other in self._subscribed.items() if other is not subscription}

    def check(self) -> None:
        """Raises what ended the thread: `PositionLost`, a `Refusal`, or a bug."""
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
        with_room = {each for subscription in set(self._reading.values()) for each in subscription.with_room()}
        wanted = [partition for partition in self._reading if partition in with_room]
        if not wanted:
            self._changed.wait(timeout=1)
            return
        briefly = any(each.ends_soon and not each.is_behind for each in set(self._reading.values()))
        try:
            polled = self._reader.poll(wanted, _BRIEF_POLL_SECONDS if briefly else _POLL_SECONDS, briefly=briefly)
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
                offset = subscription.positions[partition]
                leader_epoch = subscription.leader_epoch(partition, offset)
                self._reader.start(partition, offset, leader_epoch, skip_deleted=subscription.skips_deleted)
        self._reading = subscribed
