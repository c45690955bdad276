"""What the pickles of all graphs share: a dict of plain values with a version."""

from typing import Any

from twoecb._errors import BadStateError


def require_version(state: Any, latest: int) -> None:
    version = state.get("version") if isinstance(state, dict) else None
    if not isinstance(version, int) or version < 1:
        raise BadStateError("this is not the saved state of a graph")
    if version > latest:
        raise BadStateError(
            f"this graph was saved in format {version}, but this release of twoecb reads formats up to {latest}. "
            "Upgrade twoecb."
        )
