"""What the client lacks or gets wrong, supplied through its private API."""

import ssl
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import kafka

from twoecb_service.kafka.values import Partition, Position

_RECEIVE_BYTES = 256 * 1024
_LONGEST_METADATA_WAIT_MS = 100


def receive_in_large_pieces() -> None:
    """For all clients. They read 4 KiB at a time, and after each read wait for the GIL while the engine has it."""
    from kafka.net.transport import KafkaSSLTransport, KafkaTCPTransport

    for transport in (KafkaTCPTransport, KafkaSSLTransport):
        transport._sock_recv = _receive


def _receive(transport: Any) -> tuple[bytes, Exception | None]:
    pieces = []
    try:
        while piece := transport._sock.recv(_RECEIVE_BYTES):
            pieces.append(piece)
    except (BlockingIOError, InterruptedError, ssl.SSLWantReadError, ssl.SSLWantWriteError):
        return b"".join(pieces), None
    except Exception as error:
        return b"", kafka.errors.KafkaConnectionError(error)
    return b"", kafka.errors.KafkaConnectionError("socket disconnected")


def add_to_transaction(producer: Any, partitions: Iterable[Partition], seconds: float) -> None:
    """Make partitions part of the open transaction, and wait for that, as an abort forgets those that are not yet."""
    manager = producer._transaction_manager
    targets = [kafka.TopicPartition(*partition) for partition in partitions]
    for target in targets:
        manager.maybe_add_partition_to_transaction(target)
    producer._sender.wakeup()
    deadline = time.monotonic() + seconds
    while not all(map(manager.is_partition_added, targets)):
        if manager.has_error() or time.monotonic() > deadline:
            raise kafka.errors.KafkaError(f"partitions were not added to the transaction: {manager.last_error}")
        time.sleep(0.002)


def keep_unsent_requests(producer: Any) -> None:
    """Make the producer retry a transactional request whose coordinator is down.

    Its sender retries when `await_ready` says no, but that only ever raises. The request is then dropped, and whoever
    made it waits for ever.
    """
    client = producer._sender._client
    await_ready = client.await_ready

    def is_ready(node: object, timeout_ms: int) -> bool:
        try:
            return bool(await_ready(node, timeout_ms))
        except kafka.errors.KafkaError:
            return False

    client.await_ready = is_ready


def never_split_batches(producer: Any) -> None:
    """Make a batch that the broker finds too large fail. After a split, `flush` raises with no word of the cause."""
    producer._sender._can_split = lambda batch, error: False


def close_giving_up_sends(producer: Any) -> None:
    """While a send is out, the client's `close` raises and stops nothing, and its `__del__` prints the same error."""
    try:
        producer.close(timeout=1)
    except kafka.errors.KafkaError:
        producer.flush = lambda timeout: None
        producer.close(timeout=0)


def on_repeated_ending(producer: Any, notify: Callable[[], None]) -> None:
    """Tells when a request to commit or abort is sent again.

    The first may then still be on its way, and would end whichever transaction of ours is open when it arrives.
    """
    from kafka.producer.transaction_manager import EndTxnHandler

    manager = producer._transaction_manager
    enqueue = manager._enqueue_request

    def enqueue_and_tell(handler: Any) -> None:
        if isinstance(handler, EndTxnHandler) and handler.is_retry:
            notify()
        enqueue(handler)

    manager._enqueue_request = enqueue_and_tell


def finish_every_join(consumer: Any) -> None:
    """Make the consumer go on with a join that outlasts a poll.

    If new metadata was its reason, the reason is gone once the leader has assigned. No later poll would take the
    assignment or send a heartbeat.
    """
    coordinator = consumer._coordinator
    need_rejoin = coordinator.need_rejoin
    coordinator.need_rejoin = lambda: coordinator.rejoining or need_rejoin()


def seek(consumer: Any, partition: Partition, position: Position) -> None:
    """The public `seek` takes no leader epoch, without which the client cannot notice truncation (KIP-320)."""
    target = kafka.TopicPartition(*partition)
    consumer._subscription.seek(target, kafka.OffsetAndMetadata(position.offset, "", position.leader_epoch))


def limit_fetch_wait(consumer: Any, seconds: float) -> None:
    """A fetch holds up its connection until the broker answers, however short the poll that sent it."""
    consumer._fetcher.config["fetch_max_wait_ms"] = int(min(consumer.config["fetch_max_wait_ms"], seconds * 1000))


def await_leaders(consumer: Any) -> None:
    """After `assign`. A poll that knows no leader yet sleeps for `retry.backoff.ms`, however soon one is known."""
    manager = consumer._manager
    if manager.cluster.need_update:
        with suppress(kafka.errors.KafkaError):
            manager.run(manager.wait_for, manager.cluster.request_update(), _LONGEST_METADATA_WAIT_MS)


def position(consumer: Any, partition: Partition) -> Position:
    """Told not to wait, the public call starts a validation that does nothing, and delays the one of `poll`."""
    found = consumer._subscription.assignment[kafka.TopicPartition(*partition)].position
    return Position(found.offset, found.leader_epoch)


def notice_all_truncation(consumer: Any) -> None:
    """The client forgets a position's leader epoch after an empty fetch, and accepts a log that lacks that epoch."""
    fetcher = consumer._fetcher
    handle_response = fetcher._handle_offset_for_leader_epoch_response

    class KeepsEpoch(fetcher.PartitionRecords):  # type: ignore[misc, name-defined]
        def __init__(self, fetch_offset: int, partition: Any, *others: Any, **options: Any) -> None:
            super().__init__(fetch_offset, partition, *others, **options)
            if state := consumer._subscription.assignment.get(partition):
                self.leader_epoch = state.position.leader_epoch

    def handle_strictly(response: Any, positions: Mapping[Any, Any]) -> Any:
        for topic in response.topics:
            for answer in topic.partitions:
                asked = positions.get(kafka.TopicPartition(topic.topic, answer.partition))
                if asked is not None and answer.leader_epoch < asked.leader_epoch:
                    answer.end_offset = -1
        return handle_response(response, positions)

    fetcher.PartitionRecords = KeepsEpoch
    fetcher._handle_offset_for_leader_epoch_response = handle_strictly
