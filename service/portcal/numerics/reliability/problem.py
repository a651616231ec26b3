"""A limit state and its variables, seen from the space of independent standard normals."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from portcal.numerics.arguments import require_choice
from portcal.numerics.arrays import Floats
from portcal.numerics.reliability.correlation import (
    Correlation,
    Space,
    normal_correlation,
    square_roots,
)
from portcal.numerics.reliability.variables import Normal, Variable

LimitState = Callable[..., Any]
Variables = Mapping[str, Variable | float]

# Three unlike points near the median, on which a limit state shows whether it takes arrays.
_TRIAL_POINTS = np.array([-0.6, 0.7, 0.1])


class Problem:
    """The function g(u). A set of points has one row per variable and one column per point.

    Only the random variables that the limit state takes are dimensions of u.
    """

    def __init__(
        self,
        limit_state: LimitState,
        variables: Variables,
        correlation: Correlation | None,
        space: Space,
    ) -> None:
        require_choice("correlation_space", space, ("physical", "normal"))
        self.variables = {name: _as_variable(name, given) for name, given in variables.items()}
        self.evaluations = 0
        self.last_error: Exception | None = None
        self._limit_state = limit_state
        taken = _arguments(limit_state, self.variables)
        self.random = {name: law for name, law in taken.items() if law.std}
        self._constants = {name: law.mean for name, law in taken.items() if not law.std}
        if not self.random:
            raise ValueError("the limit state takes no random variable")
        self.size = len(self.random)

        self._mixing: Floats | None = None
        self._unmixing: Floats | None = None
        self._covariance: Floats | None = None
        if correlation is not None:
            matrix = normal_correlation(self.variables, correlation, space)
            rows = [i for i, name in enumerate(self.variables) if name in self.random]
            self._covariance = matrix[:, rows]
            if np.count_nonzero(self._covariance[rows]) > self.size:
                self._mixing, self._unmixing = square_roots(self._covariance[rows])
        self._takes_arrays = self._treats_points_separately()

    def __call__(self, u: Floats) -> Floats:
        """Give g at each point, and NaN where it is undefined."""
        return self.evaluate(self.physical(u))

    def physical(self, u: Floats) -> list[Floats]:
        """Give the values of each random variable at the points."""
        z = u if self._mixing is None else self._mixing @ u
        return [law.from_normal(row) for law, row in zip(self.random.values(), z, strict=True)]

    def draw(self, generator: np.random.Generator, count: int) -> list[Floats]:
        """Give samples of each random variable."""
        if self._mixing is None:
            return [law.draw(generator, count) for law in self.random.values()]
        return self.physical(generator.standard_normal((self.size, count)))

    def evaluate(self, values: list[Floats]) -> Floats:
        """Give g for physical values, by one call if the limit state allows it."""
        self.evaluations += len(values[0])
        margins = self._at_once(values) if self._takes_arrays else None
        if margins is None:
            margins = np.array([self._at_point(point) for point in zip(*values, strict=True)])
        return margins

    def values_at(self, u: Floats) -> dict[str, float]:
        """Give every variable at one point; an unused one is at its median given the others."""
        if self._covariance is None:
            used = dict(zip(self.random, u, strict=True))
            z: Iterable[Any] = (used.get(name, 0.0) for name in self.variables)
        else:
            z = self._covariance @ self.unmix(u)
        pairs = zip(self.variables.items(), z, strict=True)
        return {name: float(law.from_normal(normal)) for (name, law), normal in pairs}

    def unmix(self, gradient: Floats) -> Floats:
        """Turn a gradient with respect to u into one with respect to the correlated normals."""
        return gradient if self._unmixing is None else self._unmixing @ gradient

    def describe(self, values: Iterable[Any]) -> str:
        """Name one physical point in a message."""
        pairs = zip(self.random, values, strict=True)
        return ", ".join(f"{name} = {value:.6g}" for name, value in pairs)

    def _treats_points_separately(self) -> bool:
        """Catch the likes of `r - np.sum([a, b])`, which has the right shape but is wrong."""
        values = [law.from_normal(_TRIAL_POINTS) for law in self.random.values()]
        together = self._at_once(values)
        if together is None:
            return False
        self.evaluations += 5
        slack = 1e-6 * max(filter(math.isfinite, np.abs(together).tolist()), default=0)
        for index in (1, 2):
            alone = self._at_once([row[index : index + 1] for row in values])
            if alone is None:  # it works on arrays, if not on so short a one
                continue
            one, other = alone.item(), together.item(index)
            if abs(one - other) > slack or math.isnan(one) != math.isnan(other):
                return False
        return True

    def _at_once(self, values: list[Floats]) -> Floats | None:
        count = len(values[0])
        # Copies, as a limit state may well say `r -= s`.
        arguments = {name: row.copy() for name, row in zip(self.random, values, strict=True)}
        arguments |= {name: np.full(count, float(mean)) for name, mean in self._constants.items()}
        try:
            answer = self._limit_state(**arguments)
        except (TypeError, ValueError, ArithmeticError):
            return None
        margins = _as_margins(answer)
        return margins if len(margins) == count else None

    def _at_point(self, point: Iterable[Any]) -> float:
        try:
            answer = self._limit_state(
                **dict(zip(self.random, point, strict=True)), **self._constants
            )
        except (ValueError, ArithmeticError) as error:  # how `math` says that g is undefined
            self.last_error = error
            return math.nan
        margins = _as_margins(answer)
        if len(margins) != 1:
            raise ValueError(
                f"the limit state must return one number for each point, not {len(margins)}"
            )
        return margins.item()


def _as_margins(answer: Any) -> Floats:
    margins = np.asarray(answer)
    if margins.dtype.kind == "c":
        margins = np.where(margins.imag == 0, margins.real, np.nan)
    if margins.dtype.kind not in "fiu":
        found = "true or false" if margins.dtype.kind == "b" else type(answer).__name__
        raise ValueError(
            f"the limit state must return a margin that is negative at failure, not {found}"
        )
    if isinstance(answer, np.ma.MaskedArray):
        margins = np.where(answer.mask, np.nan, margins)
    return margins.astype(float, copy=False).ravel()


def _as_variable(name: str, given: object) -> Variable:
    if isinstance(given, Variable):
        return given
    if isinstance(given, Real):
        return Normal(mean=float(given), std=0)
    raise ValueError(f"{name} must be a number or a variable such as Normal(mean=1, std=0.1)")


def _arguments(limit_state: LimitState, variables: dict[str, Variable]) -> dict[str, Variable]:
    """Pick the variables that the limit state takes."""
    parameters = inspect.signature(limit_state).parameters
    for name, parameter in parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            return variables
        if parameter.kind is parameter.VAR_POSITIONAL or parameter.default is not parameter.empty:
            continue
        if parameter.kind is parameter.POSITIONAL_ONLY or name not in variables:
            raise ValueError(
                f"the limit state takes {name!r}, but is called with the variables by name: "
                f"{', '.join(variables) or 'there are none'}"
            )
    return {name: law for name, law in variables.items() if name in parameters}
