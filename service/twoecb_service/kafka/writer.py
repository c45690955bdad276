"""One task's transactional producer. After any error it is closed and never used again."""

import threading
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from kafka import KafkaProducer, TopicPartition, errors
from kafka.structs import OffsetAndMetadata

from twoecb_service.batches.packing import pack
from twoecb_service.errors import Refusal
from twoecb_service.kafka import repairs, whole_batches
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.membership import GroupMetadata
from twoecb_service.kafka.tuning import writer_config
from twoecb_service.kafka.values import KafkaFailure, Outcome, Outgoing, Partition, client_errors

_TOO_LARGE = (
    "If its max.message.bytes was lowered while we ran, start again; otherwise set its compression.type to producer. "
    "Nothing is lost."
)
# The same records would meet these errors after every restore.
_REMEDIES = {
    errors.MessageSizeTooLargeError: _TOO_LARGE,
    errors.RecordListTooLargeError: "Raise its segment.bytes above its max.message.bytes.",
    errors.InvalidRecordError: "Check its cleanup.policy, and whatever else makes the broker validate records.",
    errors.InvalidTimestampError: "Set this machine's clock, or allow more in its message.timestamp settings.",
    errors.UnsupportedCompressionTypeError: "Pass another -X compression.type.",
    errors.UnsupportedForMessageFormatError: "Set its message.format.version to 0.11 or later.",
    errors.PolicyViolationError: "Ask the cluster's operator.",
}


class Writer:
    def __init__(self, connection: Connection, transactional_id: str, max_batch_bytes: Mapping[str, int]) -> None:
        """`max_batch_bytes` names each topic that will be written to."""
        self._connection = connection
        self._max_batch_bytes = max_batch_bytes
        self._config = writer_config(connection, transactional_id, max_batch_bytes.values())
        self._producer: Any = None
        self._ending_was_repeated = threading.Event()
        self._sent: list[tuple[Partition, Any]] = []
        self.transaction_seconds: float = self._config["transaction_timeout_ms"] / 1000
        self.first_offsets: dict[Partition, int] = {}
        """Where the flushed records of the latest transaction begin."""

    @property
    def must_fence_again(self) -> bool:
        """A stray request of ours may be on its way, which only a new producer epoch makes harmless."""
        return self._ending_was_repeated.is_set()

    def connect(self) -> None:
        """Begins with a new producer, which must then `fence`."""
        self.close()
        with client_errors(self._connection):
            self._producer = KafkaProducer(**self._config)
        repairs.keep_unsent_requests(self._producer)
        repairs.never_split_batches(self._producer)
        self._ending_was_repeated = threading.Event()
        repairs.on_repeated_ending(self._producer, self._ending_was_repeated.set)

    def fence(self) -> None:
        """Shuts out every earlier holder of our transactional id, and ends the transaction that it left open."""
        with client_errors(self._connection):
            try:
                self._producer.init_transactions()
            except errors.KafkaTimeoutError as error:
                raise KafkaFailure("no transaction coordinator answers") from error
            for topic in self._max_batch_bytes:
                self._producer.partitions_for(topic)

    def begin(self) -> None:
        self.first_offsets = {}
        with client_errors(self._connection):
            self._producer.begin_transaction()

    def send_offsets(self, positions: Mapping[Partition, int], metadata: str, group: GroupMetadata) -> None:
        offsets = {TopicPartition(*each): OffsetAndMetadata(at, metadata, -1) for each, at in positions.items()}
        with client_errors(self._connection):
            self._producer.send_offsets_to_transaction(offsets, group.for_client)

    def send(self, partition: Partition, records: Iterable[Outgoing]) -> None:
        with client_errors(self._connection):
            for packed, count in pack(records, self._max_batch_bytes[partition.topic]):
                future = whole_batches.send_whole_batch(self._producer, *partition, packed, count)
                self._sent.append((partition, future))

    def flush(self) -> dict[Partition, int]:
        """Returns only if the broker has every record, with the offset of each partition's last batch.

        The client's own flush says nothing of a failed send.
        """
        sent, self._sent = self._sent, []
        deadline = time.monotonic() + self.transaction_seconds
        last_batches = {}
        with client_errors(self._connection):
            try:
                self._producer.flush(self.transaction_seconds)
            finally:
                _refuse_lasting_errors(sent)
            for partition, future in sent:
                last_batches[partition] = offset = future.get(timeout=max(deadline - time.monotonic(), 0.001)).offset
                self.first_offsets.setdefault(partition, offset)
        return last_batches

    def commit(self) -> None:
        with client_errors(self._connection):
            self._producer.commit_transaction()

    def write_markers(self, partitions: Iterable[Partition], outcome: Outcome) -> None:
        """A transaction without records."""
        with client_errors(self._connection):
            self._producer.begin_transaction()
            repairs.add_to_transaction(self._producer, partitions, self.transaction_seconds)
            if outcome == "commit":
                self._producer.commit_transaction()
            else:
                self._producer.abort_transaction()

    def close(self) -> None:
        """Does not wait, and does not abort: the next `fence` or the broker's timeout ends an open transaction."""
        if self._producer is not None:
            threading.Thread(target=_close, args=(self._producer,), name="twoecb-close-writer", daemon=True).start()


def _refuse_lasting_errors(sent: Iterable[tuple[Partition, Any]]) -> None:
    for partition, future in sent:
        if future.failed() and (remedy := _REMEDIES.get(type(future.exception))):
            cause = f"Kafka rejects our records for topic {partition.topic} ({type(future.exception).__name__})"
            raise Refusal(cause, remedy)


def _close(producer: Any) -> None:
    # The client's close gives up before stopping its thread if a send is still out, so try until none is.
    for _ in range(600):
        with suppress(Exception):
            producer.close(timeout=1)
            return
