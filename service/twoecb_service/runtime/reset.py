"""Finds and deletes what an application keeps in Kafka, so that its next start builds the graphs from the input."""

from collections.abc import Sequence
from typing import NamedTuple

from twoecb_service.errors import Refusal
from twoecb_service.kafka.cluster import Cluster
from twoecb_service.kafka.values import Partition
from twoecb_service.runtime.settings import App


class Holdings(NamedTuple):
    offsets: dict[Partition, int]
    topics: dict[str, int]
    """How many offsets each spans. Transaction markers take some, so that is an upper bound on its records."""


def find_holdings(cluster: Cluster, app: App, topics: Sequence[str]) -> Holdings:
    if members := cluster.group_members(app.id):
        raise _still_live(app, f"{len(members)} member(s)")
    sizes = {}
    for topic in cluster.topics(topics).values():
        watermarks = cluster.watermarks(Partition(topic.name, number) for number in range(topic.partitions))
        sizes[topic.name] = sum(end - start for start, end in watermarks.values())
    return Holdings(cluster.group_offsets(app.id), dict(sorted(sizes.items())))


def delete_holdings(cluster: Cluster, app: App, holdings: Holdings) -> None:
    # The group goes first: the broker refuses if an instance has joined meanwhile, and a whole changelog without
    # offsets is no fault, should we be interrupted.
    if not cluster.delete_group(app.id):
        raise _still_live(app, "a member")
    for topic in sorted(holdings.topics, key=lambda name: name != app.changelog_topic):
        cluster.delete_topic(topic)


def _still_live(app: App, members: str) -> Refusal:
    return Refusal(
        f"Group {app.id} is live: it has {members}",
        "Stop every instance first. One that was killed stays a member until its session times out.",
    )
