"""The table `[seismic]` of the settings."""

from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta

from portcal.numerics.attenuation import RELATIONS
from portcal.numerics.extremes import Plotting
from portcal.numerics.load_factors import CoefficientRule
from portcal.setting_fields import TargetBeta, setting

DEFAULT_FIRST_YEAR = 1900
NO_SATURATION = 10.0  # no magnitude is larger


@dataclass(frozen=True)
class SeismicSettings:
    relation: Literal[tuple(RELATIONS)] = setting(  # type: ignore[valid-type]
        "port_smac", "Attenuation relation from magnitude and distance to bedrock acceleration."
    )
    source: Literal["disc", "point"] = setting(
        "disc", "Measure distance to a disc that grows with magnitude, or to the hypocentre."
    )
    decluster: bool = setting(True, "Remove foreshocks and aftershocks (Gardner and Knopoff).")
    plotting: Plotting = setting("weibull", "Plotting position of the ranked peaks.")
    coefficient: CoefficientRule = setting(
        "mean", "Seismic coefficient from acceleration: 0.6 A/g, or Noda's upper bound."
    )
    first_year: Annotated[int, Meta(ge=1, le=2200)] = setting(
        DEFAULT_FIRST_YEAR,
        "First year of the record, unless the catalogue begins later. 1900 gives way to an "
        "earlier year of ingest --replaces.",
    )
    min_magnitude: Annotated[float, Meta(ge=4, le=9)] = setting(
        5.0, "Smallest magnitude that counts."
    )
    max_magnitude: Annotated[float, Meta(ge=7, le=10)] = setting(
        8.3, "Magnitude above which shaking grows no further. 10 turns that off."
    )
    ruptures: bool = setting(True, "Measure distance to an earthquake's rupture plane, if stored.")
    peaks: Annotated[int, Meta(ge=10, le=200)] = setting(
        20, "How many of each site's largest accelerations are fitted."
    )
    target_beta: TargetBeta = setting(1.0, "Safety index of the headline load factors.")

    @property
    def uses_ruptures(self) -> bool:
        return self.ruptures and self.source != "point"
