"""The CSV download of the USGS earthquake catalogue. Times are in UTC."""

import polars as pl

from portcal.ingest.earthquakes.bad_cells import read_utc_rows
from portcal.ingest.earthquakes.records import DEPTH_UNITS, of_agency
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import find_header, read_table
from portcal.ingest.tables.roles import Role

_SHIPPED_HEADING = "time,latitude,longitude,depth,mag,mag_type,event_id,place"
ROLES = [
    Role("time"),
    Role("latitude"),
    Role("longitude"),
    Role("depth", units=DEPTH_UNITS),
    Role("magnitude", ["mag"]),
    Role("magnitude_type", ["magType"]),
    Role("id", ["event_id"]),
    *(Role(name, required=False) for name in ["place", "type", "status"]),
]


def recognise(source: Source) -> bool:
    """Know a download, or rows of the shipped extract whose times still name their zone."""
    if find_header(source, [*ROLES, Role("net", ["updated", "magSource"])]):
        return True
    heading, first, *_ = [*source.head, "", ""]
    return heading == _SHIPPED_HEADING and "+00:00," in first


def read(source: Source, stored: Stored) -> Batch:
    table = of_agency(read_table(source, ROLES, may_be_empty=True, is_published=True), "USGS")
    if "status" in table:
        status, kind = table.text("status", required=False), table.text("type", required=False)
        withdrawn = pl.lit(status).str.to_lowercase() == "deleted"
        kind = pl.select(pl.when(withdrawn).then(status).otherwise(kind)).to_series()
        table = table.with_text("type", kind)
    return read_utc_rows(table)


FORMAT = Format("USGS CSV", "earthquakes", recognise, read, shipped=["earthquakes_usgs_*.csv"])
