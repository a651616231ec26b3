"""What the readers of stations' records share: a row's station, period and quality."""

import re
from collections.abc import Callable
from dataclasses import astuple
from datetime import datetime, tzinfo

import polars as pl

from portcal.ingest import times
from portcal.ingest.account import ColumnUse
from portcal.ingest.format import Batch, Counts, Stored
from portcal.ingest.formats.station_names import refuse_unlike_lists, station_names
from portcal.ingest.gauges import Gauge, place_records
from portcal.ingest.stations import site_test
from portcal.ingest.tables.periods import first_days, heading_month
from portcal.ingest.tables.roles import Role
from portcal.ingest.tables.text_table import TextTable

_ERAS = ("明治", "大正", "昭和", "平成", "令和")
QUALITY = Role(
    "quality", ["品質情報", "quality flag", "quality code", "品質", "品質フラグ"], required=False
)
RECORD_YEARS = Role(
    "record_years",
    [
        *("years", "record length", "effective years"),
        *("有効統計年数", "統計年数", "観測年数", "記録年数", "年数"),
    ],
    required=False,
    units=dict.fromkeys(["years", "year", "yr", "年", "年間", "K"], 1.0),
)
WHEN = tuple(
    Role(name, aliases, required=False, is_time=True)
    for name, aliases in {
        "time": ["datetime", "timestamp", "日時", "年月日時", "観測日時", "起時", "時刻", "時間"],
        "date": ["年月日", "日付", "観測日", "起日", "発生日", "年月", "year month"],
        "year": ["yr", "yyyy", "年", "西暦", "西暦年", "和暦", "観測年", "年次", "暦年", *_ERAS],
        "month": ["月"],
        "day": ["日"],
        "hour": ["時"],
        "minute": ["分"],
    }.items()
)
ERA = Role("era", ["元号", "年号"], required=False)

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


def without_marks(table: TextTable, name: str) -> tuple[TextTable, pl.Series]:
    """Strip JMA's marks from a column, and give each row's quality: the worse of mark and code."""
    text = table.text(name, required=False)
    marks = text.str.extract(_MARKED, 2).str.normalize("NFKC")
    bare = text.str.extract(_MARKED, 1).fill_null(text)
    marked = marks.replace_strict(_QUALITIES, default="good", return_dtype=pl.String)
    coded = table.choices("quality", _QUALITIES, required=False).fill_null("good")
    quality = marked.zip_with(coded == "good", coded)
    bare = bare.set((quality == "missing") | (bare == "#").fill_null(False), None)
    return table.with_text(name, bare), quality


def refuse_foreign_codes(table: TextTable, name: str) -> None:
    """Other agencies mark good values with the 0 or 1 that JMA gives to missing ones."""
    has_value = table.text(name, required=False).str.contains("^[0-8]")
    is_low = table.text("quality", required=False).is_in(["0", "1"])
    cause = "is JMA's code for no value, yet the row has one. Write good, incomplete or doubtful."
    if table.headings.get("quality") != "品質情報":
        table.refuse("quality", has_value & is_low, cause)


def periods(table: TextTable, zone: tzinfo | None = None) -> pl.DataFrame:
    """Give each row's `time` in UTC, and how many `days` from then it stands for: 0 for a moment.

    Years, months and days are Japan's, whatever the zone of the clock times.
    """
    table = _with_whole_dates(table)
    if _holds_dates(table, "time"):
        if "hour" in table and not _has_clocks(table.text("time")):
            table = _with_clock(table, "time", table.text("time"))
        return _written(table, "time", zone)
    if _holds_dates(table, "date"):
        return _written(_with_clock(table, "date", table.text("date")), "date", zone)
    if "year" not in table:
        name = next(name for name in ("date", "time", "day", "month") if name in table)
        return _written(_with_clock(table, name, table.text(name)), name, zone)
    if "month" not in table:
        return whole_years(table.years("year"))
    month = _part(table, "month", 1, 12)
    months = table.calendar_years("year", month.cast(pl.Int64)).cast(pl.String) + "-" + month
    if "day" not in table:
        return _written(table.with_text("month", months), "month", zone)
    dates = months + "-" + _part(table, "day", 1, 31)
    return _written(_with_clock(table, "day", dates), "day", zone)


def has_dates(table: TextTable) -> bool:
    """Tell whether the rows have dates that are read, which a list of accelerations never has."""
    columns = table.parts[0].columns.values()
    return "year" in table or any(column.role.is_time for column in columns)


def has_periods(table: TextTable) -> bool:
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


def sites_of(
    table: TextTable, stored: Stored, gauge_of: Callable[[str], Gauge] = Gauge
) -> tuple[pl.Series, Batch]:
    """Give each row's site_id, and a batch with the stations that are not ports."""
    is_site = site_test(stored)
    names = station_names(table, is_site)
    written = names.drop_nulls().unique(maintain_order=True)
    site_ids, batch = place_records(table.source, [*map(gauge_of, written)], stored)
    if table.takes_unit and not has_dates(table):
        refuse_unlike_lists(table, is_site, names)
    if len(site_ids) == 1:
        return pl.repeat(site_ids[0], len(table), eager=True).alias("site_id"), batch
    return names.replace_strict(written, site_ids).alias("site_id"), batch


