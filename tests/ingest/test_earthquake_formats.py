import json
import re
from datetime import UTC, datetime

import pytest

from portcal import shipped
from portcal.errors import InputError
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Options, Source

EXAMPLES = shipped.DATA / "examples"
EVENTS = [
    (datetime(2025, 11, 20, 3, 4, 5, 600_000, UTC), 34.5, 139.75, 20.0, 7.1),
    (datetime(2025, 12, 2, 18, 30, 41, 200_000, UTC), 41.25, 143.5, 45.0, 5.8),
    (datetime(2025, 12, 15, 9, 12, 27, 900_000, UTC), 32.75, 132.25, 35.0, 6.2),
]
HEADINGS = "time,latitude,longitude,depth,magnitude\n"


def example(name):
    return (EXAMPLES / f"earthquakes_{name}").read_text("cp932" if ".dat" in name else "utf-8")


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    source = Source("file", data, Options(**options))
    return recognise(source).read(source, None)


def events(batch):
    return sorted(batch.rows[0].frame.select("time", "lat", "lon", "depth_km", "magnitude").rows())


def skipped(batch):
    return {group.reason: group.count for group in batch.skipped}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("earthquakes*")), ids=lambda path: path.name)
def test_every_format_gives_the_same_earthquakes(path):
    batch = read(path.read_bytes())
    assert events(batch) == EVENTS
    is_japanese = "jma" in path.name or path.name == "earthquakes.csv"
    assert set(batch.rows[0].frame["agency"]) == {"JMA" if is_japanese else "USGS"}


@pytest.mark.parametrize("name", ["usgs.csv", "fdsn.txt", "quakeml.xml", "jma_hypocentres.txt"])
def test_an_agency_format_keeps_its_own_zone(name):
    assert events(read(example(name).replace("00Z", "00"), timezone="+03:00")) == EVENTS


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("発生日時", "令和7年11月20日 12時04分05.6秒"),
        ("date,time", "2025/11/20,12:04:05.6"),
        ("日付,時刻", "2025-11-20T00:00:00,0.502842593"),
        ("Date,Time (UTC)", "20 Nov 2025,3:04:05.6 AM"),
        ("date,time", "45981,0.502842593"),
        ("date", "2025-11-20 12:04:05.6"),
        ("Year,Mo,Dy,Hr,Mn,Sec", "2025,11,20,12,4,5.6"),
        ("年,月,日,時,分,秒", "R7,11,20,12,4,5.6"),
    ],
)
def test_a_plain_time_may_be_in_several_columns(headings, cells):
    batch = read(f"{headings},緯度,経度,深さ,M\n{cells},34.5,139.75,20km,M7.1\n")
    assert events(batch) == EVENTS[:1]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2020-01-01 00:00,135,35,10,6", "column latitude: '135' is impossible"),
        ("2020-01-01 00:00,35,135,10,73", "column magnitude: '73' is impossible"),
        ("2020-01-01 00:00,35,135,10000,6", "column depth: '10000' is impossible.* km"),
        ("2020-01-01 00:00,35,135,-40,6", "column depth: '-40' is impossible"),
        ("2999-01-01 00:00,35,135,10,6", "column time: '2999-01-01 00:00' is in the future"),
        ("2020-01-01 00:00,,135,10,6", "column latitude: the cell gives no value"),
        (",35,135,10,6", "column time: the cell gives no value"),
        ("2020-01-01 00:00,35,13", "column depth: .* cut off"),
    ],
)
def test_an_impossible_value_refuses_the_file(row, message):
    with pytest.raises(InputError, match=f"file, line 3, {message}"):
        read(f"{HEADINGS}2019-01-01 00:00,35,135,10,6\n{row}\n")


def test_a_fiscal_year_runs_to_the_next_march():
    rows = "".join(f"2023,{month},1,12:00,35,139,10,6\n" for month in (4, 3))
    batch = read(f"年度,月,日,時刻,緯度,経度,深さ,M\n{rows}", columns={"year": "年度"})
    assert [f"{event[0]:%Y-%m}" for event in events(batch)] == ["2023-04", "2024-03"]


def test_a_missing_column_is_named():
    with pytest.raises(InputError, match=r"table of earthquakes, but no column is headed depth"):
        read("time,latitude,longitude,magnitude\n2019-01-01 00:00,35,135,6\n")


def test_records_without_a_size_are_listed_largest_first():
    values = ["10,5", "10,", ",6.1", "N/A,7.4", "0,4", "10,3.9", "10,5"]
    batch = read(HEADINGS + "".join(f"2020-01-01 09:00,35,135,{cells}\n" for cells in values))
    assert [event[3:] for event in events(batch)] == [(0, 4), (10, 5)]
    assert skipped(batch) == {
        "no magnitude": 1,
        "under M 4": 1,
        "no depth": 2,
        "identical to an earlier record of the file": 1,
    }
    assert batch.skipped[2].examples == [
        "line 5: M 7.4, 2020-01-01 00:00:00 UTC, 35.00 N 135.00 E",
        "line 4: M 6.1, 2020-01-01 00:00:00 UTC, 35.00 N 135.00 E",
    ]


def test_depths_that_are_all_negative_point_down():
    batch = read(f"{HEADINGS}2020-01-01 00:00,35,135,0,6\n2020-01-02 00:00,35,135,-40,6\n")
    assert [event[3] for event in events(batch)] == [0, 40]
    assert any("negative" in note for note in batch.notes)


