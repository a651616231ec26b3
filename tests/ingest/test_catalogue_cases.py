"""Catalogues that can lose an earthquake or count one twice. Every file here is made up."""

from pathlib import Path

import pytest

from portcal.errors import InputError
from portcal.ingest.earthquakes.bad_cells import REASON
from tests.ingest.test_earthquake_formats import EVENTS, events, example, read, skipped
from tests.ingest.test_merge import catalogue, counts, magnitudes

pytestmark = pytest.mark.slow

CASES = Path(__file__).parent / "cases" / "catalogues"
TAIWAN_2002 = (
    "SELECT magnitude FROM earthquakes"
    " WHERE time BETWEEN '2002-03-31 06:52:00Z' AND '2002-03-31 06:54:00Z'"
)


def case(name):
    return (CASES / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("mainshock.csv aftershock.csv", [("06-01 03:00:00", 7.0), ("06-01 03:00:45", 6.1)]),
        ("aftershock.csv mainshock.csv", [("06-01 03:00:00", 7.0), ("06-01 03:00:45", 6.1)]),
        ("jma_b_records.dat", [("01-31 15:00:00", 4.5), ("01-31 15:00:30", 6.2)]),
        ("deep_usgs.csv deep_jma.csv", [("03-01 04:10:04", 5.6)]),
        ("deep_jma.csv deep_usgs.csv", [("03-01 04:10:04", 5.6)]),
        ("tiny_bad_row.csv", [("03-01 00:22:22", 7.2)]),
        ("no_preferred_magnitude.xml", [("03-01 01:02:03", 6.1), ("03-05 01:02:03", 6.4)]),
        ("event_types.xml", []),
        ("fnet.txt", [("03-01 04:10:03", 6.4)]),
        ("japanese_time_heading.csv", [("03-01 00:22:22", 6.2)]),
        ("magnitude_letter.csv", [("02-28 22:58:34", 6.1)]),
    ],
)
def test_each_case(bench, names, expected):
    for name in names.split():
        bench.ingest(CASES / name)
    stored = "SELECT strftime(time, '%m-%d %X'), magnitude FROM earthquakes WHERE year(time) = 2026"
    assert bench.rows(f"{stored} ORDER BY time") == expected


@pytest.mark.parametrize("kind", "UJA")
def test_a_borrowed_body_wave_magnitude_displaces_no_moment_magnitude(bench, kind):
    outcome = bench.ingest(kind + case("jma_borrowed_mb.txt")[1:])
    assert bench.rows(TAIWAN_2002) == [(7.1,)]
    assert counts(outcome) == (0, 0, 1)
    assert "body-wave" in outcome.notes[0]


def test_jmas_own_second_magnitude_is_taken_before_a_borrowed_one(bench):
    bench.ingest("J" + case("jma_borrowed_mb.txt")[1:].replace("64B74S", "64B70D"))
    assert bench.rows(TAIWAN_2002) == [(7.0,)]


def test_a_moment_magnitude_that_comes_later_displaces_a_borrowed_one(bench):
    heading = "time,lat,lon,depth,mag,agency\n2025-12-05 10:00,35,140,10"
    bench.ingest(f"{heading},6.4B,JMA\n")
    assert magnitudes(bench) == [6.4]
    bench.ingest(f"{heading},Mw 7.1,GCMT\n")
    assert magnitudes(bench) == [7.1]


@pytest.mark.parametrize(
    ("first", "second", "seconds", "agency", "expected"),
    [
        ("us7000aaaa", "us7000bbbb", 5, "USGS", [6.8]),
        ("us7000aaaa", "us7000bbbb", 5.1, "USGS", [7, 6.8]),
        ("us7000aaaa", "usp000bbbb", 30, "", [7, 6.8]),
        ("20251201090000", "20251201090030", 30, "JMA", [7, 6.8]),
        ("at00sabcde", "us7000bbbb", 10, "USGS", [6.8]),
        ("official2025x", "us7000bbbb", 45, "USGS", [7, 6.8]),
        ("gfz2025abcd", "641234567", 30, "", [6.8]),
    ],
)
def test_two_ids(bench, first, second, seconds, agency, expected):
    bench.ingest(catalogue((0, 0, 7, first), agency=agency))
    bench.ingest(catalogue((seconds, 20, 6.8, second), agency=agency))
    assert magnitudes(bench) == expected


