"""The agencies' own files, untouched."""

from datetime import UTC, datetime

import polars as pl
import pytest

from portcal.errors import InputError

KANTO, KOBE, TOHOKU = "1923-09-01 02:58:33", "1995-01-16 20:46:52", "2011-03-11 05:46:22"
JMA_RECORDS = "native/jma_intensity_hypocentre_records_m5_1919_2010.dat"
ISC = "isc_bulletin_japan_m5_1904_2026.csv"
# The file, how many records it has, and one that it holds: time in UTC, depth and magnitude.
FILES = {
    ISC: (10_218, "2011-03-11 05:46:23.2", 19.7, 8.7),
    "jma_etas_japan_quakes_m45_1926_2007.csv": (13_724, "1995-01-16 20:46:13", 16.06, 7.3),
    "jma_japan_m5_1919_2007.csv": (7337, "1995-01-16 20:46:51.86", 16.06, 7.3),
    "native/jma_intensity_i1923.dat": (1433, "1923-09-01 02:58:31.68", 23, 7.9),
    JMA_RECORDS: (7228, "1995-01-16 20:46:51.86", 16.06, 7.3),
    "native/jma_shindo_db_2017_2022.csv": (1000, "2018-09-05 18:07:59.3", 37, 6.7),
    "native/usgs_query_2000_2026.csv": (12_353, "2011-03-11 05:46:24.12", 29, 9.1),
    "native/usgs_query_m7.geojson": (106, "2011-03-11 05:46:24.12", 29, 9.1),
    "native/quakeml_iris_events.xml": (2, "2011-03-11 05:46:24.12", 29, 9.1),
    "native/quakeml_usgs_2013.xml": (2, "2013-04-19 03:05:52.65", 110, 7.2),
    "native/quakeml_isc_2004.xml": (23, "2004-12-26 00:58:53.08", 26.4518, 8.69),
    "native/fnet_list.txt": (1, "2011-03-11 05:46:18.12", 23.74, 9.0),
    "jma_magnitudes_1885_2007.csv": (7468, "1995-01-16 20:46:51", 16.06, 7.3),
    "native/fdsn_text_iris.txt": (7, "2011-03-11 05:46:23", 19.7, 9.1),
}


@pytest.fixture
def ingest(bench, shared):
    folder = shared / "realdata" / "earthquake"
    return lambda name: bench.ingest(folder / name, timezone="UTC" if name == ISC else None)


def great_ones(bench):
    near = (
        "SELECT agency, magnitude FROM earthquakes WHERE abs(epoch(time - '{}'::TIMESTAMPTZ)) < 90"
    )
    return [
        bench.rows(near.format(time) + " AND magnitude > 6.5") for time in (KANTO, KOBE, TOHOKU)
    ]


@pytest.mark.parametrize("name", FILES)
def test_each_file(bench, ingest, name):
    records, time, depth, magnitude = FILES[name]
    outcome = ingest(name)
    skipped = sum(group.count for group in outcome.skipped)
    assert outcome.new + outcome.revised + outcome.unchanged + skipped == records
    stored = bench.rows(
        "SELECT time, depth_km, magnitude FROM earthquake_records"
        f" WHERE ingest_id = {outcome.ingest_id} AND magnitude > 6.5"
    )
    assert (datetime.fromisoformat(time).replace(tzinfo=UTC), depth, magnitude) in stored
    assert [len(found) for found in great_ones(bench)] == [1, 1, 1]
    # The second of these takes some years from the first, whose times are up to 90 minutes off.
    has_bad_clock = name.startswith(("jma_etas", "jma_japan"))
    assert any("steady lag" in warning for warning in outcome.warnings) == has_bad_clock


@pytest.mark.parametrize("order", [1, -1])
def test_all_files_together(bench, ingest, order):
    for name in list(FILES)[::order]:
        ingest(name)
    assert great_ones(bench) == [[("JMA", 7.9)], [("JMA", 7.3)], [("JMA", 9.0)]]


def test_jmas_magnitudes_from_1885_alone_count_in_their_years(bench, shared):
    path = shared / "realdata" / "earthquake" / "jma_magnitudes_1885_2007.csv"
    later = "FROM earthquakes WHERE year(time) > 2007 ORDER BY ALL"
    before = bench.rows(later)
    outcome = bench.ingest(path, agency="JMA", replaces=(1885, 2007))
    assert "15 of the records give no depth" in outcome.notes[0]
    early = "SELECT agency, count(*) FROM earthquakes WHERE year(time) <= 2007 GROUP BY 1"
    assert (bench.rows(early), bench.rows(later)) == ([("JMA", 7468)], before)


def test_small_earthquakes_displace_no_event_that_has_another_id(bench, shared):
    path = shared / "realdata" / "earthquake" / "native" / "usgs_query_2000_2026.csv"
    rows = pl.read_csv(path, infer_schema=False)
    outcome = bench.ingest(rows.filter(pl.col("mag").cast(pl.Float64) < 5).write_csv())
    assert outcome.new > 9000
    assert not bench.rows("FROM earthquake_records WHERE event_id <> agency_id")


def test_no_borrowed_magnitude_displaces_a_stored_one(bench, ingest):
    ingest(JMA_RECORDS)
    displaced = (
        "FROM earthquakes JOIN earthquake_records AS other USING (event_id)"
        " WHERE earthquakes.magnitude_type = 'B' AND other.status = 'superseded'"
    )
    assert not bench.rows(displaced)
    assert bench.rows("FROM earthquake_records WHERE magnitude_type = 'B' AND status <> 'current'")


def test_small_events_are_counted(ingest):
    (skipped,) = ingest("native/jma_hypocentre_two_records.txt").skipped
    assert (skipped.reason, skipped.count) == ("under M 4", 2)


def test_refusals_say_what_to_do(bench, shared):
    folder = shared / "realdata" / "earthquake"
    with pytest.raises(InputError, match="say --timezone UTC"):
        bench.ingest(folder / ISC)
    with pytest.raises(InputError, match="Ingest a full catalogue instead"):
        bench.ingest(folder / "noaa_significant_japan_1885_1925.csv")
