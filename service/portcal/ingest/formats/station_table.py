"""What the readers of stations' records share: a row's station, period and quality."""

import re
from collections.abc import Sequence
from datetime import datetime, tzinfo

import polars as pl

from portcal.ingest import times
from portcal.ingest.format import Batch, Stored
from portcal.ingest.headings import Column, find_header, fold, tidy_name
from portcal.ingest.source import Source
from portcal.ingest.stations import NoStationError, match_stations
from portcal.ingest.table import Table

STATION = Column(
    "station",
    [
        *("station id", "site id", "station name", "site", "site name", "port", "location", "buoy"),
        *("地点", "地点名", "観測地点", "観測地点名", "観測所", "観測所名", "観測点"),
        *("港", "港名", "港湾名"),
    ],
    required=False,
)
QUALITY = Column(
    "quality", ["品質情報", "quality flag", "quality code", "品質", "品質フラグ"], required=False
)
RECORD_YEARS = Column(
    "record_years",
    [
        *("years", "record length", "effective years"),
        *("有効統計年数", "統計年数", "観測年数", "記録年数", "年数"),
    ],
    required=False,
    units=dict.fromkeys(["years", "year", "yr", "年", "年間", "K"], 1.0),
)
WHEN = tuple(
    Column(name, aliases, required=False)
    for name, aliases in {
        "time": ["datetime", "timestamp", "日時", "年月日時", "観測日時", "起時", "時刻", "時間"],
        "date": ["年月日", "日付", "観測日", "起日", "発生日", "年月"],
        "year": ["yr", "yyyy", "年", "西暦", "西暦年", "和暦", "観測年"],
        "month": ["月"],
        "day": ["日"],
        "hour": ["時"],
        "minute": ["分"],
    }.items()
)

# JMA's quality codes, then its marks, then words. A quasi-normal value (5, `)`) is one that JMA
# itself uses in its statistics.
_QUALITIES = {
    **dict.fromkeys(["8", "5", ")", "good", "ok", "normal", "正常", "準正常"], "good"),
    **dict.fromkeys(["4", "]", "incomplete", "資料不足"], "incomplete"),
    **dict.fromkeys(["2", "#", "doubtful", "suspect", "bad", "疑問"], "doubtful"),
    **dict.fromkeys(["1", "0", "missing", "欠測"], "missing"),
}
_LONGEST_YEARS = 10_000
_MARKED = r"^(.*\d)[\s*＊]*([)\]#）］＃])?[\s*＊]*$"  # an asterisk says that the extreme recurred
_HAS_YEAR = r"\d{5}|\d{4}\D|[-/. ]\d{4}|年|\d+[-/.]\d+[-/.]\d"
_MONTH = r"^(\d{4}|\D{1,2}\d\d?) ?[-/年] ?(\d\d?)月?$"


def best_column(source: Source, choices: Sequence[Column]) -> Column | None:
    """Give the first of these columns that the file has."""
    return next((column for column in choices if find_header(source, [column])), None)


def title(source: Source, column: Column) -> str:
    """Give the text above a column's heading, in lower case."""
    header = find_header(source, [column])
    return " ".join(header.titles.values()).casefold() if header else ""


def refuse_unit_in_title(table: Table, column: Column) -> None:
    """A title may speak of another column, so its unit is neither used nor passed over."""
    heading = table.headings[column.name]
    if fold(heading).endswith(tuple(map(fold, column.units))):
        return
    above = title(table.source, column)
    for unit, factor in column.units.items():
        if factor != 1 and re.search(rf"(?<![a-z\d/-]){re.escape(unit)}(?![a-z\d/-])", above):
            cause = f"names no unit, but the title says {unit}. Put the unit in this heading."
            raise table.source.error(cause, column=heading)


