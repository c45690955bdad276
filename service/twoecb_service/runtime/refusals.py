"""Each way in which what Kafka holds could make our answers wrong, in words: the cause, and what to do."""

from twoecb_service.errors import Refusal
from twoecb_service.kafka.values import Partition
from twoecb_service.runtime.settings import App


def _start_over(app: App) -> str:
    return f"rebuild from the input with {app.reset_command}, or run under a new --app-id."


def missing_history(partition: Partition, start: int) -> Refusal:
    return Refusal(
        f"Input topic {partition.topic} has lost its beginning: offsets 0 to {start - 1} of partition "
        f"{partition.number} have expired, and blocks depend on every edge",
        "Send all edges to a new topic, or pass --accept-missing-history to build the graphs from what is left.",
    )


def expired_input(app: App, partition: Partition, position: int, start: int) -> Refusal:
    return Refusal(
        f"Input expired before it was read: offsets {position} to {start - 1} of partition {partition.number} of "
        f"{partition.topic} are gone",
        f"Run {app.reset_command}, then send all edges to a new topic with a longer retention, or pass "
        "--accept-missing-history.",
    )


def truncated_input(app: App, partition: Partition) -> Refusal:
    return Refusal(
        f"Partition {partition.number} of input topic {partition.topic} was truncated: it has lost records that we "
        "have already applied",
        f"Bring back the replica that has them, or {_start_over(app)}",
    )


def recreated_input(app: App, topic: str) -> Refusal:
    return Refusal(
        f"Input topic {topic} is not the one that the graphs were built from: it was deleted or recreated, or "
        "--input-topic has changed",
        f"Name the original topic, or {_start_over(app)}",
    )


def missing_changelog(app: App) -> Refusal:
    return Refusal(
        f"The changelog {app.changelog_topic} is missing or was recreated, but group {app.id} has committed offsets",
        f"Bring the topic back, or {_start_over(app)}",
    )


def truncated_changelog(app: App, detail: str) -> Refusal:
    return Refusal(
        f"The changelog {app.changelog_topic} is truncated: {detail}",
        f"Bring its records back, or {_start_over(app)}",
    )


def changed_setting(app: App, flag: str, stored: str, given: str) -> Refusal:
    return Refusal(
        f"The graphs of {app.id} were built with {flag} {stored}, not {flag} {given}",
        f"Run with {flag} {stored}, or {_start_over(app)}",
    )


def changed_partition_count(app: App, topic: str, before: int, now: int) -> Refusal:
    return Refusal(
        f"The partition count of input topic {topic} has changed from {before} to {now}, which under --sharding key "
        "splits graphs between tasks",
        f"Run {app.reset_command}, then use --sharding none, or send all edges to a new topic of the size you want.",
    )


def changelog_does_not_fit(app: App, partitions: int, sharding: str, tasks: int) -> Refusal:
    return Refusal(
        f"The changelog {app.changelog_topic} has {partitions} partition(s), but --sharding {sharding} needs {tasks}, "
        "one for each task: --sharding or the input's partition count has changed, or the changelog was made wrongly",
        f"Go back to the earlier --sharding, or {_start_over(app)}",
    )


def harmful_topic_setting(topic: str, name: str, value: str, harm: str, needed: str) -> Refusal:
    return Refusal(f"Topic {topic} has {name}={value}, which {harm}", f"Set {name}={needed} on it.")


def deleted_topic(topic: str) -> Refusal:
    return Refusal(
        f"Topic {topic} was deleted or recreated while we were writing to it",
        "Start again to go on from the last commit; what the topic held is not sent again.",
    )
