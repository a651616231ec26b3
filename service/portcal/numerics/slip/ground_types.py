"""Which row of the published factors a circle falls under (NILIM Technical Note 955, 3.3)."""

import math
from typing import Literal, get_args

import numpy as np

from portcal.numerics.arguments import require_choice
from portcal.numerics.arrays import Flags, Floats
from portcal.numerics.slip.circle_slices import CircleSlices, slices_of
from portcal.numerics.slip.equilibrium import resistance_shares
from portcal.numerics.slip.ground import SAME_POINT_M
from portcal.numerics.slip.material_factors import SINGLE_SAFETY_FACTOR
from portcal.numerics.slip.partial_factors import (
    PUBLISHED_SANDY,
    PUBLISHED_WITH_CLAY,
    PartialFactors,
)
from portcal.numerics.slip.section import FRICTIONAL_ROLES, Circle, GroundType, Section, has_role

RowObstacle = Literal["earthquake", "no_clay_cv", "clay_too_variable"]

THIN_CLAY_SHARE = 0.10  # of R. The Note gives no number; this one sorts its sections as it does
COVER_M = 5.0
# Table H.1: what clay needs whose CV is below these. The Note computes them, but proposes neither.
_UNPROPOSED_SAFETY_FACTORS = {0.40: 1.472, 0.60: 1.836}


def clay_share(section: Section, circle: Circle) -> float:
    """The share of the Fellenius resistance on a circle that comes from `native_clay`."""
    return resistance_shares(slices_of(section, [circle]), "native_clay").item()


def frictional_cover_m(slices: CircleSlices) -> Floats:
    """The height through which each arc falls in fill and sand, from the scarp to the clay.

    A crack does not count, nor does sand that lies below the last clay on the way down.
    """
    section = slices.ground.section
    is_clay = has_role(section, "native_clay")[slices.layer]
    radius = slices.spread(slices.circles.radius)
    edges = (slices.sin + np.array([[-1], [1]]) * slices.width / (2 * radius)).clip(0, 1)
    fall = -radius * np.diff(np.sqrt(1 - edges**2), axis=0)[0]
    clay_so_far = np.cumsum(is_clay)
    above_clay = clay_so_far > slices.spread((clay_so_far - is_clay)[slices.first])
    above_clay |= slices.spread(slices.total(is_clay.astype(float))) == 0
    return slices.total(fall * (has_role(section, *FRICTIONAL_ROLES)[slices.layer] & above_clay))


def is_through_clay(slices: CircleSlices) -> Flags:
    return resistance_shares(slices, "native_clay") >= THIN_CLAY_SHARE


def is_through_bare_clay(slices: CircleSlices) -> Flags:
    return is_through_clay(slices) & (frictional_cover_m(slices) < COVER_M - SAME_POINT_M)


def suggested_ground(section: Section, circle: Circle) -> GroundType:
    """The row of Table 3.4 that a circle points to."""
    slices = slices_of(section, [circle])
    if not is_through_clay(slices).item():
        return "sandy"
    return "clay_only" if is_through_bare_clay(slices).item() else "with_clay"


def row_obstacle(section: Section, ground: GroundType) -> RowObstacle | None:
    """Why the Note gives no verdict on a section in that ground, or None if it gives one."""
    require_choice("ground", ground, get_args(GroundType))
    if section.seismic_coefficient:
        return "earthquake"
    if section.clay_cv is None:
        return "no_clay_cv" if ground == "with_clay" else None
    is_too_variable = ground != "sandy" and section.clay_cv >= max(PUBLISHED_WITH_CLAY)
    return "clay_too_variable" if is_too_variable else None


def published_row(
    ground: GroundType, cv: float | None
) -> tuple[float | None, PartialFactors | None]:
    """The CV that the row of Table 3.4 stays below, and its factors. None for what it lacks."""
    fitting = (row for row in PUBLISHED_WITH_CLAY.items() if cv is not None and cv < row[0])
    return {
        "sandy": (None, PUBLISHED_SANDY),
        "with_clay": next(fitting, (None, None)),
        "clay_only": (None, None),
    }[ground]


def strictest_safety_factor(cv: float | None) -> float:
    """The safety factor that is enough in any ground whose clay has this CV."""
    if cv is None or cv < max(PUBLISHED_WITH_CLAY):
        return SINGLE_SAFETY_FACTOR
    return next((fs for below, fs in _UNPROPOSED_SAFETY_FACTORS.items() if cv < below), math.inf)