def without_marks(table: Table, name: str) -> tuple[Table, pl.Series]:
    """Strip JMA's marks from a column, and give each row's quality: the worse of mark and code."""
    text = table.text(name, required=False)
    marks = text.str.extract(_MARKED, 2).str.normalize("NFKC")
    bare = text.str.extract(_MARKED, 1).fill_null(text)
    marked = marks.replace_strict(_QUALITIES, default="good", return_dtype=pl.String)
    coded = table.choices("quality", _QUALITIES, required=False).fill_null("good")
    quality = marked.zip_with(coded == "good", coded)
    bare = bare.set((quality == "missing") | (bare == "#").fill_null(False), None)
    return table.with_text(name, bare), quality


def refuse_foreign_codes(table: Table, name: str) -> None:
    """Other agencies mark good values with the 0 or 1 that JMA gives to missing ones."""
    has_value = table.text(name, required=False).str.contains("^[0-8]")
    is_low = table.text("quality", required=False).is_in(["0", "1"])
    cause = "is JMA's code for no value, yet the row has one. Write good, incomplete or doubtful."
    if table.headings.get("quality") != "品質情報":
        table.refuse("quality", has_value & is_low, cause)


def periods(table: Table, zone: tzinfo | None = None) -> pl.DataFrame:
    """Give each row's `time` in UTC, and how many `days` from then it stands for: 0 for a moment.

    Years, months and days are Japan's, whatever the zone of the clock times.
    """
    if _holds_dates(table, "time"):
        return _written(table, "time", zone)
    if _holds_dates(table, "date"):
        return _written(_with_clock(table, "date", table.text("date")), "date", zone)
    if "year" not in table:
        name = next(each for each in ("date", "time", "day", "month") if each in table)
        return _written(_with_clock(table, name, table.text(name)), name, zone)
    if "month" not in table:
        return whole_years(table.years("year"))
    months = table.years("year").cast(pl.String) + "-" + _part(table, "month", 1, 12)
    if "day" not in table:
        return _written(table.with_text("month", months), "month", zone)
    dates = months + "-" + _part(table, "day", 1, 31)
    return _written(_with_clock(table, "day", dates), "day", zone)


def has_periods(table: Table) -> bool:
    return any(name in table for name in ("time", "date", "year", "month", "day"))


def whole_years(years: pl.Series) -> pl.DataFrame:
    new_year = pl.select(pl.datetime(pl.lit(years), 1, 1)).to_series()
    return _calendar(new_year, "1y")


def widened(time: pl.Series, unit: str) -> pl.DataFrame:
    """Give the periods of Japan's calendar, `1mo` or `1y`, in which these times fall."""
    return _calendar(pl.select(japan_time(pl.lit(time)).dt.truncate(unit)).to_series(), unit)


def japan_time(time: pl.Expr) -> pl.Expr:
    return time.dt.replace_time_zone(None) + times.JAPAN.utcoffset(None)


def label(time: datetime, days: int) -> str:
    """Write a period as a year, a day or a moment, in Japan time."""
    spelling = "%Y" if days >= 365 else "%Y-%m-%d" if days else "%Y-%m-%d %H:%M JST"
    return time.astimezone(times.JAPAN).strftime(spelling)


def sites_of(table: Table, stored: Stored) -> tuple[pl.Series, Batch]:
    """Give each row's site_id, and a batch with the stations that are not ports.

    `--station` names the station of a file that has none, or renames its only one.
    """
    source, flag, warnings = table.source, table.source.options.station, []
    names = table.text("station", required=table.text("station", required=False).count() > 0)
    own = tidy_name(names.drop_nulls().unique(maintain_order=True)).to_list()
    if not own and flag is None:
        raise NoStationError(f"{source.name}: does not name its station. Name it with --station.")
    if flag is not None and len(own) > 1:
        warnings.append(f"--station is not used, as the file names {len(own)} stations.")
    elif flag is not None:
        names = pl.repeat(flag, len(table), eager=True)
        if own and own != [flag]:
            warnings.append(f"The file's station {own[0]} is stored as {flag}, as --station says.")
    written = names.unique(maintain_order=True)
    site_ids, rows = match_stations(source, written, stored)
    pairs = zip(tidy_name(written), site_ids.values(), strict=True)
    notes = [f"{name} is the site {id_}." for name, id_ in pairs if name != id_]
    site_id = names.replace_strict(site_ids, return_dtype=pl.String).alias("site_id")
    return site_id, Batch([rows], notes=notes, warnings=warnings)


