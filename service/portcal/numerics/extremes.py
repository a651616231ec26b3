"""Extreme-value laws fitted to ranked peaks by least squares, and the N-year maxima they imply.

Equation numbers are those of PHRI Technical Note 708 (Shiraishi, Ueda and Uwabe, 1991). Every
function takes any number of series at once, along the leading axes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from portcal.numerics.arguments import chosen, require_positive
from portcal.numerics.arrays import Flags, Floats, Integers
from portcal.numerics.distributions import DISTRIBUTIONS, Distribution, Family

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


class Candidate(NamedTuple):
    """A law to try, with the constants a and b of its Gringorten position (Table 1)."""

    family: Family
    shape: float
    a: float
    b: float

    @property
    def name(self) -> str:
        family = self.family.name.lower()
        return family if np.isnan(self.shape) else f"{family}_{self.shape}"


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
        series = np.indices(self.scale.shape[:-1], sparse=True)
        return Laws(*(np.asarray(part[(*series, candidate)]) for part in vars(self).values()))


class Maximum(NamedTuple):
    """Mean and coefficient of variation of the largest load in a lifetime."""

    mean: Floats
    cov: Floats


def plotting_positions(count: int, candidate: Candidate, plotting: Plotting) -> Floats:
    """Give the non-exceedance probability of each rank, largest first (equations 5 and 6)."""
    constants = {"weibull": (0.0, 1.0), "gringorten": (candidate.a, candidate.b)}
    a, b = chosen("plotting", plotting, constants)
    return 1 - (np.arange(1, count + 1) - a) / (count + b)


def reduced_variate(probability: ArrayLike, family: ArrayLike, shape: ArrayLike) -> Floats:
    """Give y at a non-exceedance probability: equations 3 and 4 inverted."""
    p, k = np.asarray(probability, dtype=float), np.asarray(shape, dtype=float)
    y = np.full(np.broadcast(p, family, k).shape, np.nan)
    for distribution, these in _by_family(family):
        y = np.where(these, distribution.reduced_variate(p, k), y)
    return y


def fit_candidates(
    peaks: ArrayLike, plotting: Plotting = "weibull", candidates: Sequence[Candidate] = CANDIDATES
) -> Laws:
    """Regress each series of peaks (last axis, any order) on every candidate's reduced variate.

    The last axis of the result runs over the candidates. A series that is constant, or holds a
    NaN, has NaN throughout.

    Args:
        plotting: "weibull" (equation 5) or "gringorten" (equation 6).
        candidates: Any of `CANDIDATES_WITH_FRECHET`, in a list or a tuple.
    """
    if not candidates:
        raise ValueError("a fit needs one candidate or more")
    ranked = np.ascontiguousarray(peaks, dtype=float)
    if not (ranked[..., :-1] >= ranked[..., 1:]).all():  # resampled peaks come ranked
        ranked = -np.sort(-ranked, axis=-1)
    if ranked.shape[-1] < 3:  # a line passes through any two, so no law could be told from another
        raise ValueError(f"a fit needs three peaks or more, not {ranked.shape[-1]}")
    variates = _variates(ranked.shape[-1], plotting, tuple(candidates))
    scale, location, spread = _regress(ranked, variates)
    correlation = scale * variates.std(axis=-1) / spread[..., None]
    family = np.broadcast_to([int(law.family) for law in candidates], scale.shape)
    shape = np.broadcast_to([law.shape for law in candidates], scale.shape).copy()
    for column, candidate in enumerate(candidates):
        if DISTRIBUTIONS[candidate.family].is_logarithmic:
            fitted = _fit_logarithmic(ranked, spread, variates[column])
            shape[..., column], scale[..., column], correlation[..., column] = fitted
            location[..., column] = np.nan
    return Laws(family, shape, scale, location, correlation)


def best_candidate(laws: Laws) -> Integers:
    """Give the index of the highest correlation among the laws whose maximum has a variance."""
    eligible = np.isfinite(laws.correlation)
    for family, distribution in DISTRIBUTIONS.items():
        if distribution.min_shape is not None:
            eligible &= (laws.family != family) | (laws.shape > distribution.min_shape)
    return np.argmax(np.where(eligible, laws.correlation, -np.inf), axis=-1)


def fit(
    peaks: ArrayLike, plotting: Plotting = "weibull", candidates: Sequence[Candidate] = CANDIDATES
) -> Laws:
    """Give the best-fitting law of each series. The arguments are those of `fit_candidates`."""
    laws = fit_candidates(peaks, plotting, candidates)
    return laws.take(best_candidate(laws))


def quantile(laws: Laws, probability: ArrayLike) -> Floats:
    """Give the value that one peak stays below with this probability."""
    y = reduced_variate(probability, laws.family, laws.shape)
    value = np.asarray(laws.location + laws.scale * y)
    for distribution, these in _by_family(laws.family):
        if distribution.is_logarithmic:
            exponent = np.where(these, y / laws.shape, 0.0)
            value = np.where(these, laws.scale * np.exp(exponent), value)
    return value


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
    family, shape, scale, location = np.broadcast_arrays(
        laws.family, laws.shape, laws.scale, laws.location
    )
    mean, deviation = np.empty(family.shape), np.empty(family.shape)
    for distribution, these in _by_family(family):
        mean[these], deviation[these] = distribution.maximum(
            shape[these], scale[these], location[these], peaks_per_year, life_years
        )
    # With far less than one peak in a lifetime, a law can put the mean at or below zero.
    mean = np.where(mean > 0, mean, np.nan)
    return Maximum(mean, deviation / mean)


def lifetime_exceedance(
    laws: Laws, load: ArrayLike, peaks_per_year: ArrayLike, life_years: float
) -> Floats:
    """Give the chance that the largest peak in `life_years` exceeds a load (equations 7 to 9)."""
    family, shape, scale, location, load, rate = np.broadcast_arrays(
        laws.family, laws.shape, laws.scale, laws.location, load, peaks_per_year
    )
    chance = np.empty(family.shape)
    for distribution, these in _by_family(family):
        if distribution.is_logarithmic:
            y = shape[these] * np.log(load[these] / scale[these])
        else:
            y = (load[these] - location[these]) / scale[these]
        chance[these] = 1 - distribution.non_exceedance(y, shape[these], rate[these], life_years)
    return chance


def _by_family(family: ArrayLike) -> Iterator[tuple[Distribution, Flags]]:
    """Give the record of each family that occurs, and where it occurs. An unknown one raises."""
    codes = np.asarray(family)
    left = np.ones(codes.shape, dtype=bool)
    while left.any():  # families are few, so this is quicker than sorting them
        code = codes.item(left.argmax())
        these = codes == code
        yield chosen("family", code, DISTRIBUTIONS), these
        left &= ~these


@lru_cache(maxsize=256)
def _variates(count: int, plotting: Plotting, candidates: tuple[Candidate, ...]) -> Floats:
    return np.stack(
        [
            reduced_variate(plotting_positions(count, law, plotting), law.family, law.shape)
            for law in candidates
        ]
    )


def _spread(ranked: Floats) -> Floats:
    return np.where(ranked[..., 0] > ranked[..., -1], ranked.std(axis=-1), np.nan)


def _regress(ranked: Floats, variates: Floats) -> tuple[Floats, Floats, Floats]:
    """Give slope and intercept of every series on every row of `variates`, and its `_spread`."""
    centred = variates - variates.mean(axis=-1, keepdims=True)
    mean, varies = ranked.mean(axis=-1, keepdims=True), ranked[..., 0] > ranked[..., -1]
    about_mean = ranked - mean
    slope = about_mean @ (centred / (centred**2).sum(axis=-1, keepdims=True)).T
    slope[~varies] = np.nan
    spread = np.sqrt(np.square(about_mean, out=about_mean).mean(axis=-1))
    return slope, mean - slope * variates.mean(axis=-1), np.where(varies, spread, np.nan)


def _fit_logarithmic(
    ranked: Floats, spread: Floats, variate: Floats
) -> tuple[Floats, Floats, Floats]:
    """Fit ln x = ln scale + y / shape. The correlation is taken in x, as for the other laws."""
    slope, intercept, _ = _regress(np.log(np.where(ranked > 0, ranked, np.nan)), variate[None])
    fitted = np.exp(intercept + slope * variate)
    covariance = np.mean((ranked - ranked.mean(axis=-1, keepdims=True)) * fitted, axis=-1)
    correlation = covariance / (spread * _spread(fitted))
    return 1 / slope[..., 0], np.exp(intercept[..., 0]), correlation
