"""Check one section with the published partial factors (NILIM Technical Note 955, 3.3)."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.slip.adjustment import clay_share, slices_of
from portcal.numerics.slip.equilibrium import METHODS
from portcal.numerics.slip.families import SMALLEST_M
from portcal.numerics.slip.ground import SAME_POINT_M
from portcal.numerics.slip.material_factors import SINGLE_SAFETY_FACTOR, material_factor_check
from portcal.numerics.slip.overlooked import (
    beyond_the_sides,
    is_through_clay,
    least_among,
    other_way,
    through_clay,
)
from portcal.numerics.slip.partial_factors import (
    PUBLISHED_SANDY,
    PUBLISHED_WITH_CLAY,
    PartialFactors,
)
from portcal.numerics.slip.remarks import Remark, lwl_above_water_m, remarks_on, slides_uphill
from portcal.numerics.slip.search import Slip, grounds_of, least_safe
from portcal.numerics.slip.section import FRICTIONAL_ROLES, Circle, GroundType, Section
from portcal.numerics.slip.slices import Slices

Verdict = Literal["met", "not_met", "undecided"]
Obstacle = Literal[
    "earthquake",
    "no_clay_cv",
    "clay_too_variable",
    "other_way",
    "too_narrow",
    "clay_circle",
    "bare_clay_circle",
    "two_sea_levels",
]

COVER_M = 5.0

# Table H.1: what clay needs whose CV is below these. The Note computes them, but proposes neither.
_UNPROPOSED_SAFETY_FACTORS = {0.40: 1.472, 0.60: 1.836}


@dataclass(frozen=True)
class DesignCheck:
    """A section's safety factors and the verdict on it.

    Attributes:
        slips: The critical circle of each method, and of `material_factors` if it applies.
        ground: The row of the factors' table: the section's own choice, or else `suggested`.
        clay_share: Of R on the critical Fellenius circle.
        cover_m: The height of that arc which runs in fill or sand before it reaches the clay.
        cv_below: The limit of the clay row that applies.
        factors: None for clay without cover, which keeps a single factor, or if undecided.
        obstacle: Why there is no verdict.
        remarks: What the engineer should know.
        rival: The circle that is the obstacle or, with the remark `clay_circle`, the least safe
            of those through clay.
    """

    slips: dict[str, Slip]
    ground: GroundType
    suggested: GroundType
    clay_share: float
    cover_m: float
    cv_below: float | None
    factors: PartialFactors | None
    obstacle: Obstacle | None
    remarks: tuple[Remark, ...]
    rival: Slip | None = None

    @property
    def required_safety_factor(self) -> float | None:
        if self.obstacle:
            return None
        return self.factors.required_safety_factor if self.factors else SINGLE_SAFETY_FACTOR

    @property
    def ratio(self) -> float | None:
        """γS Sk / (γΔM γR Rk), which must not exceed 1. None if undecided, or if R is zero."""
        required, found = self.required_safety_factor, self.slips["fellenius"].safety_factor
        return required / found if required and found else None

    @property
    def verdict(self) -> Verdict:
        if self.obstacle:
            return "undecided"
        return "met" if self.ratio is not None and self.ratio <= 1 else "not_met"


def critical_circles(section: Section, smallest_m: float = SMALLEST_M) -> dict[str, Slip]:
    """The critical circle of each method, and of the 2007 check if `structure` is given."""
    grounds = grounds_of(section)
    slips: dict[str, Slip] = {each: least_safe(grounds, each, smallest_m) for each in METHODS}
    if section.structure:
        slips["material_factors"] = material_factor_check(section, smallest_m=smallest_m)
    return slips


def check_design(section: Section, *, smallest_m: float = SMALLEST_M) -> DesignCheck:
    """Find the critical circles, choose the row of the published factors, and apply it.

    Args:
        smallest_m: The least length of arc, and the least radius or, without a pass point, chord.

    Raises:
        SectionError: If no circle inside the model is driven to slide.
    """
    slips = critical_circles(section, smallest_m)
    check = _by_critical_circle(section, slips)
    if check.verdict != "met":
        return check

    if lwl_above_water_m(section, slips["fellenius"].circle.toward) > 0:
        return _undecided(check, "two_sea_levels", None)

    # A circle that fails settles the matter. One that holds may hide another that does not.
    enough = _strictest(section.clay_cv)
    is_uphill = slides_uphill(section)
    if (is_uphill or not section.pass_through) and (rival := other_way(section, smallest_m)):
        turned = replace(section, slides_toward=rival.circle.toward)
        is_met = _by_critical_circle(turned, {"fellenius": rival}).verdict == "met"
        if is_uphill and (rival.safety_factor < enough or not is_met):
            return _undecided(check, "other_way", rival)
        if rival.safety_factor < min(enough, slips["fellenius"].safety_factor):
            check = replace(check, remarks=(*check.remarks, "weaker_other_way"))
    if (rival := beyond_the_sides(section, smallest_m)) and rival.safety_factor < enough:
        return _undecided(check, "too_narrow", rival)
    return check if section.ground else _against_other_rows(section, check, smallest_m)


def frictional_cover_m(slices: Slices) -> Floats:
    """The height through which each arc falls in fill and sand, from the scarp to the clay.

    A crack does not count, nor does sand that lies below the last clay on the way down.
    """
    roles = np.array([layer.role for layer in slices.ground.section.layers])
    is_clay = (roles == "native_clay")[slices.layer]
    radius = slices.spread(slices.circles.radius)
    edges = (slices.sin + np.array([[-1], [1]]) * slices.width / (2 * radius)).clip(0, 1)
    fall = -radius * np.diff(np.sqrt(1 - edges**2), axis=0)[0]
    clay_so_far = np.cumsum(is_clay)
    above_clay = clay_so_far > slices.spread((clay_so_far - is_clay)[slices.first])
    above_clay |= slices.spread(slices.total(is_clay * 1.0)) == 0
    return slices.total(fall * (np.isin(roles, FRICTIONAL_ROLES)[slices.layer] & above_clay))


def suggested_ground(section: Section, circle: Circle) -> GroundType:
    """The row of the factors' table that a circle points to."""
    slices = slices_of(section, [circle])
    if not is_through_clay(slices).item():
        return "sandy"
    return "clay_only" if _is_through_bare_clay(slices).item() else "with_clay"


