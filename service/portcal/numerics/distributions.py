"""The laws of one peak that least squares can fit: one record for each `Family`.

Equation numbers are those of PHRI Technical Note 708 (Shiraishi, Ueda and Uwabe, 1991), except
for Fréchet's law, which is from Shiraishi and Ueda's paper on wind and wave loads.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np
import scipy

from portcal.numerics.arrays import Floats

_EULER = 0.5772  # as the papers round it


class Family(IntEnum):
    GUMBEL = 0
    WEIBULL = 1
    FRECHET = 2


@dataclass(frozen=True, kw_only=True)
class Distribution:
    """All that fitting, tables and figures know of one family.

    Attributes:
        reduced_variate: Gives y from a non-exceedance probability and the shape.
        is_logarithmic: The law is x = scale · exp(y / shape), whose shape is fitted. Otherwise it
            is x = location + scale · y, and a candidate fixes its shape, if it has one.
        maximum: Gives the mean and standard deviation of the largest peak in a lifetime, from
            shape, scale, location, peaks a year and the lifetime in years.
        non_exceedance: Gives the chance that no peak in a lifetime passes y, from y, the shape,
            peaks a year and the lifetime in years. It is the law behind `maximum`.
        maximum_quantile: Inverts that law, from the logarithm of the chance (which keeps its
            digits in the upper tail) and then the arguments of `maximum`.
        min_shape: At or below it that maximum has no variance, and a fit is not chosen as best.
    """

    reduced_variate: Callable[[Floats, Floats], Floats]
    is_logarithmic: bool
    maximum: Callable[[Floats, Floats, Floats, float, float], tuple[Floats, Floats]]
    non_exceedance: Callable[[Floats, Floats, Floats, float], Floats]
    maximum_quantile: Callable[[Floats, float, float, float, float, float], Floats]
    min_shape: float | None
    citation: str
    label: Mapping[str, str]


def gumbel_variate(probability: Floats, shape: Floats | None = None) -> Floats:
    """Give y = −ln(−ln P), whatever the shape: equation 3 inverted."""
    return -np.log(-np.log(probability))


def _gumbel_maximum(
    shape: Floats, scale: Floats, location: Floats, peaks_per_year: float, life_years: float
) -> tuple[Floats, Floats]:
    """Equations 10 and 11, with the number of peaks in a lifetime for N."""
    mean = location + scale * (_EULER + np.log(peaks_per_year * life_years))
    return mean, np.pi * scale / np.sqrt(6)


def _gumbel_non_exceedance(
    y: Floats, shape: Floats, peaks_per_year: Floats, life_years: float
) -> Floats:
    """Equation 8."""
    return np.exp(-peaks_per_year * life_years * np.exp(-y))


def _gumbel_quantile(
    log_p: Floats, shape: float, scale: float, location: float, rate: float, life_years: float
) -> Floats:
    """Equation 8 inverted."""
    return location + scale * (np.log(rate * life_years) - np.log(-log_p))


def _frechet_quantile(
    log_p: Floats, shape: float, scale: float, location: float, rate: float, life_years: float
) -> Floats:
    """Shiraishi and Ueda's equation 5 inverted."""
    return scale * np.exp(_gumbel_quantile(log_p, shape, 1 / shape, 0, rate, life_years))


def _weibull_quantile(
    log_p: Floats, shape: float, scale: float, location: float, rate: float, life_years: float
) -> Floats:
    """Equation 9 inverted. A lifetime with no peak counts as 0, above any negative peak."""

    def peak(log_p: Floats) -> Floats:
        y = np.log(rate) - np.log(-np.expm1(log_p / life_years))
        return location + scale * np.maximum(y, 0) ** (1 / shape)

    value = peak(log_p)
    if rate >= 1:
        return value
    log_no_peak = life_years * np.log1p(-rate)
    with np.errstate(divide="ignore"):
        negative = np.minimum(peak(np.minimum(np.logaddexp(log_p, log_no_peak), 0)), 0)
    return np.where((log_p <= log_no_peak) | (value <= 0), negative, value)