@pytest.mark.parametrize(
    ("record", "agency", "earthquakes"),
    [
        ((5, 199, 6.2), "JMA", 1),
        ((5.1, 110, 6.2), "JMA", 2),
        ((1, 201, 6.2), "JMA", 2),
        ((1, 110, 4.5), "JMA", 2),
        ((1, 110, 6.2), "USGS", 2),
    ],
)
def test_two_agencies_that_agree_in_time_may_lie_further_apart(bench, record, agency, earthquakes):
    bench.ingest(catalogue((0, 0, 6), agency="USGS"))
    bench.ingest(catalogue(record, agency=agency))
    assert len(magnitudes(bench)) == earthquakes


@pytest.mark.parametrize(
    ("kind", "time", "latitude", "expected"),
    [
        ("D", "00000000", "361000", [4.5, 6.2]),
        ("B", "00000200", "350000", [4.5, 6.2]),
        ("B", "00000000", "350000", [4.5]),
        ("A", "00000300", "351000", [4.5]),
        ("A", "07000000", "350000", [4.5, 6.2]),
    ],
)
def test_hypocentres_above_one_group_of_stations(kind, time, latitude, expected):
    first, _, station = case("jma_b_records.dat").splitlines()
    first = kind + first[1:]
    second = first[:9] + time + first[17:].replace("350000", latitude).replace("45D", "62D")
    assert [event[4] for event in events(read(f"{first}\n{second}\n{station}\n"))] == expected


def test_the_row_with_a_bad_cell_is_listed():
    (group,) = read(case("tiny_bad_row.csv")).skipped
    assert (group.reason, group.count) == (REASON, 1)
    assert group.examples[0].startswith("line 2, column Ｍ: '-10.4' is impossible")


@pytest.mark.parametrize(
    "row",
    [
        "2025-13-45 00:00,35,135,10,2.1,",
        "2025-01-01 00:00,135,east,9999,3.9,",
        "soon,35,135,10,,",
        "2025-01-01 00:00,35,135,不明,73,",
        "2025-01-01 00:00,35,135,-99,big,quarry blast",
    ],
)
def test_a_bad_cell_refuses_only_a_row_that_would_be_stored(row):
    good = "time,lat,lon,depth,mag,type\n2025-11-20 12:04:05.6,34.5,139.75,20,7.1,aftershock\n"
    batch = read(f"{good}{row}\n")
    assert (events(batch), skipped(batch)) == (EVENTS[:1], {REASON: 1})
    with pytest.raises(InputError, match="line 4, column depth: '9999'"):
        read(f"{good}{row}\n2025-01-02 00:00,35,135,9999,4.0,\n")


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("usgs.csv", {"41.25": "north", ",5.8,": ",3.8,"}),
        ("usgs.geojson", {"41.25": "412.5", "5.8": "3.8"}),
        ("fdsn.txt", {"2025-12-02": "2025-12-42", "|5.8|": "|3.8|"}),
        ("quakeml.xml", {"45000": "deep", ">5.8<": ">3.8<"}),
        ("jma_hypocentres.txt", {"411500": "419900", "58D": "38D"}),
        ("jma_fnet.txt", {"41.2500": "412.500", "\t5.8\t": "\t3.8\t"}),
        ("jma_hinet.txt", {"41.250": "412.500", "5.8D": "3.8D"}),
    ],
)
def test_every_format_passes_over_a_bad_cell_in_a_small_earthquake(name, changes):
    (good, bad), (large, small) = changes.items()
    damaged = example(name).replace(good, bad)
    with pytest.raises(InputError):
        read(damaged)
    batch = read(damaged.replace(large, small))
    assert (events(batch), skipped(batch)) == (EVENTS[::2], {REASON: 1})


