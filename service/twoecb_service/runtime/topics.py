"""Creates the missing topics, checks the existing ones, and notices when one changes under us."""

import logging
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

from twoecb_service.batches.limits import DEFAULT_MESSAGE_BYTES
from twoecb_service.errors import Refusal
from twoecb_service.formats.limits import MIN_MESSAGE_BYTES
from twoecb_service.kafka.cluster import Cluster, Topic
from twoecb_service.kafka.values import KafkaFailure
from twoecb_service.runtime import refusals
from twoecb_service.runtime.retention import require_retention
from twoecb_service.runtime.settings import Settings

log = logging.getLogger(__name__)

T = TypeVar("T")

_NEVER_COMPACTED = {"cleanup.policy": "delete"}
_UNCLEAN_ELECTION = "unclean.leader.election.enable"
_FOR_EVER = "-1"
_LARGEST_LONG = 2**63 - 1
# Leaves MIN_MESSAGE_BYTES after the room for a broker's own compression.
_MIN_RECOMPRESSED_BYTES = 9000
# A broker learns of a new topic a little after the controller, so one "no such topic" proves nothing.
_METADATA_LAG_SECONDS = 3


class Topics(NamedTuple):
    input: Topic
    output: Topic
    dead_letters: Topic
    changelog: Topic
    """At the start, with as many partitions as there are tasks."""
    max_batch_bytes: Mapping[str, int]
    """For each topic that we write to."""


def check_names(settings: Settings) -> None:
    names = topic_names(settings)
    if len(set(names)) < len(names):
        raise Refusal(
            f"The input, output, dead-letter and changelog topics must differ, but they are {', '.join(names)}",
            "Change --input-topic, --output-topic or --app-id.",
        )
    if len(settings.app.dead_letter_topic) > 249:
        raise Refusal("The --app-id is too long to name topics after", "Keep it to 236 characters.")


def prepare_topics(cluster: Cluster, settings: Settings) -> Topics:
    """Asks to create only what is missing, so topics that were made beforehand need no right to create."""
    app = settings.app
    found, has_read = find_topics(cluster, settings)

    def existing(name: str, partitions: int | None = None) -> Topic:
        return found.get(name) or _create(cluster, settings, name, partitions)

    source = existing(settings.input_topic)
    if source.name not in found:
        log.warning(
            "the input topic was missing, so we created it; is --input-topic right?", extra={"topic": source.name}
        )
    tasks = source.partitions if settings.task_per_partition else 1
    changelog = existing(app.changelog_topic, tasks)
    check_changelog_partitions(settings, changelog, tasks, has_read)
    if changelog.partitions < tasks:
        cluster.add_partitions(changelog.name, tasks)
        changelog = _appeared(cluster, changelog.name, tasks)
    output, dead_letters = existing(settings.output_topic), existing(app.dead_letter_topic)

    if warning := doubt_about_input(cluster, source.name):
        log.warning(warning, extra={"topic": source.name})
    limits = check_written_topics(cluster, settings)
    return Topics(source, output, dead_letters, changelog._replace(partitions=tasks), limits)


def find_topics(cluster: Cluster, settings: Settings) -> tuple[dict[str, Topic], bool]:
    """Those that exist, and whether the application may have read any input. Refuses if its group says otherwise."""
    app = settings.app
    found = cluster.topics(topic_names(settings))
    offsets = cluster.group_offsets(app.id)
    if offsets and app.changelog_topic not in found:
        # Another instance may have made the topic, and committed, since we looked.
        found |= _patiently(lambda: cluster.topics([app.changelog_topic]))
        if app.changelog_topic not in found:
            raise refusals.missing_changelog(app)
    # A task that has read nothing would take any topic, so this is settled for all tasks at once.
    if any(offset > 0 and partition.topic != settings.input_topic for partition, offset in offsets.items()):
        raise refusals.recreated_input(app, settings.input_topic)
    if offsets or app.changelog_topic not in found:
        return found, any(offsets.values())
    return found, True  # The offsets may have expired.


def check_changelog_partitions(settings: Settings, changelog: Topic, tasks: int, has_read: bool) -> None:
    """It may have been made for a mistaken input topic: then it can grow, or keep partitions that no task uses."""
    can_fit = settings.task_per_partition and (changelog.partitions > tasks or not has_read)
    if changelog.partitions != tasks and not can_fit:
        raise refusals.changelog_does_not_fit(settings.app, changelog.partitions, settings.sharding, tasks)


def doubt_about_input(cluster: Cluster, topic: str) -> str | None:
    if "compact" in _settings_of(cluster, topic)["cleanup.policy"]:
        return "the input topic is compacted, which loses edges unless each has a record key of its own"
    return None


def check_written_topics(cluster: Cluster, settings: Settings) -> dict[str, int]:
    """The largest batch that we send to each topic."""
    return {topic: check_written_topic(cluster, settings, topic) for topic in topic_names(settings)[1:]}


