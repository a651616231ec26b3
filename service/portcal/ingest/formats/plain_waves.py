"""A plain table of significant wave heights: a time series, or a list of storm peaks."""

import re
from datetime import timedelta

import polars as pl

from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.formats import station_table
from portcal.ingest.formats.station_table import QUALITY, RECORD_YEARS, STATION, WHEN
from portcal.ingest.formats.station_values import values_batch
from portcal.ingest.formats.storm_peaks import peaks_batch
from portcal.ingest.headings import TIMEZONE, Column, fold
from portcal.ingest.source import Source
from portcal.ingest.stations import with_names
from portcal.ingest.table import Table, read_table

_UNITS = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 1.0),
    "cm": 0.01,
    "mm": 0.001,
    "ft": 0.3048,
    "feet": 0.3048,
}
_SIGNIFICANT = Column(
    "significant_wave_height",
    [
        *("significant height", "sig wave height", "hs", "hsig", "h1/3", "hm0", "swh", "wvht"),
        *("peak hs", "storm peak hs", "有義波高", "有義波波高", "最大有義波高", "年最大有義波高"),
    ],
    units=_UNITS,
)
_HEIGHT = Column("wave_height", ["peak wave height", "storm peak", "波高"], units=_UNITS)
_HIGHEST_M = 30
_CODES_IN_METRES = r"^(?:99|99\.99|999\.9|9999|66\.66|77\.77)$"  # of NDBC and NOWPHAS
_FEW_ROWS = 10


def recognise(source: Source) -> bool:
    return station_table.best_column(source, (_SIGNIFICANT, _HEIGHT)) is not None


def read(source: Source, stored: Stored) -> Batch:
    column = station_table.best_column(source, (_SIGNIFICANT, _HEIGHT)) or _HEIGHT
    table = read_table(source, [column, STATION, QUALITY, RECORD_YEARS, TIMEZONE, *WHEN])
    station_table.refuse_unit_in_title(table, column)
    station_table.refuse_foreign_codes(table, column.name)
    site_id, sites = station_table.sites_of(table, stored)
    values = heights(table, column.name).with_columns(site_id)
    if not station_table.has_periods(table):
        return station_table.joined(peaks_batch(table, values, stored), sites)

    values = values.with_columns(station_table.periods(table))
    has_length = source.options.years is not None or RECORD_YEARS.name in table
    if _are_peaks(values, has_length, stored):
        return station_table.joined(peaks_batch(table, values, stored), sites)
    unused = ["The record length given is not used: a time series shows its own."] * has_length
    batch = series_batch(source, values, stored)
    return station_table.joined(batch, sites, Batch([], notes=unused))


def heights(table: Table, name: str) -> pl.DataFrame:
    """Give `line`, `value` in metres and `quality`. A code for a missing value gives null."""
    table, quality = station_table.without_marks(table, name)
    if not re.search("(cm|mm|ft|feet)$", fold(table.headings[name])):
        text = table.text(name, required=False)
        plain = text.str.normalize("NFKC").str.replace(",", ".")
        is_code = plain.str.replace(r"(\.\d*[1-9])0+$|\.0+$", "$1").str.contains(_CODES_IN_METRES)
        table = table.with_text(name, text.set(is_code.fill_null(False), None))
    hint = "Leave a missing value empty, and name any unit but metres in the heading."
    value = table.numbers(name, 0, _HIGHEST_M, required=False, hint=hint)
    return pl.DataFrame({"line": table.lines, "value": value, "quality": quality})


def series_batch(source: Source, values: pl.DataFrame, stored: Stored) -> Batch:
    """Make the batch of a time series. Each height is of one moment."""
    listed = stored("wind_wave.peak_lists").join(values, on="site_id", how="semi")
    if not listed.is_empty():
        station, ingest_id = with_names(listed, stored).select("station", "ingest_id").row(0)
        raise source.error(
            f"{station} has a list of storm peaks, which a time series cannot join. Retract "
            f"ingest {ingest_id}, or give this file another name with --station."
        )
    return values_batch(source, "wave", values.with_columns(days=pl.lit(0, pl.Int64)), stored)


def _are_peaks(values: pl.DataFrame, has_length: bool, stored: Stored) -> bool:
    """Heights over a day apart are storms, unless they are a few or mend a stored series."""
    if (values["days"] > 1).any():
        return True
    times = values.select("site_id", "time").unique().sort("site_id", "time")
    spacing = times.select(pl.col("time").diff().over("site_id").median()).item()
    if spacing is not None and spacing <= timedelta(days=1):
        return False
    in_series = values["site_id"].is_in(stored("wind_wave.wave_series")["site_id"].implode())
    return has_length or not (values.height < _FEW_ROWS or in_series.all())


FORMAT = Format("plain wave table", "waves", recognise, read, is_plain=True)
