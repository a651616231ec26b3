"""Searches for Fellenius circles that a section's own leaves out, and that could overturn `met`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.slip import ground_types
from portcal.numerics.slip.circle_slices import CircleSlices
from portcal.numerics.slip.diagnostics import Diagnostic, slides_uphill
from portcal.numerics.slip.ground import SAME_POINT_M
from portcal.numerics.slip.ground_types import strictest_safety_factor, suggested_ground
from portcal.numerics.slip.material_factors import SINGLE_SAFETY_FACTOR
from portcal.numerics.slip.methods import FELLENIUS
from portcal.numerics.slip.search import Slip, grounds_of, search, slip_of
from portcal.numerics.slip.section import Direction, Polyline, Section, SectionError, has_role

SearchObstacle = Literal["other_way", "too_narrow", "clay_circle", "bare_clay_circle"]

_OPPOSITE: dict[Direction, Direction] = {"left": "right", "right": "left"}


@dataclass(frozen=True)
class SupplementarySearch:
    """One search, and what its circle means for a verdict of `met`.

    Attributes:
        applies: Whether to search, given the section and its critical circle.
        find: Gives the least safe circle, if any, from the section and `smallest_m`.
        required: The safety factor that it needs, given the section, the critical circle and it.
        obstacle: Makes the verdict `undecided` if the circle falls short.
        warning: Is given instead of an obstacle, and leaves the verdict.
        note: Is given, with the circle as the check's `rival`, if it does not fall short.
    """

    applies: Callable[[Section, Slip], bool]
    find: Callable[[Section, float], Slip | None]
    required: Callable[[Section, Slip, Slip], float]
    obstacle: SearchObstacle | None = None
    warning: Diagnostic | None = None
    note: Diagnostic | None = None


def _least_safe(
    section: Section, smallest_m: float, among: Callable[[CircleSlices], Flags] | None = None
) -> Slip | None:
    """The least safe of all circles, or of those that `among` picks. None if none slides."""

    def objective(slices: CircleSlices) -> Floats:
        return np.where(among(slices) if among else True, FELLENIUS.factors(slices), np.nan)

    try:
        slices = search(grounds_of(section), objective, smallest_m)
    except SectionError:
        return None
    return slip_of(slices, objective(slices).item(), smallest_m)


def _other_way(section: Section, smallest_m: float) -> Slip | None:
    """The critical circle in the direction that `slides_toward` leaves out."""
    if section.slides_toward is None:
        return None
    return _least_safe(replace(section, slides_toward=_OPPOSITE[section.slides_toward]), smallest_m)


def _beyond_the_sides(section: Section, smallest_m: float) -> Slip | None:
    """The critical circle with the ground continued level, if the model has no room for it."""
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
    slip = _least_safe(wide, smallest_m)
    return slip if slip and not all(left <= x <= right for x, _ in (slip.toe, slip.scarp)) else None


def _is_sandy_beside_clay(section: Section, critical: Slip) -> bool:
    has_clay = not section.ground and bool(has_role(section, "native_clay").any())
    return has_clay and suggested_ground(section, critical.circle) == "sandy"


def _required_downhill(section: Section, _: Slip, found: Slip) -> float:
    """The strictest value. None is enough for a circle on which the Note gives no verdict."""
    ground = section.ground or suggested_ground(section, found.circle)
    is_undecided = ground_types.row_obstacle(section, ground)
    return math.inf if is_undecided else strictest_safety_factor(section.clay_cv)


def _required_by_own_row(section: Section, _: Slip, found: Slip) -> float:
    ground, cv = suggested_ground(section, found.circle), section.clay_cv
    factors = ground_types.published_row(ground, cv)[1]
    return factors.required_safety_factor if factors else strictest_safety_factor(cv)


# In order: the first obstacle ends the check.
SUPPLEMENTARY_SEARCHES = (
    SupplementarySearch(
        applies=lambda section, _: slides_uphill(section),
        find=_other_way,
        required=_required_downhill,
        obstacle="other_way",
    ),
    SupplementarySearch(
        applies=lambda section, _: not (slides_uphill(section) or section.pass_through),
        find=_other_way,
        required=lambda section, critical, _: min(
            strictest_safety_factor(section.clay_cv), critical.safety_factor
        ),
        warning="weaker_other_way",
    ),
    SupplementarySearch(
        applies=lambda *_: True,
        find=_beyond_the_sides,
        required=lambda section, *_: strictest_safety_factor(section.clay_cv),
        obstacle="too_narrow",
    ),
    # A circle that is safer than the critical one may still fail a stricter row of its own.
    SupplementarySearch(
        applies=_is_sandy_beside_clay,
        find=partial(_least_safe, among=ground_types.is_through_clay),
        required=_required_by_own_row,
        obstacle="clay_circle",
        note="clay_circle",
    ),
    SupplementarySearch(
        applies=lambda section, critical: (
            not section.ground and critical.safety_factor < SINGLE_SAFETY_FACTOR
        ),
        find=partial(_least_safe, among=ground_types.is_through_bare_clay),
        required=lambda *_: SINGLE_SAFETY_FACTOR,
        obstacle="bare_clay_circle",
    ),
)
