import pytest

from portcal import shipped
from portcal.errors import InputError

SITES = "site_id,name,lat,lon,zone,code_region,in_calibration\n"
PEAKS = "site_id,acceleration_gal,record_years\n"


def site(bench, site_id, columns="kind, in_calibration"):
    return bench.rows(f"SELECT {columns} FROM sites WHERE site_id = '{site_id}'")


def test_shipped_sites_keep_their_order(bench):
    stored = bench.rows("SELECT site_id, kind, in_calibration FROM sites ORDER BY position")
    assert stored == [
        (site_id, "port", True) for site_id in shipped.table("sites.csv")["site_id"]
    ] + [(site_id, "city", False) for site_id in shipped.table("cities.csv")["site_id"]]


def test_only_a_replacement_or_a_site_that_says_so_enters_the_calibration(bench):
    before = site(bench, "yokohama", "name_ja, position")
    rows = "Yokohama,Yokohama,35.4,139.7,a,1,\ntrial,試験,35,139,A,1,\nnew,New,35,139,A,1,TRUE\n"
    outcome = bench.ingest(SITES + rows + "kobe,Kobe,34.7,135.2,C,1,no\n")
    assert (outcome.new, outcome.revised) == (2, 2)
    members = [site(bench, name)[0][1] for name in ["yokohama", "trial", "new", "kobe"]]
    assert members == [True, False, True, False]
    assert outcome.warnings[0].startswith("This takes kobe out of the calibration")
    assert site(bench, "yokohama", "name_ja, position") == before
    assert site(bench, "yokohama", "lat, zone") == [(35.4, "A")]


def test_a_ports_name_in_place_of_its_id_draws_a_warning(bench):
    [warning] = bench.ingest(f"{SITES}横浜港,横浜,35.4,139.7,A,1,\n").warnings
    assert warning.endswith("use its site_id, yokohama.")


def test_an_earlier_file_can_be_brought_back(bench):
    first, second = (f"{SITES}trial,Trial,{lat},139,A,1,\n" for lat in (35, 36))
    statuses = [bench.ingest(text).status for text in (first, first, second, first)]
    assert statuses == ["stored", "already_stored", "stored", "stored"]
    assert site(bench, "trial", "lat") == [(35,)]


def test_a_rezoning_moves_ports_and_says_nothing_else_of_them(bench):
    moved = bench.ingest(f"{SITES}kobe,Kobe,34.5,135.2,B,1,\n")
    outcome = bench.ingest("地点ID,地域,備考\nKobe,m,合計\n# left as it is\nosaka,b,\n")
    assert (outcome.kind, outcome.revised, outcome.unchanged) == ("sites", 1, 1)
    assert "These zones are new" in outcome.warnings[0]
    assert site(bench, "kobe", "zone, lat, code_region, in_calibration") == [("m", 34.5, 1, True)]
    bench.inputs.retract(moved.ingest_id)
    assert site(bench, "kobe", "zone, lat = 34.5") == [("m", False)]
    bench.ingest(f"{SITES}kobe,Kobe,34.6,135.2,C,1,\n")
    assert site(bench, "kobe", "zone") == [("C",)]
    assert bench.ingest("site_id,zone,pga\nkobe,A,100\n", years=50).kind == "accelerations"


def test_peaks_are_replaced_site_by_site(bench):
    bench.ingest(f"{PEAKS}横浜港,100,50年\nYokohama,90,\nkobe,80,30\nnagoya,70,30\n")
    outcome = bench.ingest("site,PGA (g)\nyokohama,0.1\n", years=60)
    assert (outcome.new, outcome.revised) == (0, 1)
    assert "replaces the 2 peaks" in outcome.notes[0]
    assert bench.rows("FROM input.current_accelerations ORDER BY ALL") == [
        ("kobe", 80, 30),
        ("nagoya", 70, 30),
        ("yokohama", 98, 60),
    ]


def test_two_components_of_one_earthquake_draw_a_warning(bench):
    text = "site,date,component,pga\nkobe,1995-01-17,NS,500\nkobe,1995-01-17,EW,400\n"
    assert "1 of the peaks repeat a date" in bench.ingest(text, years=50).warnings[0]


def test_a_site_with_peaks_outlives_the_file_that_named_it(bench):
    ports = bench.ingest(f"{SITES}trial,Trial,35,139,A,1,\n")
    assert not bench.ingest("acceleration_gal\n100\n", station="Trial", years=20).warnings
    assert site(bench, "trial") == [("port", False)]
    bench.inputs.retract(ports.ingest_id)
    assert site(bench, "trial") == [("station", False)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{SITES}a,A,35,139,?,1,\n", "line 2, column zone: .* is not a zone's name"),
        (f"{SITES}a,A,35,139,A,4,\n", "column code_region: '4' is impossible"),
        (f"{SITES}a,A,35,139,A,1,maybe\n", "column in_calibration: 'maybe'"),
        (f"{SITES}a,A,35,139,A,1,\nA,A,36,139,A,1,\n", "line 3, .* given twice"),
        (f"{PEAKS}kobe,100,50\nkobe,90,40\n", "line 3, column record_years: '40' differs"),
        ("site_id,zone\n横浜,A\n", "line 2, column site_id: .* The nearest is yokohama"),
        ("site_id,zone\nkobe,A\nosaka,\n", "line 3, column zone: the cell is empty"),
        ("site_id,zone\nkobe,A\nKobe,C\n", "line 3, .* given twice"),
        ("site_id,zone\nkobe,A,C\n", "line 2: has more cells"),
        (f"{PEAKS}kobe,-1,50\n", "'-1' is impossible"),
        (f"{PEAKS}Esashi,100,50\n", "may be the site .* or "),
        ("site_id,acceleration_gal\nkobe,100\n", "--years"),
        ("acceleration_gal,record_years\n100,50\n", "--station"),
    ],
    ids=range(13),
)
def test_refusals(bench, text, message):
    with pytest.raises(InputError, match=message):
        bench.ingest(text)
