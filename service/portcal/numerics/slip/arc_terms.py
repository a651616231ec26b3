"""What can be worked out for an arc a piece at a time, before it is sliced.

Symbols are those of NILIM Technical Note 955, section 2.2. Arithmetic is done in place where that
is measurably quicker.
"""

from typing import NamedTuple

import numpy as np

from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.slip.arcs import Circles, sliding_masses
from portcal.numerics.slip.ground import Ground

_BALANCED = 1e-9  # a net moment below this share of the pieces' moments is rounding


class ByCircle(NamedTuple):
    """The ends of each arc, its S, and θ/2 at its toe and over one division."""

    toe_x: Floats
    scarp_x: Floats
    driving: Floats
    at_toe: Floats
    step: Floats


class ByPiece(NamedTuple):
    """What the slices of each piece are made from.

    Attributes:
        whole: How many whole divisions of its arc come before it.
        half_start, half_end, half_sin_end: θ/2 at its ends, and sin θ / 2 at the second.
        p, q, g: W′ + q of a slice is (p + q sin θ + g cos θ) Δ(sin θ / 2).
        c, c_by_cos: c L of a slice is (c + c_by_cos cos θ) Δ(θ/2).
    """

    whole: Floats
    half_start: Floats
    half_end: Floats
    half_sin_end: Floats
    p: Floats
    q: Floats
    g: Floats
    c: Floats
    c_by_cos: Floats
    tan_phi: Floats


class ArcTerms(NamedTuple):
    """Those circles that have a sliding mass, ready to be sliced.

    Attributes:
        kept: Index of each among those that were given.
        bounds: Index of each circle's first piece, and last the number of pieces.
        cell, parts: The cell of each piece, and the number of its slices.
    """

    circles: Circles
    kept: Integers
    bounds: Integers
    cell: Integers
    parts: Integers
    by_circle: ByCircle
    by_piece: ByPiece

    def part(self, start: int, stop: int) -> "ArcTerms":
        """A run of the circles."""
        bounds, circles = self.bounds[start : stop + 1], slice(start, stop)
        pieces = slice(bounds[0], bounds[-1])
        return ArcTerms(
            self.circles.take(circles),
            self.kept[circles],
            bounds - bounds[0],
            self.cell[pieces],
            self.parts[pieces],
            ByCircle(*(row[circles] for row in self.by_circle)),
            ByPiece(*(row[pieces] for row in self.by_piece)),
        )


def arc_terms(ground: Ground, given: Circles, divisions: int) -> ArcTerms:
    """Find the mass of each circle, and divide its arc into so many equal angles."""
    kept, count, cell, ends = sliding_masses(ground, given)
    circles, bounds = given.take(kept), np.append(0, count.cumsum())
    first, last = bounds[:-1], bounds[1:] - 1
    x, y, radius = (column.repeat(count) for column in circles[:3])
    diameter = 2 * radius

    def on_arc(overburden: Floats) -> tuple[Floats, Floats, Floats]:
        """(p, q, g), such that the weight on the arc is (p + q sin θ + g cos θ) d(sin θ / 2)."""
        p, q, g = by_cell = overburden.reshape(3, -1).take(cell, axis=1)
        p += q * x
        p -= g * y
        by_cell *= diameter
        by_cell[1:] *= radius
        return p, q, g

    sin_ends = ends - x
    sin_ends /= radius
    sin_ends.clip(-1, 1, out=sin_ends)
    effective = on_arc(ground.effective)
    total = on_arc(ground.driving) if ground.has_excess_pressure else effective

    # Angles are counted in divisions from the toe, so that slice edges are whole numbers.
    half_angle = np.arcsin(sin_ends) / 2
    at_toe = half_angle[0].take(first)
    step = (half_angle[1].take(last) - at_toe) / divisions
    start, end = (half_angle - at_toe.repeat(count)) / step.repeat(count)
    whole = np.floor(start + 1e-9)
    parts = (np.ceil(end - 1e-9) - whole).clip(1, np.inf).astype(np.int64)

    c0, k = ground.cohesion.reshape(2, -1).take(cell, axis=1)
    strength = (c0 - k * y) * diameter, k * radius * diameter, ground.tan_phi.take(cell)
    driving = _driving(sin_ends, *total, first)
    by_circle = ByCircle(ends[0].take(first), ends[1].take(last), driving, at_toe, step)
    by_piece = ByPiece(whole, half_angle[0], half_angle[1], sin_ends[1] / 2, *effective, *strength)
    return ArcTerms(circles, kept, bounds, cell, parts, by_circle, by_piece)


def _driving(sin_ends: Floats, p: Floats, q: Floats, g: Floats, first_piece: Integers) -> Floats:
    """S of equation 2, integrated exactly: in deep circles it is a small difference of moments."""
    squared = np.square(sin_ends)
    integral = sin_ends * q
    integral += 1.5 * p
    integral *= squared
    cos_cubed = np.subtract(1, squared, out=squared)
    cos_cubed *= np.sqrt(cos_cubed)
    cos_cubed *= g
    integral -= cos_cubed
    moment = integral[1] - integral[0]
    moment -= _BALANCED * np.abs(integral, out=integral).sum(axis=0)
    return np.add.reduceat(moment, first_piece) / 6
