"""The critical circle of a section, and the safety factor of given circles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import Literal

import numpy as np

from portcal.numerics.arguments import require_positive
from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.slip.arcs import circles_of, framed_circles
from portcal.numerics.slip.circle_grids import SMALLEST_M, CircleGrid, circle_grids, grid_around
from portcal.numerics.slip.circle_slices import CircleSlices, cut_circles
from portcal.numerics.slip.evaluation import Objective, evaluate
from portcal.numerics.slip.ground import SAME_POINT_M, Ground, build_ground
from portcal.numerics.slip.methods import SlipMethod, method_named
from portcal.numerics.slip.minimise import brink_minima, local_minima, lowest_nodes, refine
from portcal.numerics.slip.probes import screened
from portcal.numerics.slip.section import Circle, Point, Section, SectionError
from portcal.numerics.slip.slices import DIVISIONS

Edge = Literal["side", "floor", "search"]

_SEARCH_DIVISIONS = 24  # enough to place the minimum, which is then sliced finely
_CLOSE_CALL = 1.02
_NEAR = 0.005  # share of the arc's span within which it is against an edge


@dataclass(frozen=True)
class Slip:
    """One circle with its safety factor.

    Attributes:
        driving: S, the driving moment over the radius, in kN/m.
        toe, scarp: The ends of the arc. A crack rises from one that is below the surface.
        edge: What the arc lies against, so that a lower value may be beyond: a `side` or the
            `floor` of the model, or the `search`'s own limits on size and centre.
    """

    safety_factor: float
    circle: Circle
    driving: float
    toe: Point
    scarp: Point
    edge: Edge | None

    @property
    def resisting(self) -> float:
        """R, the resisting moment over the radius, in kN/m."""
        return self.safety_factor * self.driving

    def as_row(self) -> dict[str, float | str | None]:
        """The same as one flat record."""
        return {
            "safety_factor": self.safety_factor,
            "centre_x": self.circle.centre_x,
            "centre_y": self.circle.centre_y,
            "radius": self.circle.radius,
            "slides_toward": self.circle.toward,
            "anchor_x": self.circle.anchor_x,
            "resisting": self.resisting,
            "driving": self.driving,
            "toe_x": self.toe[0],
            "toe_y": self.toe[1],
            "scarp_x": self.scarp[0],
            "scarp_y": self.scarp[1],
            "edge": self.edge,
        }


def critical_circle(
    section: Section, method: str = "fellenius", *, smallest_m: float | None = None
) -> Slip:
    """Find the circle with the least safety factor, be it only a local slip at the surface.

    Args:
        method: `fellenius`, `bishop`, `tsuchida` or `spencer`.
        smallest_m: The least length of arc, and the least radius or, without a pass point, chord.
            By default the section's `smallest`, or else 0.5 m.

    Raises:
        SectionError: If no circle inside the model is driven to slide.
    """
    return least_safe(grounds_of(section), method_named(method), smallest_m)


def safety_factors(
    section: Section,
    circles: Sequence[Circle],
    method: str = "fellenius",
    *,
    divisions: int = DIVISIONS,
) -> Floats:
    """The safety factor of each circle: NaN if it leaves the model or is not driven to slide."""
    if divisions < 1:
        raise ValueError(f"an arc needs at least one division, not {divisions}")
    values = np.full(len(circles), np.nan)
    objective = method_named(method).factors
    directions = [circle.toward for circle in circles]
    if circles and directions.count(directions[0]) == len(circles):
        ground = build_ground(section, directions[0])
        return evaluate(ground, framed_circles(ground, circles), objective, divisions)
    for toward in set(directions):
        chosen = [way == toward for way in directions]
        values[chosen] = safety_factors(
            section, list(compress(circles, chosen)), method, divisions=divisions
        )
    return values


def circle_through(section: Section, centre_x: float, centre_y: float) -> Circle:
    """The circle about a centre that goes through the section's pass point."""
    if section.pass_through is None:
        raise SectionError("the section has no pass_through")
    x, y = section.pass_through
    radius = float(np.hypot(centre_x - x, centre_y - y))
    toward = section.slides_toward or ("left" if centre_x < x else "right")
    return Circle(centre_x, centre_y, radius, toward)


def grounds_of(section: Section) -> list[Ground]:
    """The section's ground for each direction in which it may slide."""
    return [build_ground(section, toward) for toward in section.directions]


def smallest_of(section: Section, given_m: float | None = None) -> float:
    """The size of the smallest circle to search: the given one, the section's, or the default."""
    return (section.smallest or SMALLEST_M) if given_m is None else given_m


def least_safe(
    grounds: Sequence[Ground], method: SlipMethod, smallest_m: float | None = None
) -> Slip:
    """The critical circle of a method over all the grounds. Raises SectionError if none slides."""
    slices = search(grounds, method.admissible_factors, smallest_m)
    return slip_of(slices, method.admissible_factors(slices).item(), smallest_m)


