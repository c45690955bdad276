"""What `twoecb run` was told, and the names that follow from it."""

from dataclasses import dataclass

from twoecb._embedding import Fields
from twoecb_service.formats.input.schemas import Schemas
from twoecb_service.processor.processor import DEFAULT_SNAPSHOT_BYTES

_NO_FLAGS = Fields()


@dataclass(frozen=True)
class App:
    """The names of what one application keeps in Kafka. Its id is also its consumer group."""

    id: str = "twoecb"

    @property
    def changelog_topic(self) -> str:
        return f"{self.id}-changelog"

    @property
    def dead_letter_topic(self) -> str:
        return f"{self.id}-dead-letters"

    def transactional_id(self, task: int) -> str:
        # No topic name has a colon, so the ids of two applications never meet.
        return f"{self.id}:{task}"

    @property
    def reset_command(self) -> str:
        return f"`twoecb reset --app-id {self.id}`"


@dataclass(frozen=True)
class Settings:
    app: App
    input_topic: str
    output_topic: str
    sharding: str
    partitioner: str
    algorithm: str
    output_format: str
    bridge_events: bool
    max_graphs: int | None
    max_vertices: int | None
    accept_missing_history: bool
    broker_wait: float
    watchdog: float
    removals: bool = False
    expire_after: int | None = None
    """In milliseconds, as is the next."""
    changelog_retention: int | None = None
    snapshot_bytes: int = DEFAULT_SNAPSHOT_BYTES
    fields: Fields = _NO_FLAGS
    schemas: Schemas | None = None

    @property
    def task_per_partition(self) -> bool:
        return self.sharding == "key"
