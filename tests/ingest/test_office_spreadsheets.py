"""Awkward spreadsheets give their right result, or a refusal that names the cause."""

import pytest

from portcal.errors import InputError
from tests.ingest.office_spreadsheets import SPREADSHEETS
from tests.ingest.spreadsheets import stored

pytestmark = pytest.mark.slow

# What the refusal says, and the flags that then give the right result.
REFUSED = {
    "knots in a cell's comment": ("the note says ノット.*--unit", {"unit": "kt"}),
    "the unit on a sheet of legends": ("sheet 凡例 says 0.1 m/s.*--unit", {"unit": "0.1m/s"}),
    "a change of unit between rows": ("the label says ノット .line 3", None),
    "elements in a column": ("line 2, column 区分: '年平均' may mark a summary", None),
    "gusts by the sheet's name": (
        "sheet 瞬間, column 風速: holds gusts.*--sheet",
        {"sheet": "最大"},
    ),
    "years that are dates in a year's format": ("row 2.*how Excel shows a year", None),
    "return values beside the list": ("--column wave_height=B", {"columns": {"wave_height": "B"}}),
    "return values below the list": ("line 13.*another table begins here", None),
    "a distribution's name below named storms": ("line 12.*ワイブル.*unlike the other", None),
    "a design wave in the remarks": ("line 12, column 備考: .*labels the last row alone", None),
    "a withdrawn storm that is struck through": ("row 6.*struck through", None),
    "accelerations in a percent format": ("row 2.*'25%' is not a number", None),
    "faults whose footnote counts back": ("may hold ages.*--unit BP", {"unit": "BP"}),
}


@pytest.mark.parametrize("name", [name for name in SPREADSHEETS if name not in REFUSED])
def test_read_rightly(bench, name):
    content, flags, expected = SPREADSHEETS[name]
    assert stored(bench, bench.ingest(content, **flags)) == expected


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_the_cause(bench, name):
    (content, flags, expected), (message, way_out) = SPREADSHEETS[name], REFUSED[name]
    with pytest.raises(InputError, match=message):
        bench.ingest(content, **flags)
    if way_out:
        assert stored(bench, bench.ingest(content, **flags, **way_out)) == expected


WIND = [("kobe", 2018, 20.0), ("kobe", 2019, 18.0)]
PEAKS = [("kobe", height) for height in (4.1, 4.4, 5.0, 5.2, 6.3, 7.7)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "year,最大風速\n2018,20\n2019,18\n※最大風速は10分間平均風速の最大値。瞬間値ではない。\n",
            WIND,
        ),
        ("最大風速・最大瞬間風速\nyear,最大風速,最大瞬間風速\n2018,20,31\n2019,18,30\n", WIND),
        ("year,最大風速(m/s),最大風速(kt)\n2018,20,39\n2019,18,35\n", WIND),
        ("year,風向,最大風速,備考\n2018,北,20,既往最大\n2019,南,18,\n", WIND),
        ("設計風速の算定資料\nyear,最大風速,再現期間\n2018,20,12\n2019,18,3\n", WIND),
        ("観測高さ 10m\nyear,wind_speed,rain (mm)\n2018,20,900\n2019,18,800\nSource: JMA\n", WIND),
        (
            "要因,波高,潮位(cm)\n台風,5.2,90\n台風,7.7,99\n低気圧,4.1,80\n台風,6.3,70\n台風,4.4,60\n冬型,5.0,50\n",
            PEAKS,
        ),
        (
            "順位,波高,備考\n1,7.7,既往最大\n2,6.3,\n3,5.2,\n\n4,5.0,\n5,4.4,\n6,4.1,欠測あり\n",
            PEAKS,
        ),
        ("年最大波高\nhs,tp\n5.2,9\n4.1,8\n6.3,11\n4.4,9\n5.0,10\n7.7,13\n", PEAKS),
        (
            "No,hs(m),潮位\n3,5.2,9\n4,4.1,9\n9,6.3,9\n10,4.4,9\n11,5.0,9\n17,7.7,9\n※潮位の単位はcm\n",
            PEAKS,
        ),
    ],
    ids=range(10),
)
def test_harmless_remarks_and_columns_stop_nothing(bench, text, expected):
    assert stored(bench, bench.ingest(text, station="kobe", years=10)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("波高,\n5.2,\n7.7,\n4.1,\n6.3,\n4.4,\n9.5,←50年\n", "line 7, column B: .*this row alone"),
        ("波高\n5.2\n7.7\n4.1\n6.3\n4.4\n27.7\n", "line 7.*the sum of the values above"),
        ("順位,波高\n1,7\n2,6\n3,5\n4,4\n5,3\n50,9\n", "line 7.*breaks the count"),
        ("順位,pga,\n참고,9,単位:g\n1,7,\n2,6,\n3,5,\n", "says g .line 2.*--unit"),
        ("再現期間,有義波高\n10,6.3\n50,7.4\n", "by return period"),
        ("年,最大風速\n1995,40\n1996,50\n注,キロメートル毎時\n", "footnote says.*--unit"),
        ("pga\n48\n41\n※重力加速度に対する百分率\n", "footnote says.*--unit"),
        ("単位:%\npga\n48\n41\n", "title names a unit that is not known.*--unit"),
        ("地点,年,最大風速\n横浜,1995,20\n同左,1996,21\n", "line 3.*refers to another cell"),
        ("年,最大風速,測点\n1995,20,A\n1996,21,B\n", "--column station=測点"),
        ("最大風速\n年,横浜,神戸,Durchschnitt\n1995,20,22,21\n", "'Durchschnitt' heads a column"),
        ("UTCで観測した波\ntime,hs\n2020-01-01 00:00,1\n2020-01-01 01:00,2\n", "--timezone UTC"),
        ("when,hs\n2020-01-01 00:00,1\n2020-01-01 01:00,2\n", "--column time=when"),
    ],
    ids=range(13),
)
def test_what_would_be_misread_is_refused(bench, text, message):
    with pytest.raises(InputError, match=message):
        bench.ingest(text, station="kobe", years=10)
