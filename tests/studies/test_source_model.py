"""The shipped sources, what takes their place, and the load factors that follow from them.

Expected values are from an independent computation of the same assumptions.
"""

import math
import tarfile
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from benchmarks import national_map, peer_cases
from benchmarks.hazard_agreement import source_model
from portcal import Workspace, shipped, wording
from portcal.studies.hazard import precedence
from portcal.studies.hazard.patterns import known_patterns
from portcal.studies.hazard.sources import Sources
from tests.studies.support import CITIES_AND_KOCHI, computed, report_text

GEM, BOUNDARIES = (
    shipped.DATA / name for name in ("gem_active_faults_japan.geojson", "plate_boundaries.csv")
)
FORMAT_11 = Path(__file__).parents[1] / "formats" / "format-11.tar.xz"
CITIES = [f"city-{name}" for name in ("sapporo", "sendai", "tokyo", "osaka", "fukuoka")]
DEFAULTS = [161, 223, 293, 188, 270, 376, 265, 367, 485, 278, 426, 587, 108, 156, 213]
NATIONAL = [155, 210, 270, 177, 252, 350, 257, 349, 451, 294, 430, 572, 108, 151, 201]
ROCK_LONG_RUN = [82, 116, 155, 104, 153, 220, 131, 195, 278, 57, 122, 229, 44, 70, 102]
HEADING = (
    "fault_id,kind,lat,lon,top_depth_km,length_km,width_km,strike_deg,dip_deg,magnitude,"
    "mean_interval_years\n"
)
OWN_NANKAI = "plate_boundary,34.2,138.0,8,520,100,243,11,8.7,120\n"


def run(workspace, **settings):
    overrides = {f"hazard.{key}": value for key, value in settings.items()}
    return workspace.run("hazard", as_of=2026, overrides=overrides, report=False, workers=1)


def last(workspace, view, where="true"):
    return workspace.sql(
        f"FROM history.{view} WHERE run_id = (SELECT max(run_id) FROM runs) AND {where}"
    )


def picked(table, sites, periods=(25, 50, 100), column="acceleration_gal"):
    rows = table.select("site_id", "return_period_years", column).rows()
    found = {(site, years): value for site, years, value in rows}
    return [found[site, years] for site in sites for years in periods]


def levels(workspace, *which, view="hazard_levels", **column):
    return picked(last(workspace, view), *which, **column)


def at_the_cities(workspace, **settings):
    """Give the study's tables for the cities and Kochi alone, which is far quicker than a run."""
    return computed(workspace, "hazard", CITIES_AND_KOCHI, 2026, **settings)["hazard"]


