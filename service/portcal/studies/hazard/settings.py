"""The table `[hazard]` of the settings."""

from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta

from portcal.numerics.hazard.ground_motion import AVS30_M_S, Scatter
from portcal.setting_fields import setting


@dataclass(frozen=True)
class HazardSettings:
    return_periods: Annotated[tuple[Annotated[int, Meta(ge=2)], ...], Meta(min_length=1)] = setting(
        (25, 50, 75, 100, 200, 475, 500, 1000), "Return periods in years."
    )
    occurrence: Literal["renewal", "long_run"] = setting(
        "renewal", "Count the time since a fault's last earthquake, or only its mean interval."
    )
    scatter: Scatter = setting(
        "constant", "Scatter of ground motion: 0.23 in log10, or that of the national hazard maps."
    )
    avs30: Annotated[float, Meta(gt=100, lt=1500)] = setting(
        AVS30_M_S, "Mean shear-wave speed of the top 30 m at every site, in m/s."
    )
    window_years: Annotated[int, Meta(ge=1, le=1000)] = setting(
        50, "Years from the analysis year over which the faults' chances are averaged."
    )
    shipped_faults: bool = setting(
        True, "Count the shipped faults and plate boundaries, where no ingested source covers them."
    )
