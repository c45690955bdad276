"""Refreshes the topics' metadata every few seconds, so that idle owners and standbys notice changes and outages."""

import logging
import time
from contextlib import suppress

from twoecb_service.errors import Unreachable
from twoecb_service.kafka.cluster import OLDEST_SUPPORTED_KAFKA
from twoecb_service.kafka.values import KafkaFailure, Partition
from twoecb_service.runtime.context import Context
from twoecb_service.runtime.job import Job
from twoecb_service.runtime.topics import Topics, confirm_topics

log = logging.getLogger(__name__)

_SECONDS_BETWEEN_REFRESHES = 2
_SECONDS_BETWEEN_REMINDERS = 10
_SECONDS_BETWEEN_WATERMARKS = 10


class MetadataMonitor:
    def __init__(self, context: Context) -> None:
        self.topics = context.topics
        """As last seen."""
        self.broker_is_away = False
        self.input_ends: dict[Partition, int] = {}
        """High watermarks from another client than the reader's, so that the lag grows even if the reader hangs."""
        self._context = context
        self._has_checked_release = False
        self._refresh: Job[Topics] | None = None
        self._refresh_at = time.monotonic() + _SECONDS_BETWEEN_REFRESHES
        self._remind_at = self._ask_ends_at = 0.0

    def step(self) -> None:
        """Raises the `Refusal` that a refresh ends in. An outage is waited out, since our state is worth keeping."""
        now = time.monotonic()
        if self._refresh is None:
            if now >= self._refresh_at:
                self._refresh = Job("metadata-monitor", self._fetch_metadata, self._context.wake)
        elif self._refresh.done:
            refresh, self._refresh = self._refresh, None
            self._refresh_at = now + _SECONDS_BETWEEN_REFRESHES
            self._apply(refresh, now)

    def _apply(self, refresh: Job[Topics], now: float) -> None:
        try:
            self.topics = refresh.result()
        except KafkaFailure as failure:
            log.info("could not refresh the topics' metadata", extra={"cause": str(failure)})
        except Unreachable as failure:
            self.broker_is_away = True
            self._remind(failure.cause, now)
        else:
            if self.broker_is_away:
                log.info("the broker is back")
            self.broker_is_away = False
            for topic in (self.topics.input, self.topics.output, self.topics.dead_letters, self.topics.changelog):
                if len(topic.leader_epochs) < topic.partitions:
                    self._remind(f"a partition of {topic.name} has no leader", now)

    def _remind(self, cause: str, now: float) -> None:
        if now >= self._remind_at:
            self._remind_at = now + _SECONDS_BETWEEN_REMINDERS
            log.warning("waiting for the broker", extra={"cause": cause})

    def _fetch_metadata(self) -> Topics:
        context = self._context
        try:
            topics = confirm_topics(context.cluster, context.settings, context.topics)
            self._check_release()
        except KafkaFailure:
            # To the client, a changed password or an expired certificate looks like any outage.
            context.connection.check(timeout=5)
            raise
        waits = context.status.seconds_waiting().values()
        if waits and (max(waits) > _SECONDS_BETWEEN_REFRESHES or time.monotonic() >= self._ask_ends_at):
            self._ask_ends_at = time.monotonic() + _SECONDS_BETWEEN_WATERMARKS
            with suppress(KafkaFailure):
                led = [Partition(topics.input.name, number) for number in topics.input.leader_epochs]
                self.input_ends = {each: end for each, (_, end) in context.cluster.watermarks(led).items()}
        return topics

    def _check_release(self) -> None:
        if not self._has_checked_release and not self._context.cluster.is_supported():
            log.warning(
                "the broker is older than we support; before 2.8, a recreated input topic can go unnoticed",
                extra={"oldest_supported": OLDEST_SUPPORTED_KAFKA},
            )
        self._has_checked_release = True
