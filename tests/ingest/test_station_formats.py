"""The wind and wave readers, on a real store that is rolled back after each test."""

from contextlib import suppress
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portcal import shipped
from portcal.errors import InputError
from portcal.ingest.recognition import recognise
from portcal.ingest.source import Source

pytestmark = pytest.mark.slow

EXAMPLES = shipped.DATA / "examples"
VALUES = """
    SELECT site_id, strftime(timezone('Etc/GMT-9', time), '%Y-%m-%d %H:%M'), days, value, quality
    FROM station_values ORDER BY ALL
"""


def values_of(bench, content, **options):
    bench.ingest(content, **options)
    return bench.rows(VALUES)


def preview(bench, lines, name):
    """Give the rows that a file would store."""
    source = Source(name, "".join(lines).encode())
    return set(recognise(source).read(source, bench.inputs).rows[0].frame.rows())


def obsdl(*lines):
    return "\r\n".join(["ダウンロードした時刻：2024/01/10 09:00:00", "", *lines, ""]).encode(
        "cp932"
    )


def peaks(heights, heading="wave_height"):
    return "\n".join([heading, *map(str, heights), ""])


@pytest.mark.parametrize(
    ("name", "format", "count"),
    [
        ("wind.csv", "plain wind table", 25),
        ("wind_jma_annual.csv", "JMA annual table", 14),
        ("wind_jma_obsdl.csv", "JMA obsdl download", 10),
        ("waves.csv", "plain wave table", 12),
        ("storm_peaks.csv", "plain wave table", 24),
        ("h999e.023.txt", "NOWPHAS wave record", 11),
    ],
)
def test_each_example_is_recognised_and_stored_once(bench, name, format, count):
    first, again = (bench.ingest((EXAMPLES / name).read_bytes(), name) for _ in range(2))
    assert (first.format, first.new, again.status) == (format, count, "already_stored")


@pytest.mark.parametrize(
    "text",
    [
        "station,year,wind_speed\nkobe,2018,24.1\nkobe,2019,18\n",
        "地点名;年;平均風速;最大瞬間風速;最大風速\n神戸港;平成30年;3,5;41,8;２４，１\n神戸港;R1;3,4;30;18\n",
        "Site\tTime\tWind speed (km/h)\nKOBE\t2018\t86.76\nKobe\t2019\t64.8\n",
        "station,wind_speed,max wind speed,year\nkobe,3.5,24.1 ),2018\nkobe,3.4,18*,2019\n",
        "station,date,wind_speed\nkobe,2018-09-04,24.1\nkobe,2019-10-12,18\n",
        "station,year,起日,wind_speed\nkobe,2018,9/4,24.1\nkobe,2019,10/12,18\n",
        ",Values,Values\n年,地点,最大風速\n2018,神戸,24.1\n2019,神戸,18\n",
        "年,,風向・風速,\n,地点,平均風速,最大風速\n,,,風速\n2018,神戸,3.5,24.1\n2019,神戸,3.4,18\n",
    ],
)
def test_annual_maxima_however_they_are_written(bench, text):
    assert values_of(bench, text) == [
        ("kobe", "2018-01-01 00:00", 365, 24.1, "good"),
        ("kobe", "2019-01-01 00:00", 365, 18.0, "good"),
    ]


@pytest.mark.parametrize(
    ("columns", "cells", "options"),
    [
        ("time", "2020-01-01 03:20", {}),
        ("time (UTC)", "2019-12-31T18:20", {}),
        ("time", "2019-12-31 18:20", {"timezone": "UTC"}),
        ("日時(世界標準時)", "2019-12-31 18:20", {}),
        ("time (JST = UTC+9)", "2020-01-01 03:20", {}),
        ("date,time", "2020/1/1,3:20", {}),
        ("date,time", "43831,3:20", {}),
        ("time,hour,minute", "2020/1/1,3,20", {}),
        ("年度,月,日,時刻", "2019,1,1,3:20", {"columns": {"year": "年度"}}),
        ("date,time (UTC)", "2019-12-31,1820", {}),
        ("year,month,day,hour,minute", "2020,1,1,3,20", {}),
        ("年,月,日,時刻", "令和2年,1月,1日,03:20", {}),
    ],
)
def test_moments_however_they_are_written(bench, columns, cells, options):
    stored = values_of(bench, f"{columns},Hs (cm)\n{cells},99\n", station="Buoy 1", **options)
    assert stored == [("Buoy 1", "2020-01-01 03:20", 0, 0.99, "good")]
    assert bench.rows("SELECT kind, in_calibration FROM sites WHERE site_id = 'Buoy 1'") == [
        ("station", False)
    ]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("time (in UTC)", ""),
        ("日時(UTC基準)", ""),
        ("time (yyyy-mm-dd hh:mm GMT)", ""),
        ("time (CST)", ""),
        ("time,tz", ",EST"),
    ],
)
def test_a_zone_that_is_not_plain_is_never_taken_for_japans(bench, heading, cell):
    text = f"station,{heading},hs\nkobe,2019-12-31 18:20{cell},1\n"
    with pytest.raises(InputError, match="Name the zone with --timezone"):
        bench.ingest(text)
    assert values_of(bench, text, timezone="UTC") == [("kobe", "2020-01-01 03:20", 0, 1, "good")]


