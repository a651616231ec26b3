"""Searches for Fellenius circles that a section's own leaves out, and that could overturn `met`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.slip import ground_types
from portcal.numerics.slip.arcs import Circles, circles_in
from portcal.numerics.slip.circle_grids import heels
from portcal.numerics.slip.circle_slices import CircleSlices, cut_circles
from portcal.numerics.slip.evaluation import evaluate
from portcal.numerics.slip.ground import SAME_POINT_M, build_ground
from portcal.numerics.slip.ground_types import FactorTable, least_safety_factors
from portcal.numerics.slip.local_slips import deeper_than
from portcal.numerics.slip.methods import FELLENIUS
from portcal.numerics.slip.search import Slip, grounds_of, search, slip_of, smallest_of
from portcal.numerics.slip.section import Circle, Direction, Polyline, Section, SectionError

SearchObstacle = Literal[
    "other_way", "too_narrow", "local_slip", "clay_circle", "bare_clay_circle", "sandy_circle"
]

_OPPOSITE: dict[Direction, Direction] = {"left": "right", "right": "left"}
_SAME_LEVEL_M = 0.05
_NEIGHBOURS = 2000


def other_ways(section: Section) -> Iterator[Section]:
    """The section in the direction that `slides_toward` leaves out.

    The heel of a wall is then its toe. So it comes again with the pass point at the other heel.
    """
    if section.slides_toward is None:
        return
    toward = _OPPOSITE[section.slides_toward]
    turned = replace(section, slides_toward=toward)
    yield turned
    if section.pass_through is None:
        return
    ground = build_ground(turned, toward)
    ((pass_x, pass_y),) = ground.from_section((section.pass_through,))
    across = [(x, y) for x, y in heels(ground) if x > pass_x and abs(y - pass_y) < _SAME_LEVEL_M]
    if across:
        yield replace(turned, pass_through=ground.to_section(*max(across)))


def short_of_its_row(section: Section, table: FactorTable, least_found: float) -> Slip | None:
    """A circle that is safer than the critical one, but fails a stricter row of its own.

    Each requirement above the least safety factor found has a search, among the circles that
    need as much or more. Whichever circle fails, the search for its requirement finds one.
    """
    needs = {row.least_safety_factor(table) for row in ground_types.possible_rows(section)}
    for needed in sorted(need for need in needs if need > least_found):

        def needs_as_much(slices: CircleSlices, needed: float = needed) -> Flags:
            return least_safety_factors(slices, table) >= needed

        slip = least_safe_among(section, needs_as_much, to_beat=needed)
        if slip and slip.safety_factor < needed:
            return slip
    return None


def short_beside(section: Section, table: FactorTable, critical: Circle) -> Slip | None:
    """The same among the critical circle's close neighbours.

    Those of a stricter row may be a sliver that no grid meets, as along a thin seam of clay.
    """
    ground = build_ground(section, critical.toward)
    x, y, radius, anchor = circles_in(ground, [critical])
    sizes = radius * np.geomspace(0.002, 0.1, _NEIGHBOURS)
    across, up, deeper = np.random.default_rng(0).normal(size=(3, _NEIGHBOURS)) * sizes
    x, y, radius = x + across, y + up, radius + up + deeper / 4
    if point := ground.pass_point:
        x, y = np.minimum(x, point[0]), np.maximum(y, point[1])
        radius = np.hypot(x - point[0], y - point[1])
    circles = Circles(x, y, radius, anchor.repeat(_NEIGHBOURS))

    def if_short(slices: CircleSlices) -> Floats:
        found = FELLENIUS.factors(slices)
        is_short = (found < least_safety_factors(slices, table)) & _is_searched(slices)
        return np.where(is_short, found, np.nan)

    values = evaluate(ground, circles, if_short)
    if np.isnan(values).all():
        return None
    least = np.nanargmin(values)
    return slip_of(cut_circles(ground, circles.take(slice(least, least + 1))), values[least].item())


def _is_searched(slices: CircleSlices) -> Flags:
    """Whether each circle is as large as the grids' own, with a crack only where they allow one."""
    section, (x, _, radius, _) = slices.ground.section, slices.circles
    ends = np.stack([slices.toe_x, slices.scarp_x])
    is_cracked = np.abs(ends - x) > radius - SAME_POINT_M
    if section.pass_through:
        size = np.minimum(radius, slices.total(slices.length))
        return ~is_cracked[0] & (size >= smallest_of(section))
    chord = np.hypot(np.ptp(ends, axis=0), np.ptp(slices.circles.arc_y(ends), axis=0))
    return ~is_cracked.any(axis=0) & (chord >= smallest_of(section))


def beyond_the_sides(section: Section, least_depth_m: float, needed: float) -> Slip | None:
    """With the ground continued level, a critical circle outside the model that falls short."""
    left, right = section.surface[0][0], section.surface[-1][0]
    far_left, far_right = 2 * left - right, 2 * right - left

    def continued(line: Polyline) -> Polyline:
        (first_x, first_y), (last_x, last_y) = line[0], line[-1]
        before = ((far_left, first_y),) if far_left < first_x <= left + SAME_POINT_M else ()
        after = ((far_right, last_y),) if right - SAME_POINT_M <= last_x < far_right else ()
        return (*before, *line, *after)

    spans = [continued(((load.from_x, 0), (load.to_x, 0))) for load in section.surcharges]
    wide = replace(
        section,
        surface=continued(section.surface),
        water=section.water and continued(section.water),
        layers=tuple(replace(layer, bottom=continued(layer.bottom)) for layer in section.layers),
        surcharges=tuple(
            replace(load, from_x=span[0][0], to_x=span[-1][0])
            for load, span in zip(section.surcharges, spans, strict=True)
        ),
    )
    slip = least_safe_among(wide, least_depth_m=least_depth_m, to_beat=needed)
    if not slip or slip.safety_factor >= needed:
        return None
    return None if all(left <= x <= right for x, _ in (slip.toe, slip.scarp)) else slip


def least_safe_among(
    section: Section,
    among: Callable[[CircleSlices], Flags] | None = None,
    *,
    least_depth_m: float = 0.0,
    to_beat: float = np.inf,
) -> Slip | None:
    """The least safe of all circles, or of those that `among` picks. None if none slides."""

    def objective(slices: CircleSlices) -> Floats:
        return np.where(among(slices) if among else True, FELLENIUS.factors(slices), np.nan)

    try:
        deep = deeper_than(least_depth_m, objective)
        slices = search(grounds_of(section), deep, to_beat=to_beat, is_restricted=among is not None)
    except SectionError:
        return None
    return slip_of(slices, objective(slices).item())
