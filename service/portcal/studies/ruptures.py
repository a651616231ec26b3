"""Rupture planes, which travel with their earthquakes in the column `planes` of the events."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields

import numpy as np
import polars as pl

from portcal.numerics.arrays import Floats
from portcal.numerics.geodesy import unit_vectors
from portcal.numerics.hazard.geometry import Plane, Planes

PLANE_COLUMNS = tuple(field.name for field in fields(Plane))
# A hypocentre lies on its rupture. This allows for the error of an early one.
FARTHEST_KM = 100.0

_HYPOCENTRE = ("event_lat", "event_lon", "event_depth_km")


def placed(planes: pl.DataFrame) -> pl.DataFrame:
    """Turn the hypocentre beside each plane into its distance from the event's nearest plane."""
    distances_km = {}
    for (event_id,), own in planes.drop_nulls("event_id").group_by("event_id"):
        lat, lon, depth_km = (own[name].to_numpy()[:1] for name in _HYPOCENTRE)
        surface = _surface(own.select(PLANE_COLUMNS).to_dicts())
        distances_km[event_id] = distance_km(surface, lat, lon, depth_km.item()).item()
    column = [distances_km.get(event_id) for event_id in planes["event_id"]]
    return planes.drop(_HYPOCENTRE).with_columns(hypocentre_km=pl.Series(column, dtype=pl.Float64))


def misplaced(planes: pl.DataFrame) -> pl.DataFrame:
    """Give one row for each `placed` rupture that has no earthquake, or lies far from it."""
    return planes.filter(~_is_near()).unique("time", keep="first", maintain_order=True)


def attached(events: pl.DataFrame, planes: pl.DataFrame) -> pl.DataFrame:
    """Give the events their `placed` planes, unless those lie far from them."""
    by_event = planes.filter(_is_near()).group_by("event_id").agg(planes=pl.struct(PLANE_COLUMNS))
    return events.join(by_event, on="event_id", how="left", maintain_order="left")


def surfaces(events: pl.DataFrame) -> Iterator[tuple[int, Planes]]:
    """Give the position and the rupture of each event that has one."""
    if "planes" in events.columns:
        for position in events["planes"].is_not_null().arg_true():
            yield position, _surface(events["planes"][position])


def distance_km(surface: Planes, lat_deg: Floats, lon_deg: Floats, depth_km: float = 0.0) -> Floats:
    return surface.distance_km(unit_vectors(lat_deg, lon_deg), depth_km, within_km=np.inf)


def _surface(planes: Iterable[Mapping[str, float]]) -> Planes:
    return Planes(tuple(Plane(**plane) for plane in planes))


def _is_near() -> pl.Expr:
    return (pl.col("hypocentre_km") <= FARTHEST_KM).fill_null(False)
