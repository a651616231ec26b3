"""Rupture planes, which travel with their earthquakes in the column `planes` of the events."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np
import polars as pl

from portcal.numerics.arrays import Floats
from portcal.numerics.geodesy import unit_vectors
from portcal.numerics.hazard.geometry import Plane, Planes

PLANE_COLUMNS = tuple(field.name for field in fields(Plane))


def surfaces(events: pl.DataFrame) -> Iterator[tuple[int, Planes]]:
    """Give the position and the rupture of each event that has one."""
    if "planes" in events.columns:
        for position in events["planes"].is_not_null().arg_true():
            yield position, Planes(tuple(Plane(**plane) for plane in events["planes"][position]))


def distance_km(surface: Planes, lat_deg: Floats, lon_deg: Floats, depth_km: float = 0.0) -> Floats:
    return surface.distance_km(unit_vectors(lat_deg, lon_deg), depth_km, within_km=np.inf)
