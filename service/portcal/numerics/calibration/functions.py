"""A limit state or design rule, as a formula or in Python, made into one kind of array function."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from portcal.numerics.arrays import Floats
from portcal.numerics.calibration.diagnostics import CalibrationError
from portcal.numerics.calibration.problem import Function
from portcal.numerics.formulas import Formula, FormulaError, nearest_known, parse_formula

Values = Mapping[str, ArrayLike]

_MOST_BRANCHES = 32


class ArrayFunction(NamedTuple):
    """The names that a function takes, and its value for arrays of them: NaN where undefined."""

    names: tuple[str, ...]
    evaluate: Callable[[Values], Floats]
    branches: Sequence[Callable[[Values], Floats]] = ()


def array_function(role: str, function: Function, typical: Mapping[str, float]) -> ArrayFunction:
    """Prepare a function that may take any name of `typical`, where it is tried out."""
    if isinstance(function, str | Formula):
        try:
            formula = parse_formula(getattr(function, "text", str(function)), typical)
        except FormulaError as error:
            raise CalibrationError(f"in {role}, {error}") from None
        branches = [branch.evaluate for branch in islice(formula.branches(), _MOST_BRANCHES)]
        return ArrayFunction(formula.names, formula.evaluate, branches)

    names = _arguments(role, function, typical)

    def at_once(values: Values) -> Floats:
        # Copies, as the function may well say `r -= s`.
        taken = np.broadcast_arrays(*(values[name] for name in names))
        arrays = [array.astype(float) for array in taken]
        return _margins(role, function(**dict(zip(names, arrays, strict=True))))

    def at_point(*point: float) -> float:
        try:
            return _margins(role, function(**dict(zip(names, point, strict=True)))).item()
        except CalibrationError:
            raise
        except (ValueError, ArithmeticError):  # how `math` says that it is undefined
            return math.nan

    def one_by_one(values: Values) -> Floats:
        return np.vectorize(at_point, otypes=[float])(*(values[name] for name in names))

    trial = {name: typical[name] * np.roll([1, 1.07, 0.94], n) for n, name in enumerate(names)}
    takes_arrays = not names or _agree(at_once, one_by_one, trial)
    return ArrayFunction(names, at_once if takes_arrays else one_by_one)


def _agree(
    at_once: Callable[[Values], Floats], one_by_one: Callable[[Values], Floats], trial: Values
) -> bool:
    """Catch both `math.sqrt(r)`, which raises, and `np.sum([a, b])`, which mixes the cases."""
    with np.errstate(all="ignore"):
        try:
            together = at_once(trial)
        except (TypeError, ValueError):
            return False
        try:
            apart = one_by_one(trial)
        except (TypeError, AttributeError, IndexError):  # it takes nothing but arrays
            return True
    return together.shape == apart.shape and np.allclose(together, apart, 1e-9, 0, equal_nan=True)


def _margins(role: str, answer: Any) -> Floats:
    margins = np.asarray(answer)
    if margins.dtype.kind == "c":  # a root of a negative float
        margins = np.where(margins.imag == 0, margins.real, np.nan)
    if margins.dtype.kind not in "fiu":
        raise CalibrationError(f"{role} must return a margin, not {answer!r}")
    if isinstance(answer, np.ma.MaskedArray):  # what lies under its mask is no margin
        margins = np.where(answer.mask, np.nan, margins)
    return margins.astype(float, copy=False)


def _arguments(
    role: str, function: Callable[..., Any], known: Mapping[str, float]
) -> tuple[str, ...]:
    parameters = inspect.signature(function).parameters
    for name, parameter in parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            return tuple(known)
        if name not in known and parameter.default is parameter.empty:
            hint = nearest_known(name, known)
            raise CalibrationError(f"{role} takes `{name}`, which is not known; {hint}")
    return tuple(name for name in parameters if name in known)
