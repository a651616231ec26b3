"""Dates, times and time zones as people write them, read a column at a time."""

import re
import unicodedata
from collections.abc import Callable
from datetime import UTC, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

import polars as pl

from portcal.errors import InputError

# Agencies keep to standard time, whereas Asia/Tokyo has the summer time of 1948 to 1951.
JAPAN = timezone(timedelta(hours=9), "JST")
UTC_TIME = pl.Datetime("us", "UTC")

Refuse = Callable[[pl.Series, str], None]  # raises for the first row that is marked, with a cause

_ZONES: dict[str, tzinfo] = {
    **dict.fromkeys(["jst", "japan", "asia/tokyo", "日本時間", "日本標準時"], JAPAN),
    **dict.fromkeys(["utc", "ut", "gmt", "z", "世界時", "協定世界時"], UTC),
    **dict.fromkeys(["世界標準時", "グリニッジ標準時"], UTC),
}
_ERAS = {  # the year before each era's first
    **dict.fromkeys(["明治", "明", "M"], 1867),
    **dict.fromkeys(["大正", "大", "T"], 1911),
    **dict.fromkeys(["昭和", "昭", "S"], 1925),
    **dict.fromkeys(["平成", "平", "H"], 1988),
    **dict.fromkeys(["令和", "令", "R"], 2018),
}
MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
_WEEKDAY = (
    r"\([月火水木金土日](?:曜日?)?\)|[月火水木金土日]曜日?|"
    r"\b(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,?"
)

ERA = "|".join(_ERAS)
LIKELY_YEARS = (1850, 2100)  # as Excel's days, these are all in 1905
_YEAR = rf"(?:(?<era>{ERA})\.? ?(?<era_year>\d\d?|元)|(?<year>\d{{4}}))"
_CLOCK = (
    r"(?:(?:[T_-]|,? |) ?(?<before>午前|午後)? ?(?<hour>\d\d?)"
    r"(?:(?:[:-]|時 ?)(?<minute>\d\d?)(?:(?::|分 ?)(?<second>\d\d?(?:[.,]\d+)?)秒?|分)?|時)??"
    r" ?(?<after>AM|PM)?)?"
)
_PACKED_CLOCK = (
    r"(?:[T _-]?(?<hour>\d\d|\b\d\b)(?::?(?<minute>\d\d)(?::?(?<second>\d\d(?:\.\d+)?))?)?)?"
)
_ZONE = (
    r" ?\(?(?<zone>Z|UTC?|GMT|JST)? ?"
    r"(?:(?<sign>[+-])(?<zone_hours>\d\d?):?(?<zone_minutes>\d\d)?)?\)?"
)
_NAME = r"(?<month_name>[A-Z]{3})[A-Z]*\.?"
_SPELLINGS = [
    rf"{_YEAR} ?[-/.年] ?(?<month>\d\d?) ?[-/.月] ?(?<day>\d\d?)(?:日|\b|T){_CLOCK}",
    rf"(?<year>\d{{4}})(?<month>\d\d)(?<day>\d\d){_PACKED_CLOCK}",
    rf"(?<first>\d\d?)(?<mark>[-/.])(?<other>\d\d?)[-/.](?<year>\d{{4}})(?:\b|T){_CLOCK}",
    rf"(?<day>\d\d?)(?:ST|ND|RD|TH)?[ -]{_NAME},?[ -](?<year>\d{{4}})\b{_CLOCK}",
    rf"{_NAME} (?<day>\d\d?)(?:ST|ND|RD|TH)?,? (?<year>\d{{4}})\b{_CLOCK}",
]
_PARTS = sorted({*re.findall(r"\(\?<(\w+)>", "".join([*_SPELLINGS, _ZONE]))})
_EXCEL_DAY_OF_1970 = 25_569
# Four digits alone are a year, and so is any number up to 2100, whatever its decimals.
_EXCEL_SERIAL = (
    r"^(?:[0-9]{5}|(?:[0-9]{5}|[3-9][0-9]{3}|2[2-9][0-9]{2}|21(?:0[1-9]|[1-9][0-9]))\.[0-9]+)$"
)
_TWO_YEARS = r"^(?<first>[^()/]+?) ?(?:\((?<second>[^()]+)\)|/ ?(?<after>\D.+))(?<rest>.*)$"
_COMMON = [  # each is tried whole before the patterns, which are ten times slower
    f"%Y{mark}%m{mark}%d{clock}{zone}"
    for mark, clocks in {
        "-": ["T%H:%M:%S%.f", " %H:%M:%S%.f", "T%H:%M", " %H:%M"],
        "/": [" %H:%M:%S%.f", " %H:%M"],
    }.items()
    for clock in clocks
    for zone in ["", "Z", "%:z"]
]


