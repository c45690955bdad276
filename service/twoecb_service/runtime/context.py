"""What all tasks of one instance share."""

from collections.abc import Callable
from dataclasses import dataclass

from twoecb_service.kafka.cluster import Cluster
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.membership import Membership
from twoecb_service.kafka.prefetcher import Prefetcher
from twoecb_service.monitoring.status import Status
from twoecb_service.processor.query_gate import QueryGate
from twoecb_service.runtime.settings import Settings
from twoecb_service.runtime.topics import Topics


@dataclass(frozen=True)
class Context:
    settings: Settings
    topics: Topics
    connection: Connection
    cluster: Cluster
    membership: Membership
    prefetcher: Prefetcher
    status: Status
    gate: QueryGate
    wake: Callable[[], None]
    """Ends the loop's wait. Any thread may call it."""
