import random
from datetime import UTC, datetime, timedelta

import pytest

from portcal import shipped
from portcal.errors import InputError

pytestmark = pytest.mark.slow

START = datetime(2025, 12, 1, tzinfo=UTC)  # after the shipped catalogue ends
KOBE = "34.6,135.03,16,7.3"


def catalogue(*records, agency=""):
    """Each record is (seconds, km to the north, magnitude), and perhaps an id."""
    rows = [
        f"{(START + timedelta(seconds=seconds)).isoformat()},{35 + km / 111.195},140,10,"
        f"{magnitude},{agency},{''.join(given)}\n"
        for seconds, km, magnitude, *given in records
    ]
    return "".join(["time,lat,lon,depth,mag,agency,id\n", *rows])


def plain(*rows):
    return "\n".join(["time,lat,lon,depth,mag", *rows, ""])


def magnitudes(bench):
    query = f"SELECT magnitude FROM earthquakes WHERE time >= '{START}' ORDER BY time, magnitude"
    return [magnitude for (magnitude,) in bench.rows(query)]


def counts(outcome):
    return outcome.new, outcome.revised, outcome.unchanged


def test_the_shipped_catalogue_is_whole(bench):
    ids = shipped.table("earthquakes_usgs_1900_2025.csv")["event_id"]
    stored = bench.rows("SELECT event_id, agency FROM earthquakes")
    assert len(stored) == 9605
    assert set(stored) == {(event_id, "USGS") for event_id in ids}


@pytest.mark.parametrize(
    ("seconds", "km", "expected"), [(60, 99.9, [6.1]), (60.1, 0, [6, 6.1]), (0, 100.1, [6, 6.1])]
)
def test_the_window_is_a_minute_and_100_km(bench, seconds, km, expected):
    bench.ingest(catalogue((0, 0, 6)))
    bench.ingest(catalogue((seconds, km, 6.1)))
    assert magnitudes(bench) == expected


def test_an_id_matches_beyond_the_window_but_a_row_number_does_not(bench):
    bench.ingest(catalogue((0, 0, 6, "us7000abcd"), agency="USGS"))
    assert counts(bench.ingest(catalogue((900, 300, 6.4, "us7000abcd"), agency="us"))) == (0, 1, 0)
    bench.ingest(catalogue((5000, 0, 5, "1"), agency="JMA"))
    assert counts(bench.ingest(catalogue((6000, 0, 5.5, "1"), agency="JMA"))) == (1, 0, 0)
    assert magnitudes(bench) == [6.4, 5, 5.5]


def test_the_iscs_id_is_found_inside_usgss(bench):
    text = "time,lat,lon,depth,mag,id,agency\n1904-06-07T08:17:54Z,40,134,350,7.5,914301,GUTE\n"
    assert counts(bench.ingest(text)) == (0, 0, 1)  # 276 km from iscgemsup914301


def test_pairs_are_one_to_one_and_closest_first(bench):
    bench.ingest(catalogue((0, 0, 7.0), (20, 0, 5.0)))
    # The first is nearer in time to the small shock, but is of the size of the great one.
    outcome = bench.ingest(catalogue((15, 0, 7.1), (30, 0, 5.1), (45, 0, 4.5)))
    assert counts(outcome) == (1, 2, 0)
    paired = bench.rows(
        f"SELECT list(magnitude ORDER BY ingest_id) FROM earthquake_records WHERE time >= '{START}'"
        " GROUP BY event_id ORDER BY 1"
    )
    assert paired == [([4.5],), ([5.0, 5.1],), ([7.0, 7.1],)]


def test_records_of_one_file_stay_apart_even_with_one_id_or_one_second(bench):
    records = [
        (0, 0, 5, "us70aaaa"),
        (0, 1, 5.1, "us70aaaa"),
        (9, 0, 5.2),
        (9, 0, 5.3),
        (9, 0, 5.3),
    ]
    bench.ingest(catalogue(*records))
    assert counts(bench.ingest(catalogue(*records[::-1]))) == (0, 0, 4)
    assert counts(bench.ingest(catalogue((9, 500, 5.4)))) == (1, 0, 0)
    assert magnitudes(bench) == [5, 5.1, 5.2, 5.3, 5.4]


def test_jma_is_preferred_then_usgs_then_the_later(bench):
    steps = [("ISC", 6.0, 6.0), ("", 6.1, 6.1), ("USGS", 6.2, 6.2), ("GFZ", 6.3, 6.2)]
    steps += [("気象庁", 6.4, 6.4), ("USGS", 6.5, 6.4), ("jma", 6.6, 6.6)]
    for agency, magnitude, expected in steps:
        bench.ingest(catalogue((0, 0, magnitude), agency=agency))
        assert magnitudes(bench) == [expected]
    history = f"SELECT count(*) FROM earthquake_records WHERE time = '{START}'"
    assert bench.rows(f"{history} AND status = 'superseded'") == [(6,)]


