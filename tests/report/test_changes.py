from dataclasses import replace
from datetime import timedelta

import pytest

from portcal import shipped, studies
from portcal.report import narrative
from tests.support import lighten_reports, pdf_text

HEADER = "time,latitude,longitude,depth,magnitude,id,agency\n"


def story(changes, language, **options):
    return narrative.tell(changes, studies.outlines(), language, **options)


@pytest.fixture
def ingest_and_run(workspace, tmp_path):
    def step(row):
        path = tmp_path / "events.csv"
        path.write_text(f"{HEADER}{row}\n")
        workspace.ingest(path)
        workspace.run("seismic", report=False, workers=1)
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
    assert [(file.change, file.file_name) for file in changes.files] == [("added", "events.csv")]

    figure = next(
        one for one in changes.figures if (one.figure, one.subject) == ("load_factor", "A")
    )
    factors = workspace.sql("FROM history.seismic_stages WHERE (zone, stage) = ('A', 'current')")
    assert [figure.before, figure.after] == factors["load_factor"].to_list()
    moved, causes = story(changes, "en").moved, story(changes, "en").causes
    assert any(
        f"Zone A: Load factor moved from 1.371 to {figure.after:.3f}" in line for line in moved
    )
    assert "M 7.4 earthquake of 2025-12-01 entered the top 20 of" in causes[0]
    assert "上位20位に入った" in story(changes, "ja").causes[0]

    def told(**other):
        return story(replace(changes, earthquakes=[replace(event, **other)]), "en").causes[0]

    assert "2025-12-01 (near Ito) entered" in told(place="near Ito")
    assert "2025-12-01 entered" in told(place="near It?")
    assert "of 2025-12-01 JST entered" in told(time=event.time - timedelta(hours=1))

    changes = ingest_and_run("2025-12-01T00:00:00Z,35.5,139.8,20,7.6,made-up-1,JMA")
    assert (changes.earthquakes[0].change, changes.earthquakes[0].magnitude) == ("revised", 7.6)

    for ingest_id in workspace.sql("SELECT ingest_id FROM ingests WHERE NOT is_shipped")[
        "ingest_id"
    ]:
        workspace.retract(ingest_id)
    run_id = workspace.run("seismic", report=False, workers=1).run_id
    assert [(quake.change, quake.magnitude) for quake in workspace.diff().earthquakes] == [
        ("left", 7.6),
        ("entered", foreshock.magnitude),
    ]
    assert "no longer used" in story(workspace.diff(), "en").causes[0]
    assert workspace.diff(1, run_id).figures == []


def test_a_longer_record_and_a_site_are_causes_of_their_own(workspace, ingest_and_run, tmp_path):
    (tmp_path / "sites.csv").write_text(
        "site_id,name,lat,lon,zone,code_region,in_calibration\n"
        "kobe,Kobe,34.68,135.2,E,1,true\nnew,New,35,139,A,1,true\ntrial,Trial,35,140,A,1,false\n"
    )
    workspace.ingest(tmp_path / "sites.csv")
    changes = ingest_and_run("2026-01-05T00:00:00Z,24.0,149.0,30,5.1,made-up-2,JMA")
    assert changes.earthquakes == []
    *sites, record, _files = story(changes, "en").causes
    assert set(sites) == {"Kobe moved from zone B to zone E.", "New joined the means of zone A."}
    assert "from 1900–2025 to 1900–2026" in record


def test_a_setting_is_not_blamed_on_earthquakes(workspace):
    scenario = workspace.run(
        "seismic", overrides={"seismic.source": "point"}, report=False, workers=1
    )
    changes = workspace.diff(scenario.run_id)
    assert (changes.before_run, changes.after_run, changes.earthquakes) == (1, 2, [])
    [cause] = story(changes, "en").causes
    assert cause.startswith("The setting for the shape of a source went from a disc to a point")


def test_a_study_that_was_left_out_says_so_and_later_names_the_real_cause(
    full_run, copy_of, tmp_path
):
    workspace = lighten_reports(copy_of(full_run), "summary")
    (workspace.path / "templates" / "wharf.html.j2").write_text('{% extends "note.html.j2" %}')
    (workspace.path / "portcal.toml").write_text("[wharf]\nreference_beta = 2.5")
    (tmp_path / "real.csv").write_text(f"{HEADER}2025-12-01T00:00:00Z,34.6,135.3,10,7.4,a,JMA\n")
    workspace.ingest(tmp_path / "real.csv")
    partial = workspace.run("wind_wave", workers=1)
    assert story(workspace.diff(1, 2), "en") == ([], "No headline figure moved.", None)
    folder = partial.reports.folder / "en"
    assert folder.parent.name == "run-0002"
    assert "These results are out of date. They are as of run 1" in pdf_text(folder / "wharf.pdf")
    first_page = pdf_text(folder / "summary.pdf").split("Adopted")[0]
    assert "Out of date" in first_page and "Seismic hazard" in first_page

    workspace.ingest(shipped.DATA / "examples" / "storm_peaks.csv")
    workspace.run(["hazard", "wind_wave"], report=False, workers=1)
    causes = story(workspace.diff(2, 3), "en", studies=["hazard", "wharf"]).causes
    assert causes == [
        "The catalogue that gives the area sources took in the earthquakes of real.csv."
    ]


def test_with_no_change_nothing_moved(seismic_run):
    assert story(seismic_run.diff(), "en") == ([], "No headline figure moved.", None)
