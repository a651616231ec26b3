"""The readers of NOWPHAS, NDBC, ERA5 and JMA's pages, on made-up files and on real ones."""

import gzip
import io
import json
import random
from contextlib import suppress
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText

import polars as pl
import pytest

from portcal.engine.core import Engine
from portcal.errors import InputError
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Options, Source
from tests.ingest.station_files import CASES, nowphas, page, parquet
from tests.ingest.test_damaged_files import damaged

pytestmark = pytest.mark.slow

VALUES = "SELECT strftime(time, '%Y-%m-%d %H:%M'), value FROM station_values ORDER BY time"
ANNUAL = [("2000-12-31 15:00", 18.9), ("2001-12-31 15:00", 17.2), ("2002-12-31 15:00", 21.0)]
ERA5 = "valid_time,u10,v10,swh,latitude,longitude\n2001-01-01 00:00:00,3,-4,1.5,34.5,135.0\n"
NDBC = "180  6.2  7.8  1.20  8.00  5.50 175 1015.2  18.4  17.1  14.2 99.0"
EVERY_FLAG = parquet(heights=[1, 2, 3, None, None, None, 9], flags=[0, 4, 77, 66, 77, 9999, 12])
OLD_HEADINGS = "WD   WSPD GST  WVHT  DPD   APD  MWD  BAR    ATMP  WTMP  DEWP  VIS"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ndbc.txt", [("2021-02-03 00:40", 2.1), ("2021-02-03 02:40", 2.45)]),
        ("valid_time.csv", [(f"2001-01-01 0{h}:00", v) for h, v in enumerate([1.21, 1.25, 1.31])]),
        ("nowphas_full_field.txt", [(f"2019-12-31 {h}:00", 1.25) for h in (15, 16, 17)]),
        ("jma_filled_headings.csv", ANNUAL),
        (
            "obsdl_weekday.csv",
            [("2019-09-07 15:00", 12), ("2019-09-08 15:00", 23.4), ("2019-09-09 15:00", 40)],
        ),
    ],
)
def test_each_case_gives_its_values_in_utc(bench, name, expected):
    bench.ingest(CASES / name, station="yokohama")
    assert bench.rows(VALUES) == expected


@pytest.mark.parametrize(("code", "flag", "calms"), [(66.66, 66, 1), (99.99, 9999, 0)])
def test_calms_of_the_first_release_are_in_doubt_until_the_file_comes_again(
    bench, code, flag, calms
):
    doubted = "SELECT ingest_id, site_id FROM input.calms_as_gaps"
    early = nowphas(heights=[1, code, 3], flags=[0, flag, 0])
    first = bench.ingest(early)
    bench.ingest(nowphas(year=2002))
    assert bench.rows(doubted) == []

    # As the first release stored both.
    bench.rows("DELETE FROM input.station_values WHERE quality = 'calm'")
    bench.rows(f"UPDATE input.ingests SET skipped = 1 WHERE ingest_id = {first.ingest_id}")
    bench.rows("UPDATE input.ingests SET readings = NULL")
    bench.ingest(nowphas(year=2003))
    assert bench.rows(doubted) == [(first.ingest_id, "kobe")]

    again = bench.ingest(early)
    assert (again.status, again.new, bench.rows(doubted)) == ("stored", calms, [])
    assert bench.ingest(early).status == "already_stored"


def test_a_run_warns_of_calms_that_may_be_stored_as_gaps(new_workspace, tmp_path):
    (tmp_path / "early.txt").write_bytes(nowphas(heights=[1, 99.99, 3]))
    (tmp_path / "whole.txt").write_bytes(nowphas("102  酒田"))
    new_workspace.ingest([tmp_path / "early.txt", tmp_path / "whole.txt"])
    engine = Engine(new_workspace.path)
    with engine.writer("test"), engine.store.transaction() as connection:
        connection.execute("UPDATE input.ingests SET readings = NULL")

    new_workspace.run("wind_wave", report=False, workers=1)
    details = new_workspace.sql("SELECT details FROM warnings WHERE code = 'calms_as_gaps'").item()
    assert json.loads(details)["stations_en"] == "Kobe"


