"""A list of stations with their positions, such as stations.csv of NOWPHAS's Parquet edition."""

import re
from collections import Counter
from dataclasses import replace

import polars as pl

from portcal.ingest.account import listed
from portcal.ingest.earthquakes.checks import LATITUDES, LONGITUDES
from portcal.ingest.format import Batch, Counts, Format, Skipped, Stored
from portcal.ingest.formats.jma_stations import prefecture_called
from portcal.ingest.formats.station_table import WHEN
from portcal.ingest.gauges import Gauge, Register
from portcal.ingest.source import Source
from portcal.ingest.stations import name_key
from portcal.ingest.tables.reader import find_header, nearest_header, read_table
from portcal.ingest.tables.roles import Role
from portcal.ingest.tables.text_table import TextTable
from portcal.ingest.tables.words import tidy_name

_NAMES = ["station name", "name", "地点名", "観測所名", "観測地点名", "名称"]
_OTHER_NAMES = [
    "station",
    "buoy",
    "site name",
    "site",
    "port",
    "地点",
    "観測所",
    "観測地点",
    "港名",
]
_CODES = ["station code", "station id", "地点コード", "地点CODE", "地点番号", "観測所番号"]
ROLES = [
    Role("station", _NAMES, required=False, fallbacks=[[*_OTHER_NAMES, "site id"]]),
    Role("code", _CODES, required=False),
    Role("lat", ["latitude", "latitude deg", "lat deg", "緯度", "北緯", "緯度度"], is_angle=True),
    Role(
        "lon",
        ["longitude", "longitude deg", "lon deg", "long", "lng", "経度", "東経", "経度度"],
        is_angle=True,
    ),
    Role("prefecture", ["都道府県", "都道府県名", "都府県振興局"], required=False),
]
# What marks a table of sites, of earthquakes or of records, which must be told what it lacks.
_FOREIGN = [*WHEN, Role("zone", ["code region", "site id", "magnitude", "mag", "ゾーン"])]


def recognise(source: Source) -> bool:
    header = find_header(source, ROLES)
    if header is None or not header.matches.keys() & {"station", "code"}:
        return False
    return nearest_header(source, _FOREIGN) is None


def read(source: Source, stored: Stored) -> Batch:
    # A gauge that has closed may have a code and a name but no position.
    has_codes = (header := find_header(source, ROLES)) and "code" in header.matches
    roles = [replace(role, required=role.name == "code") for role in ROLES] if has_codes else ROLES
    table = read_table(source, roles)
    given = _gauges(table)
    gauges = [*dict.fromkeys(given)]
    table.first_rows("code", pl.DataFrame(given))

    register = Register(source, stored)
    before = {gauge.code or site_id: gauge for site_id, gauge in register.gauges}
    sharing = Counter(name_key(gauge.name or "") for gauge in gauges)
    changes: Counter[str] = Counter()
    for gauge in gauges:
        shares_name = gauge.name is not None and sharing[name_key(gauge.name)] > 1
        site_id = register.place(gauge, is_listed=True, shares_name=shares_name)
        old = before.get(gauge.code or site_id)
        is_same = old == replace(gauge, prefecture=None) or not (gauge.code or gauge.lat)
        was_placed = old is not None and old.lat is not None
        changes["unchanged" if is_same else "revised" if was_placed else "new"] += 1

    batch, repeats = register.batch(), len(given) - len(gauges)
    unplaced = [gauge.label for gauge in gauges if gauge.lat is None]
    return replace(
        batch,
        counts=Counts(**changes),
        skipped=[Skipped("identical to an earlier row", repeats)] if repeats else [],
        notes=[*batch.notes, *[f"Given no position: {listed(unplaced)}."] * bool(unplaced)],
    )


def _gauges(table: TextTable) -> list[Gauge]:
    names, codes = (tidy_name(table.text(role, required=False)) for role in ("station", "code"))
    cause = "names no station. Head a column station, or say --column station=HEADING."
    table.refuse("station", names.is_null() & codes.is_null(), cause)
    lat, lon = table.latitudes("lat", required=False), table.longitudes("lon", required=False)
    table.refuse("lat", lat.is_null() & lon.is_not_null(), "is empty, but the longitude is not.")
    table.refuse("lon", lon.is_null() & lat.is_not_null(), "is empty, but the latitude is not.")
    codes = codes.str.replace(r"^(\d+)\.0$", "$1")  # as pandas writes a column with gaps
    is_nowphas = "番号" not in table.headings.get("code", "")  # JMA numbers its stations
    gauges = []
    for name, code, north, east, prefecture in zip(
        names, codes, lat, lon, table.text("prefecture", required=False), strict=True
    ):
        gauge = Gauge(name, code, north, east, prefecture and prefecture_called(prefecture))
        gauges.append(_with_network(gauge, is_nowphas))
    return gauges


def _with_network(gauge: Gauge, may_be_nowphas: bool) -> Gauge:
    """Tell a code's network by its form. One of five figures is NDBC's only outside Japan."""
    written = (gauge.code or gauge.name or "").upper()
    is_abroad = None not in (gauge.lat, gauge.lon) and not (
        LATITUDES[0] <= (gauge.lat or 0) <= LATITUDES[1]
        and LONGITUDES[0] <= (gauge.lon or 0) <= LONGITUDES[1]
    )
    if named := re.fullmatch(r"(NOWPHAS|NDBC)\W*(\w+)", written):
        code = f"{named[1]} {named[2]}"
    elif may_be_nowphas and re.fullmatch(r"\d{3}", written):
        code = f"NOWPHAS {written}"
    elif is_abroad and re.fullmatch(r"\w{4}\d", written):
        code = f"NDBC {written}"
    else:
        return gauge
    return replace(gauge, code=code, name=gauge.name if gauge.code else None)


FORMAT = Format("list of stations", "stations", recognise, read, is_plain=True, roles=ROLES)