def test_clocks_that_have_lost_their_leading_zeros(bench):
    text = "date,time,hs\n2020-01-01,0,1\n2020-01-01,20,2\n2020-01-01,100,3\n"
    stored = values_of(bench, text, station="kobe")
    assert [(row[1][-5:], row[3]) for row in stored] == [("00:00", 1), ("00:20", 2), ("01:00", 3)]


@pytest.mark.parametrize("spelling", ["2020-{}", "2020年{}月", "2020-{}-15"])
def test_monthly_maxima_stand_for_their_months(bench, spelling):
    text = "time,wind_speed\n" + "".join(f"{spelling.format(m)},1{m}\n" for m in range(1, 7))
    assert [row[2] for row in values_of(bench, text, station="kobe")] == [31, 29, 31, 30, 31, 30]


def test_obsdl_gives_each_stations_mean_wind_with_its_quality(bench):
    content = obsdl(
        ",,," + ",".join(["神戸"] * 7 + ["室戸岬"] * 2),
        "年,月,日,最大瞬間風速(m/s),最大瞬間風速(m/s)," + ",".join(["最大風速(m/s)"] * 7),
        ",,,,,,,風向,風向,,,",
        ",,,,品質情報,,品質情報,,品質情報,均質番号,,品質情報",
        "2018,9,3,20.0,8,10.1,5,南,1,1,30.0,4",
        "2018,9,4,41.8,8,24.1,8,南,8,2,48.2,2",
        "2018,9,5,20.0,8,,1,南,8,2,0,0",
    )
    outcome = bench.ingest(content)
    assert [(row[0], row[1][:10], *row[2:]) for row in bench.rows(VALUES)] == [
        ("kobe", "2018-09-03", 1, 10.1, "good"),
        ("kobe", "2018-09-04", 1, 24.1, "good"),
        ("室戸岬", "2018-09-03", 1, 30.0, "incomplete"),
        ("室戸岬", "2018-09-04", 1, 48.2, "doubtful"),
    ]
    assert [group.count for group in outcome.skipped] == [2]
    assert "神戸: the homogeneity number" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (
            (",神戸", "年月,最大風速(m/s)", "2020/2,12.5 ]"),
            ("2020-02-01 00:00", 29, 12.5, "incomplete"),
        ),
        (
            (",神戸", "年月日時,風速(m/s)", "2020/2/1 1:00:00,2.5"),
            ("2020-02-01 01:00", 0, 2.5, "good"),
        ),
        (
            (
                "集計開始,集計終了,神戸",
                "年月,年月,最大風速(m/s)",
                "2019/7,2020/6,9",
                "2020/1,2020/12,20",
            ),
            ("2020-01-01 00:00", 366, 20.0, "good"),
        ),
    ],
)
def test_obsdl_of_other_periods_is_in_japan_time(bench, lines, expected):
    assert values_of(bench, obsdl(*lines), timezone="UTC") == [("kobe", *expected)]


def test_nowphas_gives_significant_heights_and_calms(bench):
    def record(hour, height):
        waves = f"  0.80   5.0{height:6.2f}   7.5  1.90   7.7  2.60   8.0"
        return f"1995 1 2{hour:2}     0   120{waves}  9999\n"

    heights = {2: 1.25, 4: 99.99, 6: 66.66, 8: 77.77, 24: 10.5}
    text = " 波浪データ\n" + "".join(record(*reading) for reading in heights.items())
    outcome = bench.ingest((text + text).encode("cp932"), "h2070.095.txt")
    assert bench.rows(VALUES) == [
        ("NOWPHAS 207", "1995-01-02 02:00", 0, 1.25, "good"),
        ("NOWPHAS 207", "1995-01-02 06:00", 0, 0, "calm"),
        ("NOWPHAS 207", "1995-01-02 08:00", 0, 0, "calm"),
        ("NOWPHAS 207", "1995-01-03 00:00", 0, 10.5, "good"),
    ]
    assert [group.count for group in outcome.skipped] == [2, 4]
    with pytest.raises(InputError, match=r"line 6.*cut off"):
        bench.ingest(text[:-30], station="kobe")


