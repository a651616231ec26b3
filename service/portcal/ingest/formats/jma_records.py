"""JMA's hypocentre and intensity files: records of 96 bytes, in Japan time.

A hypocentre record begins with J, U or I (who located it) in the hypocentre catalogue, and with A,
B or D in an intensity file, where the records of stations, which begin with a digit, follow it.
B and D mark earthquakes so close in time that their intensities are listed together.
"""

import re
from dataclasses import replace

import polars as pl

from portcal.errors import InputError
from portcal.ingest.earthquakes.bad_cells import read_needed_rows
from portcal.ingest.earthquakes.records import LISTED, agency_times, to_batch
from portcal.ingest.format import Batch, Format, Skipped, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.sheets import split_lines
from portcal.ingest.tables.text_table import TextTable
from portcal.ingest.times import JAPAN

_RECORD_BYTES = 96
_HYPOCENTRE = r"^[JUIABD][0-9]{6}[0-9 /]{14}[0-9 -]{23}"
_STATION = r"^[0-9]{7}"
_PLACE_FROM = 69  # every column before the place name is ASCII, so characters count as bytes
_SAME_EVENT_SECONDS = 120
_FIELDS = {  # first and last column, and what they may hold
    "time": (2, 17, r"[0-9]{8}[0-9 ]{8}"),
    "latitude": (22, 28, r"[ -]*[0-9]* *[0-9]* *"),
    "longitude": (33, 40, r"[ -]*[0-9]* *[0-9]* *"),
    "depth": (45, 49, r" *-?[0-9]* *"),
    "magnitude": (53, 54, r"[0-9ABC -][0-9]|  "),
}


def recognise(source: Source) -> bool:
    return re.search(_HYPOCENTRE, _text(source)[:2000], flags=re.MULTILINE) is not None


def read(source: Source, stored: Stored) -> Batch:
    is_station = pl.col("text").str.contains(_STATION)
    lines = _lines(source).with_columns(group=is_station.cum_sum(), has_stations=is_station.any())
    lines = lines.filter(~is_station)
    is_alternative = _is_alternative(lines)
    batch = read_needed_rows(_fields(source, lines.filter(~is_alternative)), _read_rows)
    if alternatives := lines.filter(is_alternative)["line"].to_list():
        listed = [f"line {line}" for line in alternatives[:LISTED]]
        skipped = Skipped("a solution that JMA did not adopt", len(alternatives), listed)
        return replace(batch, skipped=[*batch.skipped, skipped])
    return batch


def _is_alternative(lines: pl.DataFrame) -> pl.Series:
    """Tell the further solutions of an earthquake, of which JMA adopts the first.

    They stand above one `group` of stations. Before 1961 an earthquake may have none, so the
    times must agree too.
    """
    kind = _columns(1, 1)
    if not lines.select(kind.is_in(["A", "B", "D"]).any()).item():
        return pl.repeat(False, lines.height, eager=True)
    minute = _columns(2, 13).str.replace_all(" ", "0").str.to_datetime("%Y%m%d%H%M", strict=False)
    seconds = minute.dt.epoch("s") + _number(_columns(14, 17)).fill_null(0) / 100
    follows = (pl.col("group").diff() == 0) & (seconds.diff().abs() <= _SAME_EVENT_SECONDS)
    is_foreign = _columns(_PLACE_FROM, 200).str.contains(r"[\d ][UI]\s*$")  # the record's last flag
    origin = pl.concat_str(_columns(2, 17), _columns(22, 28), _columns(33, 40), _columns(45, 49))
    is_repeat = ~pl.struct("group", origin).is_first_distinct()
    is_alternative = (
        pl.when(kind == "A")
        .then(follows & pl.col("has_stations"))
        .when(kind.is_in(["B", "D"]))
        .then(is_repeat | (follows & is_foreign & ~is_foreign.shift() & (kind == "B")))
    )
    return lines.select(is_alternative.fill_null(False)).to_series()


def _read_rows(table: TextTable) -> Batch:
    """Check the fixed columns, and give their records."""
    is_sized = table.cells["raw magnitude"] != "  "  # of the others, even the day may be unknown
    for name, (_, _, pattern) in _FIELDS.items():
        fits = table.cells[f"raw {name}"].str.contains(f"^(?:{pattern})$")
        table.refuse(f"raw {name}", is_sized & ~fits, "is not a value that these columns can hold.")
    for name in ("raw latitude", "raw longitude"):
        minutes = table.cells.select(_number(pl.col(name).str.slice(-4))).to_series()
        table.refuse(name, is_sized & (minutes > 6000), "has more than 60 minutes.")
    times = agency_times(table, JAPAN)
    # Seconds are added, not parsed with the rest: early records have more than 60 of them.
    seconds = pl.duration(milliseconds=pl.lit(table.text("centiseconds").cast(pl.Int64) * 10))
    return to_batch(table, times.with_columns(pl.col("time") + seconds))


