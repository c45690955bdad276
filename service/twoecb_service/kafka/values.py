"""What passes between the Kafka client's wrappers and the rest of the service."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple

from twoecb_service.batches.reader import Batch
from twoecb_service.errors import Refusal
from twoecb_service.kafka.connection import Connection

Headers = Sequence[tuple[str, bytes | None]]
Outgoing = tuple[bytes | None, bytes | None, Headers]
"""A record to write: key, value, headers."""

Outcome = Literal["commit", "abort"]


class Partition(NamedTuple):
    topic: str
    number: int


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
    """Turn whatever the client raises into a `Refusal` if trying again cannot help, and else a `KafkaFailure`."""
    try:
        yield
    except (Refusal, KafkaFailure):
        raise
    except Exception as error:  # The client also raises RuntimeError, ValueError and its codecs' errors.
        raise connection.explain(error) or KafkaFailure(_one_line(error)) from error


def _one_line(error: Exception) -> str:
    name, text = type(error).__name__, " ".join(str(error).split())[:300]
    return text if name in text else f"{name}: {text}"
