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
from portcal.ingest.source import Source
from portcal.ingest.tables.reader import find_header, read_table
from portcal.ingest.tables.roles import Role
from portcal.ingest.tables.text_table import TextTable
from portcal.ingest.times import JAPAN, joined

ROLES = [
    Role("date", ["地震の発生日"]),
    Role("time", ["地震の発生時刻"]),
    Role("place", ["震央地名"]),
    Role("latitude", ["緯度"]),
    Role("longitude", ["経度"]),
    Role("depth", ["深さ"], units=DEPTH_UNITS),
    Role("magnitude", ["M"]),
    Role("最大震度"),
]


def recognise(source: Source) -> bool:
    return find_header(source, ROLES) is not None


def read(source: Source, stored: Stored) -> Batch:
    table = of_agency(read_table(source, ROLES, may_be_empty=True, is_published=True), "JMA")
    for name in ("time", "latitude", "longitude", "depth", "magnitude"):
        text = table.text(name, required=False)
        table = table.with_text(name, text.set(text.str.contains("不明").fill_null(False), None))
    return read_needed_rows(with_plain_depths(table), _read_rows)


def _read_rows(table: TextTable) -> Batch:
    clock = table.text("time", required=False)
    refuse_excel_clocks(table)
    table = table.with_text("time", joined(table.text("date"), clock))
    return to_batch(table, agency_times(table, JAPAN))


FORMAT = Format("JMA intensity database list", "earthquakes", recognise, read)
