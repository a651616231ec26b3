"""The safety factor of sliced surfaces by modified Fellenius, simplified Bishop and Tsuchida.

The three differ in the inclination βθ of the resultant interslice force (NILIM Technical Note
955, equations 5 and 6, whose print is garbled). Multiplied out, their common equation is

    S = Σ a / (F + d),   a = c L + (W′ + q) tan φ cos βθ / cos (1 − β)θ,   d = tan φ tan (1 − β)θ.
"""

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.slip.section import Role, has_role
from portcal.numerics.slip.slices import Slices

TSUCHIDA_BETA = 1 / 3.5
_TOLERANCE = 1e-7
_MOST_STEPS = 60


def fellenius(slices: Slices) -> Floats:
    """F = R / S (equations 1 to 3; β = 1) of each surface, or NaN where nothing drives it."""
    resisting = frictional_resistance(slices)
    resisting += cohesive_resistance(slices)
    return slices.total(resisting) / _driving(slices)


def bishop(slices: Slices) -> Floats:
    """F of each circle with level interslice forces (equation 5; β = 0), or NaN if it has none."""
    friction = slices.tan_phi / slices.cos
    a = _pressing(slices.load) * friction
    return _solve(slices, a, d=np.multiply(friction, slices.sin, out=friction))


def tsuchida(slices: Slices) -> Floats:
    """F of each circle with β = 1/3.5 (equations 6 to 8), or NaN where it has none."""
    theta = np.arcsin(slices.sin)
    tilt, tangent = np.tan(TSUCHIDA_BETA * theta), np.tan((1 - TSUCHIDA_BETA) * theta)
    normal = slices.load if slices.inertia is None else slices.load - slices.inertia * tilt
    normal = _pressing(normal) * np.sqrt((1 + tangent**2) / (1 + tilt**2))
    return _solve(slices, normal * slices.tan_phi, tangent * slices.tan_phi)


def pole_at_edges(slices: Slices, beta: float) -> Floats:
    """The F of each surface above which F + d is positive all along it.

    Where a steep toe is in sand, F can lie below the pole at the toe's very edge though above
    that at the middle of the first slice. Such a value is an artefact: it climbs to the pole as
    the slices are made thinner.
    """
    turn = np.arcsin(np.maximum(slices.toe_side_sin, -1.0)) * (1 - beta)
    d = np.tan(turn) * slices.tan_phi * ((slices.load > 0) | (slices.cohesive > 0))
    return 0.0 - np.minimum.reduceat(d, slices.first)  # never −0


def cohesive_resistance(slices: Slices) -> Floats:
    """c L of each slice, the first term of equation 1."""
    return slices.cohesive


def frictional_resistance(slices: Slices) -> Floats:
    """(W′ + q) cos θ tan φ, the second term of equation 1. It is zero on a base pulled open."""
    normal = slices.load * slices.cos
    if slices.inertia is not None:
        normal -= slices.inertia * slices.sin
    return np.multiply(_pressing(normal), slices.tan_phi, out=normal)


def resistance_shares(slices: Slices, role: Role) -> Floats:
    """The share of each surface's Fellenius resistance that comes from the layers of one role."""
    resistance = cohesive_resistance(slices) + frictional_resistance(slices)
    counts, whole = has_role(slices.ground.section, role), slices.total(resistance)
    return slices.total(resistance * counts[slices.layer]) / np.where(whole, whole, 1.0)


def _pressing(normal: Floats) -> Floats:
    """The forces with any pull taken as zero. To look for one is quicker than to clip."""
    return normal if normal.min(initial=0.0) >= 0 else np.maximum(normal, 0.0)


def _driving(slices: Slices) -> Floats:
    return np.where(slices.driving > 0, slices.driving, np.nan)


def _solve(slices: Slices, a: Floats, d: Floats) -> Floats:
    """The one root above the pole, given each slice's d and the frictional part of its a.

    There the reciprocal of the sum is concave, rising and nearly straight. Newton's method on it
    never passes the root from below, and a step from above is kept short of the pole. Plain
    iteration, by contrast, can settle under the pole when a steep toe is in sand.
    """
    a += cohesive_resistance(slices)
    driving = _driving(slices)
    if a.min(initial=1.0) <= 0:
        d *= a > 0
    pole = np.maximum(-np.minimum.reduceat(d, slices.first), 0.0)
    whole = slices.total(a)
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = np.maximum(whole / driving - slices.total(a * d) / whole, 1.2 * pole + 0.01)
        for _ in range(_MOST_STEPS):
            denominator = slices.spread(factor)
            denominator += d
            terms = a / denominator
            total = slices.total(terms)
            terms /= denominator
            step = total * (total / driving - 1) / slices.total(terms)
            clearance = factor - pole
            factor = factor + np.maximum(step, -0.99 * clearance)
            # Convergence is quadratic on the scale of the distance to the pole.
            unsettled = (step**2 > _TOLERANCE * clearance**2) & (clearance > _TOLERANCE * factor)
            unsettled &= factor > _TOLERANCE
            if not unsettled.any():
                break
    factor[unsettled] = np.nan
    # With no root above zero, no multiple of the strength would hold the mass.
    factor[(factor <= _TOLERANCE) | ((whole == 0) & (driving > 0))] = 0.0
    return factor
