"""Series and parallel systems to first order: planes for the components, and their probability.

Any system is a union of cut sets, and a cut set fails in the wedge between its components' planes.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import islice, product
from operator import and_
from typing import NamedTuple

import numpy as np
import scipy

from portcal.numerics.arrays import Floats
from portcal.numerics.reliability.correlation import Correlation, Space
from portcal.numerics.reliability.descent import Tangent
from portcal.numerics.reliability.design_points import ConvergenceError, design_points
from portcal.numerics.reliability.first_order import (
    DEFAULT_STEP,
    FormResult,
    Search,
    find_design_points,
    first_order_result,
)
from portcal.numerics.reliability.limit_states import System, cut_sets
from portcal.numerics.reliability.multinormal import Wedge, nearest_point, union_probability
from portcal.numerics.reliability.problem import Problem, Variables

_ON_SURFACE = 1e-5
_MAX_CORNERS = 64


@dataclass(frozen=True)
class SystemResult:
    """A first-order analysis of a system.

    Attributes:
        beta: The generalised index -Φ⁻¹(pf).
        pf: The multinormal probability, which is exact only if every g = 0 is a plane.
        bounds: On that probability, from single and paired failures alone. They do not bound the
            error of taking the surfaces for planes.
        components: FORM's result for each function, in the order of first mention.
        correlation: Between the margins of those results.
    """

    beta: float
    pf: float
    bounds: tuple[float, float]
    components: tuple[FormResult, ...]
    correlation: tuple[tuple[float, ...], ...]


class _Mode(NamedTuple):
    """One way to fail: its most likely point, and the planes that stand for it."""

    point: Floats
    wedge: Wedge


def system_form(
    system: System,
    variables: Variables,
    correlation: Correlation | None = None,
    *,
    correlation_space: Space = "physical",
    search: Search = "global",
    step: float = DEFAULT_STEP,
) -> SystemResult:
    """Give the first-order failure probability of a `Series` or `Parallel` system.

    The other arguments are those of `form`. A member of a series is linearised at each of its
    design points. Parallel members are linearised where they are most likely to fail together
    (Hohenbichler and others, 1987).

    Raises:
        ConvergenceError: A component, or a set of parallel ones, has no design point.
    """
    if not isinstance(system, System):
        raise ValueError("system_form takes a system, such as Series(g1, g2) or Parallel(g1, g2)")
    with np.errstate(all="ignore"):
        problem = Problem(system, variables, correlation, correlation_space)
        results, planes = _components(
            problem, partial(find_design_points, search=search, step=step)
        )
        pf, bounds = union_probability([mode.wedge for mode in _modes(problem, planes, step)])
    directions = np.vstack([own[0].directions for own in planes])
    return SystemResult(
        beta=float(-scipy.special.ndtri(pf)),
        pf=pf,
        bounds=bounds,
        components=tuple(results),
        correlation=tuple(map(tuple, np.clip(directions @ directions.T, -1, 1).tolist())),
    )


def failure_points(problem: Problem, *, reach: float) -> Floats:
    """Give the most likely points of a system's ways to fail, up to `reach` times the nearest."""
    _, planes = _components(problem, partial(design_points, step=DEFAULT_STEP, reach=reach))
    points = np.array([mode.point for mode in _modes(problem, planes, DEFAULT_STEP)])
    radii = np.linalg.norm(points, axis=1)
    order = radii.argsort()
    return points[order[radii[order] <= max(reach * radii.min(), radii.min() + 3)]]


def _components(
    problem: Problem, find: Callable[[Problem], list[Tangent]]
) -> tuple[list[FormResult], list[list[Wedge]]]:
    """Give each component's own result, and its half-space at each design point, nearest first."""
    results, planes = [], []
    for number, component in enumerate(problem.components):
        part = problem.alone(component)
        try:
            points = find(part)
        except ConvergenceError as error:
            raise ConvergenceError(f"{_named(problem, [number])}: {error}") from error
        results.append(first_order_result(part, points[0]))
        # A point whose index has the other sign is on the far side of a region, not a new one.
        halves = [
            Wedge(-problem.embed(part, point.normal)[None], np.array([point.beta]))
            for point in points
            if (point.beta > 0) == (points[0].beta > 0)
        ]
        # If the origin fails, further design points bound the same region and add none.
        planes.append(halves if points[0].beta > 0 else [reduce(and_, halves)])
    return results, planes


