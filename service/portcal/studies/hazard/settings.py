"""The table `[hazard]` of the settings."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from portcal.setting_fields import setting


@dataclass(frozen=True)
class HazardSettings:
    return_periods: Annotated[tuple[Annotated[int, Meta(ge=2)], ...], Meta(min_length=1)] = setting(
        (25, 50, 75, 100, 200, 475, 500, 1000), "Return periods in years."
    )
