"""Extreme-value laws fitted to ranked peaks by least squares, and the N-year maxima they imply.

Equation numbers are those of PHRI Technical Note 708 (Shiraishi, Ueda and Uwabe, 1991). Every
function takes any number of series at once, along the leading axes.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

import numpy as np
import scipy
from numpy.typing import ArrayLike

from portcal.numerics.arguments import require_choice, require_positive
from portcal.numerics.arrays import Floats, Integers

__all__ = [
    "CANDIDATES",
    "CANDIDATES_WITH_FRECHET",
    "Family",
    "Laws",
    "fit",
    "fit_candidates",
    "lifetime_maximum",
    "return_value",
]

Plotting = Literal["weibull", "gringorten"]

MIN_PEAKS = 10
_EULER = 0.5772


class Family(IntEnum):
    GUMBEL = 0
    WEIBULL = 1
    FRECHET = 2


class Candidate(NamedTuple):
    """A law to try, with the constants a and b of its Gringorten position (Table 1)."""

    family: Family
    shape: float
    a: float
    b: float

    @property
    def name(self) -> str:
        family = self.family.name.lower()
        return f"{family}_{self.shape}" if self.family is Family.WEIBULL else family


CANDIDATES = (
    Candidate(Family.GUMBEL, np.nan, 0.44, 0.12),
    Candidate(Family.WEIBULL, 0.75, 0.54, 0.64),
    Candidate(Family.WEIBULL, 0.85, 0.51, 0.59),
    Candidate(Family.WEIBULL, 1.0, 0.48, 0.50),
    Candidate(Family.WEIBULL, 1.1, 0.46, 0.50),
    Candidate(Family.WEIBULL, 1.25, 0.44, 0.47),
    Candidate(Family.WEIBULL, 1.5, 0.42, 0.42),
    Candidate(Family.WEIBULL, 2.0, 0.39, 0.37),
)
# Wind and waves also try Fréchet's law. Its shape is fitted; Gumbel's a and b are our choice.
CANDIDATES_WITH_FRECHET = (*CANDIDATES, Candidate(Family.FRECHET, np.nan, 0.44, 0.12))


@dataclass(frozen=True)
class Laws:
    """Fitted laws of one peak, as arrays of one shape.

    Gumbel and Weibull: x = location + scale · y, with y the reduced variate. Fréchet:
    x = scale · exp(y / shape), with Gumbel's y. A parameter that a family lacks is NaN.
    """

    family: Integers
    shape: Floats
    scale: Floats
    location: Floats
    correlation: Floats

    def take(self, candidate: Integers) -> "Laws":
        """Pick one law along the last axis for each series."""
        index = np.expand_dims(candidate, -1)
        return Laws(*(np.take_along_axis(each, index, -1)[..., 0] for each in vars(self).values()))


class Maximum(NamedTuple):
    """Mean and coefficient of variation of the largest load in a lifetime."""

    mean: Floats
    cov: Floats


def plotting_positions(count: int, candidate: Candidate, plotting: Plotting) -> Floats:
    """Give the non-exceedance probability of each rank, largest first (equations 5 and 6)."""
    a, b = (candidate.a, candidate.b) if plotting == "gringorten" else (0.0, 1.0)
    return 1 - (np.arange(1, count + 1) - a) / (count + b)


def reduced_variate(probability: ArrayLike, family: ArrayLike, shape: ArrayLike) -> Floats:
    """Give y at a non-exceedance probability: equations 3 and 4 inverted."""
    p = np.asarray(probability, dtype=float)
    weibull = (-np.log1p(-p)) ** (1 / np.asarray(shape, dtype=float))
    return np.where(np.equal(family, Family.WEIBULL), weibull, -np.log(-np.log(p)))


def fit_candidates(
    peaks: ArrayLike,
    plotting: Plotting = "weibull",
    candidates: tuple[Candidate, ...] = CANDIDATES,
) -> Laws:
    """Regress each series of peaks (last axis, any order) on every candidate's reduced variate.

    The last axis of the result runs over the candidates. A series that is constant, or holds a
    NaN, has NaN throughout.

    Args:
        plotting: "weibull" (equation 5) or "gringorten" (equation 6).
    """
    require_choice("plotting", plotting, get_args(Plotting))
    ranked = -np.sort(-np.atleast_1d(np.asarray(peaks, dtype=float)), axis=-1)
    if ranked.shape[-1] < 3:  # a line passes through any two, so no law could be told from another
        raise ValueError(f"a fit needs three peaks or more, not {ranked.shape[-1]}")
    variates = _variates(ranked.shape[-1], plotting, candidates)
    scale, location = _regress(ranked, variates)
    correlation = scale * variates.std(axis=-1) / _spread(ranked)[..., None]
    family = np.broadcast_to([int(each.family) for each in candidates], scale.shape)
    shape = np.broadcast_to([each.shape for each in candidates], scale.shape).copy()
    for column, candidate in enumerate(candidates):
        if candidate.family is Family.FRECHET:
            fitted = _fit_frechet(ranked, variates[column])
            shape[..., column], scale[..., column], correlation[..., column] = fitted
            location[..., column] = np.nan
    return Laws(family, shape, scale, location, correlation)


def best_candidate(laws: Laws) -> Integers:
    """Give the index of the highest correlation. Fréchet needs a shape over 2 for a variance."""
    eligible = np.isfinite(laws.correlation) & ((laws.family != Family.FRECHET) | (laws.shape > 2))
    return np.argmax(np.where(eligible, laws.correlation, -np.inf), axis=-1)


def fit(
    peaks: ArrayLike,
    plotting: Plotting = "weibull",
    candidates: tuple[Candidate, ...] = CANDIDATES,
) -> Laws:
    """Give the best-fitting law of each series. The arguments are those of `fit_candidates`."""
    laws = fit_candidates(peaks, plotting, candidates)
    return laws.take(best_candidate(laws))


def quantile(laws: Laws, probability: ArrayLike) -> Floats:
    """Give the value that one peak stays below with this probability."""
    y = reduced_variate(probability, laws.family, laws.shape)
    is_frechet = laws.family == Family.FRECHET
    frechet = laws.scale * np.exp(np.where(is_frechet, y / laws.shape, 0.0))
    return np.where(is_frechet, frechet, laws.location + laws.scale * y)


def return_value(laws: Laws, peaks_per_year: float, return_period_years: float) -> Floats:
    """Give the value exceeded once in a return period, or NaN if it holds one peak or fewer.

    Equation 12 is misprinted; the return period is K / (n (1 − P)).
    """
    require_positive("peaks_per_year", peaks_per_year)
    require_positive("return_period_years", return_period_years)
    peaks = peaks_per_year * return_period_years
    return quantile(laws, 1 - 1 / peaks if peaks > 1 else np.nan)


def lifetime_maximum(laws: Laws, peaks_per_year: float, life_years: float) -> Maximum:
    """Give the statistics of the largest load in `life_years` (equations 7 to 11)."""
    require_positive("peaks_per_year", peaks_per_year)
    require_positive("life_years", life_years)
    peaks = peaks_per_year * life_years
    mean = np.array(laws.location + laws.scale * (_EULER + np.log(peaks)))
    deviation = np.array(np.pi * laws.scale / np.sqrt(6))

    is_weibull = laws.family == Family.WEIBULL
    for shape in np.unique(laws.shape[is_weibull]).tolist():
        these = is_weibull & (laws.shape == shape)
        mean[these], deviation[these] = _weibull_maximum(
            shape, laws.scale[these], laws.location[these], peaks_per_year, life_years
        )

    is_frechet = laws.family == Family.FRECHET
    if is_frechet.any():
        mean[is_frechet], deviation[is_frechet] = _frechet_maximum(
            laws.shape[is_frechet], laws.scale[is_frechet], peaks
        )
    # With far less than one peak in a lifetime, a law can put the mean at or below zero.
    mean = np.where(mean > 0, mean, np.nan)
    return Maximum(mean, deviation / mean)


@lru_cache(maxsize=256)
def _variates(count: int, plotting: Plotting, candidates: tuple[Candidate, ...]) -> Floats:
    return np.stack(
        [
            reduced_variate(plotting_positions(count, each, plotting), each.family, each.shape)
            for each in candidates
        ]
    )


def _spread(ranked: Floats) -> Floats:
    return np.where(ranked[..., 0] > ranked[..., -1], ranked.std(axis=-1), np.nan)


def _regress(ranked: Floats, variates: Floats) -> tuple[Floats, Floats]:
    """Give slope and intercept of every series on every row of `variates`, in one product."""
    centred = variates - variates.mean(axis=-1, keepdims=True)
    mean = ranked.mean(axis=-1, keepdims=True)
    slope = (ranked - mean) @ (centred / (centred**2).sum(axis=-1, keepdims=True)).T
    slope = np.where(ranked[..., :1] > ranked[..., -1:], slope, np.nan)
    return slope, mean - slope * variates.mean(axis=-1)


def _fit_frechet(ranked: Floats, variate: Floats) -> tuple[Floats, Floats, Floats]:
    """Fit ln x = ln scale + y / shape. The correlation is taken in x, as for the other laws."""
    slope, intercept = _regress(np.log(np.where(ranked > 0, ranked, np.nan)), variate[None])
    fitted = np.exp(intercept + slope * variate)
    covariance = np.mean((ranked - ranked.mean(axis=-1, keepdims=True)) * fitted, axis=-1)
    correlation = covariance / (_spread(ranked) * _spread(fitted))
    return 1 / slope[..., 0], np.exp(intercept[..., 0]), correlation


def _quadrature_nodes() -> Floats:
    """Give the Note's 135 probabilities, which crowd towards both tails."""
    lower = np.concatenate([np.arange(1, 10), np.arange(10, 100, 10), np.arange(100, 5000, 100)])
    return np.concatenate([lower, [5000], 10_000 - lower[::-1]]) / 10_000


