"""`--agency` and `--replaces`, and what is stored under earlier rules."""

from functools import partial

import pytest

from portcal import shipped
from portcal.errors import InputError
from portcal.ingest.earthquakes import matching, merge
from portcal.ingest.source import Options
from portcal.store import queries
from tests.ingest.test_catalogue_cases import CASES, TAIWAN_2002
from tests.ingest.test_merge import KOBE, catalogue, counts, magnitudes, plain

pytestmark = pytest.mark.slow

EVERYTHING = "FROM earthquakes ORDER BY ALL"
IN_1995 = (
    "SELECT magnitude, depth_km, agency FROM earthquakes WHERE year(time) = 1995 ORDER BY time"
)
OWN_1995 = plain(f"1995-01-17 05:46:52,{KOBE}", "1995-06-01 12:00,36,141,,6.0")


def test_the_agency_decides_whose_record_is_used(bench):
    text = plain(f"1995-01-17 05:46:52,{KOBE}")
    assert counts(bench.ingest(text)) == (0, 0, 1)
    named = bench.ingest(text, agency="JMA")
    assert (named.status, counts(named)) == ("stored", (0, 1, 0))
    assert (7.3, 16, "JMA") in bench.rows(IN_1995)
    again = bench.ingest(text, agency="JMA")
    assert (again.status, again.ingest_id) == ("already_stored", named.ingest_id)


def test_overruling_the_files_own_agency_draws_a_warning(bench):
    (warning,) = bench.ingest(catalogue((0, 0, 6), agency="USGS"), agency="JMA").warnings
    assert "(USGS)" in warning


def test_a_catalogue_alone_counts_in_its_years_until_it_is_retracted(bench):
    before, count_1995 = bench.rows(EVERYTHING), len(bench.rows(IN_1995))
    outcome = bench.ingest(OWN_1995 + "1996-06-01 12:00,36,141,,6.0\n", replaces=(1995, 1995))
    assert bench.rows(IN_1995) == [(7.3, 16, None), (6, 20, None)]
    assert len(bench.rows(EVERYTHING)) == len(before) - count_1995 + 2
    assert any(
        "1 of the records give no depth, and are placed at 20 km" in n for n in outcome.notes
    )
    assert [(group.reason, group.count) for group in outcome.skipped] == [("no depth", 1)]
    bench.inputs.retract(outcome.ingest_id)
    assert bench.rows(EVERYTHING) == before


def test_later_files_wait_behind_a_replacing_catalogue(bench):
    sole = bench.ingest(OWN_1995, replaces=(1995, 1995))
    later = plain("1995-01-17 05:46:52,34.6,135.03,16,7.2", "1995-08-01 12:00,36,141,10,8")
    assert f"ingest {sole.ingest_id} alone" in bench.ingest(later, agency="JMA").notes[-1]
    assert bench.rows(IN_1995) == [(7.3, 16, None), (6, 20, None)]
    bench.inputs.retract(sole.ingest_id)
    assert {(7.2, 16, "JMA"), (8, 10, "JMA")} < set(bench.rows(IN_1995))


def test_the_latest_catalogue_has_the_years_that_two_claim(bench):
    bench.ingest(OWN_1995 + "1994-06-01 12:00,36,141,10,6.4\n", replaces=(1994, 1995))
    second = bench.ingest("time,lat,lon,mag\n1995-03-01 12:00,36,141,5.5\n", replaces=(1995, 1996))
    years = "SELECT magnitude FROM earthquakes WHERE year(time) BETWEEN 1994 AND 1996 ORDER BY time"
    assert bench.rows(years) == [(6.4,), (5.5,)]
    assert "No depth was found" in second.warnings[0]


def test_a_stored_file_can_be_declared_to_replace(bench):
    text = plain(f"1995-01-17 05:46:52,{KOBE}")
    bench.ingest(text, agency="JMA")
    assert bench.ingest(text, agency="JMA", replaces=(1995, 1995)).status == "stored"
    assert bench.rows(IN_1995) == [(7.3, 16, "JMA")]
    assert bench.ingest(text, agency="JMA", replaces=(1995, 1995)).status == "already_stored"


def test_the_declared_first_year_reaches_the_seismic_study(bench):
    def declared():
        (end,) = queries.rows(
            bench.connection, "seismic.end", smallest=5, as_of=None, closing_year=None
        )
        return end["declared_first_year"]

    assert declared() is None
    bench.ingest(plain("1891-10-28 06:38,35.6,136.6,,8"), replaces=(1885, 1899))
    assert declared() == 1885