WIND = "station,year,wind_speed\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WIND + "kobe,2018,240\n", "line 2, column wind_speed: '240' is impossible"),
        (WIND + "kobe,2018,-1\n", "is impossible"),
        (WIND + "kobe,2018,0\n", "cannot be the strongest"),
        (WIND + "kobe,2918,20\n", "in the future"),
        (WIND + "kobe,2018,\n", "no wind speed in any row"),
        (
            WIND + "kobe,2018,20\n神戸,2018,21\n",
            "two different values for 2018: 21 here and 20 in line 2",
        ),
        (WIND + "-,2018,20\n", "not the name of a station"),
        ("year,wind_speed\n2018,20\n", "--station"),
        ("station,wind_speed\nkobe,20\n", "year or time"),
        ("station,year,最大瞬間風速\nkobe,2018,41.8\n", "holds gusts"),
        ("station,year,平均風速\nkobe,2018,3.5\n", "averages"),
        ("station,year,wind_speed (furlongs)\nkobe,2018,3\n", "unit 'furlongs'"),
        ("station,year,wind_speed,quality\nkobe,2018,20,1\n", "JMA's code for no value"),
        (",地点,最大風速\nnan,神戸,20.1\n2019,神戸,18.0\n", "line 2.*'nan' is not a year"),
        (
            obsdl(",神戸,神戸", "年月日,平均風速(m/s),最大瞬間風速(m/s)", "2020/1/1,3,9"),
            "has no 最大風速",
        ),
        (obsdl(",大島,大島", "年月日,最大風速(m/s),最大風速(m/s)", "2020/1/1,3,9"), "twice"),
        ("station,time,hs\nkobe,2020-01-01 00:00,450\n", "unit but metres"),
        ("station,hs\nkobe,4.5\n", "--years"),
        ("station,hs,record_years\nkobe,4.5,10\nkobe,5,12\n", "line 3.*differs"),
        ("station,hs,record_years\n" + "kobe,4.5,0.01\n" * 3, "too many to be separate"),
        ("station,time,hs\n" + "".join(f"kobe,2020-{m}-05,5\n" for m in range(1, 13)), "--years"),
    ],
    ids=lambda value: ascii(value)[-25:],
)
def test_what_would_mislead_is_refused(bench, content, message):
    with pytest.raises(InputError, match=message):
        bench.ingest(content)


def test_a_later_value_stands_and_the_conflict_is_reported(bench):
    bench.ingest(WIND + "kobe,2018,20\nkobe,2019,18\n", "old.csv")
    outcome = bench.ingest(WIND + "kobe,2018,24.1\nkobe,2019,18\nkobe,2020,15\n")
    assert (outcome.new, outcome.revised, outcome.unchanged) == (1, 1, 1)
    assert "Kobe 2018 is 24.1 here but 20 in old.csv" in outcome.warnings[0]
    assert [row[3] for row in bench.rows(VALUES)] == [24.1, 18, 15]


def test_the_flag_renames_one_station_but_never_merges_several(bench):
    assert bench.ingest(WIND + "kobe,2018,20\n", station="Mast").warnings
    assert bench.ingest(WIND + "a,2018,20\nb,2018,21\n", station="Mast").warnings
    assert [row[0] for row in bench.rows(VALUES)] == ["Mast", "a", "b"]


HEIGHTS = [round(4 + (7 * n % 23) / 10, 1) for n in range(20)]


@pytest.mark.parametrize(
    ("heights", "lists"),
    [
        (sorted(HEIGHTS), 1),
        ([9.9, *HEIGHTS[1:]], 1),
        ([*HEIGHTS, 7.1, 7.2], 1),
        ([height + 0.05 for height in HEIGHTS], 2),
        ([*HEIGHTS[::-1], 7.1], 2),
    ],
    ids=["sorted", "corrected", "lengthened", "other storms", "other storms of like heights"],
)
def test_a_restated_list_of_peaks_never_counts_twice(bench, heights, lists):
    bench.ingest(peaks(HEIGHTS), station="kobe", years=10)
    outcome = bench.ingest(peaks(heights), station="kobe", years=11)
    count = len(heights) + (lists - 1) * len(HEIGHTS)
    assert bench.rows("SELECT count(*), count(DISTINCT part) FROM storm_peaks") == [(count, lists)]
    assert bool(outcome.warnings) == (lists == 2)


def test_dated_lists_may_follow_or_replace_each_other_but_not_overlap(bench):
    def add(years):
        rows = [f"{year}-09-01,5.{year % 10}" for year in years]
        bench.ingest(peaks(rows, "date,hs"), station="kobe", years=len(years))

    for years in (range(2000, 2005), range(2005, 2008), range(2005, 2010)):
        add(years)
    assert bench.rows("SELECT count(*), count(DISTINCT part) FROM storm_peaks") == [(10, 2)]
    with pytest.raises(InputError, match="partly overlap"):
        add(range(2008, 2012))