def ingested(workspace, tmp_path, text, name="own.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return workspace.ingest(tmp_path / name)[0]


def replaced(model):
    rows = model.listing.filter(status="set_aside").select("source_id", "replaced_by")
    return dict(rows.rows())


@pytest.fixture(scope="module")
def default(built_once, seismic_run):
    return built_once("source_model", run, seismic_run)


@pytest.fixture
def jshis(shared, built_once, seeded):
    files = sorted((shared / "realdata/sources/jshis_2017").iterdir(), reverse=True)
    return built_once("jshis", lambda new: new.ingest(files), seeded)


def test_the_defaults_give_the_check_values_and_no_warning(default):
    assert levels(default, CITIES) == pytest.approx(DEFAULTS, rel=0.02)
    assert levels(default, ["kochi"]) == pytest.approx([626, 1023, 1443], rel=0.02)
    assert last(default, "warnings", "study = 'hazard'").is_empty()
    counts = last(default, "hazard_sources").group_by("origin", "status", "kind").len().sort("len")
    assert counts.rows() == [
        ("shipped", "used", "plate_boundary", 9),
        ("shipped", "used", "active_fault", 373),
    ]
    assert last(default, "hazard_skipped_traces").height == 559 - 373
    assert last(default, "hazard_sources", "source_id = 'tokachi'")["area_rate_removed"][0] > 0


def test_the_national_scatter_gives_its_check_values(seismic_run):
    found = at_the_cities(seismic_run, hazard={"scatter": "national"})["hazard_levels"]
    assert picked(found, CITIES) == pytest.approx(NATIONAL, rel=0.02)


def test_the_nearest_reading_is_rock_in_the_long_run_and_is_no_agreement(default):
    nearest = levels(default, CITIES, column="nearest_reading_gal", view="hazard_city_levels")
    assert nearest == pytest.approx(ROCK_LONG_RUN, rel=0.02)
    printed = levels(default, CITIES, column="published_gal", view="hazard_city_levels")
    ratios = [ours / theirs for ours, theirs in zip(nearest, printed, strict=True)]
    assert (round(min(ratios), 2), round(max(ratios), 2)) == (0.67, 1.17)
    cells = last(default, "published_comparison", "source = 'steel-frame'")
    assert set(cells["status"]) == {"explained"}

    rock = at_the_cities(default, hazard={"avs30": 600, "occurrence": "long_run"})
    assert picked(rock["hazard_levels"], CITIES) == pytest.approx(nearest, rel=1e-9)
    assert set(rock["hazard_sources"]["occurrence"]) == {"poisson"}
    # Velocity on 400 m/s ground does not depend on avs30, so this is the effect of occurrence.
    velocity = ["kochi"], [75], "velocity_400_cm_s"
    [renewal], [long_run] = levels(default, *velocity), picked(rock["hazard_levels"], *velocity)
    assert renewal / long_run == pytest.approx(4, abs=0.5)
    loads = last(default, "site_maxima", "site_id = 'kochi' AND basis = 'hazard'")
    assert rock["site_maxima"]["mean"].to_list() == pytest.approx([*loads["mean"]], rel=1e-12)


def test_velocity_is_that_on_400_m_s_ground(default):
    [gal], [velocity] = (
        levels(default, ["kochi"], [50], name) for name in ("acceleration_gal", "velocity_400_cm_s")
    )
    assert velocity == pytest.approx(1.41 * gal / (1.816 * 14), rel=1e-3)


def test_the_hazard_basis_gives_its_check_values(default):
    zones = last(default, "zone_load_factors", "basis = 'hazard' AND life_years = 50 AND beta = 1")
    assert zones["mean"].to_list() == pytest.approx([0.145, 0.122, 0.100, 0.076, 0.060], rel=0.05)
    assert zones["load_factor"].to_list() == pytest.approx([1.32, 1.24, 1.31, 1.28, 1.30], abs=0.02)
    ports = last(default, "hazard_site_bases").rows_by_key("site_id", named=True, unique=True)
    assert len(ports) == 190 and ports["shimizu"]["hazard_rank"] == 1
    assert ports["kochi"]["hazard_rank"] == pytest.approx(25, abs=3)
    assert ports["kochi"]["catalogue_rank"] == pytest.approx(140, abs=10)


def test_the_hazard_basis_stands_beside_the_others_in_the_load_views(default):
    for view in (
        "site_maxima",
        "site_load_factors",
        "return_values",
        "zone_load_factors",
        "design_coefficients",
        "existing_practice",
        "safety_indices",
    ):
        counts = dict(last(default, view)["basis"].value_counts().rows())
        assert counts["hazard"] == counts["catalogue"], view
    zones = last(default, "zone_load_factors", "life_years = 50 AND beta = 1")
    beside = last(default, "hazard_zone_bases")
    for basis in ("published", "catalogue", "hazard"):
        expected = zones.filter(basis=basis)["factored_load"].to_list()
        assert beside[f"{basis}_factored_load"].to_list() == expected


def test_the_hazard_basis_follows_the_seismic_settings(default):
    tables = at_the_cities(default, seismic={"max_magnitude": 7.5, "target_beta": 1.25})
    before = last(
        default, "site_maxima", "site_id = 'kochi' AND basis = 'hazard' AND life_years = 50"
    )
    [after] = tables["site_maxima"].filter(life_years=50).to_dicts()
    assert after["mean"] < 0.9 * before["mean"].item()
    factor = tables["site_load_factors"].filter(life_years=50, beta=1.25)["load_factor"].item()
    assert factor == pytest.approx(math.exp(0.75**2 * 1.25 * after["cov"]))
    assert picked(tables["hazard_levels"], CITIES) == levels(default, CITIES)


def test_a_users_nankai_takes_the_shipped_ones_place_until_it_is_retracted(workspace, tmp_path):
    stored = ingested(workspace, tmp_path, f"{HEADING}mine,{OWN_NANKAI}")
    [warning] = [text for text in run(workspace).warnings if "set aside" in text]
    assert "(1): Nankai trough" in warning
    aside = last(workspace, "hazard_sources", "status <> 'used'")
    assert aside.select("source_id", "status", "replaced_by", "area_rate_removed").rows() == [
        ("nankai", "set_aside", "mine", None)
    ]
    assert levels(workspace, ["kochi"], [475], "leading_source_id") == ["mine"]
    text = report_text(workspace, "hazard", 2)
    assert "nankai Nankai trough shipped 9.1 set aside mine" in text
    zone = last(workspace, "hazard_zone_bases").row(0)
    assert "A " + " ".join(f"{mean:.3f}" for mean in zone[2:5]) in text

    workspace.retract(stored.ingest_id)
    model = source_model(workspace)
    assert len(model.faults) == 382 and not replaced(model)


def test_a_shipped_id_revises_that_source(workspace, tmp_path):
    ingested(workspace, tmp_path, f"{HEADING}nankai,{OWN_NANKAI}")
    model = source_model(workspace)
    assert replaced(model) == {"shipped:nankai": "nankai"}
    assert model.faults["nankai"].occurrence.mean_interval_years == 120
    assert model.listing["source_id"].is_unique().all()


def test_a_part_of_nankai_is_cut_out_and_the_rest_still_counts(workspace, tmp_path):
    ingested(workspace, tmp_path, f"{HEADING}tokai,plate_boundary,35.1,138.5,8,110,60,195,15,8,150")
    model = source_model(workspace)
    planes = model.faults["nankai"].ruptures[0].surface.segments
    assert [plane.length_km for plane in planes[1:]] == [239, 135] and planes[0].length_km <= 168
    [(code, details)] = precedence.find_warnings(model)
    assert (code, details["ids"], details["ids_en"]) == ("shortened", "nankai", "Nankai trough")


def test_each_plate_boundary_under_another_id_displaces_itself_alone(seismic_run):
    model = source_model(seismic_run)
    for key in model.listing.filter(kind="plate_boundary")["source_id"]:
        listing = model.listing.filter(source_id=key).with_columns(
            source_id=pl.lit("mine"), origin=pl.lit("table")
        )
        added = ["replaced_by", "covered_share"]
        own = Sources({"mine": model.faults[key]}, listing.drop(added))
        both = precedence.combine(own, Sources(model.faults, model.listing.drop(added)))
        assert both.listing.drop_nulls("replaced_by")["source_id"].to_list() == [key]
        assert replaced(both) == {key: "mine"}


@pytest.mark.parametrize("prefix", ["GFE_", "NEW_"])
def test_a_users_copies_of_the_shipped_files_count_once(workspace, tmp_path, prefix):
    traces = GEM.read_text(encoding="utf-8").replace("GFE_", prefix)
    assert ingested(workspace, tmp_path, traces, "gem.geojson").new == 373
    workspace.ingest(BOUNDARIES)
    for is_on in (True, False):
        counted = source_model(workspace, shipped_faults=is_on).listing.filter(status="used")
        assert dict(counted["origin"].value_counts().rows()) == {"gem": 373, "table": 9}


def test_a_later_file_of_traces_with_other_ids_takes_the_earlier_ones_place(workspace, tmp_path):
    workspace.ingest(first := shipped.DATA / "examples/gem_faults.geojson")
    ingested(workspace, tmp_path, first.read_text().replace("MADE_", "NEXT_"), "next.geojson")
    assert replaced(source_model(workspace)) == {"MADE_1": "NEXT_1", "MADE_2": "NEXT_2"}


def test_two_of_the_users_own_sources_on_one_ground_are_named(workspace, tmp_path):
    names = ("activity", "planes")
    workspace.ingest([shipped.DATA / f"examples/jshis_{name}.csv" for name in names])
    planes = source_model(workspace).faults["F900201"].ruptures[0].surface.segments
    rows = [f"twin,,{','.join(map(str, vars(plane).values()))},6.8,5000\n" for plane in planes]
    ingested(workspace, tmp_path, HEADING + "".join(rows))
    found = dict(precedence.find_warnings(source_model(workspace)))
    assert found["own_overlap"]["ids"] == "twin (F900201)"


@pytest.mark.slow
def test_an_upgraded_workspace_gets_the_sources_and_can_have_its_earlier_figures(tmp_path):
    with tarfile.open(FORMAT_11) as archive:
        archive.extractall(tmp_path, filter="data")
    workspace = Workspace(tmp_path)
    assert "Steel portal-frame piers" in report_text(workspace, "frame")
    text = report_text(workspace, "hazard")
    assert "0 that come with portcal and 3 that were ingested" in text
    assert "national hazard map" not in text

    year = workspace.sql("SELECT analysis_year FROM hazard_model").item()
    overrides = {"hazard.shipped_faults": False}
    workspace.run("hazard", as_of=year, overrides=overrides, report=False, workers=1)
    assert len(source_model(workspace, year).faults) > 370
    for view in ("hazard_levels", "hazard_curves"):
        then = workspace.sql(f"FROM {view}").drop("velocity_400_cm_s", strict=False)
        now = last(workspace, view).select(then.columns)
        assert_frame_equal(now, then, rel_tol=1e-9, abs_tol=0)


def test_only_the_whole_set_of_nankais_shapes_has_known_weights():
    ids = [f"ANN{n}" for n in (10, 11, 12, 13, 20, 21, 30, 31, 40, 41, 50, 60, 70, 80, 90)]
    weights = {tuple(ids[i] for i in places): weight for weight, places in known_patterns(ids)}
    assert sum(weights.values()) == pytest.approx(1)
    assert weights["ANN80", "ANN70"] == 0.325 and ("ANN70",) not in weights
    assert known_patterns(ids[1:]) == known_patterns([*ids, "ANN99"]) == ()


def test_jshis_alone_gives_the_check_values_at_kochi(jshis):
    sites = ["kochi", "yokohama", "city-fukuoka"]
    kept = pl.col("site_id").is_in(sites)
    tables = computed(jshis, "hazard", kept, 2026, hazard={"shipped_faults": False})["hazard"]
    found, listed = tables["hazard_levels"], tables["hazard_sources"].sort("source_id")
    assert picked(found, ["kochi"]) == pytest.approx([555, 1011, 1454], rel=0.02)
    counts = dict(listed["status"].value_counts().rows())
    assert counts == {"used": 420, "no_shape": 8, "no_activity": 6}
    patterns = listed.drop_nulls("pattern_weights").select(
        "source_id", "ruptures", "pattern_weights"
    )
    assert patterns.rows() == [("ANNKI", 15, "known"), ("ASGMI", 10, "equal")]
    assert "ASGMI" in tables["warnings"].filter(code="equal_patterns")["details"].item()
    assert picked(found, sites, [475], "leading_source_id") == ["ANNKI", "ASGMI", "F012402"]


def test_jshis_prevails_over_the_shipped_sources_and_a_copy_of_gems(jshis, copy_of):
    workspace = copy_of(jshis)
    model = source_model(workspace)
    left = model.listing.filter(origin="shipped", status="used")
    assert left.filter(kind="plate_boundary")["source_id"].to_list() == ["kuril-giant"]
    assert replaced(model)["nankai"] == "ANNKI" and left.height < 25
    assert "Uemachi" not in left["name"]
    workspace.ingest(GEM)
    assert source_model(workspace).faults.keys() == model.faults.keys()


def test_the_national_map_is_met_as_the_report_says(shared, workspace, tmp_path):
    capitals = national_map.add_capitals(workspace, shared / "realdata/hazard", tmp_path)
    ours = national_map.chances(workspace, capitals)
    area = national_map.chances(workspace, capitals, {"hazard.shipped_faults": False})
    assert national_map.within_two(ours) >= 18

    words = wording.load("en", "hazard")
    for quoted in (
        f"{national_map.within_two(ours)} of the {ours.height} are within",
        f"mean gap is {national_map.mean_gap_points(ours):.1f} ",
        f"alone reach {national_map.within_two(area)}.",
    ):
        assert quoted in words("validation")
    misses = ours.filter(~pl.col("ratio").is_between(0.5, 2))["name"]
    assert {name for name in ours["name"] if name in words("validation_misses")} == set(misses)


@pytest.mark.parametrize(("case", "limit"), peer_cases.LIMITS_PERCENT.items())
def test_peers_cases(shared, case, limit):
    assert peer_cases.largest_gap_percent(shared / "realdata/hazard/peer", case) <= limit