def check_written_topic(cluster: Cluster, settings: Settings, topic: str) -> int:
    """Refuses a setting that would lose what we write. Returns the largest batch that we send to it."""
    harms = {
        settings.output_topic: "would keep only each graph's last event",
        settings.app.dead_letter_topic: "would turn away dead letters that have no key",
        settings.app.changelog_topic: "could lose the graphs",
    }
    actual = _settings_of(cluster, topic)
    for name, needed in _needed_settings(settings, topic).items():
        value = _plain(name, actual.get(name, needed))
        if name == "retention.ms":
            require_retention(settings, int(value))
        elif value != needed:
            raise refusals.harmful_topic_setting(topic, name, value, harms[topic], needed)
    limit = int(actual["max.message.bytes"])
    # A broker that compresses can make a batch larger, and then refuses it.
    is_recompressed = actual.get("compression.type", "producer") not in ("producer", "uncompressed")
    least = _MIN_RECOMPRESSED_BYTES if is_recompressed else MIN_MESSAGE_BYTES
    if limit < least:
        raise refusals.harmful_topic_setting(
            topic, "max.message.bytes", str(limit), "is too small for our records", f"{least} or more"
        )
    if is_recompressed:
        limit -= limit // 32 + 128
    # Larger records would need larger fetches of every consumer downstream.
    return min(limit, DEFAULT_MESSAGE_BYTES)


def _needed_settings(settings: Settings, topic: str) -> dict[str, str]:
    if topic != settings.app.changelog_topic:
        return _NEVER_COMPACTED
    retention = _FOR_EVER if settings.changelog_retention is None else str(settings.changelog_retention)
    return _NEVER_COMPACTED | {"retention.ms": retention, "retention.bytes": _FOR_EVER, _UNCLEAN_ELECTION: "false"}


def _plain(name: str, value: str) -> str:
    """Some clusters spell "for ever" as the largest number."""
    return _FOR_EVER if name.startswith("retention.") and value == str(_LARGEST_LONG) else value


def create_topic(
    cluster: Cluster, settings: Settings, name: str, partitions: int | None, *, validate_only: bool = False
) -> None:
    needed = _needed_settings(settings, name)
    try:
        cluster.create_topic(name, partitions, needed, validate_only=validate_only)
    except Refusal:
        if _UNCLEAN_ELECTION not in needed:
            raise
        # Some clusters' policy forbids the setting whatever its value. What the topic inherits is checked later.
        allowed = {setting: value for setting, value in needed.items() if setting != _UNCLEAN_ELECTION}
        cluster.create_topic(name, partitions, allowed, validate_only=validate_only)


def confirm_topics(cluster: Cluster, settings: Settings, topics: Topics, broker: int | None = None) -> Topics:
    """Refuses unless all four are still the topics that we started with. Returns them as the broker now sees them."""
    names = topic_names(settings)
    found = cluster.topics(names, broker)
    if len(found) < len(names):
        found = _patiently(lambda: cluster.topics(names, broker), lambda found: len(found) == len(names))
    for topic, refusal in (
        (topics.input, refusals.recreated_input(settings.app, topics.input.name)),
        (topics.changelog, refusals.missing_changelog(settings.app)),
        (topics.output, refusals.deleted_topic(topics.output.name)),
        (topics.dead_letters, refusals.deleted_topic(topics.dead_letters.name)),
    ):
        if topic.name not in found or not found[topic.name].is_same_as(topic):
            raise refusal
    before, now = topics.input.partitions, found[topics.input.name].partitions
    if settings.task_per_partition and now != before:
        raise refusals.changed_partition_count(settings.app, topics.input.name, before, now)
    source, output, dead_letters, changelog = (found[name] for name in names)
    return Topics(source, output, dead_letters, changelog, topics.max_batch_bytes)


def topic_names(settings: Settings) -> list[str]:
    return [settings.input_topic, settings.output_topic, settings.app.dead_letter_topic, settings.app.changelog_topic]


def _create(cluster: Cluster, settings: Settings, name: str, partitions: int | None) -> Topic:
    create_topic(cluster, settings, name, partitions)
    topic = _appeared(cluster, name, 1)
    log.info("created a topic", extra={"topic": name, "partitions": topic.partitions})
    return topic


def _appeared(cluster: Cluster, name: str, partitions: int) -> Topic:
    def look() -> Topic | None:
        topic = cluster.topics([name]).get(name)
        return topic if topic and topic.partitions >= partitions else None

    if (topic := _patiently(look)) is None:
        raise KafkaFailure(f"topic {name} was created but has not appeared")
    return topic


def _settings_of(cluster: Cluster, topic: str) -> dict[str, str]:
    settings = _patiently(lambda: cluster.settings(topic))
    if not settings:
        raise Refusal(
            f"Kafka does not show us the settings of topic {topic}, so we cannot tell if it is safe: an ACL is missing",
            "Grant DescribeConfigs on it; docs/security.md lists the ACLs.",
        )
    return settings


def _patiently(ask: Callable[[], T], is_enough: Callable[[T], bool] = bool) -> T:
    deadline = time.monotonic() + _METADATA_LAG_SECONDS
    while True:
        is_last = time.monotonic() > deadline
        if is_enough(answer := ask()) or is_last:
            return answer
        time.sleep(0.05)