def test_the_same_file_again_does_not_undo_a_revision(bench):
    first = bench.ingest(catalogue((0, 0, 6)))
    bench.ingest(catalogue((0, 0, 6.2)))
    again = bench.ingest(catalogue((0, 0, 6)), name="copy.csv")
    assert (again.status, again.ingest_id) == ("already_stored", first.ingest_id)
    assert magnitudes(bench) == [6.2]


@pytest.mark.parametrize("seed", [0, 2])
def test_retracting_gives_the_state_without_that_file(bench, seed):
    draw = random.Random(seed)
    files = [
        catalogue(
            *[
                (draw.randrange(400), draw.randrange(250), draw.randrange(50, 70) / 10)
                for _ in "x" * 12
            ],
            agency=draw.choice(["", "USGS", "JMA"]),
        )
        for _ in range(4)
    ]
    state = f"SELECT * EXCLUDE (ingest_id) FROM earthquakes WHERE time >= '{START}' ORDER BY ALL"
    ids = [bench.ingest(text).ingest_id for text in files]
    with_all = bench.rows(state)
    bench.inputs.retract(ids[seed])
    retracted = bench.rows(state)

    bench.reset()
    for text in files[:seed] + files[seed + 1 :]:
        bench.ingest(text)
    assert retracted == bench.rows(state) != with_all


def test_utc_read_as_japan_time_is_refused(bench):
    text = plain(f"1995-01-16 20:46:52,{KOBE}")
    with pytest.raises(InputError, match=r"line 2: .*nine hours earlier.*--timezone UTC"):
        bench.ingest(text)
    assert counts(bench.ingest(text, timezone="UTC")) == (0, 0, 1)


def test_one_coincidence_can_be_overruled(bench):
    outcome = bench.ingest(plain(f"1995-01-16 20:46:52,{KOBE}"), timezone="JST")
    assert outcome.new == 1
    assert "nine hours" in outcome.warnings[0]


def test_a_wrong_flag_is_refused(bench):
    rows = [f"1995-01-17 05:46:52,{KOBE}", "2011-03-11 14:46:18,38.1,142.86,24,9"]
    text = plain(*rows, "1923-09-01 11:58:32,35.33,139.14,23,7.9")
    with pytest.raises(InputError, match=r"nine hours later.*--timezone JST"):
        bench.ingest(text, timezone="UTC")
    assert counts(bench.ingest(text)) == (0, 0, 3)


def test_a_date_alone_must_not_double_an_event(bench):
    with pytest.raises(InputError, match="no time of day"):
        bench.ingest(plain(f"1995-01-17,{KOBE}"))
    assert "midnight" in bench.ingest(plain(f"1995-07-17,{KOBE}")).warnings[0]


def test_years_that_a_file_does_not_cover_draw_a_warning(bench):
    (warning,) = bench.ingest(plain("1854-12-23 09:00,34,137.8,20,8.4")).warnings
    assert "1854-1899" in warning
    assert "none in 45" in warning


def test_thin_years_draw_a_warning_and_covered_ones_do_not(bench):
    def years(months):
        days = (f"{year}-{month}-15" for year in range(1890, 1900) for month in months)
        return plain(*(f"{day} 12:00,36,141,30,6" for day in days))

    assert "1890-1899" in bench.ingest(years([6])).warnings[0]
    bench.reset()
    assert not bench.ingest(years(range(1, 13))).warnings


