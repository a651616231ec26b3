"""Sources with a place of their own: active faults and plate boundaries."""

import math
from dataclasses import dataclass

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation.relation import Tectonics
from portcal.numerics.hazard.geometry import RuptureSurface
from portcal.numerics.hazard.ground_motion import (
    REACH_KM,
    exceedance_probability,
    median_acceleration_gal,
)
from portcal.numerics.hazard.occurrence import Occurrence

_MAGNITUDE_STEP = 0.05


@dataclass(frozen=True)
class Rupture:
    """One way for a fault to break, with a moment magnitude that is uniform on a range."""

    surface: RuptureSurface
    min_magnitude: float
    max_magnitude: float

    def __post_init__(self) -> None:
        if not self.min_magnitude <= self.max_magnitude:
            raise ValueError(f"magnitudes run from {self.min_magnitude} to {self.max_magnitude}")

    def magnitudes(self) -> Floats:
        """Give equally likely magnitudes that stand for the range."""
        span = self.max_magnitude - self.min_magnitude
        count = max(1, math.ceil(span / _MAGNITUDE_STEP))
        return self.min_magnitude + span * (np.arange(count) + 0.5) / count


@dataclass(frozen=True)
class Fault:
    """A source whose next earthquake is one of its ruptures, all equally likely."""

    tectonics: Tectonics
    occurrence: Occurrence
    ruptures: tuple[Rupture, ...]

    def __post_init__(self) -> None:
        if not self.ruptures:
            raise ValueError("a fault needs a rupture")

    def exceedance_rates(self, sites: Floats, acceleration_gal: Floats) -> Floats:
        """Give exceedances a year, by site (a column of unit vectors) and acceleration."""
        chance = np.zeros((sites.shape[1], len(acceleration_gal)))
        for rupture in self.ruptures:
            distance_km = rupture.surface.distance_km(sites, 0.0, REACH_KM)
            near = np.isfinite(distance_km)
            median_gal = median_acceleration_gal(
                rupture.magnitudes()[:, None],
                rupture.surface.depth_km,
                distance_km[near],
                self.tectonics,
            )
            chance[near] += exceedance_probability(median_gal, acceleration_gal).mean(axis=0)
        return self.occurrence.exceedance_rate(chance / len(self.ruptures))