def test_calm_codes_are_observed_time(bench):
    bench.ingest(CASES / "h9980.075.txt.gz")
    counted = "SELECT quality, count(*), max(value) FROM station_values GROUP BY ALL ORDER BY ALL"
    assert bench.rows(counted) == [("calm", 2594, 0), ("good", 1786, 8.19)]  # 4,380 is a year


@pytest.mark.parametrize(
    "content",
    [
        nowphas(heights=[1, 2, 3, 66.66, 77.77, 99.99, 9], flags=[0, 4, 77, 66, 77, 9999, 12]),
        EVERY_FLAG,
        pl.read_parquet(io.BytesIO(EVERY_FLAG)).write_csv(),
    ],
    ids=["text", "parquet", "csv"],
)
def test_both_editions_of_nowphas_treat_each_flag_alike(bench, content):
    outcome = bench.ingest(content)
    assert bench.rows("SELECT hour(time), value, quality FROM station_values ORDER BY time") == [
        *[(15, 1, "good"), (17, 2, "good"), (19, 3, "good")],
        *[(21, 0, "calm"), (23, 0, "calm"), (3, 9, "doubtful")],
    ]
    assert bench.rows("SELECT year, reason, count FROM omitted_values") == [
        (2001, "flag 12, which is not known to be good", 1),
        (2001, "no value", 1),
    ]
    assert outcome.warnings[0].startswith("The largest height, 9.0 m, has a flag")


def test_an_impossible_height_is_refused_in_text_and_left_out_of_parquet(bench):
    with pytest.raises(InputError, match=r"line 3.*impossible significant height"):
        bench.ingest(nowphas(heights=[1, 89.91]))
    outcome = bench.ingest(parquet(heights=[1, 89.91]))
    assert [(group.reason, group.count) for group in outcome.skipped] == [
        ("a height outside 0 to 30 m", 1)
    ]


WIDE = {ord(mark): ord(mark) + 0xFEE0 for mark in "0123456789."} | {32: "\u3000"}


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.translate(WIDE).encode("cp932"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "").encode("utf-8-sig"),
        lambda text: f"<pre>\n{text}</pre>".encode(),
        lambda text: text.replace("   7.5", " 7.5").encode(),
    ],
)
def test_nowphas_however_it_is_saved(bench, saved):
    bench.ingest(saved(nowphas().decode("cp932")))
    assert bench.rows("SELECT site_id, sum(value) FROM station_values GROUP BY 1") == [("kobe", 6)]


def test_nowphas_files_of_two_stations_joined_end_to_end_stay_apart(bench):
    bench.ingest(nowphas() + nowphas("207  鹿島", heights=[5]))
    summed = "SELECT site_id, sum(value) FROM station_values GROUP BY 1 ORDER BY 1"
    assert bench.rows(summed) == [("kashima", 5), ("kobe", 6)]


@pytest.mark.parametrize(
    ("headings", "row", "time"),
    [
        (f"YY MM DD hh {OLD_HEADINGS}", f"98 05 15 12 {NDBC}", "1998-05-15 12:00"),
        (f"YYYY MM DD hh {OLD_HEADINGS}", f"1999 05 15 12 {NDBC}", "1999-05-15 12:00"),
        (f"YYYY MM DD hh {OLD_HEADINGS} TIDE", f"2000 05 15 12 {NDBC}", "2000-05-15 12:00"),
        (f"YYYY MM DD hh mm {OLD_HEADINGS}", f"2005 05 15 12 50 {NDBC}", "2005-05-15 12:50"),
        (
            "#YY  MM DD hh mm WDIR WSPD GST  WVHT\n#yr  mo dy hr mn degT m/s  m/s     m",
            "2024 05 15 13 50  MM   MM   MM    MM\n2024 05 15 12 50 180  6.2   MM   1.2",
            "2024-05-15 12:50",
        ),
    ],
)
def test_ndbc_of_every_period(bench, headings, row, time):
    content = gzip.compress(f"{headings}\n{row}\n".encode())
    bench.ingest(content, "46001h1998.txt.gz")
    bench.ingest(content, "46001.txt.gz", kind="wind")
    assert sorted(bench.rows(VALUES)) == [(time, 1.2), (time, 6.2)]
    assert bench.rows("SELECT DISTINCT site_id FROM station_values") == [("NDBC 46001",)]