def test_the_files_of_one_command_are_one_catalogue(new_workspace, tmp_path):
    paths = [tmp_path / f"{year}.csv" for year in (1994, 1995, 1996)]
    for path in paths:
        path.write_text(plain(f"{path.stem}-06-01 12:00,36,141,10,6"))
    stored = "SELECT agency FROM earthquakes WHERE year(time) BETWEEN 1993 AND 1996"
    first, last = new_workspace.ingest(paths[:2], agency="気象庁", replaces=(1993, 1996))
    assert new_workspace.sql(stored)["agency"].to_list() == ["JMA"] * 2
    assert not first.warnings
    assert "no earthquake of M 5 or more around Japan in 1993, 1996" in last.warnings[0]
    assert "In 1994-1995 the catalogue has under a quarter" in last.warnings[1]
    kept = new_workspace.sql(f"SELECT warnings FROM ingests WHERE ingest_id = {last.ingest_id}")
    assert kept.item().to_list() == last.warnings

    outcomes = new_workspace.ingest(paths, agency="jma", replaces=[1993, 1996])
    assert [outcome.status for outcome in outcomes] == ["already_stored"] * 2 + ["stored"]
    assert new_workspace.sql(stored).height == 3


def test_wrong_flags_store_nothing(new_workspace):
    examples = shipped.DATA / "examples"
    for name, flags, message in [
        ("earthquakes.csv", {"replaces": (2007, 1885)}, "ends before it begins"),
        ("earthquakes.csv", {"replaces": (85, 99)}, "within the years 100 to"),
        ("earthquakes.csv", {"replaces": (1885, 9999)}, "within the years 100 to"),
        ("earthquakes.csv", {"replaces": "1885-2007"}, "not a first and a last year"),
        ("earthquakes.csv", {"replaces": (1885.5, 2007)}, "not a first and a last year"),
        ("earthquakes.csv", {"replaces": (1885, 2007)}, "has no earthquake in 1885-2007"),
        ("earthquakes.csv", {"agency": " "}, "not an agency's name"),
        ("earthquakes.csv", {"agency": 7}, "not an agency's name"),
        ("sites.csv", {"agency": "JMA"}, "holds sites, and only a catalogue .* --agency"),
        ("wind.csv", {"replaces": (1990, 2000)}, "holds wind, and only a catalogue .* --replaces"),
    ]:
        with pytest.raises(InputError, match=message):
            new_workspace.ingest(examples / name, **flags)
    assert new_workspace.sql("FROM ingests WHERE NOT is_shipped").is_empty()
    assert new_workspace.sql("FROM earthquakes").height == 9605


@pytest.fixture
def upgraded(bench, monkeypatch):
    """A store as format 11 left it, with an aftershock and a borrowed magnitude in use."""
    with monkeypatch.context() as patch:
        patch.setattr(merge, "link", partial(matching.link, rules=1))
        names = ["deep_usgs.csv", "mainshock.csv", "aftershock.csv", "jma_borrowed_mb.txt"]
        ids = [bench.ingest(CASES / name).ingest_id for name in names]
    bench.rows("UPDATE input.ingests SET matching_rules = 1")
    bench.rows("UPDATE input.earthquake_records SET preference = 1 WHERE magnitude_type = 'B'")
    assert (magnitudes(bench), bench.rows(TAIWAN_2002)) == ([5.8, 6.1], [(6.4,)])
    return ids


def test_matching_afresh_keeps_to_the_rules_of_each_ingest(bench, upgraded):
    bench.ingest(CASES / "deep_jma.csv")
    records = "FROM earthquake_records ORDER BY ALL"
    before = bench.rows(records)
    bench.inputs.link_again(after=0)  # as when the shipped catalogue is loaded again
    assert bench.rows(records) == before
    bench.inputs.retract(upgraded[0])
    assert (magnitudes(bench), bench.rows(TAIWAN_2002)) == ([5.6, 6.1], [(6.4,)])


def test_matches_by_earlier_rules_are_named_and_can_be_mended(bench, upgraded):
    def outdated(seconds):
        outcome = bench.ingest(catalogue((seconds, 0, 4.5)))
        notes = bench.inputs.conclude_catalogues(outcome, Options()).notes
        return [int(note.split()[1]) for note in notes if "earlier portcal" in note]

    assert outdated(0) == upgraded[2:]
    for ingest_id, name in zip(
        upgraded[2:], ["aftershock.csv", "jma_borrowed_mb.txt"], strict=True
    ):
        assert "retract it" in bench.ingest(CASES / name).notes[0]
        bench.inputs.retract(ingest_id)
        bench.ingest(CASES / name)
    assert (magnitudes(bench), bench.rows(TAIWAN_2002)) == ([4.5, 5.8, 7, 6.1], [(7.1,)])
    assert outdated(9000) == []
