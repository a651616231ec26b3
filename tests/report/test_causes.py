"""Each study names what moved it. Decoy files come first, so that order alone cannot pass."""

from dataclasses import fields

import pytest

from portcal import shipped, studies, wording
from portcal.report import narrative
from portcal.report.outline import Difference
from portcal.store import queries

EXAMPLES = shipped.DATA / "examples"
QUAKES = "time,latitude,longitude,depth,magnitude\n"
FAULTS = (
    "fault_id,name,kind,lat,lon,top_depth_km,length_km,width_km,strike_deg,dip_deg,magnitude,"
    "mean_interval_years\n"
)
FAR_FAULT = f"{FAULTS}a-far,Far fault,active_fault,44.9,141.9,3,30,15,0,90,7.2,300\n"
TROUGH = f"{FAULTS}mine,My trough,plate_boundary,34.2,138.0,8,520,100,243,11,8.7,20\n"


def ingest(workspace, files):
    ids = {}
    for name, text in files.items():
        (workspace.path / name).write_text(text, encoding="utf-8")
        [outcome] = workspace.ingest(workspace.path / name)
        ids[name] = outcome.ingest_id
    return ids


def run(workspace, *names):
    workspace.run(list(names), report=False, workers=1)


def causes(workspace, study, *runs, language="en"):
    followed = [name for name, outline in studies.outlines().items() if outline.report == study]
    changes = workspace.diff(*runs)
    return narrative.tell(changes, studies.outlines(), language, studies=followed).causes


@pytest.fixture(scope="module")
def trough(built_once, full_run):
    """Run 2 has a new trough among decoys, and run 3 has it retracted."""

    def build(new):
        quake = f"{QUAKES}2025-12-01 09:00,34.6,135.3,10,7.0\n"
        ids = ingest(new, {"quake.csv": quake, "far.csv": FAR_FAULT, "trough.csv": TROUGH})
        run(new, "frame")
        new.retract(ids["trough.csv"])
        run(new, "frame")

    return built_once("trough", build, on=full_run)


@pytest.mark.parametrize("study", ["hazard", "frame"])
def test_a_new_source_is_named_with_what_it_set_aside(trough, study):
    first, *others = causes(trough, study, 1, 2)
    assert first == (
        "The source “My trough” was added, from trough.csv, and set aside Nankai trough."
    )
    assert len(others) == 2 and not any("M 7" in cause for cause in others)
    assert causes(trough, study, 2, 3) == [
        "The source “My trough” of trough.csv no longer counts, which brings back Nankai trough."
    ]
    assert "重なる南海トラフを除いた" in causes(trough, study, 1, 2, language="ja")[0]


def test_a_far_fault_is_not_blamed_for_what_an_earthquake_did(trough):
    first, second = causes(trough, "hazard", 1, 3)
    assert "the earthquakes of quake.csv" in first and "“Far fault”" in second


def test_the_piers_causes_are_weighed_at_their_own_most_moved_city(trough):
    def first_at(city):
        def rows(query):
            if query == "report/frame.most_moved":
                return [{"site_id": city}]
            return queries.rows(connection, query, **given)

        return studies.load()["frame"].changed_inputs(Difference(["inputs"], rows))[0]["subject"]

    old, new = trough.sql("SELECT ingest_ids FROM runs WHERE run_id < 3 ORDER BY run_id").rows()
    given = {"before": 1, "after": 2, "before_ingests": old[0], "after_ingests": new[0]}
    given |= {"added": sorted({*new[0]} - {*old[0]}), "removed": []}
    with trough._engine.store.reading() as connection:
        assert first_at("city-osaka") == "mine" != first_at("city-sapporo")