def _weibull_non_exceedance(
    y: Floats, shape: Floats, peaks_per_year: Floats, life_years: float
) -> Floats:
    """Equation 9, with the annual law 1 − λ(1 − P) of `_weibull_maximum`."""
    annual = 1 - peaks_per_year * np.exp(-(np.maximum(y, 0) ** shape))
    return np.maximum(annual, 0) ** life_years


def _quadrature_nodes() -> Floats:
    """Give the Note's 135 probabilities, which crowd towards both tails."""
    lower = np.concatenate([np.arange(1, 10), np.arange(10, 100, 10), np.arange(100, 5000, 100)])
    return np.concatenate([lower, [5000], 10_000 - lower[::-1]]) / 10_000


def _weibull_maximum(
    shape: Floats, scale: Floats, location: Floats, peaks_per_year: float, life_years: float
) -> tuple[Floats, Floats]:
    """Integrate the quantiles of the maximum (equation 9) by the Note's trapezoidal rule.

    Three details are inferred, as only they give Table A.1: the annual law is 1 − λ(1 − P), the
    maximum is 0 in a lifetime with no peak, and the weights are not normalised. The quantile is
    linear in location and scale, so the sums are taken once for all series of one shape.
    """
    mean, variance = np.full((2, *shape.shape), np.nan)
    for k in np.unique(shape).tolist():
        first, second = _weibull_sums(k, float(peaks_per_year), float(life_years))
        these = np.flatnonzero(shape == k)
        x0, s = location[these], scale[these]
        mean[these] = x0 * first[0] + s * first[1]
        variance[these] = x0**2 * second[0, 0] + 2 * x0 * s * second[0, 1] + s**2 * second[1, 1]
    return mean, np.sqrt(variance)


@lru_cache(maxsize=1024)
def _weibull_sums(shape: float, peaks_per_year: float, life_years: float) -> tuple[Floats, Floats]:
    """Give the means and the covariances of the terms that location and scale multiply."""
    nodes = _quadrature_nodes()
    y = -np.log((1 - nodes ** (1 / life_years)) / peaks_per_year)
    at_nodes = np.stack([y > 0, np.maximum(y, 0) ** (1 / shape)])
    terms, weights = (at_nodes[:, 1:] + at_nodes[:, :-1]) / 2, np.diff(nodes)
    first = terms @ weights
    about_mean = terms - first[:, None]
    return first, (about_mean * weights) @ about_mean.T


def _frechet_maximum(
    shape: Floats, scale: Floats, location: Floats, peaks_per_year: float, life_years: float
) -> tuple[Floats, Floats]:
    """Shiraishi and Ueda's equation 8. The maximum has a variance only for a shape over 2."""
    inverse = 1 / np.where(shape > 2, shape, np.nan)
    first, second = scipy.special.gamma(1 - inverse), scipy.special.gamma(1 - 2 * inverse)
    size = scale * (peaks_per_year * life_years) ** inverse
    return size * first, size * np.sqrt(second - first**2)


DISTRIBUTIONS = {
    Family.GUMBEL: Distribution(
        reduced_variate=gumbel_variate,
        is_logarithmic=False,
        maximum=_gumbel_maximum,
        maximum_quantile=_gumbel_quantile,
        non_exceedance=_gumbel_non_exceedance,
        min_shape=None,
        citation="PHRI Technical Note 708, equations 3 to 11",
        label={"en": "Gumbel", "ja": "グンベル"},
    ),
    Family.WEIBULL: Distribution(
        reduced_variate=lambda probability, shape: (-np.log1p(-probability)) ** (1 / shape),
        is_logarithmic=False,
        maximum=_weibull_maximum,
        maximum_quantile=_weibull_quantile,
        non_exceedance=_weibull_non_exceedance,
        min_shape=None,
        citation="PHRI Technical Note 708, equations 3 to 11",
        label={"en": "Weibull", "ja": "ワイブル"},
    ),
    Family.FRECHET: Distribution(
        reduced_variate=gumbel_variate,
        is_logarithmic=True,
        maximum=_frechet_maximum,
        maximum_quantile=_frechet_quantile,
        non_exceedance=_gumbel_non_exceedance,
        min_shape=2,
        citation="Shiraishi and Ueda, on wind and wave loads, equations 2, 5 and 8",
        label={"en": "Fréchet", "ja": "フレシェ"},
    ),
}
