"""The search result of NIED's F-net: JMA's hypocentre and magnitude beside each moment tensor."""

import re
from dataclasses import replace

import polars as pl

from portcal.ingest.earthquakes.bad_cells import read_needed_rows
from portcal.ingest.earthquakes.records import DEPTH_UNITS, of_agency, to_batch
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import find_header, read_table
from portcal.ingest.tables.roles import Role, heading_zone
from portcal.ingest.tables.text_table import TextTable

ROLES = [
    Role("time", ["Origin Time", "地震発生時刻", "発震時刻", "震源時"]),
    Role("latitude", ["緯度"]),
    Role("longitude", ["経度"]),
    Role("depth", ["JMA Depth", "気象庁深さ", "JMA深さ", "深さ"], units=DEPTH_UNITS),
    Role("JMA magnitude", ["気象庁マグニチュード", "JMAマグニチュード"]),
    Role("MT magnitude", ["MTマグニチュード", "モーメントマグニチュード"]),
    Role("place", ["Region", "震央地名", "震源地"], required=False),
]


def recognise(source: Source) -> bool:
    return find_header(source, ROLES) is not None


def read(source: Source, stored: Stored) -> Batch:
    table = of_agency(read_table(source, ROLES, may_be_empty=True, is_published=True), "JMA")
    stated = re.search(r"Total Number: *(\d{1,9})", "\n".join(source.head))
    warnings = []
    if stated and int(stated[1]) > len(table):
        warnings.append(
            f"The list says that it has {int(stated[1]):,} earthquakes, but it has {len(table):,}. "
            "It may be cut off."
        )
    notes = ["The hypocentres and magnitudes (Mj) are JMA's, not those of the moment tensors."]
    if heading_zone(table.headings["time"]) is None:
        notes.append(f"Times were read as {table.zone('time')} (see --timezone).")

    jma, moment = (table.text(name, required=False) for name in ("JMA magnitude", "MT magnitude"))
    lacks_jma = jma.str.contains(r"^(?:-+|0(?:\.0+)?)$").fill_null(True) & moment.is_not_null()
    if lacks_jma.any():
        notes.append(f"{lacks_jma.sum():,} of the records have no Mj, so F-net's Mw was taken.")
    scales = pl.select(pl.when(lacks_jma).then(pl.lit("Mw")).otherwise(pl.lit("Mj"))).to_series()
    table = table.with_text("magnitude", moment.zip_with(lacks_jma, jma))
    table = table.with_text("magnitude_type", scales)
    table = replace(
        table, headings={**table.headings, "magnitude": table.headings["JMA magnitude"]}
    )
    batch = read_needed_rows(table, _read_rows)
    return replace(batch, notes=[*notes, *batch.notes], warnings=[*warnings, *batch.warnings])


def _read_rows(table: TextTable) -> Batch:
    written = table.text("time", required=False).str.replace(r"^([0-9/-]{8,10}), ?", "$1 ")
    times = table.with_text("time", written).time_details("time", required=False)
    is_stated = heading_zone(table.headings["time"]) is not None
    return to_batch(table, times.with_columns(pl.col("has_zone") | is_stated))


FORMAT = Format("F-net list", "earthquakes", recognise, read)
