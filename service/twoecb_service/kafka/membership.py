"""Our place in the consumer group, kept by a thread and a consumer that do nothing else.

That consumer fetches no records, so it can poll with the long timeouts that the client needs to finish a join, and
neither a long restore nor a huge record can outlast the poll interval.
"""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from kafka import ConsumerRebalanceListener, KafkaConsumer, errors
from kafka.structs import MemberState

from twoecb_service.errors import Refusal
from twoecb_service.kafka import repairs
from twoecb_service.kafka.assignor import TaskAssignor
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.tuning import member_config
from twoecb_service.kafka.values import KafkaFailure, client_errors

log = logging.getLogger(__name__)

_POLL_MS_WHEN_STABLE = 30
_REST_SECONDS_WHEN_STABLE = 0.1
_POLL_MS_WHEN_JOINING = 1000
_LONGEST_HOLD_SECONDS = 5
# The client retries an absent coordinator for ever, and says nothing.
_SECONDS_BETWEEN_WARNINGS = 30


class GroupMetadata(NamedTuple):
    """Proof of membership in one generation, which the broker checks when it takes our offsets."""

    member_id: str
    for_client: Any


class Membership:
    def __init__(
        self, connection: Connection, group: str, topic: str, assignor: TaskAssignor, on_change: Callable[[], None]
    ) -> None:
        self._on_change = on_change
        self._connection = connection
        self._group = group
        self._topic = topic
        self._assignor = assignor
        self._consumer: Any = None
        self._changed = threading.Condition()
        self._assigned = False
        self._metadata_in_use = 0
        self._leaving = threading.Event()
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._stay_in_group, name="twoecb-membership", daemon=True)

    def join(self) -> None:
        self._thread.start()

    def leave(self) -> None:
        """Tell the group, so that it need not wait for our session to end."""
        self._leaving.set()
        self._thread.join(timeout=5)

    def check(self) -> None:
        """Raises what ended the thread."""
        if self._error is not None:
            raise self._error

    @property
    def tasks(self) -> tuple[int, ...]:
        """What the latest rebalance gave us. After a freeze it is out of date until the next heartbeat."""
        return self._assignor.tasks

    @property
    def joined(self) -> bool:
        """True during a rebalance too, and false once we know that we were evicted."""
        return self._assignor.generation >= 0 and self._current_metadata() is not None

    @property
    def stable(self) -> bool:
        return self._stable_metadata() is not None

    def report_warmth(self, changelog_position: int) -> None:
        self._assignor.report_warmth(changelog_position)

    @contextmanager
    def group_metadata(self, task: int) -> Iterator[GroupMetadata]:
        """Wait out a rebalance, and keep the next from starting while the metadata is in use.

        Otherwise an instance that merely joins could end our generation in the middle of a commit.
        """
        with self._changed:
            while (group_metadata := self._stable_metadata()) is None:
                if self._leaving.is_set():
                    raise KafkaFailure("we have left the group")
                self._changed.wait(timeout=1)
            if task not in self.tasks:
                raise KafkaFailure("the group has given the task to another instance")
            self._metadata_in_use += 1
        try:
            yield group_metadata
        finally:
            with self._changed:
                self._metadata_in_use -= 1
                self._changed.notify_all()

    def _current_metadata(self) -> GroupMetadata | None:
        if (consumer := self._consumer) is None:
            return None
        metadata = consumer.group_metadata()
        # An evicted member has neither, and the broker would take its offsets unchecked.
        return (
            GroupMetadata(metadata.member_id, metadata) if metadata.generation_id >= 0 and metadata.member_id else None
        )

    def _stable_metadata(self) -> GroupMetadata | None:
        current = self._current_metadata() if self._assigned else None
        return current if current is not None and current.for_client.state == MemberState.STABLE else None

    def _before_rejoining(self) -> None:
        with self._changed:
            self._assigned = False
            self._changed.wait_for(lambda: self._metadata_in_use == 0, timeout=_LONGEST_HOLD_SECONDS)

    def _after_joining(self, partitions: Collection[Any]) -> None:
        for partition in partitions:
            self._consumer.pause(partition)
            self._consumer.seek(partition, 0)  # With no position at all, the client would look one up, or raise.
        with self._changed:
            self._assigned = True
            self._changed.notify_all()
        self._on_change()
        log.info("joined the group", extra={"generation": self._assignor.generation, "tasks": list(self.tasks)})

    def _stay_in_group(self) -> None:
        while not self._leaving.is_set():
            try:
                with client_errors(self._connection):
                    self._poll_until_leaving()
            except KafkaFailure as failure:
                log.warning("lost the consumer group; joining again", extra={"cause": str(failure)})
                self._leaving.wait(1)
            except Exception as error:
                self._error = error
                return

    def _poll_until_leaving(self) -> None:
        config = member_config(self._connection, self._group)
        self._consumer = consumer = KafkaConsumer(**config, partition_assignment_strategy=[self._assignor])
        repairs.finish_every_join(consumer)
        try:
            consumer.subscribe([self._topic], listener=_Listener(self._before_rejoining, self._after_joining))
            quiet_since = time.monotonic()
            while not self._leaving.is_set():
                consumer.poll(timeout_ms=_POLL_MS_WHEN_STABLE if self.stable else _POLL_MS_WHEN_JOINING)
                if self.stable:
                    self._leaving.wait(_REST_SECONDS_WHEN_STABLE)
                    quiet_since = time.monotonic()
                elif time.monotonic() - quiet_since > _SECONDS_BETWEEN_WARNINGS:
                    log.warning("still waiting to join the group", extra={"group": self._group})
                    quiet_since = time.monotonic()
        except errors.InconsistentGroupProtocolError as error:
            raise Refusal(
                f"Group {self._group} has live members with another --sharding, --partitioner or --input-topic, or of "
                "another program",
                "Run with the settings of the other instances, or choose another --app-id.",
            ) from error
        except errors.InvalidSessionTimeoutError as error:
            raise Refusal(
                f"The broker does not allow a session timeout of {config['session_timeout_ms']} ms",
                "Pass -X session.timeout.ms=N with N between its group.min.session.timeout.ms and "
                "group.max.session.timeout.ms.",
            ) from error
        finally:
            self._assigned, self._consumer = False, None
            with suppress(Exception):
                consumer.close(autocommit=False, timeout_ms=2000)


class _Listener(ConsumerRebalanceListener):  # type: ignore[misc]
    """Runs on the client's I/O thread, so it may not wait for the client."""

    def __init__(self, before: Callable[[], None], after: Callable[[Collection[Any]], None]) -> None:
        self._before = before
        self._after = after

    def on_partitions_revoked(self, revoked: Collection[Any]) -> None:
        self._before()

    def on_partitions_assigned(self, assigned: Collection[Any]) -> None:
        self._after(assigned)
