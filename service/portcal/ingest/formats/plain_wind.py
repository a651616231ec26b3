"""A plain table of wind: station, year or time, and the maximum mean wind speed."""

import re
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import polars as pl

from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.formats import station_table
from portcal.ingest.formats.station_table import QUALITY, STATION, WHEN, japan_time
from portcal.ingest.formats.station_values import values_batch
from portcal.ingest.headings import TIMEZONE, Column
from portcal.ingest.source import Source
from portcal.ingest.stations import with_names
from portcal.ingest.table import Table, read_table

UNITS = {
    **dict.fromkeys(["m/s", "m s-1", "m/sec", "mps", "m/秒"], 1.0),
    **dict.fromkeys(["km/h", "kph"], 1 / 3.6),
    **dict.fromkeys(["kt", "kts", "kn", "knot", "knots", "ノット"], 1852 / 3600),
    "mph": 0.44704,
}
_FASTEST_M_S = 90

_MAXIMUM = Column(
    "max_wind_speed",
    [
        *(
            f"{period}{largest} {mean}wind{speed}"
            for period in ("", "annual ", "monthly ", "daily ")
            for largest in ("max", "maximum")
            for mean in ("", "mean ")
            for speed in (" speed", "")
        ),
        *("wind speed max", "最大風速", "年最大風速", "月最大風速", "日最大風速", "最大平均風速"),
    ],
    units=UNITS,
)
_SPEED = Column("wind_speed", ["wind", "wind velocity", "wspd", "風速"], units=UNITS)
# A column headed "speed" may be of anything, so it is read only under --kind.
_ANY_SPEED = replace(_SPEED, aliases=[*_SPEED.aliases, "speed"])
_MEAN = Column(
    "mean_wind_speed",
    ["mean wind", "average wind speed", "平均風速", "10分間平均風速"],
    units=UNITS,
)
_GUST = Column(
    "gust",
    ["gust speed", "wind gust", "max gust", "max gust speed", "最大瞬間風速", "瞬間風速"],
    units=UNITS,
)


class _Period(NamedTuple):
    """What a list of maxima looks like: how many dates, and how far apart on the median."""

    name: str
    unit: str
    fewest: int
    least_spacing: timedelta
    most_spacing: timedelta


_PERIODS = (
    _Period("year", "1y", 2, timedelta(180), timedelta(1620)),
    _Period("month", "1mo", 6, timedelta(20), timedelta(40)),
)


def recognise(source: Source) -> bool:
    return station_table.best_column(source, (_MAXIMUM, _SPEED, _MEAN, _GUST)) is not None


def read(source: Source, stored: Stored) -> Batch:
    column = station_table.best_column(source, (_MAXIMUM, _ANY_SPEED, _MEAN, _GUST)) or _SPEED
    table = read_table(source, [column, STATION, QUALITY, TIMEZONE, *WHEN])
    heading = table.headings[column.name]
    if column is _GUST:
        cause = "holds gusts. The load needs the maximum mean wind, headed wind_speed or 最大風速."
        raise source.error(cause, column=heading)
    if column is _ANY_SPEED and re.search(r"瞬間|\bgust", station_table.title(source, column)):
        cause = "holds gusts, by the title. If it is the maximum mean wind, head it max_wind_speed."
        raise source.error(cause, column=heading)
    if not station_table.has_periods(table):
        raise source.error("no column is headed year or time. Fiscal years (年度) are not read.")
    station_table.refuse_unit_in_title(table, column)
    station_table.refuse_foreign_codes(table, column.name)
    site_id, sites = station_table.sites_of(table, stored)
    values = speeds(table, column.name, _periods(table, site_id)).with_columns(site_id)
    values, guesses = _with_dated_maxima(with_names(values, stored), stored)
    if column is _MEAN and (values["days"] > 0).any():
        raise source.error(
            "seems to hold averages over whole days or years. The load needs the maximum mean "
            "wind: if that is what this is, head it wind_speed.",
            column=heading,
        )
    batch = values_batch(source, "wind", values, stored)
    return station_table.joined(batch, sites, guesses)


def speeds(table: Table, name: str, periods: pl.DataFrame) -> pl.DataFrame:
    """Give `line`, `value` in m/s and `quality` beside the periods."""
    table, quality = station_table.without_marks(table, name)
    hint = "Leave a missing value empty, and name any unit but m/s in the heading."
    value = table.numbers(name, 0, _FASTEST_M_S, required=False, hint=hint)
    cause = "cannot be the strongest wind of a month or a year. Leave a missing value empty."
    table.refuse(name, (value == 0) & (periods["days"] > 27) & (quality == "good"), cause)
    return periods.with_columns(line=table.lines, value=value, quality=quality)


def _periods(table: Table, site_id: pl.Series) -> pl.DataFrame:
    """A row for each year is its maximum, whatever a date beside it says of when that blew."""
    if "year" in table and "date" in table and "month" not in table:
        years = table.years("year")
        if not pl.DataFrame([site_id, years]).is_duplicated().any():
            return station_table.whole_years(years)
    return station_table.periods(table)


def _with_dated_maxima(values: pl.DataFrame, stored: Stored) -> tuple[pl.DataFrame, Batch]:
    """Let annual or monthly maxima, dated by when they blew, stand for their whole period."""
    stations, notes, warnings = [], [], []
    for (station, site_id), rows in values.group_by("station", "site_id", maintain_order=True):
        if period := _period_of_maxima(rows["time"]):
            wider = station_table.widened(rows["time"], period.unit)
            if (rows["days"] < wider["days"]).all():
                guess = f"{station} has one value a {period.name}, taken as its maximum."
                if site_id in stored("wind_wave.daily_wind_sites")["site_id"]:
                    warnings.append(
                        f"{guess} But its stored record is daily or finer: if these are single "
                        "readings, retract this ingest, or they lower the load."
                    )
                else:
                    notes.append(guess)
                rows = rows.with_columns(wider)
        stations.append(rows)
    return pl.concat(stations), Batch([], notes=notes, warnings=warnings)


def _period_of_maxima(time: pl.Series) -> _Period | None:
    """Tell one date in each year or month from a few scattered readings."""
    dates = pl.select(japan_time(pl.lit(time)).unique().sort()).to_series()
    spacing = dates.diff().median()
    if not isinstance(spacing, timedelta):
        return None
    for period in _PERIODS:
        is_spaced = period.least_spacing < spacing < period.most_spacing
        if is_spaced and dates.dt.truncate(period.unit).n_unique() == len(dates) >= period.fewest:
            return period
    return None


FORMAT = Format("plain wind table", "wind", recognise, read, is_plain=True)
