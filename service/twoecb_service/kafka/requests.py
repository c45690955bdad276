"""Questions that the admin client has no call for, sent through its private API."""

from collections.abc import Collection
from typing import Any, NamedTuple

from kafka import TopicPartition, errors
from kafka.protocol.consumer import FetchRequest, IsolationLevel
from kafka.protocol.metadata import MetadataRequest

from twoecb_service.batches.reader import Batch, split_batches
from twoecb_service.kafka.values import Partition

# Later versions name a topic by its id.
_LATEST_FETCH_VERSION = 12


class StoredBatch(NamedTuple):
    batch: Batch
    is_aborted: bool


def describe_topics(admin: Any, names: Collection[str], broker: int | None) -> list[dict[str, Any]]:
    """As that one broker knows them."""
    topics = [MetadataRequest.MetadataRequestTopic(name=name) for name in names]
    response = _send(admin, MetadataRequest(topics=topics, allow_auto_topic_creation=False), broker)
    return list(response.to_dict()["topics"])


def fetch_batch(admin: Any, partition: Partition, offset: int, *, only_stable: bool) -> StoredBatch | None:
    """The batch that holds an offset. Only a fetch of stable offsets is told which transactions were aborted."""
    (leader,) = admin._manager.run(admin._async_get_leader_for_partitions, [TopicPartition(*partition)])
    if leader < 0:
        raise errors.LeaderNotAvailableError(partition.topic)
    # A broker always returns the first batch whole.
    wanted = FetchRequest.FetchTopic.FetchPartition(
        partition=partition.number, fetch_offset=offset, partition_max_bytes=1
    )
    request = FetchRequest(
        max_wait_ms=0,
        min_bytes=0,
        max_bytes=1,
        isolation_level=IsolationLevel.READ_COMMITTED if only_stable else IsolationLevel.READ_UNCOMMITTED,
        topics=[FetchRequest.FetchTopic(topic=partition.topic, partitions=[wanted])],
        min_version=4,
        max_version=_LATEST_FETCH_VERSION,
    )
    (topic,) = _send(admin, request, leader).responses
    (answer,) = topic.partitions
    error = errors.for_code(answer.error_code)
    if error not in (errors.NoError, errors.OffsetOutOfRangeError):
        raise error(partition.topic)
    for batch in split_batches(bytes(answer.records or b"")):
        is_aborted = any(
            aborted.producer_id == batch.producer_id and aborted.first_offset <= batch.base_offset
            for aborted in answer.aborted_transactions or ()
        )
        return StoredBatch(batch, is_aborted)
    return None


def broker_count(admin: Any) -> int:
    return len(admin._manager.cluster.brokers())


def _send(admin: Any, request: Any, broker: int | None) -> Any:
    async def exchange() -> Any:
        return await admin._manager.send(request, node_id=broker)

    return admin._manager.run(exchange)
