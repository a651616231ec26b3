"""The list of earthquakes that JMA's seismic intensity database offers for download."""

from portcal.ingest.earthquakes.bad_cells import read_needed_rows
from portcal.ingest.earthquakes.records import (
    DEPTH_UNITS,
    agency_times,
    of_agency,
    refuse_excel_clocks,
    to_batch,
    with_plain_depths,
)
from portcal.ingest.format import Batch, Format, Stored
from portcal.ingest.headings import Column, find_header
from portcal.ingest.source import Source
from portcal.ingest.table import Table, read_table
from portcal.ingest.times import JAPAN, joined

COLUMNS = [
    Column("date", ["地震の発生日"]),
    Column("time", ["地震の発生時刻"]),
    Column("place", ["震央地名"]),
    Column("latitude", ["緯度"]),
    Column("longitude", ["経度"]),
    Column("depth", ["深さ"], units=DEPTH_UNITS),
    Column("magnitude", ["M"]),
    Column("最大震度"),
]


def recognise(source: Source) -> bool:
    return find_header(source, COLUMNS) is not None


def read(source: Source, stored: Stored) -> Batch:
    table = of_agency(read_table(source, COLUMNS, may_be_empty=True), "JMA")
    for name in ("time", "latitude", "longitude", "depth", "magnitude"):
        text = table.text(name, required=False)
        table = table.with_text(name, text.set(text.str.contains("不明").fill_null(False), None))
    return read_needed_rows(with_plain_depths(table), _read_rows)


def _read_rows(table: Table) -> Batch:
    clock = table.text("time", required=False)
    refuse_excel_clocks(table)
    table = table.with_text("time", joined(table.text("date"), clock))
    return to_batch(table, agency_times(table, JAPAN))


FORMAT = Format("JMA intensity database list", "earthquakes", recognise, read)
