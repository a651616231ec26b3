from datetime import UTC, datetime

import pytest

from portcal.errors import InputError
from portcal.ingest.source import Options, Source
from portcal.ingest.tables.reader import read_table
from portcal.ingest.tables.roles import Role

TOHOKU = datetime(2011, 3, 11, 5, 46, 18, tzinfo=UTC)


def times(*cells, heading="time", **options):
    text = "\n".join([f"{heading}\tx", *(f"{cell}\t1" for cell in cells), ""])
    source = Source("t.csv", text.encode(), Options(**options))
    return read_table(source, [Role("time"), Role("x")]).times("time").to_list()


@pytest.mark.parametrize(
    "spelling",
    [
        "2011-03-11 14:46:18",
        "2011-03-11T05:46:18Z",
        "2011-03-11t05:46:18.000z",
        "2011-03-11 05:46:18+00:00",
        "2011-03-11T14:46:18+0900",
        "2011-03-11 00:46:18-05",
        "2011-03-11 05:46:18 UTC",
        "2011-03-11 14:46:18 (JST)",
        "2011/3/11 14:46:18",
        "2011.03.11 14:46:18,0",
        "2011/3/11 2:46:18 PM",
        "２０１１／０３／１１　１４：４６：１８",
        "2011年3月11日 14時46分18秒",
        "2011年3月11日14時46分18秒",
        "2011年3月11日(金) 午後2時46分18秒",
        "平成23年3月11日 14:46:18",
        "H23.3.11 14:46:18",
        "20110311144618",
        "20110311T054618Z",
        "11 Mar 2011 14:46:18",
        "Fri, 11 Mar 2011 05:46:18 GMT",
        "March 11, 2011 2:46:18 pm",
        "40613.61548611111",
    ],
)
@pytest.mark.parametrize("rows", [1, 1000])
def test_spellings(spelling, rows):
    assert set(times(*[spelling] * rows)) == {TOHOKU}


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1996-01-01-09", (1996, 1, 1, 0)),
        ("2011-03-11", (2011, 3, 10, 15)),
        ("2011/03/11 24:00", (2011, 3, 11, 15)),
        ("2011-03-11 14:46-05:00", (2011, 3, 11, 19, 46)),
        ("令和元年5月1日 9時", (2019, 5, 1, 0)),
        ("1950-07-01 09:00", (1950, 7, 1, 0)),  # Japan kept summer time then; JMA did not
        ("1885-01-01 09:00", (1885, 1, 1, 0)),
    ],
)
def test_short_and_old_times(cell, expected):
    assert times(cell) == [datetime(*expected, tzinfo=UTC)]


def test_zone_comes_from_the_cell_the_heading_or_the_flag():
    assert times("2011-03-11 05:46:18", timezone="utc") == [TOHOKU]
    assert times("2011-03-11 00:46:18", timezone="America/New_York") == [TOHOKU]
    assert times("2011-03-11 05:46:18", heading="Time (UTC)") == [TOHOKU]
    assert times("2011-03-11 05:46:18", heading="time_utc") == [TOHOKU]
    assert times("2011-03-11 14:46:18+09:00", timezone="UTC") == [TOHOKU]
    with pytest.raises(InputError, match="contradicts --timezone"):
        times("2011-03-11 05:46:18", heading="Time (UTC)", timezone="JST")
    with pytest.raises(InputError, match="--timezone Mars is not known"):
        times("2011-03-11 05:46:18", timezone="Mars")


def test_other_dates_settle_the_order_of_day_and_month():
    assert times("11/03/2011 14:46:18", "17/01/1995 05:46")[0] == TOHOKU
    assert times("3/11/2011 14:46:18", "1/17/1995 05:46")[0] == TOHOKU


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("11/03/2011 14:46", "ambiguous"),
        ("11/03/11 14:46", "two digits"),
        ("2011-02-30 10:00", "exists"),
        ("2011-03-11 25:00", "exists"),
        ("2011-03-11 14:61", "exists"),
        ("2011-03-111", "not a date"),
        ("2211-03-11 10:00", "future"),
        ("yesterday", "not a date"),
        ("2011", "not a date"),
    ],
)
def test_refusals_name_the_place(cell, cause):
    with pytest.raises(InputError, match=f"t.csv, line 3, column time: '{cell}' .*{cause}"):
        times("2001-01-01 00:00", cell)
