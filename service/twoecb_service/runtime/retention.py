"""A changelog that Kafka keeps only for a time: which retention will do, and when its snapshot must be renewed."""

import time

from twoecb_service.errors import Refusal
from twoecb_service.processor.snapshots import WholeSnapshot
from twoecb_service.runtime.settings import Settings

# A snapshot is renewed at this share of the retention. The rest is how long no instance may run.
_RENEWAL_AGE = 0.25


def require_retention(settings: Settings, retention_ms: int) -> None:
    needed = settings.changelog_retention
    if retention_ms < 0 or (needed is not None and retention_ms >= needed):
        return
    flag = f"--changelog-retention {retention_ms / 1000:.3f}".rstrip("0").rstrip(".") + "s"
    raise Refusal(
        f"Topic {settings.app.changelog_topic} has retention.ms={retention_ms}, which could lose the graphs",
        f"Set retention.ms={needed or -1} on it. If the cluster caps retention, pass {flag}.",
    )


def needs_renewal(settings: Settings, snapshot: WholeSnapshot | None) -> bool:
    if settings.changelog_retention is None:
        return False
    # One that seems to come from the future was written under another clock, and may be of any age.
    return (
        snapshot is None or abs(time.time() * 1000 - snapshot.wall_time) >= _RENEWAL_AGE * settings.changelog_retention
    )
