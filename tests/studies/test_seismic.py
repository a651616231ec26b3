from datetime import UTC, datetime

import polars as pl
import pytest

from portcal import shipped
from portcal.studies.seismic import window
from portcal.studies.seismic.settings import SeismicSettings
from tests.studies.support import computed

CHECK_GAL = [212, 171, 150, 118, 104, 96, 88, 79, 73, 70, 64, 61, 58, 55, 53, 50, 48, 47, 45, 44]
TO_1981 = ([0.1710, 0.1494, 0.1271, 0.1034, 0.0705], [1.341, 1.284, 1.276, 1.282, 1.239])
TO_2025 = ([0.1522, 0.1583, 0.1287, 0.1005, 0.0722], [1.371, 1.327, 1.305, 1.297, 1.277])


def headline(workspace, run_id, basis="catalogue", beta=1):
    table = workspace.sql(
        f"FROM history.zone_load_factors WHERE run_id = {run_id} AND basis = '{basis}' "
        f"AND life_years = 50 AND beta = {beta} ORDER BY zone"
    )
    return table["mean"].to_list(), table["load_factor"].to_list()


def assert_meets(found, expected):
    """The expected values are from an independent computation, given to their last digit."""
    assert found[0] == pytest.approx(expected[0], abs=0.00006)
    assert found[1] == pytest.approx(expected[1], abs=0.0006)


def test_the_whole_catalogue(seismic_run):
    assert_meets(headline(seismic_run, 1), TO_2025)
    record = seismic_run.sql("SELECT record_years, events, mainshocks FROM seismic_windows")
    assert record.rows() == [(126, 9605, 3714)]
    assert seismic_run.sql("FROM warnings").is_empty()


def test_as_of_1981_gives_the_baseline_and_leaves_the_current_results(workspace):
    run_id = workspace.run("seismic", as_of=1981, report=False).run_id
    means, factors = headline(workspace, run_id)
    assert_meets((means, factors), TO_1981)
    mainshocks = "SELECT list(mainshocks ORDER BY run_id) FROM history.seismic_windows"
    assert workspace.sql(mainshocks).item().to_list() == [3714, 1430]
    stages = workspace.sql("FROM seismic_stages")
    assert stages.filter(stage="baseline")["load_factor"].to_list() == factors
    assert stages.filter(stage="current")["load_factor"].to_list() == pytest.approx(
        TO_2025[1], abs=0.0006
    )


def test_an_as_of_year_past_the_catalogue_adds_no_empty_years(workspace):
    result = workspace.run("seismic", as_of=2040, report=False)
    assert headline(workspace, result.run_id) == headline(workspace, 1)
    assert "counts is of 2025" in result.warnings[0]


@pytest.mark.parametrize(
    ("site", "gal", "year"),
    [
        ("kobe", 276.0, 1995),
        ("kumamoto", 394.4, 2016),
        ("wajima", 440.2, 2024),
    ],
)
def test_largest_accelerations_name_their_earthquake(seismic_run, site, gal, year):
    top = seismic_run.sql(
        "SELECT acceleration_gal, year(time) FROM top_accelerations "
        f"JOIN earthquakes USING (event_id) WHERE site_id = '{site}' ORDER BY rank"
    )
    assert top.height == 20
    assert top.row(0) == (pytest.approx(gal, abs=0.05), year)


def test_the_published_basis(seismic_run):
    factors = headline(seismic_run, 1, "published")[1]
    assert factors == pytest.approx([1.217, 1.192, 1.291, 1.321, 1.286], abs=0.0006)
    miyazaki = seismic_run.sql("FROM site_maxima WHERE site_id = 'miyazaki' AND life_years = 50")
    assert miyazaki.filter(basis="published")["mean"].item() == pytest.approx(0.150, abs=0.0006)
    assert seismic_run.sql("FROM top_accelerations WHERE basis = 'published'").is_empty()


def test_every_printed_result_is_compared_and_none_differs(seismic_run):
    cells = seismic_run.sql("FROM published_comparison WHERE item NOT LIKE '%rate left out'")
    results_per_row = {
        "table_a1_sites": 8,
        "table3_4_zone_maxima": 4,
        "table10_safety_index": 3,
        "table11_load_factors": 1,
        "appendix_b": 7,
    }
    assert cells.height == sum(
        shipped.table(f"published/phri708/{name}.csv").height * count
        for name, count in results_per_row.items()
    )
    unusual = cells.filter(pl.col("status") != "agrees")
    # Seven cells of suspect rows, Miyazaki's eight, and the misprint of Table 11.
    assert unusual["status"].to_list() == ["explained"] * 16
    assert unusual["note"].null_count() == 0


