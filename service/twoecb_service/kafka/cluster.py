"""Questions about topics, offsets and groups, and the few changes that we make to them."""

import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from kafka import KafkaAdminClient, TopicPartition, errors
from kafka.admin import ConfigResource, ConfigResourceType
from kafka.protocol.api_key import ApiKey
from kafka.protocol.consumer import IsolationLevel, OffsetSpec

from twoecb_service.batches.reader import Batch
from twoecb_service.errors import Refusal
from twoecb_service.kafka import requests
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.tuning import admin_config
from twoecb_service.kafka.values import KafkaFailure, Outcome, Partition, client_errors


class Topic(NamedTuple):
    name: str
    id: str
    """Empty on a broker before 2.8."""
    partitions: int
    leader_epochs: Mapping[int, int]
    """Of the partitions that have a leader."""

    def is_same_as(self, other: "Topic") -> bool:
        return self.name == other.name and may_be_same_topic(self.id, other.id)


def may_be_same_topic(first_id: str, second_id: str) -> bool:
    """A topic that had no id gets one when its brokers are upgraded."""
    return not (first_id and second_id) or first_id == second_id


class Watermarks(NamedTuple):
    """A partition's first offset and its high watermark, which open transactions do not hold back."""

    start: int
    end: int


class GroupOffset(NamedTuple):
    offset: int
    metadata: str


class Transaction(NamedTuple):
    outcome: Outcome | None
    """One that is still open counts as aborted, as a fence will do that. None if the broker does not know."""
    is_ending: bool
    """It is decided, and its markers are being written."""
    coordinator: int | None = None
    has_expired: bool = False
    """The broker does not know the transactional id: it is new, or was idle for too long."""


_TRANSACTION_STATES = {
    "Ongoing": Transaction("abort", is_ending=False),
    "PrepareEpochFence": Transaction("abort", is_ending=True),
    "PrepareAbort": Transaction("abort", is_ending=True),
    "CompleteAbort": Transaction("abort", is_ending=False),
    "PrepareCommit": Transaction("commit", is_ending=True),
    "CompleteCommit": Transaction("commit", is_ending=False),
}
_NO_TRANSACTION = Transaction(None, is_ending=False)

