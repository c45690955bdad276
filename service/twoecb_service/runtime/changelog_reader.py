"""A task's graphs as its changelog has them. A warm standby and a cold restore are the same thing: following it."""

from collections.abc import Iterator

from twoecb_service.batches.reader import BatchRecords
from twoecb_service.batches.records import DONE, READY
from twoecb_service.formats.changelog import Origin
from twoecb_service.kafka.values import Partition, Record, WholeBatch
from twoecb_service.monitoring.status import TaskStatus
from twoecb_service.processor import processor
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.pacing import SLICE_SECONDS
from twoecb_service.runtime.takeover import check_origin


class ChangelogReader:
    def __init__(self, context: Context, status: TaskStatus) -> None:
        self._context = context
        self._status = status
        self._partition = Partition(context.topics.changelog.name, status.number)
        self._changelog = context.prefetcher.subscribe({self._partition: 0})
        self.position = 0
        """The changelog offset before which the processor has been given everything."""
        self.processor = _new_processor(context, status)
        status.graphs = self.processor.graphs

    def follow(self) -> bool:
        """Replays for one slice, and says whether more is at hand."""
        if self.processor.is_idle and not self._changelog.is_empty:
            self._queue_next_fetch()
        if not self.processor.is_idle:
            self.processor.work(SLICE_SECONDS)
        if self.processor.is_idle:
            self._status.restore_offset = self.position
            self._context.membership.report_warmth(self.position)
        self.expect_end(self._changelog.ends.get(self._partition, 0))
        return not (self.processor.is_idle and self._changelog.is_empty)

    def expect_end(self, offset: int) -> None:
        self._status.restore_end = max(self._status.restore_end, offset)

    def stop_following(self) -> None:
        self._context.prefetcher.cancel(self._changelog)
        self._context.membership.report_warmth(0)

    def _queue_next_fetch(self) -> None:
        _, fetched = self._changelog.take()
        for item in fetched.contents:
            for value in _values(item, self._partition):
                self.processor.restore(value)
        self.position = fetched.position
        if (stored := self.processor.restored_origin) is not None:
            check_origin(self._context.settings, stored, self.processor.origin)


def _values(item: WholeBatch | Record, partition: Partition) -> Iterator[bytes | None]:
    if isinstance(item, Record):
        yield item.value
        return
    records = BatchRecords(partition.number, *item)
    while (state := records.advance()) != DONE:
        if state == READY:
            yield records.value(records.value_size)


def _new_processor(context: Context, status: TaskStatus) -> processor.Processor:
    settings, topics = context.settings, context.topics
    return processor.Processor(
        processor.Settings(
            input_topic=settings.input_topic,
            algorithm=settings.algorithm,
            output_format=settings.output_format,
            bridge_events=settings.bridge_events,
            max_graphs=settings.max_graphs,
            max_vertices=settings.max_vertices,
            max_event_bytes=topics.max_batch_bytes[topics.output.name],
            max_dead_letter_bytes=topics.max_batch_bytes[topics.dead_letters.name],
            max_changelog_bytes=topics.max_batch_bytes[topics.changelog.name],
        ),
        Origin(topics.input.id, settings.sharding, topics.input.partitions, settings.partitioner),
        status.meter,
    )
