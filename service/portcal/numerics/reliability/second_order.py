"""The second-order reliability method: FORM, corrected for the curvatures at the design point."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

import numpy as np
import scipy

from portcal.numerics.arguments import chosen
from portcal.numerics.arrays import Floats
from portcal.numerics.reliability.correlation import Correlation, Space
from portcal.numerics.reliability.descent import Tangent, relative_hessian
from portcal.numerics.reliability.design_points import ConvergenceError
from portcal.numerics.reliability.first_order import (
    DEFAULT_STEP,
    FormResult,
    Search,
    find_design_points,
    first_order_result,
)
from portcal.numerics.reliability.limit_states import LimitState
from portcal.numerics.reliability.multinormal import Wedge, union_probability
from portcal.numerics.reliability.problem import Problem, Variables

Formula = Literal["breitung", "hohenbichler", "tvedt"]

# β κ must be reproduced to this, so a term 1 + β κ that is smaller cannot be told from zero.
_RESOLUTION = 0.01
_NEGLIGIBLE = 1e-3  # a further design point's first-order Pf, as a share of the nearest's
_ADVICE = "Use importance_sampling or subset_simulation"


class _Paraboloids(NamedTuple):
    """g = 0 at each design point, and the share of their summed Pf that is not counted twice."""

    betas: tuple[float, ...]
    curvatures: tuple[Floats, ...]
    distinct_share: float


@dataclass(frozen=True)
class SormResult:
    """A second-order analysis.

    Attributes:
        beta: The generalised index -Φ⁻¹(pf).
        pf: The failure probability by `formula`.
        curvatures: The principal curvatures of g = 0 at the nearest design point, in standard
            normal space and rising order. A positive one makes Pf smaller than FORM's.
        first_order: FORM's result, with the design point and the sensitivity factors.
        other_betas: The indices of any further design points that `pf` includes.
        evaluations: At how many points the limit state was evaluated in all.
    """

    beta: float
    pf: float
    formula: Formula
    curvatures: tuple[float, ...]
    first_order: FormResult
    other_betas: tuple[float, ...]
    evaluations: int
    _surface: _Paraboloids = field(repr=False, compare=False)

    def using(self, formula: Formula) -> Self:
        """Give the result by another formula, or raise ConvergenceError if that does not hold."""
        beta, pf = _corrected(formula, self._surface)
        return replace(self, beta=beta, pf=pf, formula=formula)


def sorm(
    limit_state: LimitState,
    variables: Variables,
    correlation: Correlation | None = None,
    *,
    formula: Formula = "breitung",
    correlation_space: Space = "physical",
    search: Search = "global",
    step: float = DEFAULT_STEP,
) -> SormResult:
    """Give the failure probability beyond the paraboloid that fits g = 0 at the design point.

    The other arguments are those of `form`. All three formulas are asymptotic in β. If the global
    search finds several design points their probabilities are added, less the first-order overlap.

    Raises:
        ConvergenceError: As `form` does; or the surface has no curvature at the design point, or
            one for which the formula does not hold.
    """
    chosen("formula", formula, _FORMULAS)
    with np.errstate(all="ignore"):
        problem = Problem(limit_state, variables, correlation, correlation_space)
        points = find_design_points(problem, search, step)
        first_order = first_order_result(problem, points[0])
        surface = _paraboloids(problem, points, spacing=min(10 * step, 0.25))
    beta, pf = _corrected(formula, surface)
    return SormResult(
        beta=beta,
        pf=pf,
        formula=formula,
        curvatures=tuple(surface.curvatures[0].tolist()),
        first_order=first_order,
        other_betas=surface.betas[1:],
        evaluations=problem.evaluations,
        _surface=surface,
    )


def _paraboloids(problem: Problem, points: list[Tangent], spacing: float) -> _Paraboloids:
    nearest = points[0]
    least = _NEGLIGIBLE * scipy.special.ndtr(-abs(nearest.beta))
    # A point whose index has the other sign is on the far side of a region, not a new one.
    others = [p for p in points[1:] if p.beta * nearest.beta > 0]
    points = [nearest, *(p for p in others if scipy.special.ndtr(-abs(p.beta)) > least)]
    betas, share = np.array([point.beta for point in points]), 1.0
    if len(points) > 1:
        halves = [Wedge(-np.sign(p.beta) * p.normal[None], np.abs([p.beta])) for p in points]
        share = union_probability(halves)[0] / scipy.special.ndtr(-np.abs(betas)).sum()
    curvatures = tuple(_curvatures(problem, point, spacing) for point in points)
    return _Paraboloids(tuple(betas.tolist()), curvatures, share)


def _curvatures(problem: Problem, point: Tangent, spacing: float) -> Floats:
    """Take them at two spacings, as a corner or noise shows a curvature that depends on it."""
    if problem.size == 1:
        return np.empty(0)
    fine, coarse = (relative_hessian(problem, point, h) for h in (spacing, 2 * spacing))
    if fine is None or coarse is None:
        raise ConvergenceError(
            f"SORM does not hold: the limit state is undefined beside the design point. {_ADVICE}"
        )
    plane = np.linalg.svd(point.normal[None])[2][1:]
    fine, coarse = plane @ fine @ plane.T, plane @ coarse @ plane.T
    scale = max(abs(point.beta), 1)
    if scale * np.abs(fine - coarse).max() > _RESOLUTION * max(1, scale * np.abs(fine).max()):
        raise ConvergenceError(
            "SORM did not converge: the curvature at the design point depends on the step, so the "
            f"limit state has a corner or is noisy there. {_ADVICE} or, for noise, a larger step"
        )
    return np.linalg.eigvalsh((4 * fine - coarse) / 3)  # Richardson's extrapolation


def _corrected(formula: Formula, surface: _Paraboloids) -> tuple[float, float]:
    """Give β and Pf. If the origin fails, the formula applies to survival."""
    correction = chosen("formula", formula, _FORMULAS)
    sign, log_rare = 1 if surface.betas[0] >= 0 else -1, -math.inf
    for beta, curvatures in zip(surface.betas, surface.curvatures, strict=True):
        factor = correction(abs(beta), sign * curvatures) * surface.distinct_share
        if factor > 0:
            log_term = scipy.special.log_ndtr(-abs(beta)) + math.log(factor)
            log_rare = float(np.logaddexp(log_rare, log_term))
        if not (factor > 0 and log_rare < 0):
            listed = ", ".join(f"{curvature:.3g}" for curvature in curvatures)
            raise ConvergenceError(
                f"SORM does not hold: the formula {formula!r} gives no probability at beta = "
                f"{beta:.4g} with the curvatures {listed}. {_ADVICE}"
            )
    pf = math.exp(log_rare) if sign > 0 else -math.expm1(log_rare)
    return -sign * float(scipy.special.ndtri_exp(log_rare)), pf


def _breitung(beta: float, curvatures: Floats) -> float:
    """Pf / Φ(-β) = Π (1 + β κ)^-½ (Breitung, 1984), or NaN unless every term is positive."""
    terms = 1 + beta * curvatures
    return float(np.prod(terms**-0.5)) if (terms > _RESOLUTION).all() else math.nan


def _hohenbichler(beta: float, curvatures: Floats) -> float:
    """Breitung's, with ψ = φ(β) / Φ(-β) for β (Hohenbichler and Rackwitz, 1988)."""
    return _breitung(_hazard(beta), curvatures)


def _tvedt(beta: float, curvatures: Floats) -> float:
    """Tvedt's three terms (1983): with B(b) = Π (1 + b κ)^-½, Pf / Φ(-β) is

    B(β) + (β - ψ) [B(β) - B(β + 1) + (β + 1) (B(β) - Re B(β + i))].
    """
    at_beta, beyond = _breitung(beta, curvatures), _breitung(beta + 1, curvatures)
    if math.isnan(beyond):
        return math.nan
    aside = float(np.prod((1 + (beta + 1j) * curvatures) ** -0.5).real)
    return at_beta + (beta - _hazard(beta)) * (at_beta - beyond + (beta + 1) * (at_beta - aside))


def _hazard(beta: float) -> float:
    return math.sqrt(2 / math.pi) / scipy.special.erfcx(beta / math.sqrt(2))


_FORMULAS: dict[Formula, Callable[[float, Floats], float]] = {
    "breitung": _breitung,
    "hohenbichler": _hohenbichler,
    "tvedt": _tvedt,
}