@pytest.mark.parametrize(("lag", "words"), [(-295, "295 s earlier"), (3600, "3,600 s later")])
def test_a_clock_that_is_steadily_wrong_draws_a_warning(bench, lag, words):
    days = [86_400 * day for day in range(10)]
    bench.ingest(catalogue(*((seconds, 0, 5.5) for seconds in days)))
    scattered = catalogue(*((seconds + 300 + seconds // 200, 0, 5.5) for seconds in days))
    assert not bench.ingest(scattered).warnings
    [warning] = bench.ingest(catalogue(*((seconds + lag, 20, 5.7) for seconds in days))).warnings
    assert f"10 by {words}" in warning


def test_doubtful_matches_draw_a_warning(bench):
    bench.ingest(catalogue((0, 0, 7.5), (9000, 0, 7.5)))
    assert "replaces M 7.5" in bench.ingest(catalogue((40, 0, 5))).warnings[0]
    assert "may be stored already" in bench.ingest(catalogue((9000, 150, 7.4))).warnings[0]


@pytest.mark.parametrize("ids", [("R7-001", "R7-002"), ("A", "B"), ("202501", "202502")])
def test_a_lists_own_numbers_do_not_join_different_earthquakes(bench, ids):
    for start in (0, 9000):
        rows = [(start + 900 * n, 0, 6, number) for n, number in enumerate(ids)]
        assert counts(bench.ingest(catalogue(*rows, agency="JMA"))) == (2, 0, 0)


def test_an_id_moves_an_event_by_days_only_in_the_same_place_and_says_so(bench):
    bench.ingest(catalogue((0, 0, 6, "list2025a"), agency="JMA"))
    redated = bench.ingest(catalogue((200_000, 0, 6, "list2025a"), agency="気象庁 (JMA)"))
    assert counts(redated) == (0, 1, 0)
    assert "by over a day" in redated.warnings[0]
    assert counts(bench.ingest(catalogue((900_000, 500, 7, "list2025a"), agency="JMA")))[0] == 1


def test_rows_of_the_shipped_catalogue_revise_it_unless_their_zone_is_lost(bench):
    heading, *rows = (shipped.DATA / "earthquakes_usgs_1900_2025.csv").read_text().splitlines()
    kobe = next(row for row in rows if "usp0006rew" in row)
    with pytest.raises(InputError, match="--timezone UTC"):
        bench.ingest(f"{heading},agency\n{kobe.replace('+00:00', '')},USGS\n")
    assert counts(bench.ingest(f"{heading}\n{kobe.replace(',6.9,', ',7.0,')}\n")) == (0, 1, 0)


def test_a_file_is_not_stored_again_in_another_zone(bench):
    text = plain("2025-12-05 10:00,35,140,10,6")
    first = bench.ingest(text)
    assert bench.ingest(text, timezone="JST").status == "already_stored"
    with pytest.raises(InputError, match=f"ingest {first.ingest_id} with another --timezone"):
        bench.ingest(text, timezone="+08:00")
    assert magnitudes(bench) == [6]


def test_an_event_that_its_agency_lowers_below_m4_leaves(bench):
    first = bench.ingest(catalogue((0, 0, 5.2, "us7000abcd"), agency="USGS"))
    small = catalogue((1, 0, 3.8, "us7000abcd"), (9000, 0, 3, "us7000abzz"), agency="USGS")
    lowered = bench.ingest(small)
    assert (counts(lowered), lowered.skipped[0].count) == ((0, 1, 0), 1)
    assert magnitudes(bench) == []
    bench.inputs.retract(lowered.ingest_id)
    assert magnitudes(bench) == [5.2]

    # Left without its event, the small record must not displace another.
    bench.ingest(small)
    bench.inputs.retract(first.ingest_id)
    bench.ingest(catalogue((3, 0, 6.5)))
    assert magnitudes(bench) == [6.5]


def test_a_small_record_without_an_id_warns_and_a_foreshock_does_not(bench):
    bench.ingest(catalogue((0, 0, 5.2), agency="JMA"))
    assert not bench.ingest(catalogue((-2, 0, 3.1), (0, 0, 5.2), agency="JMA")).warnings
    assert "stay as they were" in bench.ingest(catalogue((1, 0, 3.9), agency="JMA")).warnings[0]
    assert magnitudes(bench) == [5.2]


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("10:00:01,35,140,10,6.5,JMA\n2025-12-05 10:00:03,35.1,140,10,6.4,USGS", "another agency"),
        ("10:00:01,35,140,10,9.9,JMA", "a code for no value"),
    ],
)
def test_what_is_stored_but_looks_wrong_draws_a_warning(bench, rows, warning):
    outcome = bench.ingest(f"time,lat,lon,depth,mag,agency\n2025-12-05 {rows}\n")
    assert warning in outcome.warnings[0]


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("日時,緯度(度),緯度(分),経度(度),経度(分),深さ,M", "2025/12/5 9:05:30,35,45,139,30,10,6"),
        ("time,lat,,,lon,,,depth,mag", "2025/12/5 9:05:30,35,44,60,139,30,0,10,6"),
        ("年,月,日,時,分,秒,北緯,分,東経,分,深さ,M", "2025,12,5,9,5,30,35,45,139,30,10,6"),
        ("time,tz,lat,lon,depth,mag", "2025/12/5 0:05:30,UTC,35.75,139.5,10,6"),
        ("UTC time,sec,lat,lon,depth,mag", "2025/12/5 0:05,30,35.75,139.5,10,6"),
        ("time,hour,min,sec,lat,lon,depth,mag", "2025/12/5,9,5,30,35.75,139.5,10,6"),
        ("date,time,sec,lat,lon,depth,mag", "20251205,9:05,30,35.75,139.5,10,6"),
        ("備考,日時,北緯,東経,深さ,M", "※暫定,2025年12月5日 9時5分30秒頃,35.75,139.5,約10km,M6"),
    ],
)
def test_a_value_is_read_whole_however_it_is_spread_or_marked(bench, heading, row):
    bench.ingest(f"{heading}\n{row}\n")
    stored = f"SELECT time::VARCHAR, lat, lon, depth_km FROM earthquakes WHERE time > '{START}'"
    assert bench.rows(stored) == [("2025-12-05 00:05:30+00", 35.75, pytest.approx(139.5), 10)]


def test_an_aftershock_with_an_id_of_its_own_does_not_replace_its_mainshock(bench):
    bench.ingest(catalogue((0, 0, 7.6, "us7000main"), agency="USGS"))
    bench.ingest(catalogue((40, 20, 5.4, "us7000late"), agency="USGS"))
    bench.ingest(catalogue((1, 5, 7.5, "official2025x"), agency="USGS"))
    assert magnitudes(bench) == [7.5, 5.4]
