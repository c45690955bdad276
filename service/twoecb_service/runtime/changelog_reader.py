"""A task's graphs as its changelog has them. A warm standby and a cold restore are the same thing: following it."""

import logging
from collections.abc import Iterator

from twoecb_service.batches.reader import BatchRecords
from twoecb_service.batches.records import DONE, READY
from twoecb_service.errors import Refusal
from twoecb_service.formats.changelog import RECEIPT_KEY, Origin
from twoecb_service.kafka.values import Partition, Record, WholeBatch
from twoecb_service.monitoring.status import TaskStatus
from twoecb_service.processor import processor
from twoecb_service.runtime import refusals
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.pacing import SLICE_SECONDS
from twoecb_service.runtime.takeover import check_origin

log = logging.getLogger(__name__)


class ChangelogReader:
    def __init__(self, context: Context, status: TaskStatus) -> None:
        self._context = context
        self._status = status
        self._partition = Partition(context.topics.changelog.name, status.number)
        self._changelog = context.prefetcher.subscribe({self._partition: 0}, skip_deleted=True)
        self._start = 0
        self.position = 0
        """The changelog offset before which the processor has been given everything."""
        self.processor = _new_processor(context, status)
        status.show_graphs(self.processor.graphs)

    def follow(self) -> bool:
        """Replays for one slice, and says whether more is at hand."""
        if self.processor.is_idle and not self._changelog.is_empty:
            self._queue_next_fetch()
        if not self.processor.is_idle:
            self.processor.work(SLICE_SECONDS)
        if self.processor.is_idle:
            self._status.restored_to(self.position)
            self._context.membership.report_warmth(self.position)
        self.expect_end(self._changelog.ends.get(self._partition, 0))
        return not (self.processor.is_idle and self._changelog.is_empty)

    def expect_end(self, offset: int) -> None:
        self._status.expect_changelog_end(offset)

    def expect_to_stop(self, is_soon: bool) -> None:
        self._changelog.ends_soon = is_soon

    def stop_following(self) -> None:
        self._context.prefetcher.cancel(self._changelog)
        self._context.membership.report_warmth(0)

    def require_whole(self) -> None:
        """Call at the changelog's end."""
        settings, store = self._context.settings, self.processor.store
        if self._start > 0 and not store.has_beginning:
            raise self._lost_beginning()
        self.processor.require_whole_changelog()
        if store.duration and settings.expire_after and settings.expire_after > store.duration:
            log.warning(
                "--expire-after has grown, but the edges that expired before do not come back",
                extra={"task": self._partition.number, "seconds_before": store.duration / 1000},
            )

    def _lost_beginning(self) -> Refusal:
        settings = self._context.settings
        fact = f"partition {self._partition.number} starts at offset {self._start}, not 0, and holds no whole snapshot"
        if settings.changelog_retention is None:
            return refusals.truncated_changelog(settings.app, fact)
        return Refusal(
            f"The last snapshot in {self._partition.topic} has expired: {fact}, as when no instance has run for about "
            "as long as its retention.ms",
            f"Rebuild from the input with {settings.app.reset_command}, and keep an instance running.",
        )

    def _queue_next_fetch(self) -> None:
        _, fetched = self._changelog.take()
        if fetched.skipped:
            self._start = fetched.position
            self.processor.restore_anew()
            if self.position > 0:
                log.info("the changelog was trimmed ahead of us; restoring from its snapshot")
        for item in fetched.contents:
            for offset, key, value in _records(item, self._partition):
                if key != RECEIPT_KEY:
                    self.processor.restore(value, offset)
        self.position = fetched.position
        if (stored := self.processor.restored_origin) is not None:
            current = self.processor.origin
            if not any(self.processor.positions.values()) and stored.topic_id != current.topic_id:
                # Nothing has been read, so --input-topic may still be corrected.
                stored = stored._replace(topic_id=current.topic_id, partitions=current.partitions)
            check_origin(self._context.settings, stored, current)


def _records(item: WholeBatch | Record, partition: Partition) -> Iterator[tuple[int, bytes | None, bytes | None]]:
    if isinstance(item, Record):
        yield item.offset, item.key, item.value
        return
    records = BatchRecords(partition.number, *item)
    while (state := records.advance()) != DONE:
        if state == READY:
            yield records.offset, records.key(), records.value(records.value_size)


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
            removals=settings.removals,
            expire_after=settings.expire_after,
            snapshot_bytes=settings.snapshot_bytes,
            fields=settings.fields,
            schemas=settings.schemas,
        ),
        Origin(topics.input.id, settings.sharding, topics.input.partitions, settings.partitioner),
        status.meter,
    )
