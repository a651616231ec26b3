"""The plain table of faults and J-SHIS's files, as readers see them."""

import gzip
import re

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from portcal import shipped
from portcal.errors import InputError
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Source
from portcal.studies.hazard.sources import occurrence_of

JSHIS = ["jshis_activity", "jshis_planes", "jshis_points", "jshis_attenuation"]


def example(name):
    return (shipped.DATA / "examples" / f"{name}.csv").read_text(encoding="utf-8")


def read(text, name="file.csv", encoding="utf-8"):
    source = Source(name, text.encode(encoding))
    return recognise(source).read(source, lambda _query, incoming: incoming.clear())


def content(batch):
    return [rows.frame.to_dicts() for rows in batch.rows]


def test_a_plain_table_gives_one_fault_for_its_rectangles():
    activities, shapes = (rows.frame for rows in read(example("faults")).rows)
    assert activities.select("source_id", "process", "last_event_year").rows() == [
        ("example-bay", "BPT", -500),
        ("example-hills", "POI", None),
        ("example-trough", "BPT", 1950),
    ]
    assert shapes["length_km"].to_list() == [[25, 18], [27], [220]]
    assert shapes["tectonics"].to_list() == ["crustal", "crustal", "plate_boundary"]
    assert shapes.select("min_magnitude", "max_magnitude").row(2) == (7.8, 8.2)


def test_japanese_headings_and_units():
    text = (
        "断層ID,断層名,種別,緯度,経度,上端深さ(m),長さ(km),幅(km),走向(度),傾斜(度),Mw,平均活動間隔(年)\n"
        '001,架空断層,活断層,35.0,135.0,2000,30,15,-45,60,6.8,"3,000"\n'
    )
    [activity], [shape] = content(read(text, encoding="cp932"))
    assert (activity["source_id"], activity["mean_interval_years"]) == ("001", 3000)
    assert (shape["name"], shape["depth_km"], shape["strike_deg"]) == ("架空断層", [2], [315])


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "faults",
            "315,90",
            "315,0",
            "line 5, column dip_deg: '0' is impossible for example-hills",
        ),
        ("faults", ",27,15,", ",-27,15,", "'-27' is impossible for example-hills"),
        ("faults", ",27,15,", ",27,0,", "column width_km: '0' is impossible for example-hills"),
        ("faults", ",27,15,", ",27,900,", "example-hills: no earthquake is deeper than 700 km"),
        ("faults", "130.55,3,", "130.55,-3,", "line 5, column top_depth_km: '-3' is impossible"),
        ("faults", "33.45,130.55", "130.55,33.45", "swapped"),
        ("faults", ",5000,", ",,", "gives example-hills no rate"),
        ("faults", ",5000,", ",0,", "'0' gives example-hills no rate"),
        ("faults", "7.8,8.2", "8.2,7.8", "is below the least of example-trough"),
        ("faults", "45,70,,", "45,70,7.4,", "'7.4' contradicts an earlier row of example-bay"),
        ("faults", ",1950,", ",2950,", "column last_event_year: '2950' is impossible"),
        ("faults", "mean_interval_years", "every", "no column is headed mean_interval"),
        ("jshis_activity", "# EPOCH = 2020-01-01\n", "", "lacks the line # EPOCH"),
        ("jshis_activity", "2020-01-01", "2020-13-01", "line 3: '2020-13-01' is not a date"),
        ("jshis_activity", "6.23E-03", "6.23", "line 6, column P_T50: '6.23' is impossible"),
        ("jshis_activity", "F900201", "F900101", "'F900101' is given twice, with different values"),
        ("jshis_planes", "25.0, 90.0", "25.0,190.0", "'190.0' is impossible for F900201"),
        ("jshis_planes", "F900201, 7.1", "F900201, 0.0", "'0.0' is impossible for F900201"),
        ("jshis_planes", "MADE,   2", "MADE,   3", "announces 3 shapes, but 2 follow"),
        ("jshis_points", "30.0,   3,", "30.0,   4,", "'AMD01' announces 4 points, but 3 follow"),
    ],
)
def test_bad_input_is_named(name, old, new, message):
    assert old in example(name)
    with pytest.raises(InputError, match=re.escape(message)):
        read(example(name).replace(old, new))


