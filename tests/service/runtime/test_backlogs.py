"""Under expiry, the clock waits for a partition whose end is not known for sure."""

from types import SimpleNamespace

import pytest

from tests.support.processing import ORIGIN, processor
from tests.support.windows import value
from twoecb_service.errors import Refusal
from twoecb_service.kafka import prefetcher
from twoecb_service.kafka.cluster import Watermarks
from twoecb_service.kafka.reader import Fetched
from twoecb_service.kafka.values import Partition, Position, Record
from twoecb_service.runtime.settings import App
from twoecb_service.runtime.takeover import resume_positions
from twoecb_service.runtime.task import Task

BUSY, SPARSE = Partition("edges", 0), Partition("edges", 1)


def fetched(offset, when, padding=0):
    record = Record(offset, when, None, value(source="a", target="b"), [("padding", bytes(padding))])
    return Fetched([record], offset + 1, offset + 1)


def two_partitions():
    subscription = prefetcher.Subscription(lambda: None, feed_each=True)
    for partition in (BUSY, SPARSE):
        subscription.start(partition, Position(0))
    return subscription, SimpleNamespace(_processor=processor(ORIGIN, expire_after=100), _input=subscription)


def work_off(task):
    for _ in range(5):
        if Task._queue_input(task):
            task._processor.work(1)
    return task._processor.drain()


def test_a_sparse_partition_is_fetched_beside_a_full_queue():
    subscription, _ = two_partitions()
    subscription.put(SPARSE, fetched(0, 1000))
    subscription.put(BUSY, fetched(0, 1300, 5 << 20))
    assert subscription.with_room() == [SPARSE]


def test_the_clock_waits_for_news_of_a_partition_that_was_not_fetched(monkeypatch):
    monkeypatch.setattr(prefetcher, "_SECONDS_TO_LEARN_AN_END", 0)
    subscription, task = two_partitions()
    subscription.put(SPARSE, fetched(0, 1000, 3 << 20))
    subscription.put(BUSY, fetched(0, 1300, 3 << 19))
    assert subscription.with_room() == [BUSY]
    assert work_off(task).clock in (None, 1000)
    assert subscription.with_room() == [BUSY, SPARSE]
    subscription.put(SPARSE, fetched(1, 1050))
    output = work_off(task)
    assert (output.clock, output.late_edges, output.records) == (1300, 0, 3)


def test_an_application_that_has_read_nothing_may_still_accept_missing_history():
    settings = SimpleNamespace(app=App(), accept_missing_history=True)
    takeover = SimpleNamespace(inputs={BUSY: Watermarks(5, 9)}, group_offsets={})
    assert resume_positions(settings, takeover, {0: 0}) == {BUSY: 5}
    with pytest.raises(Refusal, match="expired before it was read"):
        resume_positions(settings, takeover, {0: 1})
