"""Questions about topics, offsets and groups, and the few changes that we make to them."""

import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from kafka import KafkaAdminClient, TopicPartition, errors
from kafka.admin import ConfigResource, ConfigResourceType
from kafka.protocol.consumer import IsolationLevel, OffsetSpec

from twoecb_service.errors import Refusal
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.tuning import admin_config
from twoecb_service.kafka.values import KafkaFailure, Outcome, Partition, client_errors


class Topic(NamedTuple):
    name: str
    id: str
    partitions: int
    leader_epochs: Mapping[int, int]
    """Of the partitions that have a leader."""


class Watermarks(NamedTuple):
    """A partition's first offset and its high watermark, which open transactions do not hold back."""

    start: int
    end: int


class Transaction(NamedTuple):
    outcome: Outcome | None
    """One that is still open counts as aborted, as a fence will do that. None if the broker does not know."""
    is_ending: bool
    """It is decided, and its markers are being written."""


_TRANSACTION_STATES = {
    "Ongoing": Transaction("abort", is_ending=False),
    "PrepareEpochFence": Transaction("abort", is_ending=True),
    "PrepareAbort": Transaction("abort", is_ending=True),
    "CompleteAbort": Transaction("abort", is_ending=False),
    "PrepareCommit": Transaction("commit", is_ending=True),
    "CompleteCommit": Transaction("commit", is_ending=False),
}
_NO_TRANSACTION = Transaction(None, is_ending=False)


class Cluster:
    """Any thread may call it. Each call is one attempt, and raises `KafkaFailure` or `Refusal`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._lock = threading.Lock()
        self._client: Any = None

    def close(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            with suppress(Exception):
                client.close()

    def topics(self, names: Iterable[str]) -> dict[str, Topic]:
        """Those of the named topics that exist."""
        found = {}
        with self._admin() as admin:
            for topic in admin.describe_topics(list(names)):
                name, error = topic["name"], errors.for_code(topic["error_code"])
                if error is errors.NoError:
                    found[name] = Topic(name, str(topic.get("topic_id") or ""), *_partitions_and_leaders(topic))
                elif error is not errors.UnknownTopicOrPartitionError:
                    raise error(name)
        return found

    def settings(self, topic: str) -> dict[str, str]:
        """Inherited values too. Empty if we may not see them, or if the broker has not heard of the topic yet."""
        with self._admin() as admin:
            described = admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, topic)], config_filter="all")
        return {name: entry["value"] for name, entry in described["topic"][topic].items()}

    def create_topic(self, name: str, partitions: int | None, settings: Mapping[str, str]) -> None:
        """Replication is the broker's default, and so are the partitions if none are given."""
        wanted = {"num_partitions": partitions or -1, "configs": dict(settings)}
        with self._admin() as admin:
            (result,) = admin.create_topics({name: wanted}, raise_errors=False)["topics"]
        error = errors.for_code(result["error_code"])
        if error in (errors.NoError, errors.TopicAlreadyExistsError):
            return
        reason = f"{error.__name__}: {result.get('error_message')}"
        if issubclass(error, errors.RetriableError):
            raise KafkaFailure(reason)
        needs = [f"{partitions} partition(s)"] if partitions else []
        needs += [f"{setting}={value}" for setting, value in settings.items()]
        raise Refusal(
            f"Topic {name} is missing and the broker will not let us create it ({reason})",
            f"Create it beforehand with {', '.join(needs) or 'any settings'}, or grant Create on it.",
        )

    def delete_topic(self, name: str) -> None:
        with self._admin() as admin:
            (result,) = admin.delete_topics([name], raise_errors=False)["topics"]
            error = errors.for_code(result["error_code"])
            if error not in (errors.NoError, errors.UnknownTopicOrPartitionError):
                raise error(name)

    def watermarks(self, partitions: Iterable[Partition]) -> dict[Partition, Watermarks]:
        wanted = [TopicPartition(*partition) for partition in partitions]
        with self._admin() as admin:
            starts = admin.list_partition_offsets(dict.fromkeys(wanted, OffsetSpec.EARLIEST))
            ends = admin.list_partition_offsets(dict.fromkeys(wanted, OffsetSpec.LATEST))
        return {Partition(*each): Watermarks(starts[each].offset, ends[each].offset) for each in wanted}

    def with_open_transactions(self, partitions: Iterable[Partition]) -> list[Partition]:
        latest = {TopicPartition(*partition): OffsetSpec.LATEST for partition in partitions}
        with self._admin() as admin:
            ends = admin.list_partition_offsets(latest)
            stable = admin.list_partition_offsets(latest, IsolationLevel.READ_COMMITTED)
        return [Partition(*each) for each in latest if stable[each].offset < ends[each].offset]

    def last_transaction(self, transactional_id: str) -> Transaction:
        with self._admin() as admin:
            try:
                state = admin.describe_transactions([transactional_id])[transactional_id].state.value
            except (errors.TransactionalIdNotFoundError, errors.UnsupportedVersionError):
                return _NO_TRANSACTION  # The id is new, or the broker is too old to tell.
        return _TRANSACTION_STATES.get(state, _NO_TRANSACTION)

    def group_offsets(self, group: str) -> dict[Partition, int]:
        with self._admin() as admin:
            offsets = admin.list_group_offsets(group)[group]
        return {Partition(*each): committed.offset for each, committed in offsets.items() if committed.offset >= 0}

    def group_members(self, group: str) -> dict[str, set[int]]:
        """The partitions of each member, as the coordinator knows them now. During a rebalance nobody has any."""
        with self._admin() as admin:
            described = admin.describe_groups([group])[group]
            problem = described["error"] or ""
            if errors.GroupAuthorizationFailedError.__name__ in problem:
                raise errors.GroupAuthorizationFailedError(group)
            if problem and errors.GroupIdNotFoundError.__name__ not in problem:
                raise errors.KafkaError(problem)
        return {member["member_id"]: _assigned_partitions(member) for member in described["members"]}

    def delete_group(self, group: str) -> bool:
        """False if it has members, and so stays."""
        with self._admin() as admin:
            result = admin.delete_groups([group])[group]
            if result == errors.NonEmptyGroupError.__name__:
                return False
            if result not in ("OK", errors.GroupIdNotFoundError.__name__):
                raise getattr(errors, result)(group)
        return True

    @contextmanager
    def _admin(self) -> Iterator[Any]:
        with self._lock, client_errors(self._connection):
            try:
                if self._client is None:
                    self._client = KafkaAdminClient(**admin_config(self._connection))
                yield self._client
            except Exception:
                self.close()  # It would go on asking a coordinator or controller that has moved.
                raise


def _partitions_and_leaders(topic: Mapping[str, Any]) -> tuple[int, dict[int, int]]:
    led = [each for each in topic["partitions"] if each["leader_id"] >= 0]
    return len(topic["partitions"]), {each["partition_index"]: each.get("leader_epoch", 0) for each in led}


def _assigned_partitions(member: Mapping[str, Any]) -> set[int]:
    assignment = member["member_assignment"]
    if not isinstance(assignment, dict):
        return set()
    return {number for topic in assignment["assigned_partitions"] for number in topic["partitions"]}
