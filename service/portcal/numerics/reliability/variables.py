"""Random variables, each given by its mean and standard deviation."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import scipy

from portcal.numerics.arrays import Floats


@dataclass(frozen=True)
class Variable(ABC):
    """A random variable. One whose standard deviation is zero is a constant."""

    mean: float
    std: float

    _is_positive: ClassVar[bool] = False

    def __post_init__(self) -> None:
        kind = type(self).__name__
        if not math.isfinite(self.mean):
            raise ValueError(f"{kind}: the mean must be finite, not {self.mean}")
        if self._is_positive and self.mean <= 0:
            raise ValueError(f"{kind}: the mean must be positive, not {self.mean}")
        if not 0 <= self.std < math.inf:
            raise ValueError(f"{kind}: std must be finite and not negative, not {self.std}")

    @abstractmethod
    def from_normal(self, z: Floats) -> Floats:
        """Give the values that are as likely to be exceeded as the standard normal values `z`."""

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        """Give independent samples."""
        return self.from_normal(generator.standard_normal(count))

    def quantile(self, probability: float) -> float:
        """Give the value that is not exceeded with this probability."""
        if not 0 < probability < 1:
            raise ValueError(f"a probability must lie between 0 and 1, not {probability}")
        return float(self.from_normal(scipy.special.ndtri(probability)))


@dataclass(frozen=True)
class Normal(Variable):
    """The normal distribution."""

    def from_normal(self, z: Floats) -> Floats:
        return self.mean + self.std * z


@dataclass(frozen=True)
class Lognormal(Variable):
    """The lognormal distribution. `mean` and `std` are the variable's, not its logarithm's."""

    _is_positive = True

    def from_normal(self, z: Floats) -> Floats:
        log_variance = math.log1p((self.std / self.mean) ** 2)
        return self.mean * np.exp(math.sqrt(log_variance) * z - log_variance / 2)


@dataclass(frozen=True)
class Gumbel(Variable):
    """The Gumbel distribution of largest values."""

    def from_normal(self, z: Floats) -> Floats:
        return self._from_exponential(_unit_exponential(-z))

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return self._from_exponential(generator.standard_exponential(count))

    def _from_exponential(self, exponential: Floats) -> Floats:
        scale = self.std * math.sqrt(6) / math.pi
        return self.mean - scale * (np.euler_gamma + np.log(exponential))


@dataclass(frozen=True)
class Weibull(Variable):
    """The two-parameter Weibull distribution of smallest values, which starts at zero."""

    _is_positive = True

    def from_normal(self, z: Floats) -> Floats:
        return self._from_exponential(_unit_exponential(z))

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return self._from_exponential(generator.standard_exponential(count))

    def _from_exponential(self, exponential: Floats) -> Floats:
        return self.mean / math.gamma(1 + self._exponent) * exponential**self._exponent

    @cached_property
    def _exponent(self) -> float:
        return _reciprocal_shape(self.std / self.mean, sign=1)


@dataclass(frozen=True)
class Frechet(Variable):
    """The two-parameter Fréchet distribution of largest values (type II), which starts at zero."""

    _is_positive = True

    def from_normal(self, z: Floats) -> Floats:
        return self.mean / math.gamma(1 - self._exponent) * _unit_exponential(-z) ** -self._exponent

    @cached_property
    def _exponent(self) -> float:
        return _reciprocal_shape(self.std / self.mean, sign=-1)


@dataclass(frozen=True, init=False)
class Exponential(Variable):
    """The exponential distribution. It starts at `mean - std`, so at zero if `std` is left out."""

    def __init__(self, mean: float, std: float | None = None) -> None:
        if std is None and not mean > 0:
            raise ValueError(f"Exponential: the mean must be positive, not {mean}")
        super().__init__(mean, mean if std is None else std)

    def from_normal(self, z: Floats) -> Floats:
        return self.mean - self.std + self.std * _unit_exponential(z)

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return self.mean - self.std + self.std * generator.standard_exponential(count)


@dataclass(frozen=True, init=False)
class Uniform(Variable):
    """The uniform distribution, by its moments or as `Uniform.between(low, high)`."""

    # Keywords only, since many would read Uniform(0, 1) as the bounds.
    def __init__(self, *, mean: float, std: float) -> None:
        super().__init__(mean, std)

    @classmethod
    def between(cls, low: float, high: float) -> Self:
        """Make the variable from its bounds."""
        if not low <= high:
            raise ValueError(f"Uniform: the lower bound {low} is above the upper bound {high}")
        return cls(mean=(low + high) / 2, std=(high - low) / math.sqrt(12))

    def from_normal(self, z: Floats) -> Floats:
        return self.mean + self.std * math.sqrt(3) * scipy.special.erf(z / math.sqrt(2))

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        return self.mean + self.std * math.sqrt(3) * generator.uniform(-1, 1, count)


def _reciprocal_shape(cov: float, sign: int) -> float:
    """Solve 1 + V² = Γ(1 ± 2e) / Γ(1 ± e)² for e: plus for Weibull's law, minus for Fréchet's."""
    if cov < 1e-5:  # the gamma functions cancel to rounding here, and their series is exact
        return cov * math.sqrt(6) / math.pi
    target = math.log1p(cov**2)
    return scipy.optimize.brentq(
        lambda e: math.lgamma(1 + 2 * sign * e) - 2 * math.lgamma(1 + sign * e) - target,
        0,
        2 + target if sign > 0 else 0.5 - 1e-16,
    )


def _unit_exponential(z: Floats) -> Floats:
    """-ln(1 - Φ(z)), in a form that keeps its digits in both tails."""
    return -scipy.special.log_ndtr(-z)
