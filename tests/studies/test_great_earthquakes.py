"""Magnitude saturation and rupture planes, from the file to the figures and to `diff`."""

import tarfile

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from benchmarks.simulated_catalogues import shipped_events
from portcal import InputError, Workspace, shipped, studies
from portcal.numerics.attenuation import acceleration_gal
from portcal.numerics.geodesy import great_circle_km
from portcal.report import narrative
from portcal.studies.seismic import window
from portcal.studies.seismic.settings import SeismicSettings
from tests.formats.freeze import FOLDER

HEADER = "time,name,lat,lon,top_depth_km,length_km,width_km,strike_deg,dip_deg\n"
# In Japan time, and six seconds before the catalogue's.
OTHER_TOHOKU = "2011-03-11 14:46:18,Wider,39.9,144.1,8,450,240,198,12\n"
PORTS = shipped.table("sites.csv")
LAT, LON = PORTS["lat"].to_numpy(), PORTS["lon"].to_numpy()


def tohoku_gal(**changes):
    event = shipped_events().top_k(1, by="magnitude")
    record = window.Window(2011, 2011, event, event)
    return record.accelerations_gal(LAT, LON, SeismicSettings(**changes))[:, 0]


def causes(workspace, language="en", *runs):
    return narrative.tell(workspace.diff(*runs), studies.outlines(), language).causes


@pytest.fixture
def ingest(workspace, tmp_path):
    def of_text(text, **options):
        (tmp_path / "file.csv").write_text(text, encoding="utf-8")
        (outcome,) = workspace.ingest(tmp_path / "file.csv", **options)
        return outcome

    return of_text


def test_2011_agrees_with_an_independent_computation():
    gal = dict(zip(PORTS["site_id"], tohoku_gal(), strict=True))
    expected = {"ishinomaki": 347, "onahama": 356, "tokyo": 180, "sakata": 169, "akita": 164}
    assert {site: round(gal[site]) for site in expected} == expected


def test_a_disc_keeps_its_true_radius_and_a_point_ignores_the_plane():
    epicentral_km = great_circle_km(LAT, LON, 38.297, 142.373)
    to_rim_km = np.maximum(epicentral_km - 10 ** (0.5 * 9.1 - 2.25), 0)
    for changes, km in [({"ruptures": False}, to_rim_km), ({"source": "point"}, epicentral_km)]:
        expected = acceleration_gal(8.3, km, 29, "port_smac", "point")
        np.testing.assert_allclose(tohoku_gal(**changes), expected, rtol=1e-12)


def test_the_public_function_does_not_saturate():
    plain = acceleration_gal(
        9.1, great_circle_km(LAT, LON, 38.297, 142.373), 29, "port_smac", "disc"
    )
    np.testing.assert_allclose(tohoku_gal(max_magnitude=10, ruptures=False), plain, rtol=1e-12)


def test_top_accelerations_are_the_head_of_a_full_sort():
    record, settings = window.cut(shipped_events(), 2025, SeismicSettings()), SeismicSettings()
    every = record.accelerations_gal(LAT, LON, settings)
    largest, events = record.top_accelerations(LAT, LON, 10, settings)
    assert (largest == -np.sort(-every)[:, :10]).all()
    assert (largest == np.take_along_axis(every, events, axis=1)).all()


def test_a_users_plane_takes_the_place_of_the_shipped_one_until_it_is_retracted(workspace, ingest):
    stages = workspace.sql("FROM seismic_stages")
    outcome = ingest(HEADER + OTHER_TOHOKU)
    assert (outcome.kind, outcome.new, outcome.warnings) == ("ruptures", 1, [])
    assert "stored planes of 2011 Tohoku" in outcome.notes[-1]
    assert workspace.sql("SELECT name, magnitude FROM ruptures").rows() == [("Wider", 9.1)]

    assert workspace.run("seismic", report=False).warnings == []
    of_2011 = workspace.sql("FROM top_accelerations WHERE event_magnitude > 9")
    assert of_2011.filter(site_id="sakata")["acceleration_gal"].item() > 200
    assert workspace.diff().earthquakes == []
    assert (
        causes(workspace)[0]
        == "The M 9.1 earthquake of 2011-03-11 has another rupture plane, Wider."
    )
    assert "「Wider」に変わった" in causes(workspace, "ja")[0]

    workspace.retract(outcome.ingest_id)
    workspace.run("seismic", report=False)
    assert workspace.sql("SELECT name FROM ruptures").rows() == [("2011 Tohoku",)]
    assert workspace.sql("FROM seismic_stages").equals(stages)


