"""NOAA's list of significant earthquakes, which is recognised in order to be refused."""

from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import find_header
from portcal.ingest.tables.roles import Role


def recognise(source: Source) -> bool:
    return find_header(source, [Role("EQ_PRIMARY"), Role("FOCAL_DEPTH")]) is not None


def read(source: Source, stored: Stored) -> Batch:
    raise source.error(
        "is NOAA's list of significant earthquakes. It holds damaging events only, often with no "
        "depth and with magnitudes that run high, so it would distort the study. Ingest a full "
        "catalogue instead; or copy the events that you trust into a table with the columns time, "
        "latitude, longitude, depth and magnitude, and ingest that with --timezone UTC."
    )


FORMAT = Format("NOAA significant earthquakes", "earthquakes", recognise, read)
