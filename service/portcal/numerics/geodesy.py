"""Distances on a spherical Earth."""

import numpy as np
from numpy.typing import ArrayLike

from portcal.numerics.arrays import Floats

EARTH_RADIUS_KM = 6371.0


def unit_vectors(lat_deg: ArrayLike, lon_deg: ArrayLike) -> Floats:
    """Give points on the unit sphere, with x, y and z along a new first axis."""
    lat, lon = np.broadcast_arrays(np.radians(lat_deg), np.radians(lon_deg))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def great_circle_km(
    lat_deg: ArrayLike, lon_deg: ArrayLike, other_lat_deg: ArrayLike, other_lon_deg: ArrayLike
) -> Floats:
    """Give the distance between two sets of points, which broadcast against each other.

    Going by the chord keeps short distances exact and the sines outside the broadcast.
    """
    here, there = unit_vectors(lat_deg, lon_deg), unit_vectors(other_lat_deg, other_lon_deg)
    squared = (here[0] - there[0]) ** 2
    for a, b in zip(here[1:], there[1:], strict=True):
        squared += (a - b) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(np.sqrt(squared) / 2, 1.0))
