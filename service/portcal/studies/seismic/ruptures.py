"""Rupture planes, which travel with their earthquakes in the column `planes` of the events."""

from collections.abc import Iterator

import polars as pl

from portcal.numerics.rupture_distance import FARTHEST_HYPOCENTRE_KM, PLANE_COLUMNS, hypocentre_km

_HYPOCENTRE = ("event_lat", "event_lon", "event_depth_km")


def placed(planes: pl.DataFrame) -> pl.DataFrame:
    """Turn the hypocentre beside each plane into its distance from the event's nearest plane."""
    distances_km = {
        event_id: hypocentre_km(own.to_dicts(), *own.select(_HYPOCENTRE).row(0))
        for (event_id,), own in planes.drop_nulls("event_id").group_by("event_id")
    }
    column = [distances_km.get(event_id) for event_id in planes["event_id"]]
    return planes.drop(_HYPOCENTRE).with_columns(hypocentre_km=pl.Series(column, dtype=pl.Float64))


def attached(events: pl.DataFrame, planes: pl.DataFrame) -> pl.DataFrame:
    """Give the events their `placed` planes, unless those lie far from them."""
    near = planes.filter(pl.col("hypocentre_km") <= FARTHEST_HYPOCENTRE_KM)
    by_event = near.group_by("event_id").agg(planes=pl.struct(PLANE_COLUMNS))
    return events.join(by_event, on="event_id", how="left", maintain_order="left")


def of_events(events: pl.DataFrame) -> Iterator[tuple[int, list[dict[str, float]]]]:
    """Give the position and the planes of each event that has any."""
    if "planes" in events.columns:
        for position in events["planes"].is_not_null().arg_true():
            yield position, events["planes"][position].to_list()
