"""JMA's table of a station's annual values (年ごとの値), copied from its web page."""

import re
from dataclasses import replace
from itertools import takewhile

import polars as pl

from portcal.ingest import times
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.formats import station_table
from portcal.ingest.formats.plain_wind import UNITS, speeds
from portcal.ingest.formats.station_values import values_batch
from portcal.ingest.headings import Column, Header, find_header
from portcal.ingest.source import Source
from portcal.ingest.table import table_below

_SPEED = Column("最大風速", units=UNITS)
_NUMBER = re.compile(r"[\d.,]+[\s)\]]*$")
_FIRST_YEAR = 1872  # of observations in Japan, and above any pressure in hPa


def _layout(source: Source) -> tuple[Header, int] | None:
    """Give the headings and their last line. The page spreads them over several rows.

    The years have no heading in the row that names the maximum wind. A table where they have
    one is a plain table.
    """
    header = find_header(source, [_SPEED, station_table.STATION, *station_table.WHEN])
    if header is None or {*header.positions} - {_SPEED.name, "station"}:
        return None
    below = {line: cells for line, cells in header.sheet.head.items() if line > header.line}
    subheadings = takewhile(lambda line: not any(map(_NUMBER.match, below[line])), below)
    last_line = max(subheadings, default=header.line)
    for at in (at for at, heading in enumerate(header.cells) if not heading):
        column = pl.Series(
            [cells[at] for cells in below.values() if at < len(cells)], dtype=pl.String
        )
        if (times.parse_years(column) >= _FIRST_YEAR).any():
            return replace(header, positions={**header.positions, "year": at}), last_line
    return None


def read(source: Source, stored: Stored) -> Batch:
    layout = _layout(source)
    assert layout is not None, "only a recognised file is read"
    header, last_line = layout
    table = table_below(header, after_line=last_line)
    site_id, sites = station_table.sites_of(table, stored)
    values = speeds(table, _SPEED.name, station_table.periods(table)).with_columns(site_id)
    return station_table.joined(values_batch(source, "wind", values, stored), sites)


FORMAT = Format("JMA annual table", "wind", lambda source: _layout(source) is not None, read)
