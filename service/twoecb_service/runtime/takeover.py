"""Taking a task over: fence its last owner, see what Kafka holds, and check that going on from there is right."""

import logging
from collections.abc import Mapping
from typing import NamedTuple

from twoecb_service.errors import Refusal
from twoecb_service.formats.changelog import Origin
from twoecb_service.kafka.cluster import Watermarks, may_be_same_topic
from twoecb_service.kafka.values import Partition
from twoecb_service.kafka.writer import Writer
from twoecb_service.runtime import refusals
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.markers import Markers
from twoecb_service.runtime.settings import Settings
from twoecb_service.runtime.topics import check_written_topics, confirm_topics

log = logging.getLogger(__name__)


class Takeover(NamedTuple):
    """The right to write for a task, and the state of its partitions at the moment when nobody else had it."""

    writer: Writer
    markers: Markers
    changelog_end: int
    inputs: dict[Partition, Watermarks]
    group_offsets: dict[Partition, int]


def take_over(context: Context, task: int) -> Takeover:
    settings, cluster, topics = context.settings, context.cluster, context.topics
    partition_count = confirm_topics(cluster, settings, topics).input.partitions
    _check_record_limits(context)
    writer = Writer(context.connection, settings.app.transactional_id(task), topics.max_batch_bytes)
    markers = Markers(context, task, writer)
    try:
        # From here on nobody else can commit for this task.
        markers.fence()
        # The offsets before the changelog's end, so that the changelog covers whatever they do.
        group_offsets = cluster.group_offsets(settings.app.id)
        changelog = Partition(topics.changelog.name, task)
        numbers = [task] if settings.task_per_partition else range(partition_count)
        watermarks = cluster.watermarks([changelog, *(Partition(topics.input.name, number) for number in numbers)])
        end = watermarks.pop(changelog).end
    except BaseException:
        writer.close()
        raise
    return Takeover(writer, markers, end, watermarks, group_offsets)


def _check_record_limits(context: Context) -> None:
    for topic, limit in check_written_topics(context.cluster, context.settings).items():
        if limit < context.topics.max_batch_bytes[topic]:
            raise Refusal(
                f"The max.message.bytes of topic {topic} was lowered while we ran",
                "Start again, and records will be cut to the new size; nothing is lost.",
            )


def check_origin(settings: Settings, stored: Origin, current: Origin) -> None:
    """Refuses a changelog whose positions or graphs mean something else under today's topic and flags."""
    app = settings.app
    if not may_be_same_topic(stored.topic_id, current.topic_id):
        raise refusals.recreated_input(app, settings.input_topic)
    if stored.sharding != current.sharding:
        raise refusals.changed_setting(app, "--sharding", stored.sharding, current.sharding)
    if settings.task_per_partition and stored.partitions != current.partitions:
        raise refusals.changed_partition_count(app, settings.input_topic, stored.partitions, current.partitions)
    if settings.task_per_partition and stored.partitioner != current.partitioner:
        raise refusals.changed_setting(app, "--partitioner", stored.partitioner, current.partitioner)


def resume_positions(settings: Settings, takeover: Takeover, restored: Mapping[int, int]) -> dict[Partition, int]:
    """Where to go on reading. The changelog decides; group offsets may expire, and serve only as a check on it."""
    app = settings.app
    positions = {}
    for partition, watermarks in takeover.inputs.items():
        position = restored.get(partition.number, 0)
        committed = takeover.group_offsets.get(partition)
        if committed is not None and not restored:
            raise refusals.missing_changelog(app)
        if committed is not None and committed > position:
            raise refusals.truncated_changelog(
                app,
                f"it ends at input offset {position} of partition {partition.number}, but group {app.id} has "
                f"committed {committed}",
            )
        if position < watermarks.start:
            if any(restored.values()):
                raise refusals.expired_input(app, partition, position, watermarks.start)
            if not settings.accept_missing_history:
                raise refusals.missing_history(partition, watermarks.start)
            log.warning(
                "starting without expired input", extra={"partition": partition.number, "offset": watermarks.start}
            )
            position = watermarks.start
        if position > watermarks.end:
            raise refusals.truncated_input(app, partition)
        positions[partition] = position
    return positions


def explain_lost_position(context: Context, positions: Mapping[Partition, int]) -> Refusal:
    """Why a partition no longer holds the offset at which we were reading it."""
    settings = context.settings
    confirm_topics(context.cluster, settings, context.topics)
    partition, position = min(positions.items())
    start = context.cluster.watermarks([partition])[partition].start
    if partition.topic == settings.app.changelog_topic:
        return refusals.truncated_changelog(settings.app, f"partition {partition.number} has lost its last records")
    if position < start:
        return refusals.expired_input(settings.app, partition, position, start)
    return refusals.truncated_input(settings.app, partition)