@pytest.mark.parametrize("order", [1, -1])
def test_peaks_and_a_time_series_do_not_join(bench, order):
    first, second = [peaks(HEIGHTS), "time,hs\n2020-01-01 01:00,2\n2020-01-01 02:00,3\n"][::order]
    bench.ingest(first, station="kobe", years=10)
    with pytest.raises(InputError, match="cannot join"):
        bench.ingest(second, station="kobe", years=10)


def test_a_few_scattered_heights_mend_a_time_series(bench):
    start = datetime.fromisoformat("2020-01-01T01:00")
    rows = [f"{start + timedelta(hours=6 * n)},1" for n in range(100)]
    bench.ingest(peaks(rows, "time,hs"), station="kobe")
    assert (
        bench.ingest(peaks([row + ".5" for row in rows[::8]], "time,hs"), station="kobe").revised
        == 13
    )


@pytest.mark.parametrize(
    "name", ["wind.csv", "wind_jma_annual.csv", "wind_jma_obsdl.csv", "waves.csv", "h999e.023.txt"]
)
def test_one_damaged_line_is_refused_or_leaves_the_others_right(bench, name):
    lines = (EXAMPLES / name).read_text(encoding="utf-8").splitlines(keepends=True)
    clean = preview(bench, lines, name)

    @settings(max_examples=5)
    @given(
        row=st.integers(len(lines) - 10, len(lines) - 1),
        at=st.integers(0, len(lines[-1]) - 1),
        lost=st.integers(0, 4),
        junk=st.text('0 9.,;-"]#e\n風', max_size=2),
    )
    def damage(row, at, lost, junk):
        line = lines[row][:at] + junk + lines[row][at + lost :]
        with suppress(InputError):
            damaged = preview(bench, [*lines[:row], line, *lines[row + 1 :]], name)
            assert len(clean - damaged) <= 1 and len(damaged - clean) <= 1

    damage()


def test_a_few_more_years_of_peaks_do_not_displace_a_long_list(bench):
    long, short = sorted(HEIGHTS), sorted(HEIGHTS)[::4]
    bench.ingest(peaks(long), station="kobe", years=10)
    bench.ingest(peaks(short), station="kobe", years=2)
    assert bench.rows("SELECT count(*), count(DISTINCT part) FROM storm_peaks") == [(25, 2)]
    bench.ingest(peaks(short), station="chiba", years=2)
    assert "by chance" in bench.ingest(peaks(long), station="chiba", years=10).warnings[0]


def test_a_year_prevails_over_the_date_beside_it(bench):
    # Excel gives 9/3 the year in which it was typed.
    bench.ingest("地点,年,最大風速,起日\nX,2001,20,2025/9/3\nX,2002,22,\n")
    assert [row[1:4] for row in bench.rows(VALUES)] == [
        ("2001-01-01 00:00", 365, 20),
        ("2002-01-01 00:00", 365, 22),
    ]


def test_new_stations_have_printable_ids_and_keep_their_numbers_apart(bench):
    bench.ingest(
        "station,year,wind_speed\nX\x1b\u202eY\tZ,2001,20\nNo.1-1,2001,21\nNo.11,2001,22\n"
    )
    assert [row[0] for row in bench.rows(VALUES)] == ["No.1-1", "No.11", "XY Z"]


@pytest.mark.parametrize(("years", "is_doubted"), [(2, True), (9, False), (15, False), (120, True)])
def test_a_record_length_far_from_the_span_of_its_storms_is_doubted(bench, years, is_doubted):
    storms = "".join(f"{2000 + n}-09-03,{4 + n / 10}\n" for n in range(12))
    added = bench.ingest(f"date,hs\n{storms}", station="神戸港", years=years)
    assert [warning[:32] for warning in added.warnings] == [
        "Kobe: the storms span 11.0 years"
    ] * is_doubted


@pytest.mark.parametrize(
    ("title", "heading", "cause"),
    [
        ("年最大風速一覧（単位：ｋｍ／ｈ）", "最大風速", "title says km/h"),
        ("Annual maxima in feet", "hs", "title says feet"),
        ("年最大瞬間風速一覧", "風速", "holds gusts"),
    ],
)
def test_a_title_that_changes_what_the_values_mean_is_not_passed_over(bench, title, heading, cause):
    with pytest.raises(InputError, match=cause):
        bench.ingest(f"{title}\nyear,{heading}\n1990,20\n1991,18\n", station="a")


@pytest.mark.parametrize(("title", "heading"), [("August", "wind"), ("In knots", "wind (m/s)")])
def test_a_heading_outranks_the_title(bench, title, heading):
    assert values_of(bench, f"{title}\nyear,{heading}\n1990,20\n", station="a")[0][3] == 20
