"""What the studies of earthquakes share."""

from typing import Any

import polars as pl

from portcal.numerics import declustering
from portcal.studies.study import Selection

_MICROSECONDS_PER_DAY = 86_400e6


def closing_year(selection: Selection[Any], smallest: float) -> int | None:
    """Give the year in which a scenario's later earthquakes count, so that they add no empty years.

    It is None if no file is laid over the data.
    """
    if (first_id := selection.laid_over_from) is None:
        return None
    found = selection.query(
        "scenarios.last_year",
        laid_over_from=first_id,
        smallest=smallest,
        this_year=selection.this_year,
    )
    return found.item()


def mainshocks_of(events: pl.DataFrame) -> pl.DataFrame:
    """Leave out foreshocks and aftershocks. The rest keep their order."""
    days = events["time"].dt.epoch("us").to_numpy() / _MICROSECONDS_PER_DAY
    lat, lon, magnitude = (events[name].to_numpy() for name in ("lat", "lon", "magnitude"))
    return events.filter(declustering.mainshocks(days, lat, lon, magnitude))
