"""NOWPHAS wave records. The layout follows other programs' readers, not the agency's own files.

After one header line, each record is `(I4,3I2,2I6,4(F6.2,F6.1),I6)`: year, month, day, hour, flag,
number of waves, height and period of the mean, significant, one-tenth and highest wave, and
direction. Twenty-minute files have the minute after the hour.
"""

import re
from itertools import takewhile

import polars as pl

from portcal.ingest import times
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.formats import station_table
from portcal.ingest.formats.plain_waves import heights, series_batch
from portcal.ingest.source import Source
from portcal.ingest.tables.sheets import split_lines
from portcal.ingest.tables.text_table import TextTable

_PAIR, _DECIMAL = "[ 0-9][0-9]", r" +-?[0-9]*\.[0-9]+"
_RECORD = (
    rf"^(?P<year>[0-9]{{4}})(?P<month>{_PAIR})(?P<day>{_PAIR})(?P<hour>{_PAIR})(?P<minute>{_PAIR})?"
    rf" +[0-9]+ +[0-9]+(?:{_DECIMAL}){{2}}(?P<wave_height>{_DECIMAL})"
    rf"(?:{_DECIMAL}){{5}} +-?[0-9]+\s*$"
)
_RECORD_START = r"[0-9]{4}[ 0-9]{6}"
_FILE_NAME = r"(?i)h(\d{3})[0-9e]\."  # h207e.010.txt is station 207 in 2010


def recognise(source: Source) -> bool:
    return any(re.match(_RECORD, line) for line in source.head[:10])


def read(source: Source, stored: Stored) -> Batch:
    # Files that were joined end to end repeat their header.
    titles = takewhile(lambda line: not re.match(_RECORD_START, line), source.head)
    lines = split_lines(source.text).filter(
        pl.col("text").str.contains(r"\S"), ~pl.col("text").is_in(["", *titles])
    )
    TextTable(source, lines.rename({"text": "record"})).refuse(
        "record",
        ~lines["text"].str.contains(_RECORD),
        "is cut off or damaged: a NOWPHAS record has a time and eleven numbers.",
    )
    fields = lines.select("line", pl.col("text").str.extract_groups(_RECORD)).unnest("text")
    cells = fields.with_columns(pl.exclude("line").str.strip_chars()).with_columns(
        pl.col("minute").fill_null("0")
    )
    if source.options.station is None and (
        code := re.match(_FILE_NAME, source.name.rpartition("/")[2])
    ):
        cells = cells.with_columns(station=pl.lit(f"NOWPHAS {code[1]}"))
    table = TextTable(
        source, cells, {"wave_height": "significant wave height"}, {"wave_height": {"m": 1.0}}
    )
    site_id, sites = station_table.sites_of(table, stored)
    values = heights(table, "wave_height").with_columns(
        site_id, station_table.periods(table, times.JAPAN)["time"]
    )
    note = (
        "The NOWPHAS layout is not checked against the agency's files, and its flag is not read. "
        "Compare a few stored heights with the file."
    )
    return station_table.joined(
        series_batch(source, values, stored), sites, Batch([], notes=[note])
    )


FORMAT = Format("NOWPHAS wave record", "waves", recognise, read)
