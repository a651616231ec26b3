"""Spencer's method (1967, Géotechnique 17, 11-26) on surfaces of any shape, many at once.

All interslice forces have one inclination δ, positive if they rise toward the scarp. With base
angle θ, horizontal load H and pore pressure u, equilibrium of a slice needs the net force

    Q = (D − A / F) / m,                    m = cos (θ − δ) + sin (θ − δ) tan φ / F,
    D = (W + q) sin θ + H cos θ,            A = c L + ((W + q) cos θ − H sin θ − u L) tan φ.

F and δ are such that the Q balance in force and in moment.
"""

from typing import Literal, NamedTuple

import numpy as np

from portcal.numerics.arrays import Flags, Floats, Integers
from portcal.numerics.slip.equilibrium import cohesive_resistance
from portcal.numerics.slip.point_loads import point_loads, water_thrust_between
from portcal.numerics.slip.slices import Slices

Fault = Literal["no_root", "interslice_angle", "m_alpha"]

LEAST_M_ALPHA = 0.05
INTERSLICE_RANGE_DEG = (-30.0, 75.0)

_TOLERANCE = 1e-9  # on the residuals, as shares of the forces and moments at work
_MOST_STEPS = 25
_LARGEST_TURN = 0.25  # radians in one step
_RESTARTS = np.radians([35.0, 0.0, -30.0])


class Solutions(NamedTuple):
    """The root found for each surface, admissible or not. All is NaN where there is none.

    Attributes:
        interslice: δ in radians.
        m_alpha: The least m along the surface.
    """

    factor: Floats
    interslice: Floats
    m_alpha: Floats

    def faults(self) -> dict[Fault, Flags]:
        """Which surfaces have no root, too steep a δ, or an m at which normal forces run away."""
        degrees, (lowest, highest) = np.degrees(self.interslice), INTERSLICE_RANGE_DEG
        return {
            "no_root": np.isnan(self.factor),
            "interslice_angle": (degrees < lowest) | (degrees > highest),
            "m_alpha": self.m_alpha < LEAST_M_ALPHA,
        }

    @property
    def is_admissible(self) -> Flags:
        return ~np.logical_or.reduce(list(self.faults().values()))


class _Equations(NamedTuple):
    """Σ Q = 0 and Σ Q (x sin δ − y cos δ) = `couple`, for each surface.

    Attributes:
        counts: Of each surface's slices.
        terms: Rows of sin θ, cos θ, tan φ, D, A, and x and y of the base from the pivot.
    """

    counts: Integers
    couple: Floats
    terms: Floats

    def among(self, chosen: Flags) -> "_Equations":
        terms = self.terms.compress(chosen.repeat(self.counts), axis=1)
        return _Equations(self.counts[chosen], self.couple[chosen], terms)


def spencer(slices: Slices) -> Floats:
    """F of each surface, or NaN where it has no admissible solution."""
    found = solve(slices)
    return np.where(found.is_admissible, found.factor, np.nan)


def solve(slices: Slices) -> Solutions:
    """Find F and δ by Newton's method, from further starts where the first gives nothing."""
    equations, wanted = _equations(slices), slices.is_driven
    best = Solutions(*np.full((3, wanted.size), np.nan))
    rise = slices.elevation(slices.scarp_x) - slices.elevation(slices.toe_x)
    for start in (np.arctan2(rise, slices.scarp_x - slices.toe_x), *_RESTARTS):
        if not wanted.any():
            break
        factor, angle = np.full((2, wanted.size), np.nan)
        starts = np.broadcast_to(start, wanted.shape)[wanted]
        factor[wanted], angle[wanted] = _newton(equations.among(wanted), starts)
        found = Solutions(factor, angle, _least_m_alpha(slices, factor, angle))
        best = Solutions(*np.where(found.is_admissible | np.isnan(best.factor), found, best))
        wanted = wanted & ~found.is_admissible
    return best


def _equations(slices: Slices) -> _Equations:
    sin, cos, weight = slices.sin, slices.cos, slices.weight
    thrust = water_thrust_between(slices)
    if slices.inertia is not None:
        thrust += slices.inertia
    for load in point_loads(slices):
        thrust[load.slice] += load.thrust
    driving = weight * sin + thrust * cos
    # u L is taken as u b sec θ, so that δ = 0 gives Bishop's equation to the last digit.
    normal = np.maximum(slices.load, 0.0) / cos - driving * sin / cos
    resisting = cohesive_resistance(slices) + normal * slices.tan_phi
    (pivot_x, pivot_y), moment = slices.pivot, slices.overturning
    x, y = slices.x - slices.spread(pivot_x), slices.base_y - slices.spread(pivot_y)
    couple = slices.total(weight * x - thrust * y) - moment
    terms = np.stack([sin, cos, slices.tan_phi, driving, resisting, x, y])
    return _Equations(slices.count, couple, terms)


