"""The largest bedrock motion in a lifetime, from a source model in place of a catalogue.

With ν(a) the long-run yearly rate of accelerations above a, the largest in N years has the law
exp(−N ν(a)). This is our addition to Technical Note 708, whose equations 7 to 11 it replaces.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from portcal.numerics.arguments import require_positive
from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation.relation import Predictors, Relation, Tectonics
from portcal.numerics.extremes import Maximum
from portcal.numerics.geodesy import unit_vectors
from portcal.numerics.hazard.area import AreaCells, area_rate_function
from portcal.numerics.hazard.faults import Fault
from portcal.numerics.load_factors import CoefficientRule, seismic_coefficient

_POINTS_PER_DECADE = 50
_DECADES = 4


@dataclass(frozen=True)
class BedrockMotion:
    """A relation's median acceleration, with no scatter, as in the Note."""

    relation: Relation
    max_magnitude: float

    def exceedance(
        self,
        magnitude: ArrayLike,
        depth_km: ArrayLike,
        distance_km: ArrayLike,
        tectonics: Tectonics,
        acceleration_gal: Floats,
    ) -> Floats:
        """Spread the step over one interval of the curve, so that rounding to it has no bias."""
        saturated = np.minimum(magnitude, self.max_magnitude)
        size, distance, depth = np.broadcast_arrays(saturated, distance_km, depth_km)
        median = self.relation.log10_gal(Predictors(size, distance, depth, tectonics))
        margin = median[..., None] - np.log10(acceleration_gal)
        return np.clip(margin * _POINTS_PER_DECADE + 0.5, 0, 1)


def accelerations_gal() -> Floats:
    """Give the accelerations at which the rates are computed."""
    return np.logspace(0, _DECADES, _DECADES * _POINTS_PER_DECADE + 1)


def long_run_rates(
    cells: AreaCells, faults: Sequence[Fault], lat: Floats, lon: Floats, motion: BedrockMotion
) -> Floats:
    """Give ν by site and acceleration, with every fault at its mean interval."""
    gal, sites = accelerations_gal(), unit_vectors(lat, lon)
    rates = area_rate_function(cells, gal, motion)(sites)
    for fault in faults:
        rates += fault.in_the_long_run().exceedance_rates(sites, gal, motion)
    if rates[:, -1].any():
        raise ValueError(f"the relation gives more than {gal[-1]:g} Gal on bedrock")
    return rates


def lifetime_maximum(rates: Floats, life_years: float, rule: CoefficientRule) -> Maximum:
    """Give the mean and the COV of the largest seismic coefficient. NaN where nothing shakes."""
    require_positive("life_years", life_years)
    gal = accelerations_gal()
    coefficient = seismic_coefficient(np.sqrt(gal[:-1] * gal[1:]), rule)
    chances = np.diff(np.exp(-life_years * rates))
    mean = chances @ coefficient
    mean = np.where(mean > 0, mean, np.nan)
    return Maximum(mean, np.sqrt(np.maximum(chances @ coefficient**2 / mean**2 - 1, 0)))


def return_value(rates: Floats, return_period_years: float, rule: CoefficientRule) -> Floats:
    """Give the seismic coefficient with ν = 1 / T, or NaN where even 1 Gal is rarer."""
    require_positive("return_period_years", return_period_years)
    wanted = 1 / return_period_years
    step = (rates >= wanted).sum(axis=1) - 1
    [site] = np.nonzero(step >= 0)
    upper, lower = rates[site, step[site]], rates[site, step[site] + 1]
    position = np.full(len(rates), np.nan)
    position[site] = step[site] + (upper - wanted) / (upper - lower)
    return seismic_coefficient(10 ** (position / _POINTS_PER_DECADE), rule)
