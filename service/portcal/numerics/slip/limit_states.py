"""Z = ΔM R / S − 1 on frozen circles, in standard normal variables (Note 955, equation 12).

Every variable is normal, independent and untruncated. S is linear in the loads u, and R is
bilinear in them and the strengths v, so a circle is two small tables of coefficients.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal, NamedTuple

import numpy as np

from portcal.numerics.arguments import require_choice
from portcal.numerics.arrays import Floats
from portcal.numerics.slip.layer_sums import LayerSums
from portcal.numerics.slip.section import has_role
from portcal.numerics.slip.soil_tests import B1_BY_CV

ClayMean = Literal["as_tabulated", "as_stated"]

WEIGHT_CV = 0.03
FRICTION_CV = 0.10
WATER_LEVEL_CV = 0.05
MODEL_ERROR_CV = 0.067
CLAY_CORRELATION_M = 1.25
SAND_CORRELATION_M = 1.0

_DESIGN_POINT_TOLERANCE = 1e-9
_MOST_STEPS = 500


class ClayCase(NamedTuple):
    """The clay's CV before variance reduction, and b₁, its characteristic value over its mean."""

    cv: float
    b1: float


CLAY_CASES = tuple(ClayCase(cv, b1) for cv, b1 in B1_BY_CV.items())  # Table 2.10


@dataclass(frozen=True)
class LimitStates:
    """Limit states of one section, which share its variables, with a first axis over states.

    Attributes:
        resisting: [state, 1 + layer, 1 + load], such that R = (1, v) · resisting · (1, u).
        driving: [state, 1 + load], such that S = driving · (1, u).
        characteristic: [state] Rk. Sk is the first column of `driving`.
    """

    resisting: Floats
    driving: Floats
    characteristic: Floats

    def __len__(self) -> int:
        return len(self.characteristic)

    def first(self, count: int) -> "LimitStates":
        return LimitStates(
            self.resisting[:count], self.driving[:count], self.characteristic[:count]
        )

    @property
    def mean_safety_factor(self) -> Floats:
        """R / S with every variable at its mean."""
        return self.resisting[:, 0, 0] / self.driving[:, 0]


class DesignPoints(NamedTuple):
    """Each state's likeliest point on Z = ΔZ: Sd/Sk, Rd/Rk, ΔMd (equations 18 to 20) and β."""

    gamma_s: Floats
    gamma_r: Floats
    gamma_model: Floats
    beta: Floats


def variance_reduction(thickness_m: Floats, correlation_m: float) -> Floats:
    """Vanmarcke's Γ of a strength that is averaged over a thickness (equation 10)."""
    a = np.maximum(thickness_m / correlation_m, 1e-6)
    return np.sqrt(2 * (a + np.expm1(-a))) / a


def variable_cvs(sums: LayerSums, clay_cv: Floats | float) -> tuple[Floats, Floats]:
    """The CV of each strength as [circle, layer], reduced by equation 11, and of each load.

    A sand or fill has the Note's CV unless it gives its own. The Note has no improved ground,
    which is taken as a fill.
    """
    section = sums.section
    own = np.array([FRICTION_CV if layer.cv is None else layer.cv for layer in section.layers])
    cv_by_role = {
        "native_clay": clay_cv * variance_reduction(sums.thickness, CLAY_CORRELATION_M),
        "native_sand": own * variance_reduction(sums.thickness, SAND_CORRELATION_M),
        **dict.fromkeys(("fill", "improved"), own * np.ones_like(sums.thickness)),
        **dict.fromkeys(("rigid", "weight_only", "void"), np.zeros_like(sums.thickness)),
    }
    strength_cv = np.column_stack(
        [cv_by_role[layer.role][:, number] for number, layer in enumerate(section.layers)]
    )
    surcharge_cv = [load.cv for load in section.surcharges]
    weight_cv = WEIGHT_CV * ~has_role(section, "void")
    return strength_cv, np.concatenate([weight_cv, surcharge_cv, [WATER_LEVEL_CV]])