@pytest.mark.parametrize(
    ("ids", "are_kept"),
    [
        (["1", "2", "7"], False),
        (["EQ-001", "EQ-002", "EQ-003"], False),
        (["500001", "500002", "500003"], False),
        (["911526", "16461282", "124708"], True),
        (["us7000s09b", "usp0006rew", "iscgem911526"], True),
    ],
)
def test_row_numbers_are_no_ids(ids, are_kept):
    rows = (
        f"{event_id},2020-01-0{day} 00:00,35,135,10,6\n"
        for day, event_id in enumerate(ids, start=1)
    )
    found = read(f"id,{HEADINGS}{''.join(rows)}").rows[0].frame["agency_id"].to_list()
    assert found == (ids if are_kept else [None] * 3)


def jma_record(**fields):
    record = example("jma_hypocentres.txt").splitlines()[0]
    first = {"kind": 1, "second": 14, "lat": 22, "depth": 45, "magnitude": 53}
    for name, text in fields.items():
        record = record[: first[name] - 1] + text + record[first[name] - 1 + len(text) :]
    return record + "\n"


def test_jma_fields():
    def only(**fields):
        return events(read(jma_record(**fields)))[0]

    assert only(depth=" 15  ")[3] == 15
    assert only(depth=" 1606")[3] == 16.06
    assert only(lat=" 35 6  ")[1] == 35.1
    assert only(lat="- 53000")[1] == -5.5
    assert only(second="7   ")[0] == datetime(2025, 11, 20, 3, 5, 10, tzinfo=UTC)
    small = "".join(jma_record(magnitude=field) for field in ["-5", "A3", "03", "  "])
    assert skipped(read(small + jma_record(depth="     "))) == {
        "no magnitude": 1,
        "under M 4": 3,
        "no depth": 1,
    }


@pytest.mark.parametrize("encoding", ["cp932", "euc_jp", "utf-8", "utf-16"])
def test_the_first_of_alternative_hypocentres_is_adopted(encoding):
    first, rest = example("jma_intensities.dat").split("\n", 1)
    batch = read(f"{first}\n{jma_record(kind='A', magnitude='66')}{rest}".encode(encoding))
    assert events(batch) == EVENTS
    assert skipped(batch) == {"a solution that JMA did not adopt": 1}


@pytest.mark.parametrize(
    ("last", "message"),
    [
        (jma_record()[:53], "cut off"),
        (jma_record()[:90], "cut off"),
        (jma_record(magnitude="7x"), r"column 53-54 \(magnitude\): '7x'"),
        (jma_record(lat=" 357500"), "more than 60 minutes"),
        ("<html>\n", "is not a record"),
    ],
)
def test_damaged_jma_records(last, message):
    with pytest.raises(InputError, match=f"line 2, .*{message}"):
        read(jma_record() + last)


def test_jma_database_words():
    text = example("jma_database.csv").replace("20 km", "ごく浅い").replace("5.8", "不明")
    batch = read(text)
    assert [event[3] for event in events(batch)] == [0, 35]
    assert skipped(batch) == {"no magnitude": 1}


def test_quakeml_takes_the_preferred_origin_and_magnitude():
    text = example("quakeml.xml")
    others = "".join(
        re.search(f"(?s)<{tag} .*?</{tag}>", text)[0] for tag in ("origin", "magnitude")
    )
    others = others.replace("001a", "other").replace("34.5", "30").replace("7.1", "6")
    text = text.replace("<origin ", f"{others}<origin ", 1)
    assert events(read(text)) == EVENTS
    with pytest.raises(InputError, match="line 5: the event has 2 origins"):
        read(re.sub("<preferredOriginID>.*", "", text))


def test_quakeml_depths_in_km_are_recognised():
    batch = read(example("quakeml.xml").replace("000</value></depth>", "</value></depth>"))
    assert events(batch) == EVENTS
    assert "read as km" in batch.warnings[0]


def test_xml_entities_are_refused():
    text = example("quakeml.xml").replace("<q:", '<!DOCTYPE q [<!ENTITY a "b">]><q:', 1)
    with pytest.raises(InputError, match="XML entities"):
        read(text)


def test_geojson_skips_what_is_no_earthquake_and_names_the_feature():
    document = json.loads(example("usgs.geojson"))
    first, second, third = document["features"]
    first["properties"]["type"] = "nuclear explosion"
    second["geometry"]["coordinates"].pop()
    assert skipped(read(json.dumps(document))) == {"not an earthquake": 1, "no depth": 1}
    third["properties"]["mag"] = 62
    with pytest.raises(InputError, match=r"feature 3, column mag: '62\.0' is impossible"):
        read(json.dumps(document))


def test_geojson_times_in_seconds_are_refused():
    with pytest.raises(InputError, match="in seconds"):
        read(re.sub(r'("time": \d{10})\d{3}', r"\1", example("usgs.geojson")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("発生日時,緯度,経度,深さ,M\n46:18.1,35,139,10,6\n", "line 2.*'46:18.1' has lost its hour"),
        (
            "発生日,時刻,緯度,経度,深さ,M\n2025/6/1,3:05,35,139,10,6\n,4:05,35,139,10,5\n",
            "line 3, column 発生日: the cell is empty",
        ),
    ],
)
def test_what_excel_does_to_times_is_named(bench, text, message):
    with pytest.raises(InputError, match=message):
        bench.ingest(text)


def test_a_title_that_speaks_of_utc_draws_a_warning(bench):
    table = "\ntime,lat,lon,depth,mag\n2025-12-01 03:05,35,139,10,6\n"
    assert (
        "Line 1 speaks of UTC"
        in bench.ingest(f"※協定世界時と日本時間の差は9時間{table}").warnings[0]
    )
    assert not bench.ingest(f"Times are JST (UTC+9){table}").warnings
