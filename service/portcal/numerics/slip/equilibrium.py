"""The safety factor of sliced circles by modified Fellenius, simplified Bishop and Tsuchida.

The three differ in the inclination βθ of the resultant interslice force (NILIM Technical Note
955, equations 5 and 6, whose print is garbled). Multiplied out, their common equation is

    S = Σ a / (F + d),   a = c L + (W′ + q) tan φ cos βθ / cos (1 − β)θ,   d = tan φ tan (1 − β)θ.
"""

from typing import Literal, get_args

import numpy as np

from portcal.numerics.arguments import require_choice
from portcal.numerics.arrays import Floats
from portcal.numerics.slip.slices import Slices

Method = Literal["fellenius", "bishop", "tsuchida"]
METHODS: tuple[Method, ...] = get_args(Method)

_TSUCHIDA_BETA = 1 / 3.5
_TOLERANCE = 1e-7
_MOST_STEPS = 60


def factors_of_safety(slices: Slices, method: Method) -> Floats:
    """F of each sliced circle, or NaN where nothing drives it."""
    require_choice("the method", method, METHODS)
    driving = np.where(slices.driving > 0, slices.driving, np.nan)
    if method == "fellenius":
        return slices.total(cohesive_resistance(slices) + frictional_resistance(slices)) / driving
    if method == "bishop":
        normal, tangent = slices.load / slices.cos, slices.sin / slices.cos
    else:
        theta = np.arcsin(slices.sin)
        tilt, tangent = np.tan(_TSUCHIDA_BETA * theta), np.tan((1 - _TSUCHIDA_BETA) * theta)
        normal = slices.load if slices.inertia is None else slices.load - slices.inertia * tilt
        normal = normal * np.sqrt((1 + tangent**2) / (1 + tilt**2))
    strength = cohesive_resistance(slices) + np.maximum(normal, 0.0) * slices.tan_phi
    return _solve(slices, strength, tangent * slices.tan_phi * (strength > 0), driving)


def admissible_factors(slices: Slices, method: Method) -> Floats:
    """F, raised where needed until the denominator is positive all along the arc.

    Where a steep toe is in sand, F can lie below the pole at the toe's very edge though above
    that at the middle of the first slice. Such a value is an artefact: it climbs to the pole as
    the slices are made thinner. A search must not take it for a minimum.
    """
    factors = factors_of_safety(slices, method)
    if method == "fellenius":
        return factors
    edge = slices.sin - slices.width / slices.spread(2 * slices.circles.radius)
    turn = np.arcsin(np.maximum(edge, -1.0)) * (1 if method == "bishop" else 1 - _TSUCHIDA_BETA)
    d = np.tan(turn) * slices.tan_phi * ((slices.load > 0) | (slices.cohesion > 0))
    return np.maximum(factors, 0.0 - np.minimum.reduceat(d, slices.first))  # never −0


def cohesive_resistance(slices: Slices) -> Floats:
    """c L of each slice."""
    return slices.cohesion * slices.length


def frictional_resistance(slices: Slices) -> Floats:
    """(W′ + q) cos θ tan φ of each slice. A base that is pulled open has no friction."""
    normal = slices.load * slices.cos
    if slices.inertia is not None:
        normal -= slices.inertia * slices.sin
    return np.maximum(normal, 0.0) * slices.tan_phi


def _solve(slices: Slices, a: Floats, d: Floats, driving: Floats) -> Floats:
    """The one root above the pole, the F below which a denominator is negative.

    There the reciprocal of the sum is concave, rising and nearly straight. Newton's method on it
    never passes the root from below, and a step from above is kept short of the pole. Plain
    iteration, by contrast, can settle under the pole when a steep toe is in sand.
    """
    pole = np.maximum(-np.minimum.reduceat(d, slices.first), 0.0)
    whole = slices.total(a)
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = np.maximum(whole / driving - slices.total(a * d) / whole, 1.2 * pole + 0.01)
        for _ in range(_MOST_STEPS):
            inverse = 1 / (slices.spread(factor) + d)
            terms = a * inverse
            total = slices.total(terms)
            step = total * (total / driving - 1) / slices.total(terms * inverse)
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
