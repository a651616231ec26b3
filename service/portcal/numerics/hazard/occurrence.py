"""How likely a fault is to break within the coming window of time."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from portcal.numerics.arguments import require_positive
from portcal.numerics.arrays import Floats

WINDOW_YEARS = 50.0
DEFAULT_APERIODICITY = 0.24

# A certain exceedance would have an infinite rate, and hide every other source.
_NEAR_CERTAINTY = 1 - 1e-12


@dataclass(frozen=True)
class Poisson:
    """Earthquakes that come at random, whenever the last one was."""

    mean_interval_years: float

    def __post_init__(self) -> None:
        require_positive("mean interval", self.mean_interval_years)

    @property
    def probability(self) -> float:
        """The chance of an earthquake within the window."""
        return -math.expm1(-WINDOW_YEARS / self.mean_interval_years)

    @property
    def long_run_rate(self) -> float:
        """Earthquakes a year."""
        return 1 / self.mean_interval_years

    def exceedance_rate(self, given_earthquake: Floats) -> Floats:
        """Turn the chance that one earthquake exceeds a level into exceedances a year."""
        return given_earthquake / self.mean_interval_years


@dataclass(frozen=True)
class Renewal:
    """Earthquakes at intervals that follow the Brownian passage time law.

    Only the next one counts, so the mean interval should be well above the window.
    """

    mean_interval_years: float
    elapsed_years: float
    aperiodicity: float = DEFAULT_APERIODICITY

    def __post_init__(self) -> None:
        require_positive("mean interval", self.mean_interval_years)
        require_positive("aperiodicity", self.aperiodicity)
        if not 0 <= self.elapsed_years < math.inf:
            raise ValueError(f"elapsed time must be zero or more, not {self.elapsed_years:g}")

    @property
    def probability(self) -> float:
        """The chance of an earthquake within the window, given none so far."""
        now, later = self.elapsed_years, self.elapsed_years + WINDOW_YEARS
        return max(0.0, -math.expm1(self._log_survival(later) - self._log_survival(now)))

    @property
    def long_run_rate(self) -> float:
        return 1 / self.mean_interval_years

    def exceedance_rate(self, given_earthquake: Floats) -> Floats:
        return _equivalent_rate(self.probability * given_earthquake)

    def _log_survival(self, years: float) -> float:
        """Give ln(1 - F) of the inverse Gaussian law, in logarithms so that both tails hold."""
        if years == 0:
            return 0.0
        root = math.sqrt(years / self.mean_interval_years)
        first = scipy.special.log_ndtr((1 / root - root) / self.aperiodicity)
        second = scipy.special.log_ndtr(-(1 / root + root) / self.aperiodicity)
        return first + math.log1p(-math.exp(second + 2 / self.aperiodicity**2 - first))


@dataclass(frozen=True)
class Stated:
    """One earthquake at most, with a chance within the window that someone else worked out."""

    probability: float

    def __post_init__(self) -> None:
        if not 0 <= self.probability <= 1:
            raise ValueError(f"probability must lie from 0 to 1, not {self.probability:g}")

    @property
    def long_run_rate(self) -> float:
        return self.probability / WINDOW_YEARS

    def exceedance_rate(self, given_earthquake: Floats) -> Floats:
        return _equivalent_rate(self.probability * given_earthquake)


Occurrence = Poisson | Renewal | Stated


def _equivalent_rate(within_window: Floats) -> Floats:
    """Give the steady rate that has the same chance within the window."""
    return -np.log1p(-np.minimum(within_window, _NEAR_CERTAINTY)) / WINDOW_YEARS
