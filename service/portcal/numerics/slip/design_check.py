"""Check one section: its safety factors by every method, the verdict and the probability."""

import math
from dataclasses import replace
from typing import get_args

import numpy as np

from portcal.numerics.arguments import require_positive
from portcal.numerics.slip.arcs import anchors_of_masses, circles_in
from portcal.numerics.slip.circle_slices import cut_circles
from portcal.numerics.slip.given_surfaces import (
    circle_as_analysed,
    spencer_on_circle,
    spencer_on_surface,
)
from portcal.numerics.slip.ground import Ground, build_ground
from portcal.numerics.slip.ground_types import PUBLISHED_FACTORS, FactorTable
from portcal.numerics.slip.local_slips import DeepSlip, deep_slip
from portcal.numerics.slip.material_factors import factored_grounds
from portcal.numerics.slip.methods import FELLENIUS, METHODS, SlipMethod
from portcal.numerics.slip.probability import failure_probability_as_drawn
from portcal.numerics.slip.search import Slip, grounds_of, slip_of
from portcal.numerics.slip.section import Circle, Direction, Section, SectionError
from portcal.numerics.slip.spencer_search import least_by_spencer
from portcal.numerics.slip.verdicts import DesignCheck, judge, on_circle, undecided, with_diagnostic

_THROUGH_M = 0.015  # the most by which a circle printed to two decimals can miss a point
_SLIVER = 0.1  # of the driving moment of the largest mass on the same circle


def critical_circles(section: Section, smallest_m: float | None = None) -> dict[str, Slip]:
    """The deep critical circle of each method, and of the 2007 check if `structure` is given."""
    found = deep_slips(_with_smallest(section, smallest_m))
    return {name: deep.slip for name, deep in found.items()}


def deep_slips(section: Section) -> dict[str, DeepSlip]:
    """The same, each with any local slip that is less safe."""
    return {name: deep_slip(*analysis) for name, analysis in _analyses(section).items()}


def check_design(
    section: Section,
    *,
    smallest_m: float | None = None,
    factors: FactorTable = PUBLISHED_FACTORS,
) -> DesignCheck:
    """Find the critical circles, choose the row of the factors, and apply it.

    Args:
        smallest_m: The least length of arc, and the least radius or, without a pass point, chord.
            By default the section's `smallest`, or else 0.5 m.
        factors: For the rows `sandy`, `clay_010`, `clay_015` and `clay_025`. By default, those
            of Table 3.4 of NILIM Technical Note 955.

    Raises:
        SectionError: If no circle inside the model is driven to slide.
    """
    check = judge(_with_smallest(section, smallest_m), factors)
    assert check.section
    analyses = _analyses(check.section)
    found = {name: deep_slip(*analyses[name]) for name in analyses if name not in check.slips}
    if section.slip_surface:
        spencer, own_circle = spencer_on_surface(section), None
    else:
        spencer, own_circle = least_by_spencer(check.section, found["bishop"])
    slips = {name: check.slips.get(name) or found[name].slip for name in analyses}
    return _with_probability(
        replace(check, slips=slips, spencer=spencer, spencer_circle=own_circle)
    )


def check_circle(
    section: Section,
    centre_x: float,
    centre_y: float,
    radius: float,
    *,
    factors: FactorTable = PUBLISHED_FACTORS,
) -> DesignCheck:
    """The same on one given circle, whichever way it slides. It can fail, but never be `met`.

    Where it cuts the ground more than once, the least safe mass is taken, slivers apart.

    Raises:
        SectionError: If the circle leaves the model or is not driven to slide.
    """
    require_positive("the radius", radius)
    point = section.pass_through
    if point and abs(math.dist(point, (centre_x, centre_y)) - radius) > _THROUGH_M:
        point = None
    section = replace(section, pass_through=point, slip_surface=None)
    stretches = _stretches(section, centre_x, centre_y, radius)
    if not (masses := [slip for circle in stretches if (slip := _mass(section, circle))]):
        raise SectionError(
            f"the circle about ({centre_x:g}, {centre_y:g}) of radius {radius:g} misses the "
            "ground, leaves the model through a side or the floor, or is not driven to slide"
        )
    masses.sort(key=lambda slip: slip.safety_factor)
    large = [slip for slip in masses if slip.driving >= _SLIVER * max(m.driving for m in masses)]
    main = next((slip for slip in large if slip.circle.toward in section.directions), large[0])
    circle = main.circle
    section = replace(section, slides_toward=circle.toward)

    slips = {}
    for name, ((ground,), method) in _analyses(section).items():
        slices = cut_circles(ground, circles_in(ground, [circle]))
        if np.isfinite(value := method.admissible_factors(slices).item()):
            slips[name] = replace(slip_of(slices, value), edge=None)
    check = on_circle(section, DeepSlip(slips["fellenius"], 0.0, None), factors)
    of_the_search = ("free_search", "uphill")
    remarks = (remark for remark in check.remarks if remark not in of_the_search)
    check = replace(check, remarks=("given_circle", *remarks))
    if circle_as_analysed(section, circle) != circle:
        check = with_diagnostic(check, "circle_moved")
    if any(stretch.anchor_x is not None for stretch in stretches):
        check = with_diagnostic(check, "several_masses")
    check = replace(check, rival=None if main is masses[0] else masses[0])
    if check.verdict == "met":
        check = undecided(check, "given_circle", check.rival)
    return _with_probability(
        replace(check, slips=slips, spencer=spencer_on_circle(section, circle))
    )


def _stretches(section: Section, centre_x: float, centre_y: float, radius: float) -> list[Circle]:
    """The circle in each direction, once for each stretch of ground that it cuts off.

    The last stretch needs no anchor, and a pass point leaves no choice.
    """
    stretches = []
    for toward in get_args(Direction):
        circle, ground = Circle(centre_x, centre_y, radius, toward), build_ground(section, toward)
        stretches.append(circle)
        if not section.pass_through:
            for x in anchors_of_masses(ground, circles_in(ground, [circle]))[:-1]:
                stretches.append(replace(circle, anchor_x=ground.to_section(x, 0.0)[0]))
    return stretches


def _mass(section: Section, circle: Circle) -> Slip | None:
    """By Fellenius, with the circle as it was given. None if nothing slides on it."""
    ground = build_ground(section, circle.toward)
    slices = cut_circles(ground, circles_in(ground, [circle]))
    if not np.isfinite(value := FELLENIUS.factors(slices)).any():
        return None
    return replace(slip_of(slices, value.item()), circle=circle, edge=None)


def _with_smallest(section: Section, smallest_m: float | None) -> Section:
    if smallest_m is None:
        return section
    require_positive("smallest_m", smallest_m)
    return replace(section, smallest=smallest_m)


def _analyses(section: Section) -> dict[str, tuple[list[Ground], SlipMethod]]:
    analyses = {name: (grounds_of(section), method) for name, method in METHODS.items()}
    if section.structure:
        analyses["material_factors"] = factored_grounds(section), FELLENIUS
    return analyses


def _with_probability(check: DesignCheck) -> DesignCheck:
    assert check.section
    drawn = failure_probability_as_drawn(check.section, check.critical.circle)
    return replace(check, probability=drawn)
