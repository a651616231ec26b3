"""Sources with a place of their own: active faults and plate boundaries."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation.relation import Tectonics
from portcal.numerics.hazard.geometry import RuptureSurface
from portcal.numerics.hazard.ground_motion import DEFAULT_MOTION, REACH_KM, GroundMotion
from portcal.numerics.hazard.occurrence import Occurrence, in_the_long_run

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

    def exceedance(
        self, sites: Floats, acceleration_gal: Floats, tectonics: Tectonics, motion: GroundMotion
    ) -> Floats:
        """Give the chance that it exceeds each acceleration, by site and acceleration."""
        chance = np.zeros((sites.shape[1], len(acceleration_gal)))
        distance_km = self.surface.distance_km(sites, 0.0, REACH_KM)
        if (near := np.isfinite(distance_km)).any():
            at = self.magnitudes()[:, None], self.surface.depth_km, distance_km[near]
            chance[near] = motion.exceedance(*at, tectonics, acceleration_gal).mean(axis=0)
        return chance


class Pattern(NamedTuple):
    """Ruptures that come in one cycle of a fault, by their places in it, and the chance of that."""

    weight: float
    ruptures: tuple[int, ...]


@dataclass(frozen=True)
class Fault:
    """A source whose next cycle is one of its patterns.

    Attributes:
        weighted: Its patterns, if known. Without them each rupture is one, all equally likely.
    """

    tectonics: Tectonics
    occurrence: Occurrence
    ruptures: tuple[Rupture, ...]
    weighted: tuple[Pattern, ...] = ()

    def __post_init__(self) -> None:
        if not self.ruptures:
            raise ValueError("a fault needs a rupture")
        if not math.isclose(total := sum(pattern.weight for pattern in self.patterns), 1):
            raise ValueError(f"the weights of a fault's patterns must add up to 1, not {total:g}")

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        count = len(self.ruptures)
        return self.weighted or tuple(Pattern(1 / count, (place,)) for place in range(count))

    @property
    def magnitude_range(self) -> tuple[float, float]:
        return (
            min(rupture.min_magnitude for rupture in self.ruptures),
            max(rupture.max_magnitude for rupture in self.ruptures),
        )

    @property
    def earthquakes_per_year(self) -> float:
        """In the long run. A cycle that breaks in two halves has two."""
        per_cycle = sum(pattern.weight * len(pattern.ruptures) for pattern in self.patterns)
        return per_cycle * self.occurrence.long_run_rate

    def in_the_long_run(self) -> "Fault":
        return replace(self, occurrence=in_the_long_run(self.occurrence))

    def exceedance_rates(
        self, sites: Floats, acceleration_gal: Floats, motion: GroundMotion = DEFAULT_MOTION
    ) -> Floats:
        """Give exceedances a year, by site (a column of unit vectors) and acceleration."""
        chances = [
            rupture.exceedance(sites, acceleration_gal, self.tectonics, motion)
            for rupture in self.ruptures
        ]
        in_a_cycle = np.zeros_like(chances[0])
        for weight, (first, *others) in self.patterns:
            either = chances[first]
            for other in others:  # 1 − (1 − p₁)(1 − p₂), in a form that keeps small chances
                either = either + (1 - either) * chances[other]
            in_a_cycle += weight * either
        return self.occurrence.exceedance_rate(in_a_cycle)
