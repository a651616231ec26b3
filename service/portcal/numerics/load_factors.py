"""Seismic coefficients, load factors and the safety of existing practice.

Equation and table numbers are those of PHRI Technical Note 708.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from portcal.numerics.arguments import chosen, require_positive
from portcal.numerics.arrays import Floats

__all__ = ["design_coefficient", "load_factor", "seismic_coefficient"]

CoefficientRule = Literal["mean", "noda"]

GRAVITY_GAL = 980.0
LIFETIMES_YEARS = (20, 30, 50, 100)
BETAS = (0.5, 0.6, 0.8, 1.0, 1.5, 2.0, 3.0, 4.0)
HEADLINE_LIFE_YEARS = 50

REGIONAL_COEFFICIENTS = {1: 0.15, 2: 0.10, 3: 0.05}  # Table 6, by code region
GROUND_FACTORS = {1: 0.8, 2: 1.0, 3: 1.2}  # Table 7, by ground class
IMPORTANCE_FACTORS = (0.5, 1.0, 1.2, 1.5)  # Table 8

_LINEARISATION = 0.75  # α1 and α2 of equation 17
_STEEL_MARGIN = 1.345  # θ2 of equation B.5
_COEFFICIENT_RULES: dict[CoefficientRule, Callable[[Floats], Floats]] = {
    "mean": lambda gal: 0.6 * (gal / GRAVITY_GAL),
    "noda": lambda gal: np.where(gal >= 200, np.cbrt(gal / GRAVITY_GAL) / 3, gal / GRAVITY_GAL),
}


class Safety(NamedTuple):
    """What a design coefficient achieves, and the load factor that would reproduce it."""

    central_safety_factor: Floats
    beta: Floats
    load_factor: Floats


def seismic_coefficient(acceleration_gal: ArrayLike, rule: CoefficientRule = "mean") -> Floats:
    """Give Kh from bedrock acceleration: "mean" (equation 2) or the bound "noda" (equation 1)."""
    gal = np.asarray(acceleration_gal, dtype=float)
    return chosen("rule", rule, _COEFFICIENT_RULES)(gal)


def load_factor(cov: ArrayLike, beta: ArrayLike) -> Floats:
    """Give γ = exp(0.75² β V) on the mean of the lifetime maximum (equation 18)."""
    if np.less(cov, 0).any():
        raise ValueError("a coefficient of variation cannot be negative")
    return np.exp(_LINEARISATION**2 * np.multiply(beta, cov))


def design_coefficient(code_region: int, ground_class: int, importance: float) -> float:
    """Give equation B.1 to the nearest 0.05, halves up.

    The arithmetic is exact, because 0.15 × 1.5 falls just short of its half in binary.
    """
    regional = chosen("code_region", code_region, REGIONAL_COEFFICIENTS)
    ground = chosen("ground_class", ground_class, GROUND_FACTORS)
    require_positive("importance", importance)
    twentieths = math.prod(Fraction(str(factor)) for factor in (regional, ground, importance)) * 20
    return math.floor(twentieths + Fraction(1, 2)) / 20


def member_safety(load_ratio: Floats, cov: Floats) -> Safety:
    """Give the safety of a steel member against yield (Appendix B.1, Table 10).

    `load_ratio` is θ1 of equation B.3: the design coefficient over the mean 50-year maximum.
    """
    return _safety(_STEEL_MARGIN * load_ratio, 0.075, 0.56, load_ratio, cov)


def sliding_safety(load_ratio: Floats, cov: Floats) -> Safety:
    """Give the safety of a gravity wall against sliding (Appendix B.2).

    Equation B.11 prints a minus in the exponent; only a plus gives Table B.10.
    """
    return _safety(load_ratio, 0.10, _LINEARISATION, load_ratio, cov)


def _safety(
    central: Floats, resistance_cov: float, separation: float, load_ratio: Floats, cov: Floats
) -> Safety:
    """Give β by equation 15, and the load factor of that β."""
    beta = np.log(central) / np.hypot(resistance_cov, cov)
    return Safety(central, beta, np.exp(separation * beta * cov) / load_ratio)
