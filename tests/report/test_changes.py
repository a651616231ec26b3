from dataclasses import replace
from datetime import timedelta

import pytest

from portcal.report import narrative

HEADER = "time,latitude,longitude,depth,magnitude,id,agency\n"


@pytest.fixture
def ingest_and_run(workspace, tmp_path):
    def step(row):
        path = tmp_path / "events.csv"
        path.write_text(f"{HEADER}{row}\n")
        workspace.ingest(path)
        workspace.run("seismic", report=False)
        return workspace.diff()

    return step


def test_an_earthquake_is_followed_in_through_a_revision_and_out(workspace, ingest_and_run):
    changes = ingest_and_run("2025-12-01T00:00:00Z,35.5,139.8,20,7.4,made-up-1,JMA")
    event, foreshock = changes.earthquakes
    assert (foreshock.change, foreshock.time.year) == ("left", 2023)
    entered = workspace.sql(
        f"SELECT site_id FROM top_accelerations WHERE event_id = '{event.event_id}'"
    )
    assert (event.change, set(event.site_ids)) == ("entered", set(entered["site_id"]))
    assert [(each.change, each.file_name) for each in changes.files] == [("added", "events.csv")]

    figure = next(
        each for each in changes.figures if (each.figure, each.subject) == ("load_factor", "A")
    )
    factors = workspace.sql("FROM history.seismic_stages WHERE (zone, stage) = ('A', 'current')")
    assert [figure.before, figure.after] == factors["load_factor"].to_list()
    moved, causes = narrative.of(changes, "en")
    assert any(
        f"Zone A: Load factor moved from 1.371 to {figure.after:.3f}" in each for each in moved
    )
    assert "M 7.4 earthquake of 2025-12-01 entered the top 20 of" in causes[0]
    assert "上位20位に入った" in narrative.of(changes, "ja").causes[0]

    def told(**other):
        return narrative.of(replace(changes, earthquakes=[replace(event, **other)]), "en").causes[0]

    assert "2025-12-01 (near Ito) entered" in told(place="near Ito")
    assert "2025-12-01 entered" in told(place="near It?")
    assert "of 2025-12-01 JST entered" in told(time=event.time - timedelta(hours=1))

    changes = ingest_and_run("2025-12-01T00:00:00Z,35.5,139.8,20,7.6,made-up-1,JMA")
    assert (changes.earthquakes[0].change, changes.earthquakes[0].magnitude) == ("revised", 7.6)

    for ingest_id in workspace.sql("SELECT ingest_id FROM ingests WHERE NOT is_shipped")[
        "ingest_id"
    ]:
        workspace.retract(ingest_id)
    run_id = workspace.run("seismic", report=False).run_id
    assert [(each.change, each.magnitude) for each in workspace.diff().earthquakes] == [
        ("left", 7.6),
        ("entered", foreshock.magnitude),
    ]
    assert "no longer used" in narrative.of(workspace.diff(), "en").causes[0]
    assert workspace.diff(1, run_id).figures == []


def test_a_longer_record_and_a_site_are_causes_of_their_own(workspace, ingest_and_run, tmp_path):
    (tmp_path / "sites.csv").write_text(
        "site_id,name,lat,lon,zone,code_region,in_calibration\n"
        "kobe,Kobe,34.68,135.2,E,1,true\nnew,New,35,139,A,1,true\ntrial,Trial,35,140,A,1,false\n"
    )
    workspace.ingest(tmp_path / "sites.csv")
    changes = ingest_and_run("2026-01-05T00:00:00Z,24.0,149.0,30,5.1,made-up-2,JMA")
    assert changes.earthquakes == []
    *sites, record, _files = narrative.of(changes, "en").causes
    assert set(sites) == {"Kobe moved from zone B to zone E.", "New joined the means of zone A."}
    assert "from 1900–2025 to 1900–2026" in record


def test_a_setting_is_not_blamed_on_earthquakes(workspace):
    scenario = workspace.run("seismic", overrides={"seismic.source": "point"}, report=False)
    changes = workspace.diff(scenario.run_id)
    assert (changes.before_run, changes.after_run, changes.earthquakes) == (1, 2, [])
    [cause] = narrative.of(changes, "en").causes
    assert cause.startswith("The setting seismic.source went from disc to point")


def test_with_no_change_nothing_moved(seismic_run):
    assert narrative.of(seismic_run.diff(), "en") == (["No headline figure moved."], [])
