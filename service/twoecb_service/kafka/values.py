"""What passes between the Kafka client's wrappers and the rest of the service."""

import logging
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple

from kafka import errors

from twoecb_service.batches.reader import Batch
from twoecb_service.errors import Refusal
from twoecb_service.kafka.connection import Connection

log = logging.getLogger(__name__)

Headers = Sequence[tuple[str, bytes | None]]
Outgoing = tuple[bytes | None, bytes | None, Headers]
"""A record to write: key, value, headers."""

Outcome = Literal["commit", "abort"]


class Partition(NamedTuple):
    topic: str
    number: int


class Position(NamedTuple):
    """The next offset to read, and the leader epoch of the record before it, or -1 if that is unknown."""

    offset: int
    leader_epoch: int = -1


class WholeBatch(NamedTuple):
    """A committed record batch as it lies in the log. Its records before `first_offset` are not wanted."""

    batch: Batch
    first_offset: int


class Record(NamedTuple):
    offset: int
    timestamp: int
    key: bytes | None
    value: bytes | None
    headers: Headers


class KafkaFailure(Exception):
    """A call to Kafka failed in a way that may pass. The client that raised it is not used again."""


@contextmanager
def client_errors(connection: Connection) -> Iterator[None]:
    """Turns what the client raises into a `Refusal` if trying again cannot help, and else a `KafkaFailure`.

    An error that our own code raised is a bug, and passes unchanged.
    """
    try:
        yield
    except (Refusal, KafkaFailure):
        raise
    except Exception as error:
        if not isinstance(error, errors.KafkaError | OSError):
            if not _arose_in_client(error):
                raise
            # It also raises RuntimeError, ValueError and its codecs' errors, from which a new client recovers.
            log.warning("the Kafka client raised an unexpected error", exc_info=error)
        raise connection.explain(error) or KafkaFailure(_one_line(error)) from error


def _arose_in_client(error: Exception) -> bool:
    packages: list[str] = [
        frame.f_globals.get("__name__", "").partition(".")[0] for frame, _ in traceback.walk_tb(error.__traceback__)
    ]
    return [package for package in packages if package in ("kafka", "twoecb", "twoecb_service")][-1] == "kafka"


def _one_line(error: Exception) -> str:
    name, text = type(error).__name__, " ".join(str(error).split())[:300]
    return text if name in text else f"{name}: {text}"
