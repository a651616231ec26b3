"""A plain table of earthquakes, whose time may be in one column, in two, or in its parts."""

import re
from dataclasses import replace
from datetime import tzinfo

import polars as pl

from portcal.ingest.earthquakes.bad_cells import read_needed_rows
from portcal.ingest.earthquakes.records import (
    DEPTH_UNITS,
    refuse_excel_clocks,
    to_batch,
    with_plain_depths,
)
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import find_header, read_table
from portcal.ingest.tables.roles import TIMEZONE, Role
from portcal.ingest.tables.text_table import TextTable
from portcal.ingest.tables.words import fold
from portcal.ingest.times import is_tidy, joined, with_colons

_TIMES = ["origin time", "date time", "timestamp", "event time", "origin", "time of day"]
_ZONED_TIMES = ["utc time", "jst time", "time gmt", "utc", "jst"]
_TIMES_JA = [
    *("発生日時", "発震日時", "地震発生日時", "地震の発生日時", "地震の発震日時", "発生年月日時"),
    *("日時", "震源時", "震源時刻", "発震時", "発震時刻", "発現時刻", "地震発現時刻"),
]
_CLOCKS_JA = ["発生時刻", "地震発生時刻", "地震の発生時刻", "時刻", "時間"]
_DATES = ["origin date", "event date", "発生日", "発生年月日", "地震の発生日", "年月日", "日付"]
_DATES += ["地震発生日", "地震発生年月日", "地震の発生年月日", "発震日", "発震年月日"]
_LATITUDES = ["lat", "lat deg", "latitude deg", "緯度", "緯度度", "北緯", "震央緯度", "震源緯度"]
_LONGITUDES = [
    *("lon", "long", "lng", "lon deg", "longitude deg"),
    *("経度", "経度度", "東経", "震央経度", "震源経度"),
]
_MAGNITUDES = ["mag", "マグニチュード", "規模", "地震規模", "地震の規模", "m"]
_SCALES = ["mj", "mjma", "mw", "ms", "mb", "ml"]
_TYPES = ["イベント種別", "地震種別", "種別", "種類", "現象", "分類", "区分", "etype", "category"]
_OTHER_EVENTS = r"(?i)^(?:発破|爆発|人工地震|核実験|ノイズ|(?:\w+ )?(?:blast|explosion)|noise)$"
_JAPAN_TIME = r"(?i)JST|日本(?:標準)?時|Japan (?:standard )?time|local time"
_PARTS = {
    "year": ["yr", "年", "西暦"],
    "month": ["mo", "月"],
    "day": ["dy", "日"],
    "hour": ["hr", "時"],
    "minute": ["min", "mn", "分"],
    "second": ["sec", "秒"],
}
_CLOCK = r"^(?:午[前後] ?)?\d\d?[:時]|^0?[.,]\d+$|^\d{6}\b|^\d{3,4}$"
_TO_THE_MINUTE = r"(?:^|[ T])\d\d?:\d\d$"
ROLES = [
    Role("latitude", _LATITUDES, is_angle=True),
    Role("longitude", _LONGITUDES, is_angle=True),
    Role(
        "depth",
        ["dep", "focal depth", "深さ", "震源の深さ", "震源深さ", "深度"],
        units=DEPTH_UNITS,
        resembles="(?i)深|dep",
    ),
    Role("magnitude", [*_MAGNITUDES, *_SCALES]),
    Role("time", [*_TIMES, *_TIMES_JA, *_CLOCKS_JA, *_ZONED_TIMES], required=False, is_time=True),
    Role("date", _DATES, required=False, is_time=True),
    *(Role(name, aliases, required=False, is_time=True) for name, aliases in _PARTS.items()),
    Role("event id", ["id", "evid", "地震ID"], required=False),
    Role("agency", ["author", "機関", "機関名", "決定機関", "観測機関"], required=False),
    Role("magnitude_type", ["mag type", "マグニチュード種別"], required=False),
    Role("place", ["region", "location name", "震央地名", "震源地"], required=False),
    Role("type", ["event type"], required=False, fallbacks=[[name] for name in _TYPES]),
    TIMEZONE,
]


def recognise(source: Source) -> bool:
    return find_header(source, _roles(source)) is not None


def read(source: Source, stored: Stored) -> Batch:
    return read_needed_rows(with_plain_depths(read_table(source, _roles(source))), _read_rows)


def _roles(source: Source) -> list[Role]:
    """A catalogue that replaces the others may have no depths at all, as early ones do not."""
    optional = () if source.options.replaces is None else ("depth",)
    return [replace(role, required=False) if role.name in optional else role for role in ROLES]


