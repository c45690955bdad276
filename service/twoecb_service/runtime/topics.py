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
from twoecb_service.runtime.settings import Settings

log = logging.getLogger(__name__)

T = TypeVar("T")

_NEVER_COMPACTED = {"cleanup.policy": "delete"}
_KEPT_WHOLE = _NEVER_COMPACTED | {
    "retention.ms": "-1",
    "retention.bytes": "-1",
    "unclean.leader.election.enable": "false",
}
# A broker learns of a new topic a little after the controller, so one "no such topic" proves nothing.
_METADATA_LAG_SECONDS = 3


class Topics(NamedTuple):
    input: Topic
    output: Topic
    dead_letters: Topic
    changelog: Topic
    max_batch_bytes: Mapping[str, int]
    """For each topic that we write to."""


def check_names(settings: Settings) -> None:
    names = _names(settings)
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
    found = cluster.topics(_names(settings))
    if app.changelog_topic not in found and cluster.group_offsets(app.id):
        # Another instance may have made the topic, and committed, since we looked.
        found |= _patiently(lambda: cluster.topics([app.changelog_topic]))
        if app.changelog_topic not in found:
            raise refusals.missing_changelog(app)

    def existing(name: str, partitions: int | None, topic_settings: Mapping[str, str]) -> Topic:
        return found.get(name) or _create(cluster, name, partitions, topic_settings)

    source = existing(settings.input_topic, None, _NEVER_COMPACTED)
    tasks = source.partitions if settings.task_per_partition else 1
    changelog = existing(app.changelog_topic, tasks, _KEPT_WHOLE)
    if changelog.partitions != tasks:
        raise refusals.changelog_does_not_fit(app, changelog.partitions, settings.sharding, tasks)
    output = existing(settings.output_topic, None, _NEVER_COMPACTED)
    dead_letters = existing(app.dead_letter_topic, None, _NEVER_COMPACTED)

    if "compact" in _settings_of(cluster, source.name)["cleanup.policy"]:
        log.warning(
            "the input topic is compacted, which loses edges unless each has a record key of its own",
            extra={"topic": source.name},
        )
    return Topics(source, output, dead_letters, changelog, check_written_topics(cluster, settings))


def check_written_topics(cluster: Cluster, settings: Settings) -> dict[str, int]:
    """Refuses a setting that would lose what we write. Returns the largest batch that we send to each topic."""
    app = settings.app
    max_batch_bytes = {}
    for topic, needed, harm in (
        (settings.output_topic, _NEVER_COMPACTED, "would keep only each graph's last event"),
        (app.dead_letter_topic, _NEVER_COMPACTED, "would turn away dead letters that have no key"),
        (app.changelog_topic, _KEPT_WHOLE, "could lose the graphs"),
    ):
        actual = _settings_of(cluster, topic)
        for name, value in needed.items():
            if actual.get(name, value) != value:
                raise refusals.harmful_topic_setting(topic, name, actual[name], harm, value)
        limit = int(actual["max.message.bytes"])
        if limit < MIN_MESSAGE_BYTES:
            raise refusals.harmful_topic_setting(
                topic, "max.message.bytes", str(limit), "is too small for our records", f"{MIN_MESSAGE_BYTES} or more"
            )
        # Larger records would need larger fetches of every consumer downstream.
        max_batch_bytes[topic] = min(limit, DEFAULT_MESSAGE_BYTES)
    return max_batch_bytes


def confirm_topics(cluster: Cluster, settings: Settings, topics: Topics) -> Topics:
    """Refuses unless all four are still the topics that we started with. Returns them as they are now."""
    names = _names(settings)
    found = cluster.topics(names)
    if len(found) < len(names):
        found = _patiently(lambda: cluster.topics(names), lambda found: len(found) == len(names))
    for topic, refusal in (
        (topics.input, refusals.recreated_input(settings.app, topics.input.name)),
        (topics.changelog, refusals.missing_changelog(settings.app)),
        (topics.output, refusals.deleted_topic(topics.output.name)),
        (topics.dead_letters, refusals.deleted_topic(topics.dead_letters.name)),
    ):
        if topic.name not in found or found[topic.name].id != topic.id:
            raise refusal
    before, now = topics.input.partitions, found[topics.input.name].partitions
    if settings.task_per_partition and now != before:
        raise refusals.changed_partition_count(settings.app, topics.input.name, before, now)
    source, output, dead_letters, changelog = (found[name] for name in names)
    return Topics(source, output, dead_letters, changelog, topics.max_batch_bytes)


def _names(settings: Settings) -> list[str]:
    return [settings.input_topic, settings.output_topic, settings.app.dead_letter_topic, settings.app.changelog_topic]


def _create(cluster: Cluster, name: str, partitions: int | None, settings: Mapping[str, str]) -> Topic:
    cluster.create_topic(name, partitions, settings)
    found = _patiently(lambda: cluster.topics([name]))
    if not found:
        raise KafkaFailure(f"topic {name} was created but has not appeared")
    log.info("created a topic", extra={"topic": name, "partitions": found[name].partitions})
    return found[name]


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
