"""The version in the state of whatever users may store."""

from typing import Any


def version_of(state: dict[str, Any], newest: int, kind: str) -> int:
    """Return the version of a stored state, and refuse one from a later release. The first release wrote none: 0."""
    version = state.get("version", 0)
    if version > newest:
        raise ValueError(
            f"this {kind} was stored in format {version}, and this release reads up to {newest}; upgrade nx-congest"
        )
    return int(version)
