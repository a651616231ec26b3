"""A variable as a code states it: a law, a spread, and a characteristic value beside the mean."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.calibration.diagnostics import CalibrationError, Diagnostic, in_cases
from portcal.numerics.calibration.marginals import LAWS, Marginal, from_moments, in_every_case
from portcal.numerics.formulas import nearest_known
from portcal.numerics.reliability import ScipyLaw, Variable
from portcal.numerics.reliability.scipy_laws import is_scipy_law

NUMBERS = ("mean", "std", "cv", "characteristic", "bias", "fractile")
_PRINTED_ROUNDING = 0.005  # a bias is printed to two or three digits


@dataclass(frozen=True)
class BasicVariable:
    """A random variable of a calibration. Each number may be an array over the cases.

    Attributes:
        law: normal, lognormal, gumbel, frechet, weibull, exponential or uniform. Or any variable of
            `portcal.numerics.reliability` or `scipy.stats`, which brings its own mean and spread.
        mean: If absent, it follows from `characteristic` and its `bias` or `fractile`.
        std: The standard deviation. Give this or `cv`.
        cv: The coefficient of variation.
        characteristic: The value that the design rule uses. If absent, that is mean / `bias`, or
            else the `fractile`, or else the mean.
        bias: Mean / characteristic value.
        fractile: The probability that the characteristic value is not exceeded.
    """

    law: str | Variable
    _: KW_ONLY
    mean: ArrayLike | None = None
    std: ArrayLike | None = None
    cv: ArrayLike | None = None
    characteristic: ArrayLike | None = None
    bias: ArrayLike | None = None
    fractile: ArrayLike | None = None

    def __post_init__(self) -> None:
        if is_scipy_law(self.law):
            try:
                object.__setattr__(self, "law", ScipyLaw(self.law))
            except ValueError as error:
                raise CalibrationError(str(error)) from None

    @property
    def numbers(self) -> dict[str, ArrayLike]:
        """Give the numbers that are stated."""
        return {key: value for key in NUMBERS if (value := getattr(self, key)) is not None}


class Resolved(NamedTuple):
    """A variable in every case."""

    marginal: Marginal
    characteristic: Floats
    diagnostics: list[Diagnostic]


def resolve(name: str, variable: BasicVariable, case_names: Sequence[str]) -> Resolved:
    """Work out the mean, spread and characteristic value from those numbers that are stated."""
    stated = stated_numbers(name, variable, case_names)
    refuse = partial(_refuse, name, case_names)
    codes = []
    if isinstance(variable.law, Variable):
        marginal = in_every_case(variable.law, len(case_names))
        stated["mean"] = marginal.mean
    else:
        if not stated.keys() & {"mean", "bias", "fractile"}:
            codes.append("bias_assumed")
        law, mean = LAWS[variable.law], _mean(variable.law, stated)
        if "fractile" in stated:
            unreachable = "but with this law and cv it cannot have the sign of `characteristic`"
            refuse("fractile", stated["fractile"], np.isnan(mean), unreachable)
        std = stated["std"] if "std" in stated else stated["cv"] * np.abs(mean)
        is_impossible = law.is_positive & (mean <= 0) & ((mean < 0) | (std > 0))
        refuse("mean", mean, is_impossible, f"but a {variable.law} law is positive")
        marginal = from_moments(law, mean, std)

    characteristic = _characteristic(marginal, stated)
    if "bias" in stated:
        gap = np.abs(stated["bias"] * characteristic - marginal.mean)
        contradicts = gap > _PRINTED_ROUNDING * np.abs(characteristic)
        refuse("bias", stated["bias"], contradicts, "which is not its mean / characteristic")
    if "fractile" in stated and ("bias" in stated or stated.keys() >= {"mean", "characteristic"}):
        codes.append("fractile_unused")
    diagnostics = [Diagnostic(code, {"variable": name}) for code in codes]
    return Resolved(marginal, characteristic, diagnostics)


def stated_numbers(
    name: str, variable: BasicVariable, case_names: Sequence[str]
) -> dict[str, Floats]:
    """Give the stated numbers in every case, if they are enough and each is in its range."""
    stated = {
        key: np.broadcast_to(np.asarray(value, dtype=float), len(case_names))
        for key, value in variable.numbers.items()
    }
    _check_keys(name, variable.law, stated)
    refuse = partial(_refuse, name, case_names)
    for key, values in stated.items():
        refuse(key, values, ~np.isfinite(values), "which is not a finite number")
        if key in ("std", "cv"):
            refuse(key, values, values < 0, "but a spread cannot be negative")
        elif key == "bias":
            refuse(key, values, values <= 0, "but must be above zero")
        elif key == "fractile":
            refuse(key, values, (values <= 0) | (values >= 1), "but must lie between 0 and 1")
    return stated


def _refuse(
    name: str, case_names: Sequence[str], key: str, values: Floats, faulty: Flags, rule: str
) -> None:
    if faulty.any():
        where = "" if faulty.all() else f"{in_cases(case_names, faulty)}, "
        raise CalibrationError(f"{where}the {key} of {name} is {values[faulty][0]:g}, {rule}")


def _check_keys(name: str, law: str | Variable, stated: dict[str, Floats]) -> None:
    if isinstance(law, Variable):
        if repeated := stated.keys() & {"mean", "std", "cv"}:
            raise CalibrationError(f"the law of {name} already sets its {min(repeated)}")
        return
    if law not in LAWS:
        raise CalibrationError(
            f"the law `{law}` of {name} is not known; {nearest_known(law, LAWS)}"
        )
    if ("std" in stated) == ("cv" in stated):
        raise CalibrationError(f"{name} needs exactly one of `std` and `cv`")
    if not stated.keys() & {"mean", "characteristic"}:
        raise CalibrationError(f"{name} needs `mean` or `characteristic`")
    if LAWS[law].is_positive and stated.keys() == {"characteristic", "fractile", "std"}:
        raise CalibrationError(
            f"{name} needs `cv`, not `std`, for its mean to follow from a fractile"
        )


def _mean(law: str, stated: dict[str, Floats]) -> Floats:
    """Give NaN where no mean puts the stated fractile at the characteristic value."""
    if "mean" in stated:
        return stated["mean"]
    characteristic = stated["characteristic"]
    if "bias" in stated or "fractile" not in stated:
        return characteristic * stated.get("bias", 1.0)
    if "std" in stated:
        centred = from_moments(LAWS[law], np.zeros_like(characteristic), stated["std"])
        return characteristic - _quantile(centred, stated["fractile"])
    unit = from_moments(LAWS[law], np.where(characteristic < 0, -1.0, 1.0), stated["cv"])
    per_mean = _quantile(unit, stated["fractile"]) / unit.mean
    return characteristic / np.where((per_mean > 0) | (characteristic == 0), per_mean, np.nan)


def _characteristic(marginal: Marginal, stated: dict[str, Floats]) -> Floats:
    if "characteristic" in stated:
        return stated["characteristic"]
    if "bias" in stated:
        return marginal.mean / stated["bias"]
    return _quantile(marginal, stated["fractile"]) if "fractile" in stated else marginal.mean


def _quantile(marginal: Marginal, probability: Floats) -> Floats:
    return marginal.from_normal(scipy.special.ndtri(probability), np.arange(len(probability)))