def _text(source: Source) -> str:
    try:
        return source.text
    except InputError:
        if source.options.encoding or b"\0" in source.data:
            raise
        # Recent files are in EUC-JP. Only place names depend on the encoding.
        return source.data.decode("euc_jp", errors="replace").replace("\r\n", "\n")


def _lines(source: Source) -> pl.DataFrame:
    """Give the records, or refuse a line that is none or is cut off."""
    text, line = _text(source), pl.col("text")
    lines = split_lines(text).filter(line.str.contains(r"\S") & ~line.str.starts_with("#"))
    table = TextTable(source, lines, {"text": "1"})
    records = lines["text"]
    is_record = records.str.contains(rf"^[JUIABD][0-9]|{_STATION}")
    table.refuse("text", ~is_record, "is not a record of JMA's hypocentre or intensity files.")

    size = records.str.len_chars() + records.str.count_matches(r"[^\x00-\x7f]")
    is_short = size < _RECORD_BYTES
    is_cut = ~records.str.contains(_STATION) & (size < _PLACE_FROM - 1)
    if not text.endswith("\n") and is_short.sum() == 1:  # if more are, an editor has trimmed them
        is_cut |= is_short & (lines["line"] > text.count("\n"))
    table.refuse("text", is_cut, f"is cut off: a record has {_RECORD_BYTES} bytes.")
    return lines


def _fields(source: Source, lines: pl.DataFrame) -> TextTable:
    """Write the values as any other table would, beside the `raw` columns that they come from."""
    raw = {f"raw {name}": _columns(first, last) for name, (first, last, _) in _FIELDS.items()}
    headings = {name: f"{first}-{last} ({name})" for name, (first, last, _) in _FIELDS.items()}
    headings |= {f"raw {name}": heading for name, heading in headings.items()}
    is_sized = raw["raw magnitude"] != "  "
    # A body-wave magnitude gives way to a second one that is JMA's own or a moment magnitude.
    takes_second = (_columns(55, 55) == "B") & _columns(56, 58).str.contains(r"^\d\d[JDdVvW]$")
    magnitude = pl.when(takes_second).then(_columns(56, 58)).otherwise(_columns(53, 55))

    time = raw["raw time"].str.replace_all(" ", "0")
    is_dated = time.str.slice(0, 12).str.to_datetime("%Y%m%d%H%M", strict=False).is_not_null()
    cells = lines.select(
        "line",
        **raw,
        time=pl.when(is_sized | is_dated).then(
            time.str.replace(r"^(....)(..)(..)(..)(..)....$", "$1-$2-$3 $4:$5")
        ),
        centiseconds=_number(time.str.slice(12)).fill_null(0),
        latitude=_degrees(22, 24),
        longitude=_degrees(33, 36),
        depth=_or_as_written((_number(raw["raw depth"]) / 100).round(2), raw["raw depth"]),
        magnitude=_or_as_written(_magnitude(magnitude.str.head(2)), raw["raw magnitude"]),
        magnitude_type=_stripped(magnitude.str.slice(2)),
        agency=_columns(1, 1).replace_strict({"U": "USGS", "I": "ISC"}, default="JMA"),
        place=_stripped(pl.col("text").str.slice(_PLACE_FROM - 1).str.replace(r" *\d*.$", "")),
        type=_columns(61, 61).replace_strict({"3": "artificial", "4": "eruption"}, default=None),
    )
    return TextTable(source, cells.with_columns(pl.exclude("line").cast(pl.String)), headings)


def _columns(first: int, last: int) -> pl.Expr:
    return pl.col("text").str.slice(first - 1, last - first + 1)


def _or_as_written(value: pl.Expr, field: pl.Expr) -> pl.Expr:
    """Keep a field that is no number, so that it does not pass for a blank one."""
    return pl.coalesce(value.cast(pl.String), ("?" + _stripped(field)))


def _stripped(text: pl.Expr) -> pl.Expr:
    return text.str.strip_chars().replace("", None)


def _number(field: pl.Expr) -> pl.Expr:
    """Trailing blanks are zeros; a field that is all blank is null."""
    return field.str.strip_chars_start().str.replace_all(" ", "0").cast(pl.Int64, strict=False)


def _degrees(first: int, last: int) -> pl.Expr:
    whole, minutes = _columns(first, last), _number(_columns(last + 1, last + 4)).fill_null(0) / 100
    size = _number(whole.str.replace("-", " ")) + minutes / 60
    return pl.when(whole.str.contains("-")).then(-size).otherwise(size).round(6)


def _magnitude(field: pl.Expr) -> pl.Expr:
    """Tenths. Below zero, -1 to -9 are followed by A0 (-1.0), B0 (-2.0) and C0 (-3.0)."""
    tenths = _number(field.str.replace_many(["A", "B", "C"], ["-1", "-2", "-3"]))
    return (tenths / 10).round(1)


FORMAT = Format("JMA hypocentre or intensity file", "earthquakes", recognise, read)