PLANE = "id,lat,lon,top,length,width,strike,dip,Mw,mean_interval"


def test_an_age_in_years_is_never_scaled_as_one_in_thousands():
    table = f"{PLANE},最新活動年(千年 BP)\na,34.4,135.2,2,25,16,30,70,7,1000,"
    [activity], _ = content(read(f"{table}0.4\n"))
    assert activity["last_event_year"] == 1550
    with pytest.raises(InputError, match="'400年前' is in years, but the column counts in 1,000s"):
        read(f"{table}400年前\n")


def test_a_point_among_decimal_commas_may_mark_thousands():
    table = PLANE.replace(",", ";") + "\na;34.450;135,2;2;25;16;30;70;7,0;"
    assert content(read(f"{table}3.000,0\n"))[0][0]["mean_interval_years"] == 3000
    with pytest.raises(InputError, match=r"mean_interval: '3\.000' is ambiguous"):
        read(f"{table}3.000\n")


def test_jshis_shapes_take_the_world_datum_and_the_sign_of_the_magnitude():
    [[coastal, valley]] = content(read(example("jshis_planes")))
    assert (coastal["lon"], coastal["lat"]) == ([141.2, 141.251], [42.9, 43.113])
    assert (coastal["min_magnitude"], coastal["is_jma_magnitude"]) == (7.0, False)
    assert (valley["min_magnitude"], valley["is_jma_magnitude"]) == (7.1, True)
    [[north, _]] = content(read(example("jshis_points")))
    assert (north["depth_km"], north["focal_depth_km"]) == ([42, 32.5, 24], 30)
    assert north["length_km"] is None


@pytest.mark.parametrize("name", JSHIS)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", ",,,\r\n"),
        lambda text: text.replace(",", "\t"),
        lambda text: "sep=;\n" + re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";")),
        lambda text: text.replace("2020-01-01", "2020/1/1").rstrip(),
    ],
)
def test_a_jshis_file_reads_alike_however_it_was_saved(name, save):
    assert content(read(save(example(name)), encoding="utf-16")) == content(read(example(name)))


@given(st.sampled_from(["jshis_planes", "jshis_points"]), st.data())
def test_a_shape_file_that_is_cut_off_is_refused(name, data):
    text = example(name)
    end = data.draw(st.integers(1, len(text) - 3))
    with pytest.raises(InputError):
        read(text[:end], "P-Y2020-PRM-SHP_TYPE1_LND_MADE.csv")


def test_a_jshis_row_with_no_rate_is_named_and_does_not_stop_the_others():
    batch = read(example("jshis_activity") + "F900301,XXX,-,-,0.00,-,-,Unrated, with a comma\n")
    assert "no rate and will not count: F900301." in batch.warnings[0]
    assert batch.rows[0].frame["name"][-1] == "Unrated, with a comma"


def test_an_unsupported_type_is_skipped():
    text = "#\n# VER. = 1.0\nLND_BMADE,   1,   1,   1\n   1,-7.5,1.00000,   1\n"
    batch = read(text, "P-Y2020-PRM-SHP_TYPE3_LND_BMADE.csv")
    assert not batch.rows
    assert "not supported (SHP_TYPE3" in batch.skipped[0].reason


def test_the_published_files_are_told_by_content_and_give_their_own_probabilities(shared):
    frames, skipped = {}, []
    for path in sorted((shared / "realdata/sources/jshis_2017").iterdir()):
        data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        batch = read(data.decode())
        skipped += [] if batch.rows else [path.name]
        for rows in batch.rows:
            frames.setdefault(rows.table, []).append(rows.frame)
    assert len(skipped) == 9 and all("TYPE3" in name or "EQTHR" in name for name in skipped)
    assert pl.concat(frames["fault_shapes"]).height == 449

    rows = pl.concat(frames["fault_activities"]).filter(pl.col("process").is_in(["POI", "BPT"]))
    laws = {row["source_id"]: occurrence_of(row, 2017) for row in rows.iter_rows(named=True)}
    assert (len(laws), sum(reason is None for _, reason in laws.values())) == (355, 352)
    assert laws["ANNKI"][0].probability == pytest.approx(0.927, abs=0.001)
    assert (laws["ASGMI"][0].probability, laws["ASGMI"][1]) == (0.1, "parameters_disagree")
