"""Saying how a file was read, and the flags that settle how it is read."""

import io
import json
from datetime import UTC, datetime

import polars as pl
import pytest

from portcal import shipped
from portcal.errors import InputError
from portcal.ingest.reading import Reading, describe
from tests.ingest.spreadsheets import as_xlsx, said, stored
from tests.support import in_process

pytestmark = pytest.mark.slow

EXAMPLES = shipped.DATA / "examples"
KOBE = [("kobe", 2018, 20.58), ("kobe", 2019, 25.72)]


def by_role(outcome):
    return {reading.role: reading for reading in outcome.readings}


def test_column_unit_zone_span_and_largest_value_are_given_and_stored(bench):
    outcome = bench.ingest(
        "地点,日時 (UTC),Hs (cm)\nkobe,2020-01-01 00:00,120\nkobe,2020-01-01 01:00,250\n"
    )
    first, last = "2020-01-01T09:00:00+09:00", "2020-01-01T10:00:00+09:00"
    assert by_role(outcome) == {
        "station": Reading("station", "地点"),
        "time": Reading("time", "日時 (UTC)", timezone="UTC", first=first, last=last),
        "wave_height": Reading(
            "wave_height", "Hs (cm)", "cm", smallest=1.2, largest=2.5, stored_unit="m"
        ),
    }
    [(kept,)] = bench.rows(f"SELECT readings FROM ingests WHERE ingest_id = {outcome.ingest_id}")
    assert [Reading(**reading) for reading in json.loads(kept)] == outcome.readings


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("earthquakes*")), ids=lambda path: path.name)
def test_every_catalogue_gives_its_zone_span_and_largest_magnitude(bench, path):
    roles = by_role(bench.ingest(path))
    assert (roles["time"].first[:16], roles["time"].last[:10]) == ("2025-11-20T12:04", "2025-12-15")
    assert roles["time"].timezone
    assert (roles["magnitude"].largest, roles["depth"].largest) == (7.1, 45)
    assert roles["depth"].unit.split()[0] == ("m" if path.suffix == ".xml" else "km")


@pytest.mark.parametrize(
    ("name", "role", "column", "unit"),
    [
        ("wind_jma_obsdl.csv", "wind_speed", "最大風速(m/s)", "m/s"),
        ("wind_jma_annual.csv", "wind_speed", "最大風速 (m/s)", "m/s"),
        ("wind.csv", "wind_speed", "wind_speed", "m/s (assumed)"),
        ("h999e.023.txt", "wave_height", "significant wave height", "m"),
        ("jshis_activity.csv", "AVRACT", "AVRACT", None),
        ("wharf.toml", "each value", "its key", None),
    ],
)
def test_other_formats_say_how_they_were_read(bench, name, role, column, unit):
    reading = by_role(bench.ingest(EXAMPLES / name))[role]
    assert (reading.column, reading.unit) == (column, unit)


def test_roles_that_share_a_unit_share_a_line(bench):
    assert describe(bench.ingest(EXAMPLES / "sites.csv").readings) == [
        "Read in degrees: lat (smallest 33.91, largest 35.12), "
        "lon (smallest 130.88, largest 140.31).",
        "Also read site_id, zone, code_region, name, in_calibration.",
    ]


def test_the_command_and_the_library_take_the_flags_alike(new_workspace, tmp_path):
    path = tmp_path / "winds.xlsx"
    rows = [["年度", "速さ"], [2018, 40], [2019, 50]]
    path.write_bytes(as_xlsx({"旧": [["年", "最大風速"], [2018, 9]], "新": rows}))
    columns = {"year": "年度", "wind_speed": "速さ"}
    [dry] = new_workspace.ingest(
        path, columns=columns, unit="kt", sheet="新", station="kobe", dry_run=True
    )
    assert by_role(dry)["wind_speed"].largest == pytest.approx(25.72, abs=0.005)
    flags = (
        "--column year=年度 --column wind_speed=速さ --unit kt --sheet 新 --station kobe --no-run"
    )
    printed = in_process(new_workspace, "ingest", path, *flags.split()).stdout
    assert (
        "in kt (--unit): wind speed from 速さ (smallest 20.5778, largest 25.7222 m/s)." in printed
    )
    assert "time zone JST: year from 年度 (2018-01-01 00:00 to 2019-01-01 00:00 JST)." in printed
    assert "Sheets that were not read: 旧." in printed


