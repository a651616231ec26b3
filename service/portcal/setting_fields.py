"""How a setting is declared. It stands apart, so that no study imports the service's settings."""

from dataclasses import field
from typing import Annotated, Any

from msgspec import Meta

TargetBeta = Annotated[float, Meta(gt=0, le=6)]


def setting(default: Any, meaning: str, *, example: Any = None) -> Any:
    """Declare a setting. One that is absent by default shows `example` in portcal.toml."""
    return field(default=default, metadata={"meaning": meaning, "example": example})