OLDEST_SUPPORTED_KAFKA = "3.0"
_DEFAULT_INTERNAL_REPLICAS = 3
_GROUP_LOG_SETTINGS = "offsets.topic.replication.factor"
_TRANSACTION_LOG_SETTINGS = "transaction.state.log.replication.factor and transaction.state.log.min.isr"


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

    def is_supported(self) -> bool:
        """Whether the broker is of `OLDEST_SUPPORTED_KAFKA` or later, by a request that came with that release."""
        with self._admin() as admin:
            return ApiKey.DescribeTransactions in admin.api_versions()

    def topics(self, names: Iterable[str], broker: int | None = None) -> dict[str, Topic]:
        """Those of the named topics that exist, as the given broker or any knows them."""
        found = {}
        with self._admin() as admin:
            for topic in requests.describe_topics(admin, list(names), broker):
                name, error = topic["name"], errors.for_code(topic["error_code"])
                if error is errors.NoError:
                    found[name] = Topic(name, _topic_id(topic), *_partitions_and_leaders(topic))
                elif error is not errors.UnknownTopicOrPartitionError:
                    raise error(name)
        return found

    def settings(self, topic: str) -> dict[str, str]:
        """Inherited values too. Empty if we may not see them, or if the broker has not heard of the topic yet."""
        with self._admin() as admin:
            described = admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, topic)], config_filter="all")
        return {name: entry["value"] for name, entry in described["topic"][topic].items()}

    def create_topic(
        self, name: str, partitions: int | None, settings: Mapping[str, str], *, validate_only: bool = False
    ) -> None:
        """Replication is the broker's default, and so are the partitions if none are given."""
        wanted = {"num_partitions": partitions or -1, "configs": dict(settings)}
        with self._admin() as admin:
            (result,) = admin.create_topics({name: wanted}, validate_only=validate_only, raise_errors=False)["topics"]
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

    def add_partitions(self, topic: str, total: int) -> None:
        with self._admin() as admin, suppress(errors.InvalidPartitionsError):  # Another instance was first.
            admin.create_partitions({topic: total})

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

    def delete_records(self, partition: Partition, before_offset: int) -> bool:
        """False if an ACL or the broker's policy forbids it."""
        with self._admin() as admin:
            try:
                admin.delete_records({TopicPartition(*partition): before_offset})
            except (errors.TopicAuthorizationFailedError, errors.PolicyViolationError):
                return False
        return True

    def open_transactions(self, partitions: Collection[Partition]) -> dict[Partition, int]:
        """For the partitions that have any, the offset at which the earliest begins."""
        latest = {TopicPartition(*partition): OffsetSpec.LATEST for partition in partitions}
        with self._admin() as admin:
            ends = admin.list_partition_offsets(latest)
            stable = admin.list_partition_offsets(latest, IsolationLevel.READ_COMMITTED)
        return {Partition(*each): stable[each].offset for each in latest if stable[each].offset < ends[each].offset}

    def batches_from_the_end(self, partition: Partition) -> Iterator[Batch]:
        """Those that hold records, whatever became of their transactions."""
        start, end = self.watermarks([partition])[partition]
        while end > start:
            batch = self._batch_at(partition, end - 1)
            if not batch.is_control:
                yield batch
            end = batch.base_offset

    def transaction_at(self, partition: Partition, first_offset: int) -> Iterator[Batch]:
        """The batches of the transaction that begins there and has ended, committed or not."""
        first = batch = self._batch_at(partition, first_offset)
        while not (batch.is_control and batch.producer_id == first.producer_id):
            if batch.producer_id == first.producer_id:
                yield batch
            batch = self._batch_at(partition, batch.next_offset)

    def outcome_at(self, partition: Partition, offset: int, producer_id: int | None = None) -> Outcome | None:
        """How the transaction with that record ended. None if it has not, or the record is gone or another producer's.

        Raises PermissionError if we may not read the topic.
        """
        with self._admin() as admin:
            try:
                found = requests.fetch_batch(admin, partition, offset, only_stable=True)
            except errors.TopicAuthorizationFailedError:
                pass
            else:
                if found is None or producer_id not in (None, found.batch.producer_id):
                    return None
                return "abort" if found.is_aborted else "commit"
        raise PermissionError(partition.topic)

    def last_transaction(self, transactional_id: str) -> Transaction:
        with self._admin() as admin, _needing_coordinator(admin, _TRANSACTION_LOG_SETTINGS):
            try:
                described = admin.describe_transactions([transactional_id])[transactional_id]
            except errors.TransactionalIdNotFoundError:
                return _NO_TRANSACTION._replace(has_expired=True)
            except errors.UnsupportedVersionError:
                return _NO_TRANSACTION
        known = _TRANSACTION_STATES.get(described.state.value, _NO_TRANSACTION)
        return known._replace(coordinator=described.coordinator_id)

    def group_offsets(self, group: str) -> dict[Partition, int]:
        return {partition: committed.offset for partition, committed in self.group_commits(group).items()}

    def group_commits(self, group: str) -> dict[Partition, GroupOffset]:
        with self._admin() as admin, _needing_coordinator(admin, _GROUP_LOG_SETTINGS):
            commits = admin.list_group_offsets(group)[group]
        return {Partition(*each): GroupOffset(at.offset, at.metadata) for each, at in commits.items() if at.offset >= 0}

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

    def _batch_at(self, partition: Partition, offset: int) -> Batch:
        with self._admin() as admin:
            found = requests.fetch_batch(admin, partition, offset, only_stable=False)
        if found is None:
            raise KafkaFailure(f"partition {partition.number} of {partition.topic} has no offset {offset}")
        return found.batch

    @contextmanager
    def _admin(self) -> Iterator[Any]:
        with self._lock, client_errors(self._connection):
            client = None
            try:
                client = self._client = self._client or KafkaAdminClient(**admin_config(self._connection))
                yield client
            except Exception as error:
                if client is not None and self._client is None:
                    raise KafkaFailure("the client was closed during the call") from error
                self.close()  # It would go on asking a coordinator or controller that has moved.
                raise


@contextmanager
def _needing_coordinator(admin: Any, settings: str) -> Iterator[None]:
    """A coordinator never comes if its log wants more replicas than there are brokers, and Kafka does not say so."""
    try:
        yield
    except errors.CoordinatorNotAvailableError as error:
        if (brokers := requests.broker_count(admin)) >= _DEFAULT_INTERNAL_REPLICAS:
            raise
        raise KafkaFailure(
            f"{type(error).__name__}: if this lasts, set the broker's {settings} to {brokers}, the number of brokers"
        ) from error


def _topic_id(topic: Mapping[str, Any]) -> str:
    text = str(topic.get("topic_id") or "")
    return text if text.strip("0-") else ""


def _partitions_and_leaders(topic: Mapping[str, Any]) -> tuple[int, dict[int, int]]:
    led = [each for each in topic["partitions"] if each["leader_id"] >= 0]
    return len(topic["partitions"]), {each["partition_index"]: each.get("leader_epoch", 0) for each in led}


def _assigned_partitions(member: Mapping[str, Any]) -> set[int]:
    assignment = member["member_assignment"]
    if not isinstance(assignment, dict):
        return set()
    return {number for topic in assignment["assigned_partitions"] for number in topic["partitions"]}