def _weibull_maximum(
    shape: float, scale: Floats, location: Floats, peaks_per_year: float, life_years: float
) -> tuple[Floats, Floats]:
    """Integrate the quantiles of the maximum (equation 9) by the Note's trapezoidal rule.

    Three details are inferred, as only they give Table A.1: the annual law is 1 − λ(1 − P), the
    maximum is 0 in a lifetime with no peak, and the weights are not normalised. The quantile is
    linear in location and scale, so the sums are taken once for all series.
    """
    nodes = _quadrature_nodes()
    y = -np.log((1 - nodes ** (1 / life_years)) / peaks_per_year)
    at_nodes = np.stack([y > 0, np.maximum(y, 0) ** (1 / shape)])
    terms, weights = (at_nodes[:, 1:] + at_nodes[:, :-1]) / 2, np.diff(nodes)
    first = terms @ weights
    about_mean = terms - first[:, None]
    second = (about_mean * weights) @ about_mean.T
    variance = location**2 * second[0, 0] + 2 * location * scale * second[0, 1]
    return location * first[0] + scale * first[1], np.sqrt(variance + scale**2 * second[1, 1])


def _frechet_maximum(shape: Floats, scale: Floats, peaks: float) -> tuple[Floats, Floats]:
    """The maximum of Fréchet peaks is Fréchet too; it has a variance only for a shape over 2."""
    inverse = 1 / np.where(shape > 2, shape, np.nan)
    first, second = scipy.special.gamma(1 - inverse), scipy.special.gamma(1 - 2 * inverse)
    size = scale * peaks**inverse
    return size * first, size * np.sqrt(second - first**2)
