"""The shortest distance to the rectangles of one earthquake's rupture."""

from collections.abc import Iterable, Mapping
from dataclasses import fields

import numpy as np

from portcal.numerics.arrays import Floats
from portcal.numerics.geodesy import unit_vectors
from portcal.numerics.hazard.geometry import Plane, Planes

PLANE_COLUMNS = tuple(field.name for field in fields(Plane))
# A hypocentre lies on its rupture. This allows for the error of an early one.
FARTHEST_HYPOCENTRE_KM = 100.0


def rupture_km(
    planes: Iterable[Mapping[str, float]], lat_deg: Floats, lon_deg: Floats, depth_km: float = 0.0
) -> Floats:
    """Measure from a depth under each place. Each plane has the `PLANE_COLUMNS`."""
    surface = Planes(tuple(Plane(*(plane[name] for name in PLANE_COLUMNS)) for plane in planes))
    return surface.distance_km(unit_vectors(lat_deg, lon_deg), depth_km, within_km=np.inf)


def hypocentre_km(
    planes: Iterable[Mapping[str, float]], lat_deg: float, lon_deg: float, depth_km: float
) -> float:
    return rupture_km(planes, np.array([lat_deg]), np.array([lon_deg]), depth_km).item()
