"""What a run did with each rupture plane, and the great earthquakes that it had none for."""

from collections.abc import Iterator

import polars as pl

from portcal.numerics.rupture_distance import FARTHEST_HYPOCENTRE_KM
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window
from portcal.studies.study import StudyWarning

# Above this a disc is over 200 km across, and can reach the far coast of Japan.
GREAT_MAGNITUDE = 8.5


def table(planes: pl.DataFrame, record: Window, settings: SeismicSettings) -> pl.DataFrame:
    """Give `seismic_ruptures` from the placed planes."""
    event_id = pl.col("event_id")
    return planes.with_columns(
        status=pl.when(not settings.uses_ruptures)
        .then(pl.lit("turned_off"))
        .when(event_id.is_null())
        .then(pl.lit("no_earthquake"))
        .when(pl.col("hypocentre_km") > FARTHEST_HYPOCENTRE_KM)
        .then(pl.lit("too_far"))
        .when(event_id.is_in(record.mainshocks["event_id"].implode()))
        .then(pl.lit("used"))
        .otherwise(pl.lit("not_counted"))
    )


def find_warnings(planes: pl.DataFrame, record: Window) -> Iterator[StudyWarning]:
    """Name the faulty ruptures of `table`, and the great mainshocks that have no plane in use."""
    for rupture in planes.unique("time", keep="first", maintain_order=True).iter_rows(named=True):
        details = {"name": rupture["name"], "time": f"{rupture['time']:%Y-%m-%d %H:%M:%S}"}
        if rupture["status"] == "no_earthquake":
            yield StudyWarning("rupture_without_earthquake", details)
        elif rupture["status"] == "too_far":
            yield StudyWarning("rupture_too_far", details | {"km": round(rupture["hypocentre_km"])})

    great = record.mainshocks.filter(pl.col("magnitude") > GREAT_MAGNITUDE)
    lacking = great.join(planes.filter(status="used"), on="event_id", how="anti").sort("time")
    for time, magnitude in lacking.select("time", "magnitude").iter_rows():
        details = {"magnitude": f"{magnitude:g}", "time": f"{time:%Y-%m-%d %H:%M:%S}"}
        yield StudyWarning("great_without_rupture", details)
