"""Cases of PEER's verification Set 1 (report 2018/03), through the product's sources and sums.

The cases prescribe a relation and floating ruptures that portcal lacks, so those are made here.
"""

import json
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from matplotlib.path import Path as Polygon
from numpy.typing import ArrayLike

from portcal.numerics.arrays import Floats
from portcal.numerics.attenuation.relation import Tectonics
from portcal.numerics.geodesy import unit_vectors
from portcal.numerics.hazard.area import AreaCells, DepthLayer, area_rate_function
from portcal.numerics.hazard.faults import Fault, Rupture
from portcal.numerics.hazard.geometry import Plane, Planes
from portcal.numerics.hazard.occurrence import Poisson

# The largest gap that each case may show, in per cent, where the chance is above SMALLEST.
LIMITS_PERCENT = {"1": 0.1, "8a": 2, "8b": 2, "8c": 2, "10": 3, "11": 6}
SMALLEST = 1e-5

_CELL_DEG = 0.01
_FLOATING_STEP_KM = 0.25
_CUTS = {
    "none": None,
    "untruncated": math.inf,
    "upper tail cut at 2 sigma, renormalised": 2.0,
    "upper tail cut at 3 sigma, renormalised": 3.0,
}


@dataclass(frozen=True)
class Sadigh:
    """Sadigh and others (1997) on rock, strike-slip, to M 6.5. Accelerations are in g here."""

    cut_sigmas: float | None

    def exceedance(
        self,
        magnitude: ArrayLike,
        depth_km: ArrayLike,
        distance_km: ArrayLike,
        tectonics: Tectonics,
        acceleration_gal: Floats,
    ) -> Floats:
        size, distance = np.broadcast_arrays(magnitude, distance_km)
        median = -0.624 + size - 2.1 * np.log(distance + np.exp(1.29649 + 0.25 * size))
        margin = median[..., None] - np.log(acceleration_gal)
        if self.cut_sigmas is None:
            return (margin > 0).astype(float)
        tail = scipy.special.ndtr(-self.cut_sigmas)
        uncut = scipy.special.ndtr(margin / (1.39 - 0.14 * size)[..., None])
        return np.maximum(uncut - tail, 0) / (1 - tail)


def largest_gap_percent(folder: Path, name: str) -> float:
    case = json.loads((folder / f"set1_case{name}.json").read_text(encoding="utf-8"))
    sites = unit_vectors(*([site[axis] for site in case["sites"]] for axis in ("lat", "lon")))
    levels, motion = np.array(case["levels_g"]), Sadigh(_CUTS[case["scatter"]])
    if "fault" in case:
        rates = _fault(case).exceedance_rates(sites, levels, motion)
    else:
        by_depth = (
            area_rate_function(_cells(case, km), levels, motion) for km in case["depths_km"]
        )
        rates = np.mean([at(sites) for at in by_depth], axis=0)
    expected = np.array(case["expected_annual_probability"])
    counted = expected > SMALLEST
    return 100 * float(abs(-np.expm1(-rates[counted]) / expected[counted] - 1).max())


def _fault(case: dict[str, Any]) -> Fault:
    whole, [magnitude], [rate] = Plane(**case["fault"]), case["magnitudes"], case["annual_rates"]
    planes = [whole]
    if case["floating"]:  # the cases' faults are vertical
        width = math.sqrt(10 ** (magnitude - 4) / 2)
        planes = [
            replace(whole.part(along, along + 2 * width), top_depth_km=top, width_km=width)
            for along in _offsets_km(whole.length_km - 2 * width)
            for top in whole.top_depth_km + _offsets_km(whole.width_km - width)
        ]
    ruptures = tuple(Rupture(Planes((plane,)), magnitude, magnitude) for plane in planes)
    return Fault("crustal", Poisson(1 / rate), ruptures)


def _offsets_km(room_km: float) -> Floats:
    count = math.ceil(room_km / _FLOATING_STEP_KM)
    return room_km * (np.arange(count) + 0.5) / count


def _cells(case: dict[str, Any], depth_km: float) -> AreaCells:
    border = np.array(case["border_lon_lat"])
    axes = (np.arange(min(axis), max(axis), _CELL_DEG) + _CELL_DEG / 2 for axis in border.T)
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    lon, lat = grid[Polygon(border).contains_points(grid)].T
    area = np.cos(np.radians(lat))
    rates = np.outer(area / area.sum(), case["annual_rates"])[:, None]
    layers = (DepthLayer("crustal", depth_km),)
    return AreaCells(unit_vectors(lat, lon), layers, np.array(case["magnitudes"]), rates)
