"""The list of JMA's unified hypocentres on NIED's Hi-net site, as text or as the saved page.

A row has the origin time (Japan time), latitude, longitude and depth, each followed by its error,
which may be blank; then up to two magnitudes with JMA's letters, the region and a flag.
"""

import re
from dataclasses import replace

import polars as pl

from portcal.ingest.earthquakes.bad_cells import read_needed_rows
from portcal.ingest.earthquakes.records import agency_times, of_agency, to_batch
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.sheets import split_lines
from portcal.ingest.tables.text_table import TextTable
from portcal.ingest.times import JAPAN

_DATE = r"\d{4}[-/]\d\d[-/]\d\d"
_TIME = rf"{_DATE} +\d\d?:\d\d:\d\d(?:\.\d+)?"
_ERROR = r"(?:[ \t]+\d+\.\d\d?)"  # a coordinate has more decimals
_ROW = (
    rf"^{_TIME}{_ERROR}?\s+(?<latitude>-?\d+\.\d{{3,}}){_ERROR}?"
    rf"\s+(?<longitude>-?\d+\.\d{{3,}}){_ERROR}?\s+(?<depth>-?\d+(?:\.\d+)?)"
    r"(?:\s+\d+\.\d+(?:\s+(?<magnitude>-?\d+\.\d\S*))?|\s+(?<alone>-?\d+\.\d\S+))?"
    r"(?:\s+-?\d\.\d[A-Za-z]?)?(?:\s+(?<place>[^\d\s-].*?))??(?:\s+[A-Za-z])?$"
)
_HEADING = r"Origin Time[-\s]+OTerr[-\s]+Lat"
_FULL_ROW = rf"{_TIME}(?:{_ERROR}[ \t]+-?\d+\.\d{{3}}){{2}}{_ERROR}[ \d.\t]+\d\.\d[JDdVvWBS]\s"


def recognise(source: Source) -> bool:
    return re.search(f"{_HEADING}|{_FULL_ROW}", source.text[:100_000]) is not None


def read(source: Source, stored: Stored) -> Batch:
    text = pl.col("text")
    lines = split_lines(source.text).with_columns(
        text.str.replace_all("<[^<>]*>", "").str.strip_chars()
    )
    rows = lines.filter(text.str.contains(rf"^{_DATE}\s+\d"))
    if rows.is_empty():
        raise source.error("has the headings of Hi-net's list, but no rows below them.")
    parts = rows.select("line", "text", parts=text.str.extract_groups(_ROW)).unnest("parts")
    # A row that does not fit, such as a far one with no hypocentre, may still give its size.
    anywhere = text.str.extract(r"\s(-?\d+\.\d[A-Za-z])(?:\s|$)")
    cells = parts.with_columns(
        time=text.str.extract(rf"^({_DATE}\s+\S+)"),
        magnitude=pl.coalesce("magnitude", "alone", anywhere),
    )
    table = of_agency(TextTable(source, cells.drop("alone"), {"text": "1"}), "JMA")
    is_last = table.lines > source.text.count("\n")
    is_cut = is_last & ~table.text("text").str.contains(r"\s\p{L}+$")
    table.refuse("text", is_cut, "is cut off: a row ends with its region and a flag.")

    batch = read_needed_rows(table, _read_rows)
    between = lines.filter(pl.col("line").is_between(rows["line"][0], rows["line"][-1]))
    others = between.join(rows, on="line", how="anti").filter(text.str.contains(r"\d"))
    if others.is_empty():
        return batch
    numbers = ", ".join(map(str, others["line"].sort().head(10)))
    warning = f"{others.height:,} lines among the rows are no rows, and were not read: {numbers}."
    return replace(batch, warnings=[*batch.warnings, warning])


def _read_rows(table: TextTable) -> Batch:
    return to_batch(table, agency_times(table, JAPAN))


FORMAT = Format("Hi-net list of JMA's hypocentres", "earthquakes", recognise, read)
