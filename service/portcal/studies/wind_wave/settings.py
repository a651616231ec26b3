"""The table `[wind_wave]` of the settings."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from portcal.setting_fields import setting


@dataclass(frozen=True)
class WindWaveSettings:
    wave_threshold: Annotated[float, Meta(gt=0, le=30)] | None = setting(
        None,
        "Significant height in metres above which a storm begins. "
        "Absent: each station's 99th percentile.",
        example=4.0,
    )
