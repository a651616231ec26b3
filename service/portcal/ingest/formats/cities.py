"""The shipped cities: sites of the hazard study that belong to no zone."""

import polars as pl

from portcal.ingest.format import Batch, Format, Rows, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import read_table
from portcal.ingest.tables.roles import Role

_LABELS = ["site_id", "name_ja", "name_en", "prefecture"]


def read(source: Source, stored: Stored) -> Batch:
    table = read_table(source, [Role(name) for name in [*_LABELS, "lat", "lon"]], is_published=True)
    cities = table.cells.select(
        "line",
        *_LABELS,
        lat=table.latitudes("lat"),
        lon=table.longitudes("lon"),
        in_calibration=False,
    )
    return Batch([Rows("sites", cities.with_columns(kind=pl.lit("city")), key=["site_id"])])


FORMAT = Format("table of cities", "sites", lambda source: False, read, shipped=["cities.csv"])
