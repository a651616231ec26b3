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
    window_years: float = WINDOW_YEARS

    def __post_init__(self) -> None:
        require_positive("mean interval", self.mean_interval_years)

    @property
    def probability(self) -> float:
        """The chance of an earthquake within the window."""
        return -math.expm1(-self.window_years / self.mean_interval_years)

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
    window_years: float = WINDOW_YEARS

    def __post_init__(self) -> None:
        require_positive("window", self.window_years)
        require_positive("mean interval", self.mean_interval_years)
        require_positive("aperiodicity", self.aperiodicity)
        if not 0 <= self.elapsed_years < math.inf:
            raise ValueError(f"elapsed time must be zero or more, not {self.elapsed_years:g}")

    @property
    def probability(self) -> float:
        """The chance of an earthquake within the window, given none so far."""
        now, later = self.elapsed_years, self.elapsed_years + self.window_years
        return max(0.0, -math.expm1(self._log_survival(later) - self._log_survival(now)))

    @property
    def long_run_rate(self) -> float:
        return 1 / self.mean_interval_years

    def exceedance_rate(self, given_earthquake: Floats) -> Floats:
        return _equivalent_rate(self.probability * given_earthquake, self.window_years)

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
    window_years: float = WINDOW_YEARS
    mean_interval_years: float | None = None

    def __post_init__(self) -> None:
        require_positive("window", self.window_years)
        if not 0 <= self.probability <= 1:
            raise ValueError(f"probability must lie from 0 to 1, not {self.probability:g}")

    @property
    def long_run_rate(self) -> float:
        return self.probability / self.window_years

    def within(self, years: float) -> "Stated":
        """Carry the chance over to another window, as if it were steady in time."""
        if years == self.window_years:
            return self
        chance = 1 - (1 - self.probability) ** (years / self.window_years)
        return Stated(chance, years, self.mean_interval_years)

    def exceedance_rate(self, given_earthquake: Floats) -> Floats:
        return _equivalent_rate(self.probability * given_earthquake, self.window_years)


Occurrence = Poisson | Renewal | Stated


def in_the_long_run(law: Occurrence) -> Occurrence:
    """Give the Poisson law of the mean interval, or failing that of the stated chance."""
    if law.mean_interval_years is not None:
        return Poisson(law.mean_interval_years, law.window_years)
    rate = float(_equivalent_rate(np.asarray(law.probability), law.window_years))
    return Poisson(1 / rate, law.window_years) if rate else law


def _equivalent_rate(within_window: Floats, window_years: float) -> Floats:
    """Give the steady rate that has the same chance within the window."""
    return -np.log1p(-np.minimum(within_window, _NEAR_CERTAINTY)) / window_years