def test_design_coefficients_carry_their_zones_factor(seismic_run):
    rows = seismic_run.sql(
        "SELECT coefficient, load_factor FROM design_coefficients "
        "WHERE (basis, site_id, ground_class, importance) = ('catalogue', 'tokyo', 2, 1.5)"
    ).rows()
    assert rows == [(0.25, headline(seismic_run, 1)[1][0])]


# The other settings are tried where the review's assumptions are held to this study.
@pytest.mark.parametrize(
    ("key", "value"), [("source", "point"), ("coefficient", "noda"), ("first_year", 1990)]
)
def test_each_setting_moves_the_catalogue_basis_alone(seismic_run, key, value):
    factors = computed(seismic_run, "seismic", seismic={key: value})["seismic"]["zone_load_factors"]
    factors = factors.filter(life_years=50, beta=1)
    of_catalogue, of_note = (factors.filter(basis=basis) for basis in ("catalogue", "published"))
    assert of_catalogue["load_factor"].to_list() != pytest.approx(TO_2025[1], abs=0.0016)
    assert of_note["load_factor"].to_list() == headline(seismic_run, 1, "published")[1]


def test_the_target_index_may_be_one_that_the_note_does_not_print(workspace):
    result = workspace.run("seismic", overrides={"seismic.target_beta": 1.2}, report=False)
    shown = [line.value for line in result.headlines if line.figure == "load_factor"]
    assert shown == headline(workspace, result.run_id, beta=1.2)[1]
    assert shown == pytest.approx([factor**1.2 for factor in TO_2025[1]], rel=0.003)


def test_a_sites_own_records_and_a_trial_site_are_fitted_and_move_no_zone(workspace, tmp_path):
    lines = [f"kobe,{gal},97" for gal in [*CHECK_GAL, 12, 9]] + [
        f"osaka,{gal},40" for gal in (90, 80)
    ]
    path = tmp_path / "peaks.csv"
    path.write_text("\n".join(["site_id,acceleration_gal,record_years", *lines, ""]))
    trial = tmp_path / "sites.csv"
    trial.write_text("site_id,name,lat,lon,zone,code_region\ntrial,Trial,38.3,141.9,A,1\n")
    workspace.ingest([path, trial])
    result = workspace.run("seismic", report=False)
    assert workspace.sql("FROM top_accelerations WHERE site_id = 'trial'").height == 20
    maxima = workspace.sql(
        "SELECT site_id, mean, cov FROM site_maxima WHERE basis = 'records' AND life_years = 50"
    )
    assert maxima.rows() == [
        ("kobe", pytest.approx(0.13152, abs=1e-5), pytest.approx(0.47436, abs=1e-5))
    ]
    assert "Osaka" in result.warnings[0]
    assert headline(workspace, result.run_id) == headline(workspace, 1)


def warnings_of(years):
    times = [datetime(year, 6, 1, tzinfo=UTC) for year in years]
    events = pl.DataFrame({"time": times, "year": years})
    record = window.cut(events, years[-1], SeismicSettings(decluster=False))
    end = pl.DataFrame({"beyond_year": [None], "is_invented": [None]})
    return dict(window.find_warnings(record, end))


def test_two_empty_years_draw_a_warning_and_one_does_not():
    years = [year for year in range(1950, 1990) if year not in (1955, 1960, 1961, 1970, 1971, 1972)]
    assert warnings_of(years) == {"empty_years": {"years": "1960–1961, 1970–1972"}}


def test_a_barely_covered_last_year_draws_a_warning():
    years = [*sorted(list(range(1990, 2020)) * 30), 2020]
    assert warnings_of(years) == {"thin_last_year": {"year": 2020, "count": 1, "usual": 30}}


def test_zones_whose_sites_have_changed_draw_a_warning(workspace, tmp_path):
    ports = workspace.sql("FROM sites WHERE zone = 'E' OR site_id = 'yokohama'")
    ports.with_columns(in_calibration=False).write_csv(tmp_path / "leavers.csv")
    workspace.ingest(tmp_path / "leavers.csv")
    empty, changed = workspace.run("seismic", report=False).warnings
    count = workspace.sql("FROM sites WHERE zone = 'A'").height
    assert empty.endswith("no figures: E.")
    assert changed.endswith(f": A ({count} → {count - 1}).")


def test_a_record_that_cannot_bear_what_is_asked_draws_a_warning(workspace):
    late = computed(workspace, "seismic", seismic={"first_year": 1973})["seismic"]["warnings"]
    assert late["code", "details"].rows() == [("short_baseline", '{"years": 9}')]
    workspace.ingest(shipped.DATA / "examples" / "accelerations.csv")
    overrides = {"seismic.first_year": 2000}
    short, uncut = workspace.run("seismic", as_of=2010, overrides=overrides, report=False).warnings
    assert "Its length in years is 11" in short and "not cut at the as-of year" in uncut