def find_zone(name: str) -> tzinfo | None:
    """Read `JST`, `UTC`, an offset such as `+09:00`, or a name such as `America/New_York`."""
    name = name.strip().lower()
    if name in _ZONES:
        return _ZONES[name]
    if offset := re.fullmatch(r"(?:utc|gmt)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        sign, hours, minutes = offset.groups("0")
        return timezone(int(f"{sign}1") * timedelta(hours=int(hours), minutes=int(minutes)))
    if re.fullmatch(r"[a-z_]+(/[\w+-]+)+", name):
        return next((ZoneInfo(key) for key in available_timezones() if key.lower() == name), None)
    return None


def zone_of_flag(name: str | None, default: tzinfo = JAPAN) -> tzinfo:
    if name is None:
        return default
    if zone := find_zone(name):
        return zone
    raise InputError(f"--timezone {name} is not known. Try UTC, JST, +09:00 or Asia/Tokyo.")


def to_utc(local: pl.Series, zone: tzinfo) -> pl.Series:
    """Place clock times in a zone. One that summer time skips or repeats becomes null."""
    if isinstance(zone, ZoneInfo):
        placed = local.dt.replace_time_zone(zone.key, ambiguous="null", non_existent="null")
        return placed.dt.convert_time_zone("UTC").cast(UTC_TIME)
    offset = zone.utcoffset(None) or timedelta()
    return (local - offset).dt.replace_time_zone("UTC").cast(UTC_TIME)


def parse_years(text: pl.Series) -> pl.Series:
    """Read `2011`, `2011年`, `平成23年`, `H23` or `2011(平成23)`; null for anything else."""
    plain = _with_one_year(_plain(text).str.strip_prefix("西暦"))
    parts = plain.str.extract_groups(rf"^{_YEAR} ?(?:年|\.0+)?$").struct.unnest()
    return parts.select(_year().alias(text.name)).to_series()


@lru_cache(maxsize=2**12)
def parse_year(cell: str) -> int | None:
    """As `parse_years`, for one cell."""
    text = unicodedata.normalize("NFKC", cell).upper()
    if text.isascii() and text.isdigit():
        return int(text) if len(text) == 4 else None
    is_likely = re.match(rf"(?:西暦)?\d{{4}}|(?:{ERA})\.? ?[\d元]", text)
    return parse_years(pl.Series([text])).item() if is_likely else None


def parse_times(text: pl.Series, zone: tzinfo, refuse: Refuse) -> pl.DataFrame:
    """Give `time` in UTC, `has_clock` and `has_zone`. Times that name no zone are in `zone`."""
    parsed = _parse_common(text)
    if parsed is None:
        parsed = _parse_any(text, refuse)
    written, has_zone = parsed["time"], parsed["has_zone"]
    refuse(text.is_not_null() & written.is_null(), "is not a date and time that exists.")
    _refuse_years_shown_as_days(written, refuse)
    time = to_utc(written, UTC).zip_with(has_zone, to_utc(written, zone))
    refuse(
        written.is_not_null() & time.is_null(),
        f"is skipped or repeated by summer time in {zone}. Write its offset from UTC.",
    )
    return parsed.with_columns(time=time)


def joined(date: pl.Series, clock: pl.Series) -> pl.Series:
    """Write a date and a time of day as one text. Either may be Excel's number of days."""
    days = pl.col("date").str.extract(r"^([0-9]{5})(?:\.0)?$").cast(pl.Int32) - _EXCEL_DAY_OF_1970
    fraction = pl.col("clock").str.extract(r"^0?[.,][0-9]+$", 0).str.replace(",", ".")
    milliseconds = (fraction.cast(pl.Float64) * 86_400_000).round().clip(0, 86_399_999)
    written = pl.col("date").str.replace(r"[T ]0?0:00(:00)?$", "")
    day = pl.coalesce(days.cast(pl.Date).cast(pl.String), written)
    time = (milliseconds.cast(pl.Int64) * 10**6).cast(pl.Time).dt.to_string("%H:%M:%S%.3f")
    text = day + (" " + pl.coalesce(time, "clock")).fill_null("")
    return pl.DataFrame({"date": date, "clock": clock}).select(text).to_series()


def with_colons(clock: pl.Series) -> pl.Series:
    """Write `1446` or `144618` as a clock. A spreadsheet drops the zeros in front of either."""
    digits = clock.str.extract(r"^([0-9]{1,6})(?:\.[0-9]+)?$")
    if digits.null_count() > clock.null_count() or not (digits.str.len_chars() > 2).any():
        return clock
    if not (digits.str.len_chars() > 4).any():
        return clock.str.zfill(4).str.replace(r"^(..)(..)$", "${1}:${2}")
    fraction = clock.str.extract(r"(\..*)").fill_null("")
    return digits.str.zfill(6).str.replace(r"^(..)(..)(..)$", "${1}:${2}:${3}") + fraction


def from_parts(
    year: pl.Expr, month: pl.Expr, day: pl.Expr, hour: pl.Expr, minute: pl.Expr, second: pl.Expr
) -> pl.Expr:
    """Give a time without a zone, or null if there is none such. 24:00 and second 60 roll over."""
    date = pl.format("{}-{}-{}", year, month, day).str.to_date("%Y-%m-%d", strict=False)
    seconds = hour.cast(pl.Int64) * 3600 + minute.cast(pl.Int64) * 60 + second
    exists = (
        (hour.is_between(0, 23) | (seconds == 86_400))
        & minute.is_between(0, 59)
        & second.is_between(0, 61, closed="left")
        & year.is_between(100, 9999)
    )
    since_midnight = pl.duration(microseconds=(seconds * 1e6).round().cast(pl.Int64, strict=False))
    return pl.when(exists).then(date.cast(pl.Datetime("us")) + since_midnight)


def _refuse_years_shown_as_days(written: pl.Series, refuse: Refuse) -> None:
    """A year that is typed into a cell with a date's format becomes a day of 1905."""
    days = written.dt.epoch("s") / 86_400 + _EXCEL_DAY_OF_1970
    is_year = days.is_between(*LIKELY_YEARS)
    if is_year.all() and (days % 1 == 0).all():
        cause = "is how Excel shows a year in a cell that is formatted as a date. Write the year."
        refuse(is_year, cause)


def _with_one_year(plain: pl.Series) -> pl.Series:
    """Rewrite `1995(平成7)年` or `1995/H7` as its first year, if the two agree."""
    if not plain.str.contains(rf"\((?:{ERA}|\d{{4}})|/ ?(?:{ERA})").any():
        return plain
    parts = plain.str.extract_groups(_TWO_YEARS).struct.unnest()
    first, second = (
        year.str.extract_groups(rf"^{_YEAR}年?$").struct.unnest().select(_year()).to_series()
        for year in (parts["first"], parts["second"].fill_null(parts["after"]))
    )
    single = parts["first"].str.strip_suffix("年") + "年" + parts["rest"].str.strip_prefix("年")
    return single.zip_with((first == second).fill_null(False), plain)


def _parse_common(text: pl.Series) -> pl.DataFrame | None:
    sample = text.drop_nulls().head(1)
    if len(text) < 1000 or not text.str.contains(r"^[12]\d{3}\D").all():
        return None
    for spelling in _COMMON:
        if sample.str.to_datetime(spelling, strict=False).is_not_null().any():
            time = text.str.to_datetime(spelling, strict=False, time_unit="us", cache=False)
            if time.null_count() == text.null_count():
                return pl.DataFrame({"time": time.dt.replace_time_zone(None)}).with_columns(
                    has_clock=True, has_zone=spelling.endswith(("Z", "z"))
                )
    return None


def _parse_any(text: pl.Series, refuse: Refuse) -> pl.DataFrame:
    plain = _with_one_year(_plain(text)).str.replace(_WEEKDAY, " ").str.replace("(?:頃|ごろ)$", "")
    if plain.str.contains("  |^ | $").any():
        plain = plain.str.replace_all(" +", " ").str.strip_chars()
    parts = _split(plain)
    unread = text.is_not_null() & parts["day"].is_null() & parts["first"].is_null()
    rest = plain.set(~unread, None)
    serial = rest.str.replace(",", ".").str.extract(_EXCEL_SERIAL, 0).cast(pl.Float64)
    refuse(
        unread & rest.str.contains(r"^\d\d?[-/. ]\w{1,3}[-/. ]\d\d?\b"),
        "has a year of two digits, which is ambiguous. Write it as 2011-03-11.",
    )
    if unread.any():
        cause = "may be a year with decimals, so it is not read as Excel's count of days."
        is_year = serial.is_null() & plain.str.contains(r"^[0-9]{3,4}[.,][0-9]+$")
        refuse(unread & is_year, f"{cause} Write it as 2011-03-11 14:46:18.")
    refuse(unread & serial.is_null(), "is not a date and time. Write it as 2011-03-11 14:46:18.")

    month, day = ("other", "first") if _is_day_first(parts, refuse) else ("first", "other")
    named_month = pl.col("month_name").replace_strict(MONTHS, range(1, 13), default=None)
    half, hour = pl.coalesce("before", "after"), _whole("hour").fill_null(0)
    afternoon = half.is_in(["PM", "午後"]).cast(pl.Int64) * 12
    local = from_parts(
        _year(),
        pl.coalesce(_whole("month"), _whole(month), named_month),
        pl.coalesce(_whole("day"), _whole(day)),
        pl.when(half.is_null()).then(hour).when(hour <= 12).then(hour % 12 + afternoon),
        _whole("minute").fill_null(0),
        pl.col("second").str.replace(",", ".").cast(pl.Float64, strict=False).fill_null(0),
    )
    stated = _whole("zone_hours") * 60 + _whole("zone_minutes").fill_null(0)
    offset_minutes = pl.coalesce(
        pl.when(pl.col("sign") == "-").then(-stated).otherwise(stated),
        pl.when(pl.col("zone") == "JST").then(540).otherwise(0),
    )
    # A serial number holds a time to about a millisecond.
    excel = ((pl.col("serial") - _EXCEL_DAY_OF_1970) * 86_400_000).round().cast(pl.Int64) * 1000
    return parts.with_columns(serial=serial).select(
        time=pl.when(offset_minutes.abs() <= 14 * 60).then(
            pl.coalesce(local - pl.duration(minutes=offset_minutes), excel.cast(pl.Datetime("us")))
        ),
        has_clock=pl.col("hour").is_not_null() | (pl.col("serial") % 1 > 0).fill_null(False),
        has_zone=pl.coalesce("zone", "sign").is_not_null(),
    )


def _split(plain: pl.Series) -> pl.DataFrame:
    """Give every named part of the first spelling that each text has."""
    waiting = plain.rename("text").to_frame().with_row_index("row")
    pieces = [pl.DataFrame(schema={"row": pl.UInt32, **dict.fromkeys(_PARTS, pl.String)})]
    for spelling in _SPELLINGS:
        pattern = f"^{spelling}{_ZONE}$".replace(r"\d", "[0-9]").replace(r"\b", r"(?-u:\b)")
        fits = waiting["text"].str.contains(pattern).fill_null(False)
        found = waiting.filter(fits).with_columns(pl.col("text").str.extract_groups(pattern))
        pieces.append(found.unnest("text"))
        waiting = waiting.filter(~fits)
        if waiting.is_empty():
            break
    return pl.concat([*pieces, waiting.select("row")], how="diagonal").sort("row")


def _is_day_first(parts: pl.DataFrame, refuse: Refuse) -> bool:
    """Tell 11/03/2011 from 03/11/2011 by the other dates of the column."""
    first, other = parts["first"].cast(pl.Int64), parts["other"].cast(pl.Int64)
    day_first, month_first = (first > 12).any(), (other > 12).any()
    if day_first and month_first:
        refuse(other > 12, "has the month first, but other dates here have the day first.")
    if not day_first and not month_first:
        refuse(first != other, "is ambiguous: day or month first? Write dates as 2011-03-11.")
    return day_first


def is_tidy(text: pl.Series) -> bool:
    """Tell a column that needs no normalising, which takes ten times as long as this test."""
    return not text.str.contains(r"[^0-9A-Z年月日時分秒 :/.+-]").any()


def _plain(text: pl.Series) -> pl.Series:
    if is_tidy(text):
        return text
    return text.str.normalize("NFKC").str.to_uppercase().str.replace_all("[−‐–]", "-")


def _whole(part: str) -> pl.Expr:
    return pl.col(part).cast(pl.Int64, strict=False)


def _year() -> pl.Expr:
    era_year = pl.col("era_year").replace("元", "1").cast(pl.Int64, strict=False)
    start = pl.col("era").replace_strict(_ERAS, default=None, return_dtype=pl.Int64)
    return pl.coalesce(_whole("year"), pl.when(era_year > 0).then(start + era_year))
