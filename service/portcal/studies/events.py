"""What the studies of earthquakes share."""

import polars as pl

from portcal.numerics import declustering

_MICROSECONDS_PER_DAY = 86_400e6


def mainshocks_of(events: pl.DataFrame) -> pl.DataFrame:
    """Leave out foreshocks and aftershocks. The rest keep their order."""
    days = events["time"].dt.epoch("us").to_numpy() / _MICROSECONDS_PER_DAY
    lat, lon, magnitude = (events[name].to_numpy() for name in ("lat", "lon", "magnitude"))
    return events.filter(declustering.mainshocks(days, lat, lon, magnitude))
