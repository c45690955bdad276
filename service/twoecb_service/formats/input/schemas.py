"""What the decoder needs of a Schema Registry. The I/O is the runtime's."""

from typing import NamedTuple

from mypy_extensions import mypyc_attr


class Schema(NamedTuple):
    type: str  # AVRO, JSON or PROTOBUF
    text: str
    # The texts of the schemas that it refers to, each after those that it needs itself.
    references: tuple[str, ...] = ()


@mypyc_attr(native_class=False)
class SchemaPending(Exception):
    """The registry has not answered yet. The record is not at fault: decode it again later."""


@mypyc_attr(allow_interpreted_subclasses=True)
class Schemas:
    def find(self, schema_id: int) -> Schema | None:
        """None if the registry says that it has no such schema. Raises SchemaPending rather than wait long."""
        raise NotImplementedError

    def obstacle(self) -> str | None:
        """Why input is waiting, once a request has failed and until one succeeds."""
        return None
