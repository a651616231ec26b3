"""From an earthquake to the peak acceleration at the surface (Kitahara, Kajita and Kishi)."""

from dataclasses import dataclass
from typing import Literal, Protocol, get_args

import numpy as np
import scipy
from numpy.typing import ArrayLike

from portcal.numerics.arguments import require_choice
from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation import si_midorikawa
from portcal.numerics.attenuation.relation import Predictors, Tectonics

Scatter = Literal["constant", "national"]

GROUND_PERIOD_S = 0.5
# Assumed: a layer 30 m thick that resonates at the ground period.
AVS30_M_S = 4 * 30 / GROUND_PERIOD_S
# Assumed: normal and untruncated, in log10 of the velocity.
SCATTER = 0.23
# Shaking grows no further above this moment magnitude, as in Japan's national hazard maps.
SATURATION_MAGNITUDE = 8.3
# Earthquakes farther from a site than this are ignored.
REACH_KM = 500.0
# Peak velocity on 400 m/s ground, the national maps' measure, over that on 600 m/s rock.
VELOCITY_400_RATIO = 1.41

_NATIONAL_CUT_SIGMAS = 3.0


class GroundMotion(Protocol):
    def exceedance(
        self,
        magnitude: ArrayLike,
        depth_km: ArrayLike,
        distance_km: ArrayLike,
        tectonics: Tectonics,
        acceleration_gal: Floats,
    ) -> Floats:
        """Give the chance that one earthquake exceeds each acceleration, along a new last axis."""


def bedrock_velocity_cm_s(
    magnitude: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike, tectonics: Tectonics
) -> Floats:
    """Give the median peak velocity on 600 m/s rock (equations 2a and 2b), with Mw saturated."""
    saturated = np.minimum(magnitude, SATURATION_MAGNITUDE)
    at = Predictors(saturated, np.asarray(distance_km), np.asarray(depth_km), tectonics)
    return si_midorikawa.velocity_cm_s(at)


def amplification(avs30_m_s: float) -> float:
    """Give surface over bedrock velocity by log R = 1.83 − 0.66 log AVS30.

    The formula is Matsuoka and Midorikawa's, which Kitahara and others cite but do not print.
    """
    if not 100 < avs30_m_s < 1500:
        raise ValueError(f"AVS30 must lie between 100 and 1500 m/s, not {avs30_m_s:g}")
    return 10**1.83 * avs30_m_s**-0.66


def national_scatter(velocity_cm_s: Floats, distance_km: ArrayLike, tectonics: Tectonics) -> Floats:
    """Give the standard deviation of log10 velocity that Japan's national hazard maps use.

    It falls with distance in the crust, and elsewhere with the median velocity on 600 m/s rock.
    """
    require_choice("tectonics", tectonics, get_args(Tectonics))
    if tectonics == "crustal":
        return np.interp(np.log(np.clip(distance_km, 20, 30)), np.log([20, 30]), [0.23, 0.20])
    return np.interp(velocity_cm_s, [25, 50], [0.20, 0.15])


@dataclass(frozen=True)
class SurfaceMotion:
    """Peak acceleration at the surface: A = R V · 7/Tg (Kitahara and others, equation 3)."""

    avs30_m_s: float = AVS30_M_S
    scatter: Scatter = "constant"

    def __post_init__(self) -> None:
        require_choice("scatter", self.scatter, get_args(Scatter))

    @property
    def gal_per_cm_s(self) -> float:
        """Acceleration at the surface over velocity on 600 m/s rock."""
        return amplification(self.avs30_m_s) * 7 / GROUND_PERIOD_S

    def velocity_400_cm_s(self, acceleration_gal: Floats) -> Floats:
        """Give the velocity on 400 m/s ground that is exceeded as often as an acceleration."""
        return acceleration_gal / self.gal_per_cm_s * VELOCITY_400_RATIO

    def exceedance(
        self,
        magnitude: ArrayLike,
        depth_km: ArrayLike,
        distance_km: ArrayLike,
        tectonics: Tectonics,
        acceleration_gal: Floats,
    ) -> Floats:
        velocity = bedrock_velocity_cm_s(magnitude, depth_km, distance_km, tectonics)
        margin = np.log10(velocity * self.gal_per_cm_s)[..., None] - np.log10(acceleration_gal)
        if self.scatter == "constant":
            return scipy.special.ndtr(margin / SCATTER)
        deviation = national_scatter(velocity, distance_km, tectonics)
        uncut = scipy.special.ndtr(margin / np.asarray(deviation)[..., None])
        tail = scipy.special.ndtr(-_NATIONAL_CUT_SIGMAS)
        return np.clip((uncut - tail) / (1 - 2 * tail), 0, 1)


DEFAULT_MOTION = SurfaceMotion()


def crustal_moment_magnitude(jma_magnitude: float) -> float:
    """Convert JMA's magnitude of an inland earthquake (Takemura 1990, not checked in print)."""
    return 0.78 * jma_magnitude + 1.08
