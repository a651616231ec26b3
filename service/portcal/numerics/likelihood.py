"""Maximum-likelihood fits of the Gumbel, generalised extreme value and generalised Pareto laws.

Notation is that of Coles (2001): a positive shape is a heavy tail, a negative one an upper bound.

The transformation z = ln(1 + θx)/θ turns a GEV law into a Gumbel law and a generalised Pareto
law into an exponential one, both of which are fitted directly. That leaves a search over θ alone,
which needs no starting value and cannot step outside the law's support.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from portcal.numerics.arguments import require_choice
from portcal.numerics.arrays import Floats
from portcal.numerics.distributions import gumbel_variate
from portcal.numerics.extremes import MIN_PEAKS

__all__ = ["LikelihoodFit", "NoFitError", "fit_gev", "fit_gumbel", "fit_pareto"]

# Where the search looks: from an end of the law within 1e-7 of the data to none at all.
_GRID_SHARES = 1 - np.exp(-(np.linspace(0, 4, 81)[1:] ** 2))
# Smith (1985): below this shape the usual standard errors do not hold.
_REGULAR_SHAPE = -0.5


class LikelihoodLaw(NamedTuple):
    """A law of Coles (2001), chapters 3 and 4, in terms of its reduced variate z.

    Attributes:
        reduced_variate: Gives z from a non-exceedance probability.
        density_term: Gives t in the log-density −ln scale − (1 + shape) z − t.
    """

    reduced_variate: Callable[[Floats], Floats]
    density_term: Callable[[Floats], Floats | float]
    label: Mapping[str, str]


LIKELIHOOD_LAWS = {
    "gumbel": LikelihoodLaw(
        gumbel_variate, lambda z: np.exp(-z), {"en": "Gumbel", "ja": "グンベル"}
    ),
    "gev": LikelihoodLaw(gumbel_variate, lambda z: np.exp(-z), {"en": "GEV", "ja": "一般化極値"}),
    "pareto": LikelihoodLaw(
        lambda p: -np.log1p(-p), lambda z: 0, {"en": "Pareto", "ja": "パレート"}
    ),
}


class NoFitError(ValueError):
    """The data admit no fit. `reason` says why in a word, and the message in a sentence."""

    def __init__(self, reason: Literal["too_few", "constant", "no_maximum"], message: str) -> None:
        super().__init__(message)
        self.reason = reason


@dataclass(frozen=True)
class LikelihoodFit:
    """A fitted law, in the unit of the data.

    Attributes:
        location: For `pareto`, the threshold, which is given and not fitted.
        shape: ξ. Zero for `gumbel`.
        standard_errors: Of location, scale and shape, from the observed information. NaN for a
            parameter that was not fitted, and for all at a shape below -0.5.
        rate: Peaks a year; 1 for annual maxima.
    """

    law: Literal["gumbel", "gev", "pareto"]
    location: float
    scale: float
    shape: float
    log_likelihood: float
    standard_errors: tuple[float, float, float] = (np.nan, np.nan, np.nan)
    rate: float = 1.0

    def __post_init__(self) -> None:
        require_choice("law", self.law, LIKELIHOOD_LAWS)

    def quantile(self, probability: ArrayLike) -> Floats:
        """Give the value that one peak stays below with this probability."""
        reduced = LIKELIHOOD_LAWS[self.law].reduced_variate(np.asarray(probability, dtype=float))
        return self.location + self.scale * _inverse_transform(reduced, self.shape)

    def return_value(self, years: ArrayLike) -> Floats:
        """Give the value exceeded once in so many years; NaN if peaks are rarer than that."""
        peaks = self.rate * np.asarray(years, dtype=float)
        return self.quantile(np.where(peaks > 1, 1 - 1 / peaks, np.nan))

    def maximum(self, life_years: float) -> tuple[float, float]:
        """Give the mean and coefficient of variation of the largest value in so many years.

        That value follows a GEV law of the same shape; for `pareto`, given that storms arrive as
        a Poisson process. The mean is NaN from a shape of 1 up, the variation from 0.5 up.
        """
        shape, log_peaks = self.shape, np.log(self.rate * life_years)
        location = self.location + self.scale * _inverse_transform(log_peaks, shape)
        scale = self.scale * np.exp(shape * log_peaks)
        if abs(shape) < 1e-5:
            offset, spread = np.euler_gamma, np.pi / np.sqrt(6)
        else:
            first = scipy.special.gamma(1 - shape) if shape < 1 else np.nan
            second = scipy.special.gamma(1 - 2 * shape) if shape < 0.5 else np.nan
            offset, spread = (first - 1) / shape, np.sqrt(second - first**2) / abs(shape)
        mean = location + scale * offset
        return float(mean), float(scale * spread / mean)


def fit_gumbel(maxima: ArrayLike) -> LikelihoodFit:
    """Fit F(x) = exp(-exp(-(x - location)/scale)) to annual maxima."""
    values = checked_peaks(maxima)
    location, scale, log_likelihood = map(float, _gumbel(values))
    fit = LikelihoodFit("gumbel", location, scale, 0.0, log_likelihood)
    return _with_errors(fit, values, fitted=[0, 1])


def fit_gev(maxima: ArrayLike) -> LikelihoodFit:
    """Fit F(x) = exp(-(1 + shape (x - location)/scale)^(-1/shape)) to annual maxima.

    Raises:
        NoFitError: Also if the likelihood only grows as an end of the law nears the data, which
            is common in short records.
    """
    values = checked_peaks(maxima)
    centre, unit = values.mean(), values.std()
    x = (values - centre) / unit

    def profile(thetas: Floats) -> Floats:
        z = _transform(x, thetas[..., None])
        return _gumbel(z)[2] - thetas * z.sum(axis=-1)

    theta = _best_theta(profile, -1 / x.max(), -1 / x.min())
    location, scale, _ = _gumbel(_transform(x, theta))
    fit = LikelihoodFit(
        "gev",
        location=float(centre + unit * _inverse_transform(location, theta)),
        scale=float(unit * scale * np.exp(theta * location)),
        shape=float(theta * scale),
        log_likelihood=float(profile(np.array(theta)) - x.size * np.log(unit)),
    )
    return _with_errors(fit, values, fitted=[0, 1, 2])


def fit_pareto(peaks: ArrayLike, threshold: float, record_years: float) -> LikelihoodFit:
    """Fit F(x) = 1 - (1 + shape (x - threshold)/scale)^(-1/shape) to the peaks above a threshold.

    Raises:
        NoFitError: As `fit_gev`.
    """
    if not (np.isfinite(threshold) and 0 < record_years < np.inf):
        raise ValueError(f"cannot use a threshold of {threshold} and {record_years} years")
    values = np.asarray(peaks, dtype=float)
    values = checked_peaks(values[~(values <= threshold)])  # keeps NaN, to refuse it
    unit = values.mean() - threshold
    x = (values - threshold) / unit

    def profile(thetas: Floats) -> Floats:
        mean = _transform(x, thetas[..., None]).mean(axis=-1)
        return -x.size * (np.log(mean) + 1 + thetas * mean)

    theta = _best_theta(profile, -1 / x.max(), np.inf)
    scale = _transform(x, theta).mean()
    fit = LikelihoodFit(
        "pareto",
        location=float(threshold),
        scale=float(unit * scale),
        shape=float(theta * scale),
        log_likelihood=float(profile(np.array(theta)) - x.size * np.log(unit)),
        rate=x.size / record_years,
    )
    return _with_errors(fit, values, fitted=[1, 2])


def checked_peaks(peaks: ArrayLike) -> Floats:
    """Give the peaks in rising order, or say why no law can be fitted to them."""
    values = np.asarray(peaks, dtype=float)
    if values.ndim != 1 or not np.isfinite(values).all():
        raise ValueError("peaks must be one series of finite numbers")
    if values.size < MIN_PEAKS:
        raise NoFitError("too_few", f"{values.size} peaks are too few: a fit needs {MIN_PEAKS}")
    if np.ptp(values) <= 1e-12 * np.abs(values).max():
        raise NoFitError("constant", f"the series is constant: every peak is {values[0]:g}")
    return np.sort(values)


def _transform(x: Floats, theta: Floats | float) -> Floats:
    """Give z = ln(1 + θx)/θ, which is x at θ = 0."""
    return scipy.special.log1p(x * theta) / np.where(theta == 0, 1, theta) + x * (theta == 0)


def _inverse_transform(z: Floats | float, theta: float) -> Floats:
    """Give x = (exp(θz) − 1)/θ."""
    return z * scipy.special.exprel(theta * z)


def _gumbel(values: Floats) -> tuple[Floats, Floats, Floats]:
    """Give the best location and scale, and their log-likelihood, along the last axis."""
    least = values.min(axis=-1, keepdims=True)
    unit = values.mean(axis=-1, keepdims=True) - least
    x = (values - least) / unit
    # The scale solves s = 1 - mean of x weighted by exp(-x/s), whose one root is in (0, 1].
    low, high = np.zeros_like(unit), np.ones_like(unit)
    scale = high / 2
    for _ in range(100):
        weights = np.exp(-x / scale)
        weights /= weights.sum(axis=-1, keepdims=True)
        mean = (weights * x).sum(axis=-1, keepdims=True)
        variance = (weights * (x - mean) ** 2).sum(axis=-1, keepdims=True)
        excess = scale + mean - 1
        if np.abs(excess).max() < 1e-13:
            break
        low, high = np.where(excess < 0, scale, low), np.where(excess > 0, scale, high)
        newton = scale - excess / (1 + variance / scale**2)
        scale = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
    location = -scale * np.log(np.exp(-x / scale).mean(axis=-1, keepdims=True))
    log_likelihood = -x.shape[-1] * (np.log(unit * scale) + (1 - location) / scale + 1)
    return (least + unit * location)[..., 0], (unit * scale)[..., 0], log_likelihood[..., 0]


def _best_theta(profile: Callable[[Floats], Floats], lowest: float, highest: float) -> float:
    """Give θ at the profile likelihood's highest local maximum strictly between two limits.

    The likelihood can grow without bound towards either limit, so its supremum is no estimate.
    """
    upward = highest * _GRID_SHARES if np.isfinite(highest) else _GRID_SHARES / (1 - _GRID_SHARES)
    thetas = np.concatenate([lowest * _GRID_SHARES[::-1], [0.0], upward])
    values = profile(thetas)
    maxima = 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))
    if not maxima.size:
        raise NoFitError(
            "no_maximum", "the likelihood has no maximum: it grows as the law's end nears the data"
        )
    best = maxima[values[maxima].argmax()]
    return scipy.optimize.minimize_scalar(
        lambda theta: -profile(np.array(theta)),
        bounds=(thetas[best - 1], thetas[best + 1]),
        options={"xatol": 1e-10},
    ).x


def _with_errors(fit: LikelihoodFit, values: Floats, fitted: list[int]) -> LikelihoodFit:
    """Add standard errors, from central differences of the log-likelihood."""
    if fit.shape <= _REGULAR_SHAPE:
        return fit
    x = (values - fit.location) / fit.scale

    def log_likelihood(change: Floats) -> float:
        location, scale, shape = np.array([0, 1, fit.shape]) + change
        z = _transform((x - location) / scale, shape)
        return -np.sum(np.log(scale) + (1 + shape) * z + LIKELIHOOD_LAWS[fit.law].density_term(z))

    def curvature(a: Floats, b: Floats) -> float:
        along = log_likelihood(a + b) + log_likelihood(-a - b)
        return (along - log_likelihood(a - b) - log_likelihood(b - a)) / (4 * step**2)

    step = 1e-4
    steps = step * np.eye(3)[fitted]
    information = -np.array([[curvature(a, b) for a in steps] for b in steps])
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information).min() <= 0:
        return fit
    errors = np.full(3, np.nan)
    errors[fitted] = np.sqrt(np.diag(np.linalg.inv(information)))
    location, scale, shape = map(float, errors)
    return replace(fit, standard_errors=(location * fit.scale, scale * fit.scale, shape))
