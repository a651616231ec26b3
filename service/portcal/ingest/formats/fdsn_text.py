"""The text format of FDSN event services: cells between bars, times in UTC, depths in km."""

from portcal.ingest.earthquakes.bad_cells import read_utc_rows
from portcal.ingest.earthquakes.records import DEPTH_UNITS
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import find_header, read_table
from portcal.ingest.tables.roles import Role

ROLES = [
    Role("id", ["EventID"]),
    Role("time"),
    Role("latitude"),
    Role("longitude", ["Longtitude"]),  # as some services spell it
    Role("depth", units=DEPTH_UNITS),
    Role("magnitude"),
    Role("agency", ["Author"]),
    Role("contributor"),
    Role("catalog", required=False),
    Role("magnitude_type", ["MagType"], required=False),
    Role("place", ["EventLocationName"], required=False),
    Role("type", ["EventType"], required=False),
]


def recognise(source: Source) -> bool:
    return find_header(source, ROLES) is not None


def read(source: Source, stored: Stored) -> Batch:
    table = read_table(source, ROLES, may_be_empty=True, is_published=True)
    author, contributor, catalog = (
        table.text(name, required=False) for name in ("agency", "contributor", "catalog")
    )
    agency = author.fill_null(contributor).fill_null(catalog)
    # USGS serves solutions of other networks too, and they are its catalogue all the same.
    is_usgs = contributor.str.contains(r"^(?:us|official|iscgem|iscgemsup|cent)$").fill_null(False)
    table = table.with_text("agency", agency.set(is_usgs, "USGS"))
    return read_utc_rows(table)


FORMAT = Format("FDSN event text", "earthquakes", recognise, read)