@pytest.mark.parametrize(
    ("text", "message", "flags"),
    [
        ("風の記録(ノット)より\nyear,wind\n2018,40\n2019,50\n", "--unit", {"unit": "knots"}),
        ("year,wind,備考\n2018,40,単位kt\n2019,50,\n", "side cell says kt.*--unit", {"unit": "kt"}),
        ("year,wind (海里/時)\n2018,40\n2019,50\n", "not known.*--unit", {"unit": "ノット"}),
        ("year,wind\n2018,400\n2019,500\n", "impossible.*--unit", {"unit": "0.1 kt"}),
        ("year,wind(kt)\n2018,400\n2019,500\n※10倍した値\n", "scale.*--unit", {"unit": "0.1kt"}),
        ("年度,wind(kt)\n2018,40\n2019,50\n", "--column year=", {"columns": {"year": "年度"}}),
        (
            "year,wind_kt,wind_kt\n2018,9,40\n2019,9,50\n",
            r"\(B, C\).*--column",
            {"columns": {"wind_speed": "C"}},
        ),
        (
            "2018,40\n2019,50\n",
            "--column",
            {"columns": {"year": "1", "wind_speed": "2"}, "unit": "kt"},
        ),
        (
            "測定局,year,wind_kt\nA,2018,40\nB,2019,50\n",
            "--column station=",
            {"columns": {"station": ""}},
        ),
        (
            "年平均風速\nyear,wind_kt\n2018,40\n2019,50\n",
            "--column wind_speed=",
            {"columns": {"wind_speed": "wind_kt"}},
        ),
    ],
    ids=range(10),
)
def test_a_refusal_names_the_flag_that_settles_it(bench, text, message, flags):
    with pytest.raises(InputError, match=message):
        bench.ingest(text, station="kobe")
    assert stored(bench, bench.ingest(text, station="kobe", **flags)) == KOBE


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"unit": "kt"}, "is in m/s, which contradicts --unit kt"),
        ({"unit": "furlongs"}, "--unit furlongs is not known here"),
        ({"sheet": "other"}, "has no sheet 'other'. Give --sheet one of 'Sheet1'"),
        ({"columns": {"year": "西暦"}}, "no column is headed 西暦, as --column says.*年, 最大風速"),
        ({"columns": {"colour": "年"}}, "--column colour names no role.*wind_speed, station"),
        ({"columns": {"wind_speed": "最大瞬間風速"}}, "holds gusts"),
    ],
    ids=range(6),
)
def test_a_flag_that_does_not_fit_the_table_refuses_it(bench, flags, message):
    content = as_xlsx([["年", "最大風速(m/s)", "最大瞬間風速"], [2018, 20, 30]])
    with pytest.raises(InputError, match=message):
        bench.ingest(content, station="kobe", **flags)


@pytest.mark.parametrize(
    ("name", "flags", "flag"),
    [
        ("wind_jma_obsdl.csv", {"unit": "kt"}, "--unit"),
        ("earthquakes_usgs.csv", {"unit": "m"}, "--unit"),
        ("earthquakes_quakeml.xml", {"columns": {"depth": "z"}}, "--column"),
        ("wind.csv", {"sheet": "a"}, "--sheet"),
        ("wind.csv", {"years": 10}, "--years"),
        ("sites.csv", {"station": "kobe"}, "--station"),
        ("earthquakes_usgs.geojson", {"timezone": "JST"}, "--timezone"),
    ],
)
def test_a_flag_that_a_reader_cannot_use_is_reported(bench, name, flags, flag):
    assert "was not used" not in said(bench.ingest(EXAMPLES / name))
    bench.reset()
    assert f"{flag} was not used" in said(bench.ingest(EXAMPLES / name, **flags))


def test_the_column_flag_chooses_between_two_kinds(bench):
    text = "station,year,wind_kt,hs\nkobe,2018,40,5\nkobe,2019,50,6\n"
    assert stored(bench, bench.ingest(text, columns={"wind_speed": "wind_kt"})) == KOBE


def test_parquet_keeps_its_types_and_zones(bench):
    content = io.BytesIO()
    time = pl.Series([datetime(2025, 11, 20, 3, 4, tzinfo=UTC)]).dt.convert_time_zone("Asia/Seoul")
    values = {"time": time, "lat": 34.5, "lon": 139.75, "depth": 20, "tags": [["a"]]}
    pl.DataFrame(values).with_columns(mag=pl.lit(7.1, pl.Float32)).write_parquet(content)
    outcome = bench.ingest(content.getvalue(), timezone="UTC")
    assert stored(bench, outcome) == [("2025-11-20 12:04", 34.5, 139.75, 20, 7.1)]
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        bench.ingest(content.getvalue()[:-20])
