"""From an earthquake to the peak acceleration at the surface (Kitahara, Kajita and Kishi)."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation import si_midorikawa
from portcal.numerics.attenuation.relation import Predictors, Tectonics

GROUND_PERIOD_S = 0.5
# Assumed: a layer 30 m thick that resonates at the ground period.
AVS30_M_S = 4 * 30 / GROUND_PERIOD_S
# Assumed: normal and untruncated, in log10 of the velocity.
SCATTER = 0.23
# Shaking grows no further above this moment magnitude, as in Japan's national hazard maps.
SATURATION_MAGNITUDE = 8.3
# Earthquakes farther from a site than this are ignored.
REACH_KM = 500.0


def bedrock_velocity_cm_s(
    magnitude: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike, tectonics: Tectonics
) -> Floats:
    """Give Si and Midorikawa's median peak velocity on 600 m/s rock, with Mw saturated."""
    saturated = np.minimum(magnitude, SATURATION_MAGNITUDE)
    at = Predictors(saturated, np.asarray(distance_km), np.asarray(depth_km), tectonics)
    return si_midorikawa.velocity_cm_s(at)


def amplification(avs30_m_s: float) -> float:
    """Give surface over bedrock velocity, after Matsuoka and Midorikawa."""
    if not 100 < avs30_m_s < 1500:
        raise ValueError(f"AVS30 must lie between 100 and 1500 m/s, not {avs30_m_s:g}")
    return 10**1.83 * avs30_m_s**-0.66


def median_acceleration_gal(
    magnitude: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike, tectonics: Tectonics
) -> Floats:
    """Give the median peak acceleration at the surface (Kitahara and others, equation 3)."""
    velocity = bedrock_velocity_cm_s(magnitude, depth_km, distance_km, tectonics)
    return velocity * (amplification(AVS30_M_S) * 7 / GROUND_PERIOD_S)


def exceedance_probability(median_gal: Floats, acceleration_gal: Floats) -> Floats:
    """Give the chance that one earthquake exceeds each acceleration, along a new last axis."""
    margin = np.log10(median_gal)[..., None] - np.log10(acceleration_gal)
    return scipy.special.ndtr(margin / SCATTER)


def crustal_moment_magnitude(jma_magnitude: float) -> float:
    """Convert JMA's magnitude of an inland earthquake (Takemura 1990, not checked in print)."""
    return 0.78 * jma_magnitude + 1.08