def record_years(table: TextTable, site_id: pl.Series, least: float) -> pl.Series:
    """Give each row its site's record length, or null. The file need state it in one row only."""
    name, flag = RECORD_YEARS.name, table.source.options.years
    if flag is not None and not least <= flag <= _LONGEST_YEARS:
        raise table.source.error(f"--years {flag:g} must be from {least:g} to {_LONGEST_YEARS}.")
    table.source.account.used_flags.add("years")
    if flag is not None and name not in table:
        table.source.account.uses[name] = ColumnUse(["--years"], ["years"])
    stated = table.numbers(name, least, _LONGEST_YEARS, required=False)
    first = pl.col(name).drop_nulls().first().over("site_id")
    years = pl.DataFrame([site_id, stated]).select(first).to_series()
    table.refuse(name, stated != years, "differs from the record length of this site above.")
    if flag is None:
        return years
    table.refuse(name, stated != flag, f"contradicts --years {flag:g}.")
    return years.fill_null(flag)


def joined(*batches: Batch) -> Batch:
    counts = [astuple(batch.counts) for batch in batches if batch.counts]
    return Batch(
        counts=Counts(*map(sum, zip(*counts, strict=True))) if counts else None,
        rows=[rows for batch in batches for rows in batch.rows],
        skipped=[group for batch in batches for group in batch.skipped],
        notes=[note for batch in batches for note in batch.notes],
        warnings=[text for batch in batches for text in batch.warnings],
    )


def _written(table: TextTable, name: str, zone: tzinfo | None) -> pl.DataFrame:
    """Read a column of years, of months, or of dates with or without a clock."""
    text = table.text(name).str.normalize("NFKC")
    if times.parse_years(text.head(1)).is_not_null().all():
        return whole_years(table.years(name))
    may_be_dotted = re.search("(?i)月|month", table.headings.get(name, "")) is not None
    if first_days(text.head(24), may_be_dotted=may_be_dotted).head(2).is_not_null().any():
        firsts = first_days(text, may_be_dotted=may_be_dotted)
        cause = "is not clearly a month, as other rows are. Write it as 1995-10."
        table.refuse(name, firsts.is_null(), cause)
        return widened(table.with_text(name, firsts).times(name, zone=times.JAPAN), "1mo")
    parsed = table.time_details(name, zone=zone or table.zone(name, "time", "hour"))
    is_guessed = zone is None and (parsed["has_clock"] & ~parsed["has_zone"]).any()
    if is_guessed and (note := table.note_of_utc(name, "time", "hour")):
        raise table.source.error(
            f"names no zone, but the {note.kind} speaks of UTC "
            f"({note.place(table.source.row_word)}). Say --timezone UTC or --timezone JST.",
            column=table.headings.get(name, name),
        )
    time = parsed["time"] if parsed["has_clock"].any() else table.times(name, zone=times.JAPAN)
    is_daily = pl.select(japan_time(pl.lit(time)).dt.time().eq(pl.time(0)).all()).item()
    return time.to_frame("time").with_columns(days=pl.lit(is_daily, pl.Int64))


def _with_whole_dates(table: TextTable) -> TextTable:
    """A year that is written only where it changes stands for the rows below; so does a month."""
    for name, finer in (("era", "year"), ("year", "month"), ("month", "day")):
        cells = table.text(name, required=False)
        if name in table and finer in table and cells.has_nulls():
            is_repeated = (cells == cells.shift(1)).any()
            rows = pl.DataFrame([cells, table.part_numbers.alias("part")])
            if not is_repeated:
                filled = rows.select(pl.col(name).forward_fill().over("part")).to_series()
                table = table.with_text(name, filled)
                table.source.account.notes.append(
                    f"An empty {name} was taken for the one above it."
                )
    if "era" in table and "year" in table:
        year = table.text("year")
        is_bare = year.str.contains(r"^(?:\d\d?|元)年?$")
        table = table.with_text(
            "year", (table.text("era", required=False) + year).zip_with(is_bare, year)
        )
    if "month" in table:
        months = table.text("month", required=False)
        named = {
            cell: str(number)
            for cell in months.drop_nulls().unique().head(100)
            if (number := heading_month(cell))
        }
        table = table.with_text("month", months.replace(named) if named else months)
    return table


def _calendar(starts: pl.Series, unit: str) -> pl.DataFrame:
    days = (starts.dt.offset_by(unit) - starts).dt.total_days()
    return pl.DataFrame({"time": times.to_utc(starts, times.JAPAN), "days": days})


def _part(table: TextTable, name: str, low: int, high: int) -> pl.Series:
    bare = table.text(name).str.strip_chars_end("月日時分")
    return table.with_text(name, bare).integers(name, low, high).cast(pl.String)


def _holds_dates(table: TextTable, name: str) -> bool:
    """Tell whole dates from a clock time, or from a day whose year is in another column."""
    first = table.text(name, required=False).drop_nulls().head(1).str.normalize("NFKC")
    return first.str.contains(_HAS_YEAR).any()


def _has_clocks(dates: pl.Series) -> bool:
    """Every date that a workbook holds ends in midnight, which is no time of day."""
    return dates.str.strip_suffix("T00:00:00").str.contains(r"[:：時]|^\d+\.\d+$|\d{9}").any()


def _with_clock(table: TextTable, name: str, dates: pl.Series) -> TextTable:
    """Put these dates in a column, each followed by its row's clock time if that stands apart."""
    clock = next((other for other in ("hour", "time") if other in table and other != name), None)
    if clock is None:
        return table.with_text(name, dates)
    text = times.with_colons(table.text(clock).str.normalize("NFKC"))
    text = text.str.replace(r"^(\d\d?)(\d\d)$", "${1}:${2}")  # among cells that have a colon
    if not text.str.contains(":").any():
        minutes = _part(table, "minute", 0, 59).str.zfill(2) if "minute" in table else "00"
        text = _part(table, clock, 0, 24) + ":" + minutes
    return table.with_text(name, times.joined(dates, text))
