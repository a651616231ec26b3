"""Which site a station's records go to, and how a list of stations places it."""

import pytest

from portcal.errors import InputError
from tests.ingest.station_files import nowphas, page, parquet, zipped

EDITION = (
    "station_code,station_name,instrument,depth_m,latitude_deg,longitude_deg,wave_2h_first_year\n"
    "306,神戸,USW,-17.0,34.65,135.28,1971\n998,架空沖,GPS,-144,38.2,141.7,2009\n997,昔,,,,,1980\n"
)
PLACED = (
    "SELECT DISTINCT site_id, name_ja, lat FROM station_values JOIN sites USING (site_id) "
    "ORDER BY ALL"
)


def wind(station):
    return f"station,year,wind_speed\n{station},2001,20\n"


def sites(bench):
    return [site_id for site_id, *_ in bench.rows(PLACED)]


@pytest.mark.parametrize("order", [1, -1])
def test_a_list_places_stations_before_or_after_their_records(bench, order):
    files = [EDITION, "地点名,緯度,経度\n山,36.5,138\n", nowphas("998  架空沖"), wind("山")]
    outcomes = [bench.ingest(content) for content in files[::order]][::order]
    assert bench.rows(PLACED) == [("NOWPHAS 998", "架空沖", 38.2), ("山", "山", 36.5)]
    assert outcomes[0].new == 3  # one of them has no position
    assert bench.ingest(EDITION).status == "already_stored"
    for listing in outcomes[:2]:
        bench.inputs.retract(listing.ingest_id)
    assert bench.rows(PLACED) == [("NOWPHAS 998", "架空沖", None), ("山", "山", None)]


def test_the_parquet_edition_finds_its_ports_by_a_list_that_comes_last_in_the_command(bench):
    records = zipped({f"wave_2h/{code}.parquet": parquet(code) for code in ("306", "998")})
    sides = ["stations.parquet", "coverage.parquet", "schema.json", "map.html", "README.md"]
    bench.take(records, zipped({"stations.csv": EDITION} | dict.fromkeys(sides, "x")))
    assert bench.rows(PLACED) == [("NOWPHAS 998", "架空沖", 38.2), ("kobe", "神戸", 34.68)]
    assert bench.rows("SELECT code, lat FROM stations WHERE site_id = 'kobe'") == [
        ("NOWPHAS 306", 34.65)
    ]


def test_a_record_that_was_stored_by_its_code_stays_whole_until_it_is_retracted(bench):
    first = bench.ingest(parquet())
    assert any("stays apart from the port" in note for note in bench.ingest(EDITION).notes)
    later = bench.ingest(nowphas(year=2002))
    assert bench.rows(PLACED) == [("NOWPHAS 306", "神戸 (NOWPHAS 306)", 34.65)]
    bench.inputs.retract(first.ingest_id)
    bench.inputs.retract(later.ingest_id)
    bench.ingest(parquet())
    assert sites(bench) == ["kobe"]


def test_a_record_that_an_earlier_release_stored_by_its_code_goes_on_there(bench):
    bench.ingest(nowphas("title"), station="NOWPHAS 306")
    bench.ingest(nowphas(year=2002))
    assert sites(bench) == ["NOWPHAS 306"]


def test_two_gauges_of_one_name_stay_apart_unless_the_flag_joins_them(bench):
    for title in ("102  酒田", "124  酒田", "998  架空", "999  架空", "313  柴山(港内)"):
        bench.ingest(nowphas(title))
    bench.ingest(wind("酒田"))
    assert sites(bench) == ["NOWPHAS 124", "NOWPHAS 313", "NOWPHAS 998", "NOWPHAS 999", "sakata"]
    with pytest.raises(InputError, match="may be the site NOWPHAS 998 or NOWPHAS 999"):
        bench.ingest(wind("架空"))
    joined = bench.ingest(nowphas("125  酒田", 2002), station="sakata")
    assert "joins the record of 酒田 (NOWPHAS 102)" in joined.warnings[0]


def test_a_name_that_two_ports_share_is_settled_by_position_or_not_at_all(bench):
    bench.ingest(nowphas("998  三池"))
    bench.ingest("station_code,station_name,lat,lon\n999,三池,33.0,130.4\n")
    bench.ingest(nowphas("999  三池"))
    assert sites(bench) == ["NOWPHAS 998", "miike-fukuoka"]


def test_jmas_namesakes_are_told_by_their_prefectures(bench):
    for title in ("川内（福島県)", "川内（鹿児島県)", "大島（東京都)", "大島（長崎県)", "高田"):
        bench.ingest(page(title))
    bench.ingest("name,都道府県,lat,lon\n大島,長崎県,33.5,129.5\n大島,東京都,34.7,139.4\n")
    assert [(site_id, lat) for site_id, _, lat in bench.rows(PLACED)] == [
        ("sendai-kagoshima", 31.85),
        ("大島", 34.7),
        ("大島 (Nagasaki)", 33.5),
        ("川内 (Fukushima)", None),
        ("高田 (Niigata)", None),
    ]


def test_a_station_that_a_list_puts_far_from_a_port_is_not_that_port(bench):
    record = bench.ingest(wind("森"))
    assert "far from the port mori" in bench.ingest("name,lat,lon\n森,34.8,137.9\n").warnings[0]
    bench.inputs.retract(record.ingest_id)
    bench.ingest(wind("森"))
    assert sites(bench) == ["森 (34.800, 137.900)"]


def test_namesakes_in_one_list_take_no_record_by_guess(bench):
    bench.ingest(wind("山"))
    assert bench.ingest("name,lat,lon\n山,36.5,138\n山,33,131\n").new == 2
    assert bench.rows(PLACED) == [("山", "山", None)]


def test_a_table_may_call_a_listed_station_by_its_code(bench):
    bench.ingest("Station Code,name,lat,lon\n47999.0,山,36.5,138\n")
    bench.ingest(wind("47999"))
    assert bench.rows(PLACED) == [("山", "山", 36.5)]


def test_a_later_list_corrects_a_position(bench):
    bench.ingest("station,lat,lon\n山,46.5,138\n46001,56.3,-148\n")
    assert bench.ingest("station,lat,lon\n山,36.5,138\n").revised == 1
    assert bench.rows("SELECT site_id, lat FROM stations") == [("NDBC 46001", 56.3), ("山", 36.5)]


def test_a_table_with_positions_beside_its_values_is_no_list(bench):
    assert bench.ingest("station,lat,lon,year,wind_speed\n山,36,138,2001,20\n").kind == "wind"
    with pytest.raises(InputError, match="looks like a table of sites"):
        bench.ingest("site_id,name,lat,lon\nnew,山,36,138\n")
    with pytest.raises(InputError, match="line 3, column station_code: '998' is given twice"):
        bench.ingest("station_code,lat,lon\n998,36,138\n998,37,138\n")
