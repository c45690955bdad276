"""Carries claims and assignments of tasks over the consumer group's protocol."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from kafka.coordinator.assignors.abstract import AbstractPartitionAssignor
from kafka.protocol.consumer.metadata import ConsumerProtocolAssignment, ConsumerProtocolSubscription

from twoecb_service.kafka.assignment import Claim, assign_tasks
from twoecb_service.kafka.cluster import Topic


class TaskAssignor(AbstractPartitionAssignor):  # type: ignore[misc]
    """A member has task n if it has input partition n. With one task for all partitions, that is task 0."""

    def __init__(self, topic: Topic, partitioner: str | None) -> None:
        """With a partitioner there is a task for each partition."""
        self._topic = topic
        self._partitioner = partitioner
        self._task_per_partition = partitioner is not None
        self.generation = -1
        self.tasks: tuple[int, ...] = ()
        self._warmth = 0

    @property
    def name(self) -> str:
        """The broker turns away a member whose protocol has another name than the group's."""
        return f"twoecb-{self._partitioner or 'none'}-{self._topic.name}"

    def report_warmth(self, changelog_position: int) -> None:
        """Goes into our next claim."""
        self._warmth = changelog_position

    def metadata(self, topics: Iterable[str]) -> Any:
        claim = Claim(self.generation, self.tasks, self._warmth)
        return ConsumerProtocolSubscription(0, list(topics), json.dumps(claim._asdict()).encode())

    def assign(self, cluster: Any, members: Sequence[Any]) -> dict[str, Any]:
        claims = {member.member_id: _read_claim(member.metadata.user_data) for member in members}
        # The first join can come before the client has the topic's metadata, so start from what we saw ourselves.
        partitions = max(self._topic.partitions, len(cluster.partitions_for_topic(self._topic.name) or ()))
        if self._task_per_partition:
            given = assign_tasks(partitions, claims)
        else:
            given = {member: list(range(partitions * len(tasks))) for member, tasks in assign_tasks(1, claims).items()}
        return {
            member: ConsumerProtocolAssignment(0, [(self._topic.name, numbers)] if numbers else [], b"")
            for member, numbers in given.items()
        }

    def on_assignment(self, assignment: Any, generation: int) -> None:
        numbers = sorted(each.partition for each in assignment.partitions())
        self.tasks = tuple(numbers if self._task_per_partition else numbers[:1])
        self.generation = generation


def _read_claim(user_data: bytes) -> Claim:
    fields = json.loads(bytes(user_data))
    return Claim(fields["generation"], tuple(fields["tasks"]), fields["warmth"])