def _modes(problem: Problem, planes: list[list[Wedge]], step: float) -> list[_Mode]:
    modes: list[_Mode] = []
    for cut in cut_sets(problem.limit_state):
        if len(cut) == 1:
            modes += [_Mode(_foot(plane), plane) for plane in planes[cut[0]]]
            continue
        found: list[_Mode] = []
        for start in _starts([planes[number] for number in cut]):
            mode = _joint_mode(problem, cut, planes, start, step)
            if mode is not None and all(math.dist(mode.point, old.point) > 0.05 for old in found):
                found.append(mode)
        if not found:
            raise ConvergenceError(
                f"no point was found at which {_named(problem, cut)} fail together. "
                "They may exclude one another, or be noisy. Use monte_carlo or subset_simulation"
            )
        modes += found
    return modes


def _starts(planes: list[list[Wedge]]) -> list[Floats]:
    """Give the corners where the components' own planes meet, and then their design points."""
    choices = islice(product(*planes), _MAX_CORNERS)
    corners = (nearest_point(reduce(and_, choice)) for choice in choices)
    feet = [_foot(plane) for own in planes for plane in own]
    return [corner for corner in corners if corner is not None] + feet


def _foot(plane: Wedge) -> Floats:
    return max(plane.betas[0], 0) * plane.directions[0]


def _joint_mode(
    problem: Problem, cut: list[int], planes: list[list[Wedge]], start: Floats, step: float
) -> _Mode | None:
    """Find a nearest point at which all the components of a cut set fail, from `start`."""
    stencil = step * np.hstack([np.eye(problem.size), -np.eye(problem.size)])

    def depths(u: Floats) -> Floats:
        return -np.array(problem.margins(problem.physical(u)))[cut]

    def gradients(u: Floats) -> Floats:
        ahead, behind = np.hsplit(depths(u[:, None] + stencil), 2)
        return (ahead - behind) / (2 * step)

    solution = scipy.optimize.minimize(
        lambda u: (u @ u / 2, u),
        start,
        jac=True,
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda u: depths(u[:, None])[:, 0], "jac": gradients},
        options={"ftol": 1e-11, "maxiter": 200},
    )
    point, rises = solution.x, gradients(solution.x)
    slopes = np.linalg.norm(rises, axis=1)
    inside, directions = depths(point[:, None])[:, 0] / slopes, rises / slopes[:, None]
    # Kuhn and Tucker's conditions are checked here, as SLSQP's own verdict errs both ways.
    active = inside < _ON_SURFACE
    if not ((inside > -_ON_SURFACE).all() and np.isfinite(directions[active]).all()):
        return None
    pulls = np.vstack([directions[active], np.zeros(problem.size)]).T
    if scipy.optimize.nnls(pulls, point)[1] > 1e-3 * max(1, math.hypot(*point)):
        return None

    halves = []
    for row, number in enumerate(cut):
        # A surface that does not pass through the point is better known from its design point.
        own = [plane for plane in planes[number] if (plane.directions @ point > plane.betas).all()]
        if own and not active[row]:
            halves.append(own[0])
        elif math.isfinite(inside[row]):
            halves.append(Wedge(directions[[row]], directions[[row]] @ point - inside[row]))
    return _Mode(point, reduce(and_, halves)) if halves else None


def _named(problem: Problem, numbers: Sequence[int]) -> str:
    names = (getattr(problem.components[n].function, "__name__", "<lambda>") for n in numbers)
    return " and ".join(
        f"component {number + 1}" + ("" if name == "<lambda>" else f" ({name})")
        for number, name in zip(numbers, names, strict=True)
    )