def _newton(equations: _Equations, angle: Floats) -> tuple[Floats, Floats]:
    """F and δ from these starting angles, never leaving the region where every m is positive."""
    roots = np.full((2, angle.size), np.nan)
    active, first = np.arange(angle.size), np.cumsum(equations.counts) - equations.counts
    _, _, _, driving, resisting, x, y = equations.terms
    force = np.add.reduceat(np.abs(driving), first)
    scale = np.stack([force, force * np.maximum.reduceat(np.abs(x) + np.abs(y), first)])
    with np.errstate(all="ignore"):
        ratio = np.add.reduceat(driving, first) / np.add.reduceat(resisting, first)
        # The unknowns are 1/F and δ. At the origin m is cos θ, which is positive.
        point = np.stack([np.where(ratio > 0, ratio, 0.5), angle])
        inside = np.zeros_like(point)
        for _ in range(_MOST_STEPS):
            residual, step, is_inside = _step(equations, *point)
            is_root = is_inside & (np.abs(residual) < _TOLERANCE * scale).all(axis=0)
            roots[:, active[is_root]] = point[:, is_root]
            step /= np.maximum(np.abs(step[1]) / _LARGEST_TURN, 1.0)
            inside = np.where(is_inside, point, inside)
            point = np.where(is_inside, point + step, (point + inside) / 2)
            goes_on = ~is_root & np.isfinite(point).all(axis=0)
            if not goes_on.any():
                break
            if not goes_on.all():
                equations, active = equations.among(goes_on), active[goes_on]
                point, inside, scale = point[:, goes_on], inside[:, goes_on], scale[:, goes_on]
    return 1 / roots[0], roots[1]


def _step(equations: _Equations, mobilised: Floats, angle: Floats) -> tuple[Floats, Floats, Flags]:
    """The two residuals at 1/F and δ, Newton's step, and whether the point is in the region."""
    count, couple, (sin, cos, tan_phi, driving, resisting, x, y) = equations
    first, sin_angle, cos_angle = np.cumsum(count) - count, np.sin(angle), np.cos(angle)
    share, rise, run = np.stack([mobilised, sin_angle, cos_angle]).repeat(count, axis=1)
    along, across = cos * run + sin * rise, sin * run - cos * rise
    friction = share * tan_phi
    m_alpha = along + across * friction
    net = (driving - share * resisting) / m_alpha
    # Q and its derivatives by 1/F and by δ.
    forces = np.stack(
        [net, -(resisting + net * across * tan_phi), net * (along * friction - across)]
    )
    forces[1:] /= m_alpha
    force, force_by_share, force_by_angle = np.add.reduceat(forces, first, axis=1)
    forces *= x * rise - y * run
    forces[2] += net * (x * run + y * rise)
    moment, moment_by_share, moment_by_angle = np.add.reduceat(forces, first, axis=1)
    moment -= couple

    one, other = force_by_share * moment_by_angle, force_by_angle * moment_by_share
    # On a plane in sand no slice leans on another, and any δ will do.
    is_singular = np.abs(one - other) <= 1e-10 * (np.abs(one) + np.abs(other))
    turn = (force * moment_by_share - moment * force_by_share) / (one - other)
    turn[is_singular] = 0.0
    step = np.stack([-(force + force_by_angle * turn) / force_by_share, turn])
    is_inside = (np.minimum.reduceat(m_alpha, first) > 0) & (mobilised > 0) & (cos_angle > 0)
    return np.stack([force, moment]), step, is_inside


def _least_m_alpha(slices: Slices, factor: Floats, angle: Floats) -> Floats:
    """Taken at the edges of the bases, so that thinner slices find no lower value."""
    sin = np.stack([slices.toe_side_sin, 2 * slices.sin - slices.toe_side_sin]).clip(-1, 1)
    cos, friction = np.sqrt(1 - sin**2), slices.tan_phi / slices.spread(factor)
    rise, run = slices.spread(np.sin(angle)), slices.spread(np.cos(angle))
    m_alpha = cos * run + sin * rise + (sin * run - cos * rise) * friction
    return np.minimum.reduceat(m_alpha.min(axis=0), slices.first)
