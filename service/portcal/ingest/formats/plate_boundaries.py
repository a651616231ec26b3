"""The shipped plate boundaries, which are a plain table of faults."""

from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.formats import faults
from portcal.ingest.formats.shipped_faults import as_shipped
from portcal.ingest.source import Source


def read(source: Source, stored: Stored) -> Batch:
    return as_shipped(faults.FORMAT.read(source, stored))


FORMAT = Format(
    "table of plate boundaries",
    "faults",
    lambda source: False,
    read,
    shipped=["plate_boundaries.csv"],
)
