"""Latitudes and longitudes in degrees and minutes, read a column at a time."""

import re

import polars as pl

from portcal.ingest.tables.numbers import plain_cells
from portcal.ingest.tables.words import plain
from portcal.ingest.times import Refuse

DEGREES, MINUTES, SECONDS = "degrees", "degrees and minutes", "degrees, minutes and seconds"
SEXAGESIMAL = (
    r"(?:^|[^緯経震速深])度\W{0,3}分|60 ?進|六十進|小数点?(?:以下|部分?)は分|"
    r"\bd{2,3}\W?mm|\bdms\b|\bd\.?m\b|"
    r"deg(?:rees?)?\W{0,3}(?:and )?min|°\W{0,2}['′]|sexagesimal"
)
_WITH_SECONDS = r"(?i)秒|mm\W?ss|dms|sec|\"|′′|60 ?進|六十進"
_SIDE = r"[NSEW]|[北南]緯?|[東西]経?"
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_ANGLE = (
    rf"^(?<before>{_SIDE})? ?(?<degrees>[+-]?{_NUMBER})"
    rf"(?:(?: ?(?:[°度OD:-]|DEG|̊) ?| )(?:(?<minutes>{_NUMBER})(?: ?[′'’´分M:-] ?| |$)?"
    rf"(?:(?<seconds>{_NUMBER}) ?(?:′′|''|[\"”秒])?)?)?)? ?(?<after>{_SIDE})?$"
)
_SIDES = {"北": "N", "南": "S", "東": "E", "西": "W"}


def notation(text: str) -> str | None:
    """Tell from a heading, a remark or `--unit` how bare numbers are meant, if it says."""
    text = plain(text)
    if re.search(f"(?i){SEXAGESIMAL}", text):
        return SECONDS if re.search(_WITH_SECONDS, text) else MINUTES
    is_degrees = re.search(r"(?i)\bdeg(?:rees?)?\b|^度$|\(度\)|^°$|10 ?進|十進|decimal", text)
    return DEGREES if is_degrees else None


def joined(degrees: pl.Series, rest: pl.Series) -> pl.Series:
    """Put the cells that follow whole degrees, or a hemisphere that follows any, after them."""
    cells = pl.DataFrame({"degrees": plain_cells(degrees), "rest": plain_cells(rest)})
    whole = pl.col("degrees").str.extract(r"^(\D*[0-9]+)(?:[.,]0+)? ?[°度]?$")
    rest_text = pl.col("rest").str.strip_chars_start("°度 ")
    in_parts = pl.when(rest_text.str.contains("^[0-9]")).then(whole + "°" + rest_text)
    sided = pl.when(rest_text.str.contains(f"^(?:{_SIDE})$")).then(pl.col("degrees") + rest_text)
    return cells.select(pl.coalesce(in_parts, sided)).to_series().fill_null(degrees)


def is_bare(text: pl.Series) -> pl.Series:
    """Mark the cells that are one number, and so do not show their own notation."""
    return (
        plain_cells(text).str.contains(r"^\D{0,2}[0-9]+(?:[.,][0-9]+)? ?[NSEW]?$").fill_null(False)
    )


def unpacked(text: pl.Series, meant: str, refuse: Refuse) -> pl.Series:
    """Rewrite `34.30` or `3430` as `34°30′`, and `34.3015` or `343015` as `34°30′15″`."""
    pattern = (
        r"^(?<before>\D{0,2}?)(?<whole>[0-9]+)(?:[.,](?<fraction>[0-9]+))? ?(?<after>[NSEW]?)$"
    )
    parts = plain_cells(text).str.extract_groups(pattern).struct.unnest()
    whole, fraction = pl.col("whole"), pl.col("fraction").fill_null("")
    digits = whole.str.len_chars()
    # A spreadsheet drops the last zero of 34.30.
    padded = fraction.str.pad_end(4, "0")
    finer = padded.str.slice(2, 2) + "." + padded.str.slice(4) + "0秒" if meant == SECONDS else None
    dotted = whole + "°" + padded.str.head(2)
    dotted += "′" + finer if finer is not None else "." + padded.str.slice(2) + "′"
    to_minutes = whole.str.head(-2) + "°" + whole.str.tail(2) + "." + fraction + "0′"
    to_seconds = (
        whole.str.head(-4) + "°" + whole.str.tail(4).str.head(2) + "′" + whole.str.tail(2)
    ) + ("." + fraction + "0秒")
    angle = (
        pl.when(digits <= 3).then(dotted).when(digits <= 5).then(to_minutes).otherwise(to_seconds)
    )
    written = parts.select(pl.col("before") + angle + pl.col("after")).to_series()
    cause = (
        f"is not in {meant}, as 60 or more follows the degrees. If it is decimal, say --unit deg."
    )
    refuse(written.str.contains("[°′][6-9][0-9]"), cause)
    return written.fill_null(text)


def decimal_degrees(text: pl.Series, hemispheres: str) -> pl.Series:
    """Rewrite `31°05.2′N`, `31 05 12` or `北緯31度5分` as a decimal. Other text stays as it is."""
    if text.cast(pl.Float64, strict=False).null_count() == text.null_count():
        return text
    spelt = plain_cells(text).str.to_uppercase().str.replace_all(",", ".")
    spelt = spelt.str.replace_all(r"\s+", " ").str.replace(r"([0-9])([′'分])\.([0-9]+)", "$1.$3$2")
    spelt = spelt.str.replace(r"^(\D*[0-9]{1,3})\.([0-9]{2})\.([0-9]{2})", "$1°$2′$3")
    spelt = spelt.str.replace(r"([°度])\.([0-9]{2}[′'分])", "$1$2")
    parts = spelt.str.extract_groups(_ANGLE).struct.unnest().with_columns(text=text)
    degrees, minutes, seconds = (
        pl.col(part).cast(pl.Float64) for part in ("degrees", "minutes", "seconds")
    )
    side = pl.coalesce("before", "after").str.head(1).replace(_SIDES)
    is_whole = ((degrees % 1 == 0) | minutes.is_null()) & ((minutes % 1 == 0) | seconds.is_null())
    minutes, seconds = minutes.fill_null(0), seconds.fill_null(0)
    size = degrees.abs() + minutes / 60 + seconds / 3600
    is_negative = pl.col("degrees").str.starts_with("-") | side.is_in(["S", "W"]).fill_null(False)
    fits = side.is_in(list(hemispheres)).fill_null(True) & (minutes <= 60) & (seconds <= 60)
    angle = pl.when(fits & is_whole).then(pl.when(is_negative).then(-size).otherwise(size))
    return parts.select(pl.coalesce(angle.cast(pl.String), "text")).to_series()
