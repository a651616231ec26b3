"""The first-order reliability method."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from portcal.numerics.arguments import require_choice
from portcal.numerics.reliability.correlation import Correlation, Space
from portcal.numerics.reliability.descent import Tangent
from portcal.numerics.reliability.design_points import design_points, local_design_point
from portcal.numerics.reliability.limit_states import LimitState, System
from portcal.numerics.reliability.problem import Problem, Variables

Search = Literal["global", "local"]

DEFAULT_STEP = 1e-3
_REACH = 1.3


@dataclass(frozen=True)
class FormResult:
    """A converged first-order analysis.

    Attributes:
        beta: The Hasofer-Lind index: the distance from the origin of standard normal space to
            g = 0. It is negative if the origin, where each variable is at its median, fails.
        pf: Φ(-β), which is exact only if g = 0 is a plane in that space.
        design_point: The most likely point of g = 0, in the variables' own units.
        alpha: Sensitivity factors, whose squares sum to 1: positive for a resistance, negative
            for a load. They are the unit gradient of g with respect to each variable's own
            standard normal, so with correlation too they do not depend on the variables' order.
        evaluations: At how many points the limit state was evaluated.
    """

    beta: float
    pf: float
    design_point: dict[str, float]
    alpha: dict[str, float]
    evaluations: int


def form(
    limit_state: LimitState,
    variables: Variables,
    correlation: Correlation | None = None,
    *,
    correlation_space: Space = "physical",
    search: Search = "global",
    step: float = DEFAULT_STEP,
) -> FormResult:
    """Find the design point and the reliability index of a limit state that fails when negative.

    Args:
        limit_state: Takes the variables by name, as arrays, and returns the margin at each point.
            One that takes only numbers is called point by point.
        variables: Random variables, continuous laws of `scipy.stats` or constants, by name.
        correlation: A matrix in the order of `variables`, or `{("r", "s"): 0.3}`.
        correlation_space: Whether that is the Pearson correlation of the variables themselves
            ("physical", converted by the Nataf model) or of their standard normals ("normal").
        search: "global" also probes all round the origin for a nearer failure region. That makes
            a miss unlikely with few variables, but proves nothing. "local" keeps the first minimum.
        step: Of the finite differences, in standard deviations. Raise it if g is noisy.

    Raises:
        ConvergenceError: No design point was found, or one is known not to be the nearest.
        ValueError: The variables, the correlation or the limit state cannot be used.
    """
    with np.errstate(all="ignore"):  # the search strays where g is undefined, and copes
        problem = Problem(limit_state, variables, correlation, correlation_space)
        return first_order_result(problem, find_design_points(problem, search, step)[0])


def find_design_points(problem: Problem, search: Search, step: float) -> list[Tangent]:
    """Give the design points that the chosen search finds, nearest first."""
    if isinstance(problem.limit_state, System):
        raise ValueError("a system has no single design point: use system_form, or sample it")
    require_choice("search", search, ("global", "local"))
    if not 0 < step <= 0.1:
        raise ValueError(f"step must be above 0 and at most 0.1, not {step}")
    if search == "local":
        return [local_design_point(problem, step)]
    return design_points(problem, step, reach=_REACH)


def first_order_result(problem: Problem, point: Tangent) -> FormResult:
    gradient = problem.unmix(point.normal)
    alpha = dict(zip(problem.random, (gradient / math.hypot(*gradient)).tolist(), strict=True))
    return FormResult(
        beta=point.beta,
        pf=math.erfc(point.beta / math.sqrt(2)) / 2,
        design_point=problem.values_at(-point.beta * point.normal),
        alpha={name: alpha.get(name, 0.0) for name in problem.variables},
        evaluations=problem.evaluations,
    )
