"""The hazard study through a workspace."""

import logging
import zipfile
from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from portcal import shipped
from portcal.errors import InputError
from portcal.numerics.hazard.occurrence import Renewal
from portcal.studies.hazard import sources
from tests.studies.support import CITIES_AND_KOCHI, computed, report_text

EXAMPLES = shipped.DATA / "examples"
PLAIN = EXAMPLES / "faults.csv"
ACTIVITY, PLANES, POINTS, TYPES = (
    EXAMPLES / f"jshis_{name}.csv" for name in ("activity", "planes", "points", "attenuation")
)
MARKUP = "<b>=1+1"


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def assembled(workspace, year=2030):
    rows = (workspace.sql(shipped.query(f"hazard.{name}")) for name in ("activities", "shapes"))
    return sources.assemble(*rows, year)


def warned(workspace):
    rows = workspace.sql("SELECT code, message FROM warnings WHERE study = 'hazard'").rows()
    return dict(rows)


@pytest.fixture(scope="module")
def without_faults(built_once, seismic_run):
    def build(new):
        written(new.path / "portcal.toml", "[hazard]\nshipped_faults = false\n")
        new.run("hazard", report=False)

    return built_once("hazard", build, seismic_run)


@pytest.fixture(scope="module")
def with_faults(built_once, without_faults, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    rates = ACTIVITY.read_text().replace("F900201", "F900202") + "F900301,XXX,-,-,0,-,-,Unrated\n"
    sites = f"site_id,name,lat,lon,zone,code_region\nfar,{MARKUP},10.0,170.0,A,1\n"
    files = [
        written(folder / "plain.csv", PLAIN.read_text().replace("Made-up trough", MARKUP)),
        written(folder / "rates.csv", rates),
        written(folder / "sites.csv", sites),
    ]

    def build(new):
        new.ingest([*files, PLANES, POINTS])
        new.run("hazard", report=False)

    return built_once("hazard_faults", build, without_faults)


def test_every_port_and_city_gets_a_curve_and_levels_on_it(without_faults):
    levels = without_faults.sql("FROM hazard_levels")
    assert levels["site_id"].n_unique() == 195
    assert (levels["area_share"] == 1).all()
    curves = without_faults.sql("FROM hazard_curves").partition_by("site_id", as_dict=True)
    for site, own in levels.partition_by("site_id", as_dict=True).items():
        gal, chance = np.log(
            curves[site].select("acceleration_gal", "annual_exceedance").to_numpy().T
        )
        found = np.exp(-np.interp(np.log(own["acceleration_gal"]), gal, chance))
        assert found == pytest.approx(own["return_period_years"].to_numpy(), rel=1e-3)
    assert list(warned(without_faults)) == ["no_faults"]
    model = without_faults.sql("SELECT analysis_year, fault_count FROM hazard_model")
    assert model.row(0) == (datetime.now(UTC).year, 0)


def test_the_rule_finds_when_the_usgs_catalogue_became_complete(without_faults):
    query = (
        "SELECT min_magnitude, first_year FROM hazard_completeness WHERE depth_group = 'shallow'"
    )
    assert without_faults.sql(query).rows()[:3] == [(5, 1973), (5.5, 1963), (6, 1915)]


def test_the_comparison_is_the_area_sources_beside_table_2(without_faults):
    cells = without_faults.sql("FROM published_comparison WHERE source_table = 'Table 2'")
    cities = without_faults.sql("FROM hazard_city_levels").sort("published_gal")
    assert cells["status"].to_list() == ["explained"] * 15
    assert cells.sort("published")["computed"].to_list() == pytest.approx(
        [*cities["acceleration_gal"]]
    )


def test_faults_raise_the_hazard_near_them_and_nowhere_else(without_faults, with_faults):
    query = "FROM hazard_levels WHERE return_period_years = 475"
    both = without_faults.sql(query).join(with_faults.sql(query), on="site_id", suffix="_now")
    by_site = both.rows_by_key("site_id", named=True, unique=True)
    osaka, naha = by_site["city-osaka"], by_site["naha"]
    assert osaka["acceleration_gal_now"] > 1.3 * osaka["acceleration_gal"]
    assert osaka["leading_source_id_now"] == "example-trough"
    assert osaka["active_fault_share_now"] > 0.05
    assert naha["acceleration_gal_now"] == pytest.approx(naha["acceleration_gal"], rel=1e-9)


def test_what_does_not_count_is_named(with_faults):
    left_out = with_faults.sql(
        "SELECT source_id, status FROM hazard_sources WHERE status <> 'used'"
    )
    expected = {"F900201": "no_activity", "F900202": "no_shape", "F900301": "no_rate"}
    assert dict(left_out.rows()) == expected
    messages = warned(with_faults)
    assert all(source in messages[code] for source, code in expected.items())
    assert "far" in messages["no_hazard"] and "AMADE" in messages["equal_patterns"]
    far = with_faults.sql("FROM hazard_levels WHERE site_id = 'far'")
    assert far["acceleration_gal"].null_count() == far.height == 8


def test_the_report_prints_the_stored_numbers_and_users_text(with_faults):
    text = report_text(with_faults, "hazard")
    kobe = with_faults.sql("FROM hazard_levels WHERE site_id = 'kobe'")["acceleration_gal"]
    assert "Kobe " + " ".join(f"{gal:.0f}" for gal in kobe) in text
    assert "F900202 Made-up valley fault no shape" in text
    assert f"{MARKUP} renewal" in text and f"{MARKUP} – –" in text


def test_the_analysis_year_advances_the_faults_and_cuts_the_catalogue(with_faults):
    settings = {"return_periods": (300,), "window_years": 30, "shipped_faults": False}
    tables = computed(with_faults, "hazard", CITIES_AND_KOCHI, 2000, hazard=settings)["hazard"]
    trough = tables["hazard_sources"].row(by_predicate=pl.col("name") == MARKUP, named=True)
    assert trough["elapsed_years"] == 50
    assert trough["probability_50_years"] == Renewal(120, 50, 0.2).probability
    assert trough["probability_in_window"] == Renewal(120, 50, 0.2, 30).probability
    assert tables["hazard_model"]["last_event"].item().year == 2000
    assert tables["hazard_levels"]["return_period_years"].unique().to_list() == [300]
    assert tables["hazard_city_levels"]["acceleration_gal"].count() == 15


def test_a_period_beyond_the_curve_and_too_short_a_catalogue_are_refused(without_faults, copy_of):
    workspace = copy_of(without_faults)
    with pytest.raises(InputError, match="1000000 years is beyond the hazard curves"):
        workspace.run("hazard", overrides={"hazard.return_periods": [10**6]}, report=False)
    with pytest.raises(InputError, match="Too few earthquakes"):
        workspace.run("hazard", as_of=1900, report=False)


def test_a_thin_catalogue_says_that_its_slope_is_assumed(without_faults, copy_of):
    result = copy_of(without_faults).run("hazard", as_of=1906, report=False)
    assert any("shallow mainshocks" in text and "b = 0.9" in text for text in result.warnings)


def test_a_new_earthquake_moves_the_hazard_near_it_and_repeats_only_what_it_must(
    full_run, copy_of, tmp_path, caplog
):
    workspace = copy_of(full_run)
    event = "time,latitude,longitude,depth,magnitude\n2025-11-20T00:00Z,33.6,130.3,12,7.4\n"
    workspace.ingest(written(tmp_path / "event.csv", event))
    expected = dict.fromkeys(("seismic", "seismic_review", "hazard", "frame"), "computed")
    expected |= dict.fromkeys(("slip", "wharf"), "reused")
    with caplog.at_level(logging.INFO, "portcal"):
        states = workspace.run(list(expected), report=False, workers=1).studies
    assert states.items() >= expected.items()
    assert "computing seismic_review" in caplog.text and " to do" not in caplog.text
    query = "SELECT acceleration_gal FROM hazard_city_levels WHERE return_period_years = 100"
    fukuoka, *others = (workspace.sql(query) / full_run.sql(query)).to_series()
    assert fukuoka > 1.05
    assert others == pytest.approx([1] * 4, abs=0.02)
    named = "SELECT event_magnitude FROM zone_history WHERE zone = 'E' AND year = 2025"
    assert workspace.sql(named).item() == 7.4


def test_jshis_files_give_the_same_sources_in_any_order_or_zipped(workspace, tmp_path):
    stored = [workspace.ingest(path)[0] for path in (POINTS, PLANES)]
    assert "AMD01, AMD02" in stored[0].notes[-1]
    assert not assembled(workspace).faults
    stored += workspace.ingest(ACTIVITY)
    one_by_one = assembled(workspace)
    assert one_by_one.listing.select("source_id", "kind", "ruptures", "elapsed_years").rows() == [
        ("AMADE", "plate_boundary", 2, 70),
        ("F900101", "active_fault", 1, 2510),
        ("F900201", "active_fault", 1, None),
    ]
    assert one_by_one.listing["max_magnitude"][2] == pytest.approx(0.78 * 7.1 + 1.08)

    for outcome in stored:
        workspace.retract(outcome.ingest_id)
    assert assembled(workspace).listing.is_empty()
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for path in (TYPES, PLANES, ACTIVITY, POINTS):
            archive.write(path, path.name)
    workspace.ingest(tmp_path / "download.zip")
    assert_frame_equal(assembled(workspace).listing, one_by_one.listing)

    slab = TYPES.read_text().replace("PLE_AMADE,2", "PLE_AMADE,3")
    fewer = POINTS.read_text().replace("AMADE,   2", "AMADE,   1").partition("AMD02")[0]
    workspace.ingest([written(tmp_path / "slab.csv", slab), written(tmp_path / "fewer.csv", fewer)])
    revised = assembled(workspace).faults["AMADE"]
    assert (revised.tectonics, len(revised.ruptures)) == ("intraslab", 1)


def test_a_plain_fault_is_counted_once_and_replaced_whole(workspace, tmp_path):
    assert workspace.ingest(PLAIN)[0].new == 3
    shorter = PLAIN.read_text().replace("example-bay,,,34.645,135.337,2,18,16,45,70,,,,,\n", "")
    [again] = workspace.ingest(written(tmp_path / "shorter.csv", shorter))
    assert (again.new, again.revised, again.unchanged) == (0, 1, 2)
    assert len(assembled(workspace).faults["example-bay"].ruptures[0].surface.segments) == 1


def test_the_average_case_wins_over_a_maximum_case_that_comes_later(workspace, tmp_path):
    busier = ACTIVITY.read_text().replace("8000.0,-,0.00,3.74E-03,6.23E-03", "800,-,0,0.037,0.0606")
    average = written(tmp_path / "P-Y2020-PRM-ACT_AVR_LND_MADE.csv", ACTIVITY.read_text())
    maximum = written(tmp_path / "P-Y2020-PRM-ACT_MAX_LND_MADE.csv", busier)
    first, *_ = workspace.ingest([average, maximum, PLANES])
    assert assembled(workspace).faults["F900201"].occurrence.mean_interval_years == 8000
    workspace.retract(first.ingest_id)
    assert assembled(workspace).faults["F900201"].occurrence.mean_interval_years == 800
    early = assembled(workspace, year=-1000).listing.filter(source_id="F900101")
    assert early.select("occurrence", "occurrence_reason").row(0) == (
        "poisson",
        "before_last_event",
    )