def record_years(table: Table, site_id: pl.Series, least: float) -> pl.Series:
    """Give each row its site's record length, or null. The file need state it in one row only."""
    name, flag = RECORD_YEARS.name, table.source.options.years
    if flag is not None and not least <= flag <= _LONGEST_YEARS:
        raise table.source.error(f"--years {flag:g} must be from {least:g} to {_LONGEST_YEARS}.")
    stated = table.numbers(name, least, _LONGEST_YEARS, required=False)
    first = pl.col(name).drop_nulls().first().over("site_id")
    years = pl.DataFrame([site_id, stated]).select(first).to_series()
    table.refuse(name, stated != years, "differs from the record length of this site above.")
    if flag is None:
        return years
    table.refuse(name, stated != flag, f"contradicts --years {flag:g}.")
    return years.fill_null(flag)


def joined(*batches: Batch) -> Batch:
    return Batch(
        rows=[each for batch in batches for each in batch.rows],
        skipped=[each for batch in batches for each in batch.skipped],
        notes=[each for batch in batches for each in batch.notes],
        warnings=[each for batch in batches for each in batch.warnings],
    )


def _written(table: Table, name: str, zone: tzinfo | None) -> pl.DataFrame:
    """Read a column of years, of months, or of dates with or without a clock."""
    text = table.text(name).str.normalize("NFKC")
    if times.parse_years(text.head(1)).is_not_null().all():
        return whole_years(table.years(name))
    if text.head(1).str.contains(_MONTH).all():
        table.refuse(name, ~text.str.contains(_MONTH), "is not a month, as the rows above are.")
        firsts = table.with_text(name, text.str.replace(_MONTH, "${1}-${2}-1"))
        return widened(firsts.times(name, zone=times.JAPAN), "1mo")
    parsed = table.time_details(name, zone=zone or table.zone(name, "time", "hour"))
    time = parsed["time"] if parsed["has_clock"].any() else table.times(name, zone=times.JAPAN)
    is_daily = pl.select(japan_time(pl.lit(time)).dt.time().eq(pl.time(0)).all()).item()
    return time.to_frame("time").with_columns(days=pl.lit(is_daily, pl.Int64))


def _calendar(starts: pl.Series, unit: str) -> pl.DataFrame:
    days = (starts.dt.offset_by(unit) - starts).dt.total_days()
    return pl.DataFrame({"time": times.to_utc(starts, times.JAPAN), "days": days})


def _part(table: Table, name: str, low: int, high: int) -> pl.Series:
    bare = table.text(name).str.strip_chars_end("月日時分")
    return table.with_text(name, bare).integers(name, low, high).cast(pl.String)


def _holds_dates(table: Table, name: str) -> bool:
    """Tell whole dates from a clock time, or from a day whose year is in another column."""
    first = table.text(name, required=False).drop_nulls().head(1).str.normalize("NFKC")
    return first.str.contains(_HAS_YEAR).any()


def _with_clock(table: Table, name: str, dates: pl.Series) -> Table:
    """Put these dates in a column, each followed by its row's clock time if that stands apart."""
    clock = next((each for each in ("hour", "time") if each in table and each != name), None)
    if clock is None:
        return table.with_text(name, dates)
    text = table.text(clock).str.normalize("NFKC").str.replace(r"^(\d\d?)(\d\d)$", "${1}:${2}")
    if not text.str.contains(":").any():
        minutes = _part(table, "minute", 0, 59).str.zfill(2) if "minute" in table else "00"
        text = _part(table, clock, 0, 24) + ":" + minutes
    return table.with_text(name, dates.str.strip_suffix("T00:00:00") + " " + text)
