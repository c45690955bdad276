"""One task's transactional producer. After any error it is closed and never used again."""

import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from kafka import KafkaProducer, TopicPartition, errors
from kafka.structs import OffsetAndMetadata

from twoecb_service.batches.packing import pack
from twoecb_service.errors import Refusal
from twoecb_service.kafka import whole_batches
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.membership import GroupMetadata
from twoecb_service.kafka.tuning import writer_config
from twoecb_service.kafka.values import KafkaFailure, Outcome, Outgoing, Partition, client_errors


class Writer:
    def __init__(
        self,
        connection: Connection,
        transactional_id: str,
        max_batch_bytes: Mapping[str, int],
        *,
        use_whole_batches: bool = True,
    ) -> None:
        """`max_batch_bytes` names each topic that will be written to."""
        self._connection = connection
        self._max_batch_bytes = max_batch_bytes
        self._use_whole_batches = use_whole_batches and whole_batches.available()
        self._sent: list[Any] = []
        config = writer_config(connection, transactional_id, max_batch_bytes.values())
        self.transaction_seconds: float = config["transaction_timeout_ms"] / 1000
        with client_errors(connection):
            self._producer = KafkaProducer(**config)
        if whole_batches.available():
            whole_batches.keep_unsent_requests(self._producer)

    def fence(self) -> None:
        """Shut out every earlier holder of our transactional id, and settle the transaction that it left open."""
        with client_errors(self._connection):
            self._init_transactions()
            for topic in self._max_batch_bytes:
                self._producer.partitions_for(topic)

    def begin(self) -> None:
        with client_errors(self._connection):
            self._producer.begin_transaction()

    def send_offsets(self, positions: Mapping[Partition, int], group_metadata: GroupMetadata) -> None:
        offsets = {TopicPartition(*each): OffsetAndMetadata(offset, "", -1) for each, offset in positions.items()}
        with client_errors(self._connection):
            self._producer.send_offsets_to_transaction(offsets, group_metadata.group_metadata)

    def send(self, partition: Partition, records: Sequence[Outgoing]) -> None:
        with client_errors(self._connection):
            if self._use_whole_batches:
                for packed, count in pack(records, self._max_batch_bytes[partition.topic]):
                    self._sent.append(whole_batches.send_whole_batch(self._producer, *partition, packed, count))
            else:
                self._send_one_by_one(partition, records)

    def flush(self) -> None:
        """Return only if the broker has every record: the client's own flush says nothing of a failed send."""
        sent, self._sent = self._sent, []
        deadline = time.monotonic() + self.transaction_seconds
        with client_errors(self._connection):
            self._producer.flush(self.transaction_seconds)
            for future in sent:
                future.get(timeout=max(deadline - time.monotonic(), 0.001))

    def commit(self) -> None:
        with client_errors(self._connection):
            self._producer.commit_transaction()

    def write_markers(self, partitions: Iterable[Partition], outcome: Outcome) -> None:
        """A transaction without records. No public call makes one, so on an untested client this does nothing."""
        if not whole_batches.available():
            return
        with client_errors(self._connection):
            self._producer.begin_transaction()
            whole_batches.add_to_transaction(self._producer, partitions, self.transaction_seconds)
            if outcome == "commit":
                self._producer.commit_transaction()
            else:
                self._producer.abort_transaction()

    def close(self) -> None:
        """Does not wait, and does not abort: the next `fence` or the broker's timeout ends an open transaction."""
        threading.Thread(target=self._close, name="twoecb-close-writer", daemon=True).start()

    def _init_transactions(self) -> None:
        try:
            self._producer.init_transactions()
        except errors.KafkaTimeoutError as error:
            raise KafkaFailure(
                "no transaction coordinator answers; a cluster of under three brokers needs a lower "
                "transaction.state.log.replication.factor and transaction.state.log.min.isr"
            ) from error
        except errors.KafkaError as error:
            if errors.InvalidTransactionTimeoutError.__name__ not in str(error):
                raise
            raise Refusal(
                f"The broker does not allow a transaction timeout of {self.transaction_seconds:g} s",
                "Pass -X transaction.timeout.ms=N with N up to its transaction.max.timeout.ms.",
            ) from error

    def _close(self) -> None:
        # The client's close gives up before stopping its thread if a send is still out, so try until none is.
        for _ in range(600):
            with suppress(Exception):
                self._producer.close(timeout=1)
                return

    def _send_one_by_one(self, partition: Partition, records: Iterable[Outgoing]) -> None:
        for key, value, headers in records:
            # The public call takes no null header, and no record that has neither key nor value.
            self._sent.append(
                self._producer.send(
                    partition.topic,
                    partition=partition.number,
                    key=key,
                    value=b"" if key is None and value is None else value,
                    headers=[(name, content or b"") for name, content in headers],
                )
            )