def _is_through_bare_clay(slices: Slices) -> Flags:
    return is_through_clay(slices) & (frictional_cover_m(slices) < COVER_M - SAME_POINT_M)


def _against_other_rows(section: Section, check: DesignCheck, smallest_m: float) -> DesignCheck:
    """A circle that is safer than the critical one may still fail a stricter row of its own."""
    if check.ground == "sandy" and (rival := through_clay(section, smallest_m)):
        _, factors = _row(suggested_ground(section, rival.circle), section.clay_cv)
        enough = factors.required_safety_factor if factors else _strictest(section.clay_cv)
        if rival.safety_factor < enough:
            return _undecided(check, "clay_circle", rival)
        check = replace(check, remarks=(*check.remarks, "clay_circle"), rival=rival)
    if check.slips["fellenius"].safety_factor < SINGLE_SAFETY_FACTOR:
        bare = least_among(section, _is_through_bare_clay, smallest_m)
        if bare and bare.safety_factor < SINGLE_SAFETY_FACTOR:
            return _undecided(check, "bare_clay_circle", bare)
    return check


def _undecided(check: DesignCheck, obstacle: Obstacle, rival: Slip | None) -> DesignCheck:
    remarks = tuple(each for each in check.remarks if each != "clay_circle")
    return replace(
        check, factors=None, cv_below=None, obstacle=obstacle, rival=rival, remarks=remarks
    )


def _by_critical_circle(section: Section, slips: dict[str, Slip]) -> DesignCheck:
    """The Note's own check, which looks at the critical Fellenius circle alone."""
    slip = slips["fellenius"]
    share, suggested = clay_share(section, slip.circle), suggested_ground(section, slip.circle)
    cover_m = frictional_cover_m(slices_of(section, [slip.circle])).item()
    ground, cv = section.ground or suggested, section.clay_cv

    obstacle: Obstacle | None = None
    if section.seismic_coefficient:
        obstacle = "earthquake"
    elif ground == "with_clay" and cv is None:
        obstacle = "no_clay_cv"
    elif ground != "sandy" and cv is not None and cv >= max(PUBLISHED_WITH_CLAY):
        obstacle = "clay_too_variable"

    applies = remarks_on(section, slip) | {"ground_overruled": ground != suggested}
    remarks = tuple(each for each in get_args(Remark) if applies.get(each))
    cv_below, factors = (None, None) if obstacle else _row(ground, cv)
    return DesignCheck(
        slips, ground, suggested, share, cover_m, cv_below, factors, obstacle, remarks
    )


def _row(ground: GroundType, cv: float | None) -> tuple[float | None, PartialFactors | None]:
    """The CV that the row of Table 3.4 stays below, and its factors, if there is such a row."""
    if ground == "sandy":
        return None, PUBLISHED_SANDY
    rows = PUBLISHED_WITH_CLAY.items() if ground == "with_clay" else ()
    return next((row for row in rows if cv is not None and cv < row[0]), (None, None))


def _strictest(cv: float | None) -> float:
    """The safety factor above which a circle needs no closer look, whatever its ground."""
    if cv is None or cv < max(PUBLISHED_WITH_CLAY):
        return SINGLE_SAFETY_FACTOR
    return next((fs for below, fs in _UNPROPOSED_SAFETY_FACTORS.items() if cv < below), math.inf)