def _read_rows(table: TextTable) -> Batch:
    source = table.source
    refuse_excel_clocks(table)
    zone = table.zone("time", "date", "hour")
    utc_note = table.note_of_utc("time", "date", "hour")
    table = _with_plain_types(_with_one_time(table))
    times = table.time_details("time", zone=zone, required=False)
    notes, warnings = [], []
    if not times["has_zone"].filter(times["time"].is_not_null()).all():
        notes.append(f"Times that name no zone were read as {_zone_name(zone)}.")
        if utc_note and utc_note.kind != "side cell" and not re.search(_JAPAN_TIME, utc_note.text):
            raise source.error(
                f"its times name no zone, but the {utc_note.kind} speaks of UTC "
                f"({utc_note.place(source.row_word)}). Say --timezone UTC or --timezone JST."
            )
        if utc_note:
            where = f"Line {utc_note.line}" if utc_note.line else f"The {utc_note.kind}"
            warnings.append(
                f"{where} speaks of UTC, but the times were read as Japan time. If they are "
                "in UTC, retract this ingest and say --timezone UTC."
            )

    if fold(heading := table.headings["magnitude"]) in _SCALES:
        notes.append(f"Magnitudes were read from the column {heading}.")

    depths = table.numbers("depth", required=False)
    if (depths <= 0).all() and (depths < 0).any():
        unsigned = table.text("depth", required=False).str.replace(r"^[-−–‐－▲△] ?(\d)", "$1")
        table = table.with_text("depth", unsigned)
        notes.append("No depth is positive, so depths were read as negative downwards.")

    ids = table.text("event id", required=False)
    if not _are_row_numbers(ids.drop_nulls()):
        table = table.with_text("id", ids)
    if depths.is_null().all() and source.options.replaces is not None:
        warnings.append(
            "No depth was found in the file. If it has depths, say --column depth=HEADING."
        )
    batch = to_batch(table, times)
    return replace(batch, notes=[*notes, *batch.notes], warnings=[*warnings, *batch.warnings])


def _with_plain_types(table: TextTable) -> TextTable:
    """Under a vague heading such as 区分, only a whole cell such as 発破 marks no earthquake."""
    if "type" not in table or table.parts[0].columns["type"].tier == 0:
        return table
    types = table.text("type", required=False)
    return table.with_text("type", types.set(~types.str.contains(_OTHER_EVENTS), None))


def _with_one_time(table: TextTable) -> TextTable:
    """Join a date and a time of day, or their parts, into the column `time`."""
    time = table.text("time", required=False)
    time = time if is_tidy(time) else time.str.normalize("NFKC")
    if "second" in table and time.str.contains(_TO_THE_MINUTE).all():
        time = (time + ":" + _seconds(table)).fill_null(time)
    is_clock = time.head(1000).str.contains(_CLOCK).any()
    if "time" in table and not is_clock:
        if "hour" not in table or time.str.contains(r"[:時]|^\d+\.\d+$|\d{9}").any():
            return table.with_text("time", time)
        date = time
    elif "date" in table:
        date = table.text("date", required=False)
        cause = "is empty. If it is merged with the cell above, unmerge and fill both."
        table.refuse("date", date.is_null() & time.is_not_null(), cause)
    elif "year" in table and "month" in table and "day" in table:
        month, day = table.integers("month", 1, 12), table.integers("day", 1, 31)
        year = table.calendar_years("year", month)
        date = pl.select(
            pl.format("{}-{}-{}", pl.lit(year), pl.lit(month), pl.lit(day))
        ).to_series()
    else:
        raise table.source.error(
            "no column gives the date. Head one time, or date, or three year, month and day; "
            "or name it with --column time=HEADING."
        )
    if is_clock:
        time = with_colons(time)
    else:
        hour = table.integers("hour", 0, 24, required=False).cast(pl.String)
        minute = table.integers("minute", 0, 59, required=False).fill_null(0).cast(pl.String)
        time = hour + ":" + minute + ":" + _seconds(table).fill_null("0")
    return table.with_text("time", joined(date, time))


def _seconds(table: TextTable) -> pl.Series:
    return table.numbers("second", 0, 61, required=False).round(3).cast(pl.String)


def _are_row_numbers(ids: pl.Series) -> bool:
    """Tell 1, 2, 3 or R6-001, R6-002 from the long, scattered ids that agencies give."""
    ids = ids.str.normalize("NFKC").str.strip_suffix(".0")
    numbers = ids.str.extract(r"^(?:\D*|.{1,8}[\W_])([0-9]{1,18})$").cast(pl.Int64)
    if numbers.null_count() > len(ids) / 2:
        return (ids.str.len_chars() <= 3).all()
    steps = numbers.drop_nulls().sort().diff().drop_nulls()
    return (numbers < 100_000).all() or (steps == 1).sum() > len(steps) / 2


def _zone_name(zone: tzinfo) -> str:
    return "Japan time (see --timezone)" if str(zone) == "JST" else str(zone)


FORMAT = Format("table of earthquakes", "earthquakes", recognise, read, is_plain=True, roles=ROLES)
