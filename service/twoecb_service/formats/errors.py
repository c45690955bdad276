"""The two ways to say no: `BadRecord` makes a dead letter and the stream goes on; a `Refusal` stops the service."""

from typing import Final

from mypy_extensions import mypyc_attr

from twoecb_service.errors import Refusal

TOMBSTONE: Final = "tombstone"
SCHEMA_REGISTRY: Final = "schema_registry"
UNKNOWN_FORMAT: Final = "unknown_format"
MALFORMED: Final = "malformed"
TOO_LARGE: Final = "too_large"
TOO_DEEP: Final = "too_deep"
MISSING_FIELD: Final = "missing_field"
CONFLICTING_FIELDS: Final = "conflicting_fields"
BAD_EDGES: Final = "bad_edges"
BAD_ID: Final = "bad_id"
ID_TOO_LONG: Final = "id_too_long"
UNSUPPORTED_OP: Final = "unsupported_op"
MISSING_KEY: Final = "missing_key"
GRAPH_MISMATCH: Final = "graph_mismatch"
WRONG_PARTITION: Final = "wrong_partition"
BAD_TIME: Final = "bad_time"
MISSING_TIME: Final = "missing_time"
FUTURE_TIME: Final = "future_time"

REASONS: Final = (
    TOMBSTONE,
    SCHEMA_REGISTRY,
    UNKNOWN_FORMAT,
    MALFORMED,
    TOO_LARGE,
    TOO_DEEP,
    MISSING_FIELD,
    CONFLICTING_FIELDS,
    BAD_EDGES,
    BAD_ID,
    ID_TOO_LONG,
    UNSUPPORTED_OP,
    MISSING_KEY,
    GRAPH_MISMATCH,
    WRONG_PARTITION,
    BAD_TIME,
    MISSING_TIME,
    FUTURE_TIME,
)

_QUOTED_CHARACTERS: Final = 40


@mypyc_attr(native_class=False)
class BadRecord(Exception):
    """`reason` is one of `REASONS`; `message` is one printable line for the producer's author."""

    def __init__(self, reason: str, message: str) -> None:
        Exception.__init__(self, message)
        self.reason = reason
        self.message = message


@mypyc_attr(native_class=False)
class LimitReached(Refusal):
    """The next record would pass the most graphs or vertices. Nothing of it is applied, so the rest can commit."""


@mypyc_attr(native_class=False)
class DamagedChangelog(Refusal):
    """A changelog record is missing, altered or not ours."""


@mypyc_attr(native_class=False)
class FutureChangelog(Refusal):
    """A later release wrote the changelog."""


@mypyc_attr(native_class=False)
class ChangedMode(Refusal):
    """The changelog was written with other flags for removals and expiry."""


def quoted(text: str) -> str:
    """Users' text for a message: short, and with whatever is not printable escaped."""
    return repr(text[:_QUOTED_CHARACTERS]) + ("..." if len(text) > _QUOTED_CHARACTERS else "")