def test_era5_gives_both_loads_at_its_own_point_and_never_joins_observations(bench):
    assert "reanalysis" in bench.ingest(ERA5).warnings[0]
    assert bench.rows(
        "SELECT load, site_id, lat, lon, largest, is_reanalysis "
        "FROM input.station_files JOIN sites USING (site_id) ORDER BY load"
    ) == [
        ("wave", "ERA5 34.50N 135.00E", 34.5, 135, 1.5, True),
        ("wind", "ERA5 34.50N 135.00E", 34.5, 135, 5, True),
    ]
    bench.ingest(nowphas())
    with pytest.raises(InputError, match="Kobe has observations"):
        bench.ingest(ERA5, station="kobe")


@pytest.mark.parametrize("maximum", ["最大風速", "最大"])
def test_a_saved_page_gives_its_station_and_mean_wind_with_marks(bench, maximum):
    content = page("小名浜（福島県)", ["18.9", "21.0 )", "30.0 ]", "///", "&nbsp;"], maximum)
    bench.ingest(content.encode("cp932"), "page.html")
    assert bench.rows("SELECT site_id, value, quality FROM station_values ORDER BY time") == [
        ("onahama", 18.9, "good"),
        ("onahama", 21.0, "good"),
        ("onahama", 30.0, "incomplete"),
    ]
    assert bench.rows("SELECT year, reason FROM omitted_values") == [
        (2003, "flagged incomplete"),
        (2004, "no value"),
        (2005, "no value"),
    ]


def test_a_page_that_is_saved_as_one_file(bench):
    saved = MIMEMultipart("related", _subparts=[MIMEText(page("神戸（兵庫県)"), "html", "utf-8")])
    bench.ingest(b"From: <Saved by Blink>\n" + saved.as_bytes(), "page.mhtml")
    assert bench.rows(VALUES) == [("2000-12-31 15:00", 18.9), ("2001-12-31 15:00", 21.0)]


def as_pandas_writes():
    lines = (CASES / "jma_filled_headings.csv").read_text(encoding="utf-8").splitlines()
    stacks, rows = [*zip(*(line.split(",") for line in lines[:3]), strict=True)], lines[3:]
    indexed = [f"{at},{row}" for at, row in enumerate(rows)]
    return {
        "index": [*(f",{line}" for line in lines[:3]), *indexed],
        "four rows": [lines[0], lines[0].replace("気圧(hPa)", "現地"), *lines[1:]],
        "years as index": [*(line[1:] for line in lines[:3]), "年,,,,,,", *rows],
        "no header": [",0,1,2,3,4,5,6", *(f"{at},{line}" for at, line in enumerate(lines))],
        "tuples": [",".join(f'"{stack}"' for stack in stacks), *rows],
        "spaced": [",".join(" ".join(dict.fromkeys(stack)) for stack in stacks), *rows],
        "html": [
            "<table>",
            *(
                f"<tr><td>{row.replace(',', '<td>')}"
                for row in [*(f",{h}" for h in lines[:3]), *indexed]
            ),
            "</table>",
        ],
        "joined": [",".join("_".join(stack) for stack in stacks), *rows],
    }


