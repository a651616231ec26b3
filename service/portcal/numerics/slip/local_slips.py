"""Tell a local slip at the surface from the deep circle that a section is designed for.

Bare sand slides at the edge of a load or along a steep face, on circles that are the less safe
the thinner they are. Such a slip is a matter of paving or armour, and says nothing of the whole.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.slip.circle_slices import CircleSlices
from portcal.numerics.slip.evaluation import Objective
from portcal.numerics.slip.ground import Ground
from portcal.numerics.slip.methods import FELLENIUS, SlipMethod
from portcal.numerics.slip.search import Slip, search, slip_of
from portcal.numerics.slip.section import STRENGTHLESS_ROLES, SectionError, has_role

_SKIN_M, _LOCAL_DEPTHS_M = 1.0, (2.0, 4.0)
_FULL_RELIEF_M = 10.0  # in a lower section those depths shrink in proportion
_CLEAR = 1.1  # a circle less than this many times the least depth is only held there by it


class DeepSearch(NamedTuple):
    """The least of the circles that are at least so deep, and the local slip if it is lower."""

    slices: CircleSlices
    least_depth_m: float
    local: CircleSlices | None


class DeepSlip(NamedTuple):
    """The same as records."""

    slip: Slip
    least_depth_m: float
    local: Slip | None


def depths_m(slices: CircleSlices) -> Floats:
    """The greatest depth of each arc below the surface, or below any armour without strength."""
    ground = slices.ground
    has_strength = np.append(~has_role(ground.section, *STRENGTHLESS_ROLES), [True, False])
    first = has_strength[ground.layer].argmax(axis=1)  # the air has none, and the floor is firm
    top, top_slope = ground.lines[:, slices.strip, first[slices.strip] - 1]
    return np.maximum.reduceat(top + top_slope * slices.x - slices.base_y, slices.first)


def deeper_than(least_m: float, objective: Objective) -> Objective:
    """The objective on circles that are at least so deep, and NaN on the others."""
    if not least_m:
        return objective
    return lambda slices: np.where(depths_m(slices) >= least_m, objective(slices), np.nan)


def deep_search(grounds: Sequence[Ground], objective: Objective) -> DeepSearch:
    """Find the circle on which an objective is least, passing over one under 2 m deep.

    The least of the deeper circles may be the same slip grown to the limit, and then 4 m is
    tried. If no circle stands clear of that either, the section has no deeper way of failing,
    and only circles under 1 m deep are passed over.

    Raises:
        SectionError: If no circle inside the model is driven to slide.
    """
    scale = min(float(np.ptp(grounds[0].surface[:, 1])) / _FULL_RELIEF_M, 1.0)
    least = search(grounds, objective)
    depth_m, unrestricted = depths_m(least).item(), DeepSearch(least, 0.0, None)

    def deeper(limit_m: float) -> DeepSearch | None:
        try:
            return DeepSearch(search(grounds, deeper_than(limit_m, objective)), limit_m, least)
        except SectionError:
            return None

    if depth_m >= scale * _LOCAL_DEPTHS_M[0]:
        return unrestricted
    for limit_m in (scale * depth for depth in _LOCAL_DEPTHS_M):
        if (found := deeper(limit_m)) and depths_m(found.slices).item() >= _CLEAR * limit_m:
            return found
    return (depth_m < scale * _SKIN_M and deeper(scale * _SKIN_M)) or unrestricted


def deep_slip(grounds: Sequence[Ground], method: SlipMethod = FELLENIUS) -> DeepSlip:
    """The critical circle of a method, with any local slip set beside it."""

    def record(slices: CircleSlices) -> Slip:
        return slip_of(slices, method.admissible_factors(slices).item())

    slices, least_depth_m, local = deep_search(grounds, method.admissible_factors)
    return DeepSlip(record(slices), least_depth_m, record(local) if local else None)