def search(
    grounds: Sequence[Ground],
    objective: Objective,
    smallest_m: float | None = None,
    *,
    to_beat: float = np.inf,
    is_restricted: bool = False,
    near: Circle | None = None,
) -> CircleSlices:
    """The slices of the one circle on which an objective is least. NaN excludes a circle.

    Args:
        to_beat: A least value that is clearly above this is found only roughly.
        is_restricted: Whether the objective excludes low circles, so that its least may lie
            anywhere along the limit of those that it admits.
        near: A circle that another search found. Only its neighbourhood is searched.
    """
    least_m = smallest_of(grounds[0].section, smallest_m)
    require_positive("smallest_m", least_m)

    def of_true_slips(slices: CircleSlices) -> Floats:
        is_slip = (slices.total(slices.length) >= least_m) & ~_is_buried(slices)
        return np.where(is_slip, objective(slices), np.nan)

    least, best = np.inf, None
    for ground in grounds:
        grids = circle_grids(ground, least_m)
        for grid in [grid_around(grids, framed_circles(ground, [near]))] if near else grids:
            slices = _least_of(ground, grid, of_true_slips, min(least, to_beat), is_restricted)
            if slices and (objective(slices) < least).any():
                least, best = objective(slices).item(), slices
    if best is None:
        raise SectionError(
            "no circle inside the model is driven to slide: "
            "check slides_toward and pass_through, and that the model is wide and deep enough"
        )
    return best


def _is_buried(slices: CircleSlices) -> Flags:
    """Whether the toe ends in a crack deeper than the radius.

    That mass is a column between two cracks. Any sideways force on it topples it, on paper only.
    """
    strip = slices.cell[slices.first] // slices.ground.layer.shape[1]
    top, top_slope = slices.ground.lines[:, strip, 0]
    x, y, radius, _ = slices.circles
    return (slices.toe_x < x - radius + SAME_POINT_M) & (
        top + top_slope * slices.toe_x > y + radius
    )


def _least_of(
    ground: Ground, grid: CircleGrid, objective: Objective, to_beat: float, is_restricted: bool
) -> CircleSlices | None:
    def function(positions: Floats, divisions: int = _SEARCH_DIVISIONS) -> Floats:
        values = evaluate(ground, grid.circles(positions), objective, divisions, may_recur=True)
        return np.where(np.isnan(values), np.inf, values)

    at_nodes = function(grid.nodes).reshape(grid.shape)
    starts = [local_minima(at_nodes), lowest_nodes(at_nodes, grid.extra_starts)]
    if is_restricted:
        starts.append(brink_minima(function, at_nodes))
    for probe in screened(grid.probes, function) if ground.has_many_layers else grid.probes:
        values = function(probe)
        if np.isfinite(values.min()):
            starts.append(probe[values.argmin(), None])
    if not sum(map(len, starts)):
        return None
    upper = np.array(grid.shape) - 1.0
    best, value = refine(function, np.vstack(starts), upper, to_beat)
    if is_restricted and value < _CLOSE_CALL * to_beat:
        # A cloud stalls against the limit, which itself moves a little with the slicing.
        again, finely = refine(partial(function, divisions=DIVISIONS), best[None], upper)
        best = again if np.isfinite(finely) else best
    circle = grid.circles(best[None])
    fine = cut_circles(ground, circle)
    # A minimum on the brink of being excluded must not be lost to finer slices.
    is_lost = np.isnan(objective(fine)).all()
    return cut_circles(ground, circle, _SEARCH_DIVISIONS) if is_lost else fine


def slip_of(slices: CircleSlices, safety_factor: float, smallest_m: float | None = None) -> Slip:
    """The record, in the section's frame, of the one circle that the slices are of."""
    ground, ends = slices.ground, np.concatenate([slices.toe_x, slices.scarp_x])
    toe, scarp = map(ground.to_section, ends, slices.circles.arc_y(ends))
    (circle,) = circles_of(ground, slices.circles)
    edge = _edge(slices, smallest_of(ground.section, smallest_m))
    return Slip(safety_factor, circle, float(slices.driving[0]), toe, scarp, edge)


def _edge(slices: CircleSlices, smallest_m: float) -> Edge | None:
    ground, toe, scarp = slices.ground, slices.toe_x[0], slices.scarp_x[0]
    near = _NEAR * (scarp - toe)
    if toe < near or scarp > ground.edges[-1] - near:
        return "side"
    if (slices.base_y - ground.heights(slices.strip, slices.x)[:, -1]).min() < near / 2:
        return "floor"
    # An arc can also be held by the corner of a step in the floor, between two slices' middles.
    beside = np.concatenate([ground.edges - near, ground.edges + near])
    beside = beside[(beside > toe) & (beside < scarp)]
    arc = slices.circles.arc_y(beside)
    strips = ground.strip_at(np.concatenate([beside - 2 * near, beside + 2 * near]))
    if (np.tile(arc, 2) < ground.heights(strips, np.tile(beside, 2))[:, -1]).any():
        return "floor"
    if not ground.pass_point:
        return "search" if slices.length.sum() < 2 * smallest_m else None
    # The centre has run up to the vertical through the pass point, or far away, or onto it.
    x, _, radius, anchor = (column[0] for column in slices.circles)
    is_upright, is_far = anchor - x < 0.1 * radius, radius > 3.9 * anchor
    return "search" if is_upright or is_far or radius < 1.02 * smallest_m else None
