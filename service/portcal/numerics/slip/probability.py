"""The failure probability of a section as drawn: the Note's variables, with no strength scaled."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import scipy

from portcal.numerics.arrays import Floats
from portcal.numerics.slip.layer_sums import layer_sums
from portcal.numerics.slip.limit_states import (
    MODEL_ERROR_CV,
    ClayCase,
    LimitStates,
    limit_states,
    sensitivities,
    variable_cvs,
)
from portcal.numerics.slip.quadrature import failure_probability
from portcal.numerics.slip.section import Circle, Layer, Section
from portcal.numerics.slip.soil_tests import B1_BY_CV, characteristic_ratio

Variable = Literal["model_error", "strength", "weight", "surcharge", "water_level"]
ProbabilityObstacle = Literal["earthquake", "no_cv", "cv_too_large", "improved"]

LEAST_PF = 1e-15  # the integral resolves nothing nearer to 0 or to 1
_CERTAIN = ClayCase(0.0, 1.0)


class Share(NamedTuple):
    """One random variable's part in the variance of the margin, α² at the design point.

    Attributes:
        number: Of its layer or surcharge, from 1.
        cv: After variance reduction.
    """

    variable: Variable
    number: int | None
    cv: float
    share: float


@dataclass(frozen=True)
class AsDrawn:
    """The probability of failure on one circle, or the `obstacle` to giving one.

    Attributes:
        pf: Kept within 1e-15 of 0 and 1, so that `beta` lies between −7.9 and 7.9.
        shares: The largest first. Empty if the section is too far from failing to have any.
    """

    pf: float | None = None
    shares: tuple[Share, ...] = ()
    obstacle: ProbabilityObstacle | None = None

    @property
    def beta(self) -> float | None:
        return None if self.pf is None else reliability_index(self.pf)


def reliability_index(pf: float) -> float:
    """β = −Φ⁻¹(Pf)."""
    return -float(scipy.special.ndtri(pf))


def failure_probability_as_drawn(section: Section, circle: Circle) -> AsDrawn:
    """The probability that ΔM R / S < 1 on one circle (NILIM Technical Note 955, equation 12).

    Each clay has its own `cv` or else the section's `clay_cv`, and a mean cohesion of
    (c0 + k z) / (b₁ b₂) by equation 9. Failure on other circles is not counted.

    Raises:
        SectionError: If the circle leaves the model or is not driven to slide.
    """
    sums = layer_sums(section, [circle])
    if section.seismic_coefficient:
        return AsDrawn(obstacle="earthquake")
    cases = []
    for layer, resistance in zip(section.layers, (sums.cohesion + sums.friction)[0], strict=True):
        own = _case_of(layer, section) if resistance else _CERTAIN
        if isinstance(own, str):
            return AsDrawn(obstacle=own)
        cases.append(own)
    states = limit_states(sums, cases, "as_stated")
    pf = failure_probability(states).clip(LEAST_PF, 1 - LEAST_PF).item()
    strength_cv, load_cv = variable_cvs(sums, np.array([own.cv for own in cases]))
    cvs = np.concatenate([[MODEL_ERROR_CV], strength_cv[0], load_cv])
    return AsDrawn(pf, _shares(section, states, cvs))


def _case_of(layer: Layer, section: Section) -> ClayCase | ProbabilityObstacle:
    if layer.role == "improved" and layer.cv is None:
        return "improved"
    if layer.role != "native_clay":
        return ClayCase(0.0, characteristic_ratio(layer, None))  # below 1 only with tests
    cv = section.clay_cv if layer.cv is None else layer.cv
    if cv is None:
        return "no_cv"
    if cv >= max(B1_BY_CV):
        return "cv_too_large"
    return ClayCase(cv, characteristic_ratio(layer, cv))


def _shares(section: Section, states: LimitStates, cvs: Floats) -> tuple[Share, ...]:
    try:
        (alpha,) = sensitivities(states)
    except ValueError:
        return ()
    layers, surcharges = range(1, len(section.layers) + 1), range(1, len(section.surcharges) + 1)
    variables: list[tuple[Variable, int | None]] = [("model_error", None)]
    variables += [("strength", number) for number in layers]
    variables += [("weight", number) for number in layers]
    variables += [("surcharge", number) for number in surcharges]
    variables += [("water_level", None)]
    shares = [
        Share(*variable, cv, share)
        for variable, cv, share in zip(variables, cvs.tolist(), (alpha**2).tolist(), strict=True)
        if share
    ]
    return tuple(sorted(shares, key=lambda part: -part.share))
