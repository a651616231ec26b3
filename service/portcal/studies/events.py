"""What the studies of earthquakes share."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import polars as pl

from portcal.numerics import declustering
from portcal.numerics.arrays import Flags, Floats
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
    return events.filter(_mainshocks(np.array(_origins(events), dtype=float).tobytes()))


@lru_cache(maxsize=4)  # one run declusters the same events for four studies
def _mainshocks(origins: bytes) -> Flags:
    return declustering.mainshocks(*np.frombuffer(origins).reshape(4, -1))


def mainshocks_by_year(events: pl.DataFrame, years: Sequence[int]) -> Flags:
    """Flag the mainshocks of the catalogue as it stood at the end of each `year`, as rows."""
    origins, of_year = _origins(events), events["year"].to_numpy()
    ends = [origins[0][of_year <= year].max(initial=-np.inf) for year in years]
    return declustering.mainshocks_until(ends, *origins)


def _origins(events: pl.DataFrame) -> list[Floats]:
    days = events["time"].dt.epoch("us").to_numpy() / _MICROSECONDS_PER_DAY
    return [days, *(events[name].to_numpy() for name in ("lat", "lon", "magnitude"))]