def limit_states(
    sums: LayerSums, case: ClayCase | Sequence[ClayCase], clay_mean: ClayMean = "as_tabulated"
) -> LimitStates:
    """One limit state for each circle, taking the section's strengths as characteristic.

    The mean cohesion of clay is (c0 + k z) / b₁ as the Note's equation 9 states it, but
    c0 / b₁ + k z as its tables imply. A layer with both c and φ has one factor on the two.

    Args:
        case: That of all the clay, or one for each layer, whose CV is used only in clay.
    """
    section = sums.section
    clay_cv, b1 = np.transpose(case)
    strength_cv, load_cv = variable_cvs(sums, clay_cv)
    biased = {"as_tabulated": sums.cohesion_at_datum, "as_stated": sums.cohesion}
    require_choice("clay_mean", clay_mean, biased)
    has_b1 = has_role(section, "native_clay") | (np.ndim(b1) > 0)
    mean = sums.cohesion + sums.friction + has_b1 * biased[clay_mean] * (1 / b1 - 1)
    by_layer = np.concatenate([mean[:, :, None], sums.friction_change * load_cv], axis=2)
    whole = by_layer.sum(axis=1, keepdims=True)
    return LimitStates(
        resisting=np.concatenate([whole, by_layer * strength_cv[:, :, None]], axis=1),
        driving=np.column_stack([sums.driving, sums.driving_change * load_cv]),
        characteristic=sums.resisting,
    )


def joined(states: Sequence[LimitStates]) -> LimitStates:
    """Put limit states of one section, at whatever strengths, one after another."""
    names = [field.name for field in fields(LimitStates)]
    return LimitStates(*(np.concatenate([getattr(part, n) for part in states]) for n in names))


def design_points(states: LimitStates, delta_z: Floats | float = 0.0) -> DesignPoints:
    """The exact design point of every state at once, by Hasofer and Lind's iteration.

    The Note picks the likeliest failed sample, which scatters by about 0.01 in each factor.
    ΔM R − (1 + ΔZ) S is a cubic with known gradients, so the general FORM is not needed.
    """
    return _iterated(states, delta_z)[0]


def sensitivities(states: LimitStates) -> Floats:
    """α as [state, variable] at the design point, over ΔM, the strengths and then the loads."""
    return _iterated(states, 0.0)[1]


def _iterated(states: LimitStates, delta_z: Floats | float) -> tuple[DesignPoints, Floats]:
    count, strengths, loads = states.resisting.shape
    required = np.broadcast_to(1 + delta_z, count)[:, None]
    point = np.zeros((count, strengths + loads - 1))
    v, u = np.ones((count, strengths)), np.ones((count, loads))  # the first of each stays 1
    for _ in range(_MOST_STEPS):
        model = 1 + MODEL_ERROR_CV * point[:, :1]
        v[:, 1:], u[:, 1:] = point[:, 1:strengths], point[:, strengths:]
        by_v = np.einsum("nvu,nu->nv", states.resisting, u)
        by_u = np.einsum("nvu,nv->nu", states.resisting, v)
        resisting, driving = (by_v * v).sum(axis=1), (states.driving * u).sum(axis=1)
        margin = model[:, 0] * resisting - required[:, 0] * driving
        gradient = np.column_stack(
            [
                MODEL_ERROR_CV * resisting,
                model * by_v[:, 1:],
                (model * by_u - required * states.driving)[:, 1:],
            ]
        )
        norm = np.linalg.norm(gradient, axis=1)
        beta = (margin - (gradient * point).sum(axis=1)) / norm
        step = -(beta / norm)[:, None] * gradient - point
        if np.abs(step).max() < _DESIGN_POINT_TOLERANCE:
            gamma_s, gamma_r = driving / states.driving[:, 0], resisting / states.characteristic
            return DesignPoints(gamma_s, gamma_r, model[:, 0], beta), gradient / norm[:, None]
        point += step
    raise ValueError("the design point of a slip circle did not converge")
