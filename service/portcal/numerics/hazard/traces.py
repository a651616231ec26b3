"""A mapped trace of a crustal fault as one source: its rectangle, magnitude and interval."""

import math
from typing import NamedTuple

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.geodesy import EARTH_RADIUS_KM, unit_vectors
from portcal.numerics.hazard.geometry import Plane, bearing_deg
from portcal.numerics.hazard.ground_motion import crustal_moment_magnitude

SHORTEST_KM = 10.0
# Assumed: the crust breaks from this depth down, through a layer this thick.
TOP_DEPTH_KM = 2.0
LAYER_KM = 15.0

_POINTS_AT_ONCE = 500


class Chord(NamedTuple):
    """The line between a trace's two farthest points, as unit vectors."""

    start: Floats
    end: Floats
    length_km: float


def chord(lat_deg: Floats, lon_deg: Floats) -> Chord:
    points = unit_vectors(lat_deg, lon_deg)
    least, ends = math.inf, (0, 0)
    for first in range(0, points.shape[1], _POINTS_AT_ONCE):
        cosines = points[:, first : first + _POINTS_AT_ONCE].T @ points
        row, column = divmod(int(cosines.argmin()), points.shape[1])
        if cosines[row, column] < least:
            least, ends = cosines[row, column], (first + row, column)
    start, end = (points[:, place] for place in sorted(ends))
    half_chord = min(float(np.linalg.norm(end - start)) / 2, 1.0)
    return Chord(start, end, 2 * EARTH_RADIUS_KM * math.asin(half_chord))


def rectangle(line: Chord, dip_deg: float, dip_direction_deg: float | None) -> Plane:
    """Hang a plane from a chord, dipping to the side of a bearing. With none it is vertical."""
    start, end = line.start, line.end
    if dip_direction_deg is None:
        dip_deg = 90.0
    elif math.sin(math.radians(dip_direction_deg - bearing_deg(start, end))) < 0:
        start, end = end, start
    return Plane(
        lat=math.degrees(math.asin(start[2])),
        lon=math.degrees(math.atan2(start[1], start[0])),
        top_depth_km=TOP_DEPTH_KM,
        length_km=line.length_km,
        width_km=min(line.length_km, LAYER_KM / math.sin(math.radians(dip_deg))),
        strike_deg=bearing_deg(start, end),
        dip_deg=dip_deg,
    )


def jma_magnitude(length_km: float) -> float:
    """Solve log L = 0.6 Mj − 2.9 (Matsuda 1975)."""
    return (math.log10(length_km) + 2.9) / 0.6


def moment_magnitude(length_km: float) -> float:
    return crustal_moment_magnitude(jma_magnitude(length_km))


def mean_interval_years(length_km: float, slip_mm_per_year: float) -> float:
    """Divide one earthquake's slip, log D = 0.6 Mj − 4.0 in m, by the slip rate.

    The relation is Matsuda's (1975), and has not been checked against the printed paper.
    """
    return 1000 * 10 ** (0.6 * jma_magnitude(length_km) - 4.0) / slip_mm_per_year
