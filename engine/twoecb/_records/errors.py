"""Why a record is refused. The reasons are those of the service's dead letters."""

from typing import Final

from mypy_extensions import mypyc_attr

TOMBSTONE: Final = "tombstone"
UNKNOWN_FORMAT: Final = "unknown_format"
MALFORMED: Final = "malformed"
TOO_DEEP: Final = "too_deep"
MISSING_FIELD: Final = "missing_field"
CONFLICTING_FIELDS: Final = "conflicting_fields"
BAD_EDGES: Final = "bad_edges"
BAD_ID: Final = "bad_id"
ID_TOO_LONG: Final = "id_too_long"
UNSUPPORTED_OP: Final = "unsupported_op"
MISSING_TIME: Final = "missing_time"
BAD_TIME: Final = "bad_time"

SHAPES: Final = 'a value is {"source": ..., "target": ...} or {"edges": [[source, target], ...]}'


@mypyc_attr(native_class=False)
class RecordError(Exception):
    """`message` is one printable line that names the field and the fault."""

    def __init__(self, reason: str, message: str) -> None:
        Exception.__init__(self, message)
        self.reason = reason
        self.message = message