@pytest.mark.parametrize("form", as_pandas_writes())
def test_an_annual_table_however_pandas_writes_it(bench, form):
    bench.ingest("\n".join(as_pandas_writes()[form]) + "\n", station="kobe")
    assert bench.rows(VALUES) == ANNUAL


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (nowphas().replace(b" 1 2 2", b" 230 2"), "line 3.*does not exist"),
        (nowphas(year=2999), "line 2.*in the future"),
        (nowphas() + nowphas(heights=[1.5]), "line 6: NOWPHAS 306 has two different values"),
        (parquet()[:-20], "cannot be read as Parquet"),
        (parquet(code="x"), "row 1, column station_code: 'x' is no code"),
        (f"YY MM DD hh {OLD_HEADINGS}\n98 05 15 12 {NDBC[:18]}", "line 2.*cut off"),
        ("YY MM DD hh WVHT\n98 13 15 12 1.2\n", "line 2.*not a date"),
        ("YYYY MM DD hh mm DIR SPD\n2005 01 01 00 00 1 2\n", "has no column WVHT"),
        ("#YY MM DD hh WVHT\n#yr mo dy hr ft\n2020 01 01 00 3\n", "line 2, column WVHT.*not in m"),
        (ERA5 + "2001-01-01 01:00:00,3,4,1.5,35,135.0\n", "line 3.*another point"),
        (ERA5.replace("1.5", ""), "a point on land"),
        ("valid_time,u10\n2001-01-01 00:00:00,3\n", "no v10"),
        (b"\x89HDF\r\n\x1a\n\0\0", "NetCDF.*download the point's series as CSV"),
        (page("神戸").replace(">年<", ">月<"), "no table of 最大風速"),
        (page("神戸")[:-22], "cut off"),
        (page("神戸", ["18.9", "2l.0"]), "line 10.*'2l.0'"),
    ],
    ids=range(16),
)
def test_refusals_say_where_and_why(bench, content, message):
    with pytest.raises(InputError, match=message):
        bench.ingest(content, station="kobe")


@pytest.mark.parametrize(
    "data",
    [nowphas(), parquet(), ERA5.encode(), page("神戸").encode(), (CASES / "ndbc.txt").read_bytes()],
    ids=["nowphas", "parquet", "era5", "page", "ndbc"],
)
def test_any_damage_is_refused_or_leaves_possible_values(bench, data):
    draw = random.Random(len(data))
    for _ in range(3):
        source = Source("file", damaged(data, draw), Options(station="kobe"))
        with suppress(InputError):
            values = recognise(source).read(source, bench.inputs).rows[0].frame
            assert values["value"].is_between(0, 90).all()


def test_a_replaced_value_has_a_row(bench):
    first = bench.ingest(nowphas())
    later = bench.ingest(nowphas(heights=[1, 2.5]))
    assert (later.revised, later.unchanged) == (1, 1)
    replaced = "SELECT value, ingest_id, new_value, replaced_by FROM replaced_values"
    assert bench.rows(replaced) == [(2, first.ingest_id, 2.5, later.ingest_id)]
    bench.inputs.retract(later.ingest_id)
    assert bench.rows(replaced) == []


def test_a_storm_that_is_left_out_has_a_row(bench):
    bench.ingest("wave_height,quality\n5,good\n5,doubtful\n99.99,\n5,good\n", station="a", years=2)
    assert bench.rows("SELECT year, reason, count FROM omitted_values") == [
        (None, "flagged doubtful", 1),
        (None, "no value", 1),
    ]


def test_the_real_downloads_go_in_untouched(bench, shared):
    names = ["wave/nowphas_kobe_2019.zip", "wave/ndbc_46097h201908.txt"]
    names += [f"wind/sakata_w-m_{span}.csv" for span in ("1961-1966", "1967-1996", "1997-2018")]
    bench.take(*(shared / "realdata" / name for name in names))
    assert bench.rows(
        "SELECT site_id, count(*), max(value) FROM station_values WHERE quality = 'good' "
        "GROUP BY ALL ORDER BY ALL"
    ) == [("NDBC 46097", 744, 3.31), ("kobe", 21322, 2.17), ("sakata", 16988, 37.7)]