def test_of_a_restated_file_only_the_source_that_differs_is_a_cause(trough, copy_of):
    workspace = copy_of(trough)
    near = "b-near,Near fault,active_fault,34.6,135.4,3,30,15,0,90,7.2,200\n"
    ingest(workspace, {"again.csv": FAR_FAULT + near})
    run(workspace, "hazard")
    [cause] = causes(workspace, "hazard")
    assert cause.startswith("The source “Near fault” was added, from again.csv")


def test_the_largest_earthquake_and_its_file_come_first(workspace):
    small, great = (
        f"{QUAKES}2025-{rest}\n"
        for rest in ("11-01 12:00,44.0,144.3,10,6.2", "12-01 12:00,33.7,130.3,10,8.0")
    )
    ingest(workspace, {"small.csv": small, "great.csv": great})
    run(workspace, "seismic")
    first, *_, files = causes(workspace, "seismic")
    assert first.startswith("The M 8.0 earthquake") and first.endswith("is in great.csv.")
    assert files.startswith("New data: great.csv") and "small.csv" in files
    assert "地点（" in causes(workspace, "seismic", language="ja")[0]


def test_the_station_that_moved_most_leads_with_the_file_of_its_storm(workspace):
    def years(station, speeds, first):
        rows = (f"{station},{first + n},{speed}\n" for n, speed in enumerate(speeds))
        return "station,year,wind_speed\n" + "".join(rows)

    usual = [18 + (7 * n) % 9 for n in range(15)]
    ingest(workspace, {f"{name}.csv": years(name, usual, 2000) for name in ("Abe", "Zao")})
    run(workspace, "wind_wave")
    files = {"decoy.csv": ("Abe", [22], 2015), "calm.csv": ("Zao", [21], 2015)}
    files["storm.csv"] = "Zao", [45], 2016
    ingest(workspace, {name: years(*given) for name, given in files.items()})
    run(workspace, "wind_wave")
    assert causes(workspace, "wind_wave") == [
        "The wind record of Zao took in storm.csv, calm.csv.",
        "The wind record of Abe took in decoy.csv.",
    ]


def test_a_section_a_wharf_and_an_edition_are_named(full_run, copy_of):
    workspace = copy_of(full_run)
    quay, wharf = ((EXAMPLES / name).read_text("utf-8") for name in ("quay.toml", "wharf.toml"))
    section, case = (
        (shipped.DATA / name).read_text("utf-8") for name in ("sections/K.toml", "wharves/1.toml")
    )
    (workspace.path / "portcal.toml").write_text("[slip]\nsamples = 2000")
    ids = ingest(
        workspace,
        {
            "a_trial.toml": quay,
            "twin.toml": "in_calibration = true\n" + section.replace("K quay", "Twin quay"),
            "0.toml": wharf,
            "1.toml": case.replace("-0.988", "-0.5"),
            "edition.toml": (EXAMPLES / "edition.toml").read_text("utf-8"),
            "quake.csv": f"{QUAKES}2025-12-01 09:00,34.6,135.3,10,7.4\n",
        },
    )
    run(workspace, "slip", "wharf", "seismic_review")
    joined, trial, _setting = causes(workspace, "slip")
    assert joined == "The section “Twin quay” joined the calibration, through twin.toml."
    assert "a_trial.toml. It is outside the calibration" in trial
    assert causes(workspace, "wharf") == [
        "The wharf “1” changed with 1.toml.",
        "The wharf “Made-up berth” was added, from 0.toml.",
    ]
    assert causes(workspace, "seismic")[0].startswith("Edition “example” was adopted")

    workspace.retract(ids["edition.toml"])
    run(workspace, "seismic_decisions")
    [cause] = causes(workspace, "seismic")
    assert cause.startswith("Edition “example” was withdrawn")


def test_every_setting_has_a_name_in_words():
    words = wording.across_studies("ja", studies.outlines())
    keys = [
        f"setting_name.{name}.{field.name}"
        for name, study in studies.load().items()
        if study.settings
        for field in fields(study.settings)
    ]
    assert keys and [key for key in keys if key not in words] == []
