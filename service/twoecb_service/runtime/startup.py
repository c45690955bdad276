"""Waits for a broker, saying so, and then makes the topics ready."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

from twoecb_service.errors import Refusal, Unreachable
from twoecb_service.kafka.cluster import Cluster
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.values import KafkaFailure
from twoecb_service.runtime.settings import Settings
from twoecb_service.runtime.topics import Topics, prepare_topics

log = logging.getLogger(__name__)

T = TypeVar("T")

_SECONDS_BETWEEN_TRIES = 0.25
_SECONDS_BETWEEN_REMINDERS = 10
# A broker that answers may still be electing leaders, or making its own topics.
_LEAST_WAIT_FOR_A_LIVE_BROKER = 60


def wait_for_topics(connection: Connection, cluster: Cluster, settings: Settings) -> Topics:
    return once_ready(connection, settings, lambda: prepare_topics(cluster, settings))


def once_ready(connection: Connection, settings: Settings, ask: Callable[[], T]) -> T:
    started = time.monotonic()
    remind_at = 0.0
    while True:
        try:
            connection.check(timeout=min(max(settings.broker_wait, 2), 10))
            return ask()
        except Unreachable as failure:
            waited, cause = time.monotonic() - started, failure.cause
            if waited >= settings.broker_wait:
                remedy = f"{failure.remedy} We waited {waited:.0f} s; --broker-wait sets how long."
                raise Unreachable(cause, remedy) from None
        except KafkaFailure as failure:
            waited, cause = time.monotonic() - started, str(failure)
            if waited >= max(settings.broker_wait, _LEAST_WAIT_FOR_A_LIVE_BROKER):
                raise Refusal(
                    f"Kafka at {connection.bootstrap_servers} answers, but is not ready after {waited:.0f} s ({cause})",
                    "See the broker's log, or raise --broker-wait.",
                ) from None
        # A coordinator that is still starting is routine, so that is told only if it lasts.
        if waited >= remind_at and (waited > 5 or "Coordinator" not in cause):
            remind_at = waited + _SECONDS_BETWEEN_REMINDERS
            log.warning("waiting for the broker", extra={"cause": cause})
        time.sleep(_SECONDS_BETWEEN_TRIES)