def test_the_nearest_of_several_planes_counts(workspace, ingest):
    shipped_plane = shipped.table("ruptures.csv").write_csv(include_header=False)
    ingest(f"{HEADER}{shipped_plane}2011-03-11T05:46:24Z,Splay,38.9,139.82,10,20,10,0,90\n")
    workspace.run("seismic", report=False)
    gal = dict(
        workspace.sql(
            "SELECT site_id, acceleration_gal FROM top_accelerations WHERE event_magnitude > 9"
        ).rows()
    )
    assert gal["onahama"] == pytest.approx(356, abs=0.5)
    assert gal["sakata"] == pytest.approx(
        acceleration_gal(8.3, 0, 10, "port_smac", "point"), rel=0.01
    )


def test_a_rupture_without_an_earthquake_or_far_from_it_is_named_and_not_used(workspace, ingest):
    stages = workspace.sql("FROM seismic_stages")
    outcome = ingest(
        f"{HEADER}1995-01-16 20:46:52,Kobe in UTC,34.5,134.9,0,50,15,50,85\n"
        "2016-04-16 01:25:06,Kumamoto mistyped,32.9,141.0,0,40,15,230,60\n"
    )
    for warnings in (outcome.warnings, workspace.run("seismic", report=False).warnings):
        unmatched, far = warnings
        assert "Kobe in UTC" in unmatched and "1995-01-16 11:46:52 UTC" in unmatched
        assert "Kumamoto mistyped" in far and " km from the hypocentre" in far
    statuses = workspace.sql("FROM seismic_ruptures")["status"].to_list()
    assert statuses == ["no_earthquake", "used", "too_far"]
    assert workspace.sql("FROM seismic_stages").equals(stages)


def test_a_great_earthquake_draws_a_warning_until_it_has_a_plane(workspace, ingest):
    ingest(
        "time,latitude,longitude,depth,magnitude\n"
        "2025-12-01 09:00:00,33.0,135.5,20,6.0\n2025-12-01 09:00:50,33.0,135.5,20,8.6\n"
    )
    (warning,) = workspace.run("seismic", report=False).warnings
    assert "M 8.6 earthquake of 2025-12-01 00:00:50 UTC has no rupture plane" in warning
    ingest(f"{HEADER}2025-12-01 09:00:00,,33.0,137.0,8,300,100,250,12\n")
    assert workspace.run("seismic", report=False).warnings == []
    (rupture,) = workspace.diff().ruptures
    assert (rupture.change, rupture.magnitude, rupture.name) == (
        "added",
        8.6,
        "2025-12-01 00:00 UTC",
    )


def test_a_plane_that_only_leaves_with_its_earthquake_is_no_cause(workspace):
    run_id = workspace.run("seismic", as_of=2010, report=False).run_id
    changes = workspace.diff(run_id)
    assert changes.ruptures == []
    assert (changes.earthquakes[0].change, changes.earthquakes[0].magnitude) == ("left", 9.1)


def test_the_example_belongs_to_the_example_earthquake(workspace):
    examples = shipped.DATA / "examples"
    _, outcome = workspace.ingest([examples / "earthquakes.csv", examples / "ruptures.csv"])
    assert outcome.warnings == []
    assert workspace.sql("FROM ruptures")["magnitude"].to_list() == [9.1, 7.1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + OTHER_TOHOKU.replace(",12\n", ",0\n"), "line 2, column dip_deg.*for Wider"),
        (HEADER + OTHER_TOHOKU.replace(",8,", ",-8,"), "line 2, column top_depth_km"),
        (HEADER.replace(",dip_deg", "") + OTHER_TOHOKU.replace(",12\n", "\n"), "dip"),
    ],
)
def test_an_impossible_plane_is_refused(ingest, text, cause):
    with pytest.raises(InputError, match=f"file.csv.*{cause}"):
        ingest(text)


def test_a_table_of_faults_with_a_time_is_still_one_of_faults(ingest):
    faults = pl.read_csv(shipped.DATA / "examples" / "faults.csv", comment_prefix="#")
    assert ingest(faults.with_columns(time=pl.lit("2020-01-01")).write_csv()).kind == "faults"


@pytest.mark.slow
def test_an_upgrade_gets_both_corrections_and_can_undo_them(tmp_path):
    with tarfile.open(FOLDER / "format-11.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    workspace = Workspace(tmp_path)
    earlier = {"seismic.max_magnitude": 10, "seismic.ruptures": False}
    run_id = workspace.run("seismic", overrides=earlier, report=False).run_id
    for view in ("top_accelerations", "zone_load_factors", "seismic_stages"):
        then, now = (
            workspace.sql(f"FROM history.{view} WHERE run_id = {run}").drop(
                "run_id", "^.*_(low|high)$"
            )
            for run in (1, run_id)
        )
        assert_frame_equal(then, now, check_row_order=False, rel_tol=1e-12, abs_tol=0)

    workspace.run("seismic", report=False)
    _, saturation, rupture, *_ = causes(workspace)
    assert "no further above magnitude 8.3" in saturation
    assert rupture.endswith("are now measured to its rupture plane, 2011 Tohoku.")
    assert workspace.diff().earthquakes == []
