"""Fellenius circles that a section's own search leaves out, and that could overturn a verdict."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.slip.adjustment import THIN_CLAY_SHARE, resistance_shares
from portcal.numerics.slip.equilibrium import factors_of_safety
from portcal.numerics.slip.ground import SAME_POINT_M
from portcal.numerics.slip.search import Slip, critical_circle, describe, grounds_of, search
from portcal.numerics.slip.section import Polyline, Section, SectionError
from portcal.numerics.slip.slices import Slices


def other_way(section: Section, smallest_m: float) -> Slip | None:
    """The critical circle in the direction that `slides_toward` leaves out."""
    if section.slides_toward is None:
        return None
    is_left = section.slides_toward == "left"
    return _least(replace(section, slides_toward="right" if is_left else "left"), smallest_m)


def beyond_the_sides(section: Section, smallest_m: float) -> Slip | None:
    """The critical circle with the ground continued level, if the model has no room for it."""
    left, right = section.surface[0][0], section.surface[-1][0]
    far_left, far_right = 2 * left - right, 2 * right - left

    def continued(line: Polyline) -> Polyline:
        (first_x, first_y), (last_x, last_y) = line[0], line[-1]
        before = ((far_left, first_y),) if far_left < first_x <= left + SAME_POINT_M else ()
        after = ((far_right, last_y),) if right - SAME_POINT_M <= last_x < far_right else ()
        return (*before, *line, *after)

    spans = [continued(((each.from_x, 0), (each.to_x, 0))) for each in section.surcharges]
    wide = replace(
        section,
        surface=continued(section.surface),
        water=section.water and continued(section.water),
        layers=tuple(replace(each, bottom=continued(each.bottom)) for each in section.layers),
        surcharges=tuple(
            replace(each, from_x=span[0][0], to_x=span[-1][0])
            for each, span in zip(section.surcharges, spans, strict=True)
        ),
    )
    slip = _least(wide, smallest_m)
    return slip if slip and not all(left <= x <= right for x, _ in (slip.toe, slip.scarp)) else None


def through_clay(section: Section, smallest_m: float) -> Slip | None:
    """The least safe of the circles that the sandy row does not cover, if there are any."""
    if all(layer.role != "native_clay" for layer in section.layers):
        return None
    return least_among(section, is_through_clay, smallest_m)


def is_through_clay(slices: Slices) -> Flags:
    return resistance_shares(slices, "native_clay") >= THIN_CLAY_SHARE


def least_among(
    section: Section, counts: Callable[[Slices], Flags], smallest_m: float
) -> Slip | None:
    """The least safe of the circles that count, if any does."""

    def objective(slices: Slices) -> Floats:
        return np.where(counts(slices), factors_of_safety(slices, "fellenius"), np.nan)

    try:
        slices = search(grounds_of(section), objective, smallest_m)
    except SectionError:
        return None
    return describe(slices, objective(slices).item(), smallest_m)


def _least(section: Section, smallest_m: float) -> Slip | None:
    try:
        return critical_circle(section, smallest_m=smallest_m)
    except SectionError:
        return None
