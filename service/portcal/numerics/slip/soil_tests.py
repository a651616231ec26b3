"""From a layer's measured cohesions to its characteristic strength.

The steps are those of the 2007 standard as NILIM Technical Note 955 outlines them in section
2.4: a mean profile, the scatter about it, and the factors b₁ and b₂ of its equation 9.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from portcal.numerics.arrays import Floats
from portcal.numerics.slip.section import Layer, Point, SectionError

# Table 2.11: b₁ for a CV below each of these. From the last, the ground is investigated again.
B1_BY_CV = {0.10: 1.00, 0.15: 0.95, 0.25: 0.90, 0.40: 0.85, 0.60: 0.75}
ENOUGH_TESTS = 10
FEWEST_TESTS = 3  # a line through two leaves no scatter to measure
SIGNIFICANCE = 0.05  # of the slope, two-sided. The Note names no level

Trend = Literal["rising", "falling", "not_significant", "one_level"]


@dataclass(frozen=True)
class StrengthProfile:
    """The mean cohesion of a layer by elevation, and the factors that make it characteristic.

    Attributes:
        centre: The mean elevation and the mean cohesion of the tests. The profile passes it.
        fitted_k: The least-squares gain per metre of depth. None if all tests are at one level.
        p_value: Of Student's t test that this gain is zero.
    """

    tests: tuple[Point, ...]
    centre: Point
    fitted_k: float | None
    p_value: float | None

    @property
    def trend(self) -> Trend:
        if self.fitted_k is None or self.p_value is None:
            return "one_level"
        if self.p_value >= SIGNIFICANCE:
            return "not_significant"
        return "rising" if self.fitted_k > 0 else "falling"

    @property
    def k(self) -> float:
        """The mean profile's gain per metre of depth. Only a significant gain is counted on."""
        return self.fitted_k if self.fitted_k and self.trend == "rising" else 0.0

    def mean_at(self, y: ArrayLike) -> Floats:
        return self.centre[1] + self.k * (self.centre[0] - np.asarray(y, dtype=float))

    def characteristic_at(self, y: ArrayLike) -> Floats:
        """b₁ b₂ times the mean (equation 9)."""
        return self.b1 * self.b2 * self.mean_at(y)

    @property
    def ratios(self) -> Floats:
        """Each test over the mean profile at its elevation."""
        y, cohesion = np.array(self.tests).T
        return cohesion / self.mean_at(y)

    @property
    def cv(self) -> float:
        """The ratios' sample standard deviation over their mean."""
        ratios = self.ratios
        # Rounded so that the last bit does not choose the class of a CV that is on its limit.
        return round(float(ratios.std(ddof=1) / ratios.mean()), 12)

    @property
    def b1(self) -> float:
        return scatter_factor(self.cv)

    @property
    def b2(self) -> float:
        return count_factor(len(self.tests))


def scatter_factor(cv: float) -> float:
    """b₁ of Table 2.11. A CV that is past the table takes its last value."""
    return next((b1 for below, b1 in B1_BY_CV.items() if cv < below), min(B1_BY_CV.values()))


def count_factor(count: int) -> float:
    """b₂ = 1 − 0.5 / n under ten tests.

    The Note does not print this formula, and it is recalled from the 2007 standard. With 4, 5
    and 8 or 9 tests it gives the 0.88, 0.90 and 0.94 of Table 2.12, which does not say n.
    """
    return 1.0 if count >= ENOUGH_TESTS else 1 - 0.5 / count


def characteristic_ratio(layer: Layer, clay_cv: float | None) -> float:
    """b₁ b₂, a layer's characteristic cohesion over its mean. Without tests, b₂ is taken as 1."""
    if layer.tests:
        profile = fit_profile(layer.tests)
        return profile.b1 * profile.b2
    cv = clay_cv if layer.cv is None else layer.cv
    return scatter_factor(cv) if layer.role == "native_clay" and cv is not None else 1.0


def fit_profile(tests: Sequence[Point]) -> StrengthProfile:
    """Fit the mean profile to tests, given as (y, c).

    Raises:
        SectionError: If the tests are too few, or too contradictory to describe one layer.
    """
    if len(tests) < FEWEST_TESTS:
        raise SectionError(
            f"tests are too few: a profile and its scatter need {FEWEST_TESTS} or more, "
            f"not {len(tests)}. Add tests, or give c0 and cv in their place"
        )
    y, cohesion = np.array(tests, dtype=float).T
    if cohesion.min() <= 0:
        raise SectionError(f"{_named(tests, cohesion.argmin())} has no strength: c must be above 0")

    fitted_k = p_value = None
    if np.ptp(y) > 0:
        depth, excess, freedom = y.mean() - y, cohesion - cohesion.mean(), y.size - 2
        fitted_k = float(depth @ excess / (depth @ depth))
        # The floor keeps rounding from giving equal tests a significant slope.
        scatter = max(np.sqrt(((excess - fitted_k * depth) ** 2).sum() / freedom), 1e-9)
        t = abs(fitted_k) * np.sqrt(depth @ depth) / scatter
        p_value = float(2 * scipy.special.stdtr(freedom, -t))
    centre = float(y.mean()), float(cohesion.mean())
    profile = StrengthProfile(tuple(tests), centre, fitted_k, p_value)

    cure = "Look for a mistyped test, or split the layer"
    if profile.mean_at(y.max()) <= 0:
        raise SectionError(
            f"tests contradict one another: their line gives no strength at "
            f"{_named(tests, y.argmax())}. {cure}"
        )
    if profile.cv >= max(B1_BY_CV):
        farthest = np.abs(np.log(profile.ratios / np.median(profile.ratios))).argmax()
        raise SectionError(
            f"tests contradict one another: their CV is {profile.cv:.2f}, and from "
            f"{max(B1_BY_CV):.2f} the standard gives no characteristic strength. Farthest from "
            f"the rest is {_named(tests, farthest)}. {cure}"
        )
    return profile


def with_tested_strength(layer: Layer, cohesion_datum: float) -> Layer:
    """The layer with the characteristic `c0` and `k`, and the `cv`, that its tests give."""
    profile = fit_profile(layer.tests)
    c0, k = float(profile.characteristic_at(cohesion_datum)), profile.b1 * profile.b2 * profile.k
    return replace(layer, c0=c0, k=k, cv=profile.cv)


def _named(tests: Sequence[Point], index: np.intp) -> str:
    y, cohesion = tests[int(index)]
    return f"test {index + 1} (y = {y:g}, c = {cohesion:g})"