def test_the_order_of_magnitude_types_is_stated_and_kept_to():
    text = case("no_preferred_magnitude.xml")
    assert "Mw, Mj, Ms, converted Mw, mB, mb, ML" in read(text).notes[0]
    assert events(read(text.replace(">mb<", ">Mww<")))[0][4] == 5.8
    assert events(read(text.replace(">mb<", ">Mw(mB)<")))[0][4] == 6.1
    rejected = "<type>MS</type><evaluationStatus>rejected</evaluationStatus>"
    assert events(read(text.replace("<type>MS</type>", rejected)))[0][4] == 5.8


@pytest.mark.parametrize(
    ("kind", "count"), [("earthquake", 1), ("not reported", 1), ("ice quake", 0), ("tremor", 0)]
)
def test_only_earthquakes_are_stored(kind, count):
    batch = read(case("event_types.xml").replace("acoustic noise", kind))
    assert (len(events(batch)), skipped(batch)) == (count, {"not an earthquake": 7 - count})


def test_a_rejected_origin_gives_way_to_one_that_stands():
    standing = (
        "<origin publicID='smi:o/8'><time><value>2026-03-05T00:00:02Z</value></time><latitude>"
        "<value>36</value></latitude><longitude><value>140</value></longitude><depth>"
        "<value>12000</value></depth></origin>"
    )
    mark = '<magnitude publicID="smi:m/50">'
    (event,) = events(read(case("event_types.xml").replace(mark, standing + mark)))
    assert event[1:] == (36, 140, 12, 5.5)


def test_fnet_in_japan_time_without_mj_or_cut_off():
    text = example("jma_fnet.txt")
    assert events(read(text.replace("(UT)", "(JST)").replace(",03:04", ",12:04")))[0] == EVENTS[0]
    assert events(read(text.replace("\t7.1\t", "\t-\t")))[0][4] == 6.9
    assert "cut off" in read(text.replace("Number: 3", "Number: 4")).warnings[0]


def test_hinet_as_a_saved_page_with_rows_that_lack_something():
    _, *rows = example("jma_hinet.txt").splitlines()
    rows += [
        "2025-12-16 01:00:00.00  0.10   32.750  0.30  132.250  0.40    35.0   6.5     MADE-UP  k",
        "2025-12-16 02:00:00.00  0.10   32.750  0.30  132.250  0.40     5.0   0.5 -0.3v MADE-UP A",
        "2025-12-16 03:00:00.00                                                  FAR FIELD  F",
    ]
    batch = read("<html><body><pre>" + "\n".join(rows) + "\n</pre></body></html>\n")
    assert events(batch) == EVENTS
    assert skipped(batch) == {"no magnitude": 2, "under M 4": 1}  # 6.5 is the depth's error
    with pytest.raises(InputError, match=r"line 4, .*cut off"):
        read(example("jma_hinet.txt").partition(".2V")[0])


def usgs_row(status, agency_id="us7000aaaa"):
    heading, row = case("mainshock.csv").splitlines()
    return f"{heading},status\n{row.replace('us7000aaaa', agency_id)},{status}\n"


def test_a_withdrawal_removes_the_records_of_its_id_until_it_is_retracted_or_undone(bench):
    bench.ingest(usgs_row("automatic"))
    assert counts(bench.ingest(usgs_row("deleted", "us7000cccc"))) == (0, 0, 0)
    withdrawal = bench.ingest(usgs_row("deleted"))
    assert (counts(withdrawal), withdrawal.skipped, magnitudes(bench)) == ((0, 1, 0), [], [])
    assert bench.rows("SELECT status FROM earthquake_records WHERE year(time) = 2026") == [
        ("withdrawn",)
    ]
    bench.inputs.retract(withdrawal.ingest_id)
    assert magnitudes(bench) == [7]
    bench.ingest(usgs_row("deleted"))
    assert counts(bench.ingest(usgs_row("reviewed"))) == (0, 1, 0)
    assert magnitudes(bench) == [7]


def test_withdrawing_a_duplicate_keeps_the_earthquake(bench):
    bench.ingest(usgs_row("reviewed"))
    bench.ingest(usgs_row("automatic", "us7000cccc").replace(",7.0,", ",6.8,"))
    assert magnitudes(bench) == [6.8]
    bench.ingest(usgs_row("deleted", "us7000cccc"))
    assert magnitudes(bench) == [7]
