"""Made-up tables that are easily misread, each with its right result."""

from datetime import UTC, datetime
from pathlib import Path

import pytest

from portcal.errors import InputError
from tests.ingest.spreadsheets import said, stored, winds

pytestmark = pytest.mark.slow

CASES = Path(__file__).with_name("cases") / "tables"
LIST = {"station": "kobe", "years": 10}


@pytest.mark.parametrize(
    ("name", "clean", "count", "largest", "labels"),
    [
        ("peaks_with_return_row", "peaks_clean", 24, 6.76, ["50年確率波", "line 27"]),
        ("peaks_with_statistics", "peaks_clean", 24, 6.76, ["変動係数", "lines 26, 27, 28"]),
        ("acc_with_total", "acc_clean", 12, 243.5, ["合 計", "line 14"]),
    ],
)
def test_summary_rows_are_named_and_are_no_peaks(bench, name, clean, count, largest, labels):
    expected = stored(bench, bench.ingest(CASES / f"{clean}.csv", **LIST))
    assert (len(expected), expected[-1]) == (count, ("kobe", largest))
    bench.reset()
    outcome = bench.ingest(CASES / f"{name}.csv", **LIST)
    assert stored(bench, outcome) == expected
    assert all(label in said(outcome) for label in labels)


KNOTS = winds("yokohama", 1995, 20.58, 25.72)
YOKOHAMA = winds("yokohama", 1995, 20.1, 21.5)
TOKYO_BAY = [("2025-11-20 12:04", 34.5, 139.75, 20, 7.1)]
RIGHT = {
    "knots_col.csv": KNOTS,
    "knots_foot.csv": KNOTS,
    "knots_fmt.xlsx": KNOTS,
    "ym_dot2.csv": winds("yokohama", 1995, 11.5),
    "yyyymm.csv": winds("yokohama", 1995, 14.1),
    "era_both.csv": YOKOHAMA,
    "q_min_unitcol.csv": TOKYO_BAY,
    "q_ddmm.csv": TOKYO_BAY,
    "q_dm_space.csv": TOKYO_BAY,
    "f_bp.csv": [("a", "BPT", 1000, datetime.now(UTC).year - 1900)],
    "ditto2.csv": winds("kobe", 1998, 22, 25) + winds("yokohama", 1995, 20.1, 21.5, 21.9),
    "station_unknown_head.csv": winds("kobe", 1997, 30.1, 31.5) + YOKOHAMA,
    "merged_station.xlsx": winds("kobe", 1995, 22.1, 23.5) + YOKOHAMA,
    "sheet_per_station.xlsx": winds("kobe", 1995, 22.1, 23.5) + YOKOHAMA,
    "wide.xlsx": winds("kobe", 1995, 22.2, 23.4) + YOKOHAMA,
    "title_is_heading.xlsx": YOKOHAMA,
    "old.xls": winds("yokohama", 1995, 20.1),
}


@pytest.mark.parametrize("name", RIGHT)
def test_the_right_values_are_stored(bench, name):
    assert stored(bench, bench.ingest(CASES / name)) == RIGHT[name]


@pytest.mark.parametrize(
    "name", ["station_unknown_head.csv", "sheet_per_station.xlsx", "wide.xlsx"]
)
def test_the_station_flag_merges_no_stations(bench, name):
    assert stored(bench, bench.ingest(CASES / name, station="X")) == RIGHT[name]


@pytest.mark.parametrize("name", ["two_row_mean.xlsx", "two_row_jma.xlsx"])
def test_two_rows_of_headings_lead_to_the_maximum(bench, name):
    assert stored(bench, bench.ingest(CASES / name, station="yokohama")) == YOKOHAMA


def test_percent_of_g(bench):
    assert stored(bench, bench.ingest(CASES / "acc_percent_g.csv"))[-1] == ("kobe", 47.0)


def test_tenths_in_a_title(bench):
    bench.ingest(CASES / "tenths_title.csv")
    assert bench.rows("SELECT value FROM station_values ORDER BY time") == [(4.5,), (6.2,), (7.1,)]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("title_mean.csv", "column 風速: holds mean winds, by the title .*line 1.*--column"),
        ("q_decimal_year.csv", "line 2, column time: '2011.19' may be a year"),
        ("f_lastname.csv", "line 1: .*--column last_event_year=最新活動時期"),
    ],
)
def test_refusals_name_the_cause_and_the_way_out(bench, name, message):
    with pytest.raises(InputError, match=f"{name}, {message}"):
        bench.ingest(CASES / name)


def test_the_flag_that_a_refusal_names_gives_the_right_result(bench):
    outcome = bench.ingest(CASES / "f_lastname.csv", columns={"last_event_year": "最新活動時期"})
    assert stored(bench, outcome) == [("a", "BPT", 1000, 800)]


def test_a_sheet_with_a_vaguer_heading_is_named_and_can_be_read(bench):
    outcome = bench.ingest(CASES / "sheets_diffhead.xlsx")
    assert stored(bench, outcome) == YOKOHAMA
    assert "were not read: 1997-98" in outcome.warnings[0]
    outcome = bench.ingest(CASES / "sheets_diffhead.xlsx", sheet="1997-98")
    assert stored(bench, outcome) == winds("yokohama", 1995, 20.1, 21.5, 30.1, 31.5)


def test_figures_with_no_heading_are_named(bench):
    outcome = bench.ingest(CASES / "wide_peaks.xlsx", **LIST)
    assert stored(bench, outcome) == [("kobe", 4.4), ("kobe", 5.1)]
    assert "The figures in B, C have no heading and were not read" in outcome.warnings[0]
