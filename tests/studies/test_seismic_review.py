import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from benchmarks import simulated_catalogues as simulated
from portcal.studies.seismic import window
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic_review import assumptions, backtest, chain
from portcal.studies.seismic_review.assumptions import MEASURED_SCATTER
from portcal.studies.seismic_review.findings import reason
from tests.studies.support import computed, report_text

QUANTITIES = ["mean", "load_factor", "factored_load"]


def test_every_catalogue_factor_lies_inside_its_interval(full_run):
    factors = full_run.sql("FROM zone_load_factors")
    ours = factors.filter(basis="catalogue")
    assert ours.height == 5 * 4 * 8
    assert (ours["load_factor_low"] < ours["load_factor"]).all(ignore_nulls=False)
    assert (ours["load_factor"] < ours["load_factor_high"]).all(ignore_nulls=False)
    assert factors.filter(basis="published")["load_factor_low"].is_null().all()
    centres = full_run.sql("FROM zone_intervals WHERE quantity = 'load_factor'")["value"]
    np.testing.assert_allclose(centres, ours["load_factor"], rtol=1e-12)


def test_history_names_the_earthquakes_behind_its_steps(full_run):
    steps = full_run.sql("FROM zone_history WHERE zone = 'B' ORDER BY step DESC NULLS LAST LIMIT 2")
    assert steps.select("year", "event_magnitude").rows() == [(2011, 9.1), (1995, 6.9)]
    assert (steps["site_id"][1], steps["site_gal"][1]) == ("kobe", pytest.approx(276.0, abs=0.05))
    quiet = full_run.sql("FROM zone_history WHERE zone = 'A' AND year = 1997").row(0, named=True)
    assert quiet["step"] < 0
    assert quiet["event_id"] is None


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("relation", "si_midorikawa"),
        ("decluster", False),
        ("peaks", 40),
        ("plotting", "gringorten"),
        ("min_magnitude", 6.0),
        ("max_magnitude", 10.0),
        ("ruptures", False),
    ],
)
def test_an_assumption_equals_the_parent_study_with_that_setting(full_run, name, value):
    rows = full_run.sql("FROM zone_assumptions").filter(assumption=name, choice=str(value).lower())
    stages = computed(full_run, "seismic", seismic={name: value})["seismic"]["seismic_stages"]
    now, then = (stages.filter(stage=stage) for stage in ("current", "baseline"))
    assert rows["load_factor_change"].abs().max() > 1e-3
    assert_frame_equal(
        rows["zone", *QUANTITIES], now["zone", *QUANTITIES], rel_tol=1e-12, abs_tol=0
    )
    np.testing.assert_allclose(
        1 + rows["data_change"], now["factored_load"] / then["factored_load"]
    )


@pytest.mark.parametrize("year", [1995, 2024, 2025])
def test_the_history_equals_the_parent_study_as_of_each_year(full_run, year):
    """The last year is computed apart from the others, and takes its step from the one before."""
    history = full_run.sql("FROM zone_history")
    own, before = history.filter(year=year), history.filter(year=year - 1)
    stages = computed(full_run, "seismic", as_of=year)["seismic"]["seismic_stages"]
    then = stages.filter(stage="current")["zone", *QUANTITIES]
    assert_frame_equal(own["zone", *QUANTITIES], then, rel_tol=1e-12, abs_tol=0)
    np.testing.assert_allclose(1 + own["step"], own["factored_load"] / before["factored_load"])


def test_scatter_agrees_with_an_independent_computation(full_run):
    factors = full_run.sql("FROM zone_assumptions WHERE assumption = 'scatter'")["load_factor"]
    np.testing.assert_allclose(factors, [1.36, 1.34, 1.34, 1.32, 1.31], atol=0.012)


def test_the_measured_scatter_is_shared_between_ports_in_part(monkeypatch):
    monkeypatch.setattr(assumptions, "_SCATTER_DRAWS", 10_000)
    gal, same_event = np.full((2, 1), 100.0), np.zeros((2, 1), dtype=int)
    logs = np.log10(assumptions._scattered(gal, same_event, MEASURED_SCATTER, 1))[..., 0]
    assert np.cov(logs)[0, 1] ** 0.5 == pytest.approx(0.3, abs=0.008)
    assert np.std(logs[0] - logs[1]) / 2**0.5 == pytest.approx(0.28, abs=0.008)


def test_the_measured_scatter_is_a_row_and_raises_every_load_further(full_run):
    rows = full_run.sql("FROM zone_assumptions")
    assumed, measured = (rows.filter(assumption=name) for name in ("scatter", "measured_scatter"))
    assert set(measured["choice"]) == {"0.3, 0.28"}
    assert (measured["mean"] > 1.5 * assumed["mean"]).all()


def test_the_backtest_agrees_with_an_independent_count(full_run):
    found = full_run.sql("FROM zone_backtest")
    overall = found.filter(zone="all").select("return_period_years", "observed", "expected")
    assert overall.rows() == [(10, 744, 836), (20, 338, 418), (50, 164, 167.2), (100, 98, 83.6)]
    zones = found.filter(pl.col("zone") != "all", return_period_years=50)
    assert zones["observed"].to_list() == [4, 39, 61, 40, 20]
    assert zones["expected"].round().to_list() == [23, 35, 58, 36, 15]
    np.testing.assert_allclose(found["ratio"], found["observed"] / found["expected"])
    assert (found["ratio_low"].is_null() == (found["observed"] == 0)).all()


def backtest_of(full_run, last_year=2025, zones=None, **changes):
    settings = SeismicSettings(**changes)
    record = window.cut(simulated.shipped_events(), last_year, settings)
    values = full_run.sql("FROM return_values WHERE basis = 'published'")
    found = backtest.table(simulated.zones() if zones is None else zones, record, settings, values)
    return found.filter(zone="all")


def test_the_backtest_without_the_corrections_has_the_independent_intervals(full_run):
    found = backtest_of(full_run, max_magnitude=10, ruptures=False)
    assert found["observed"].to_list() == [748, 350, 171, 113]
    # Both sides are resampled, so the ends agree to a few per cent only.
    np.testing.assert_allclose(found["ratio_low"], [0.70, 0.58, 0.59, 0.63], rtol=0.03)
    np.testing.assert_allclose(found["ratio_high"], [1.11, 1.12, 1.54, 2.25], rtol=0.03)


def test_the_backtest_counts_only_the_years_and_ports_that_it_can(full_run):
    assert backtest_of(full_run, 1981).is_empty()
    assert backtest_of(full_run, 1990)["ratio_low"].null_count() == 4
    assert backtest_of(full_run, first_year=2006)["expected"][0] == 190 * 20 / 10
    [zone, *_] = simulated.zones()
    new_ports = zone.ports.with_columns(site_id=pl.col("site_id") + "-new")
    assert backtest_of(full_run, zones=[chain.Zone("A", new_ports)]).is_empty()
    assert backtest_of(full_run, zones=[]).is_empty()


def test_the_backtest_keeps_the_notes_own_coefficient(full_run):
    assert backtest_of(full_run, coefficient="noda")["observed"].to_list() == [744, 338, 164, 98]


def test_findings_part_method_from_data(full_run):
    found = full_run.sql("FROM zone_findings")
    gap = found["current_value"] - found["published_value"]
    np.testing.assert_allclose(found["method_effect"] + found["data_effect"], gap, atol=1e-12)
    rows = found.rows_by_key(["zone", "quantity"], named=True, unique=True)

    # 1.37 against the code's 1.22 is mostly method, and so no ground for a review.
    factor = rows["A", "load_factor"]
    assert (factor["method_effect"], factor["data_effect"]) == pytest.approx(
        (0.121, 0.03), abs=2e-3
    )
    assert factor["finding"] == "holds"
    # A factor that holds does not hide the 9.5 % rise of its load.
    assert rows["B", "load_factor"]["finding"] == "holds"
    assert rows["B", "factored_load"]["data_change"] == pytest.approx(0.095, abs=0.0005)
    assert rows["C", "factored_load"]["data_change"] == pytest.approx(0.036, abs=0.0005)
    assert rows["B", "factored_load"]["finding"] == "undecided"


@pytest.mark.parametrize(
    ("new_evidence", "chance", "chance_of_share", "reach", "expected"),
    [
        (0.06, 0.02, 1.0, 0.9, "beyond_chance"),
        (-0.06, 0.01, 1.0, 0.1, "beyond_chance"),
        (0.5, 0.03, 0.01, 0.1, "within_chance"),
        (0.05, 0.001, 1.0, 0.25, "small_change"),
        (0.0, 1.0, 1.0, 0.26, "wide_interval"),
        (0.0, 1.0, 0.05, 0.1, "rate_changed"),
    ],
)
def test_rule(new_evidence, chance, chance_of_share, reach, expected):
    assert reason(new_evidence, chance, chance_of_share, reach) == expected


@pytest.mark.parametrize(
    ("as_of", "settings", "expected", "history_years", "has_intervals"),
    [
        (1981, {"min_magnitude": 7.0}, "few_new_years", 1, True),
        (None, {"first_year": 2015}, "few_early_years", 11, False),
        (1995, {"min_magnitude": 7.8, "peaks": 16}, "too_few_earthquakes", 15, False),
    ],
)
def test_a_record_that_cannot_tell_says_why(
    seismic_run, as_of, settings, expected, history_years, has_intervals
):
    tables = computed(seismic_run, "seismic_review", pl.col("zone") == "E", as_of, seismic=settings)
    found = tables["seismic_review"]["zone_findings"].filter(zone="E")
    assert found.select("finding", "reason").rows() == [("undecided", expected)] * 3
    assert set(found["current_low"].is_not_null()) == {has_intervals}
    assert tables["seismic_review"]["zone_history"]["mean"].count() == history_years


def test_a_record_that_ends_before_the_note_is_stored_with_no_history(workspace):
    workspace.run("seismic_review", as_of=1912, report=False, workers=1)
    found = workspace.sql("SELECT finding, reason, current_low FROM history.zone_findings")
    assert found.rows() == [("undecided", "few_new_years", None)] * 15
    assert workspace.sql("FROM history.zone_history").is_empty()


def test_a_far_different_method_is_no_evidence(seismic_run):
    settings, zones = {"coefficient": "noda", "target_beta": 1.25}, pl.col("zone").is_in(["A", "E"])
    review = computed(seismic_run, "seismic_review", zones, seismic=settings)["seismic_review"]
    found = review["zone_findings"].filter(zones)
    means = found.filter(quantity="mean")
    assert (means["method_effect"] / means["published_value"]).min() > 0.25
    assert set(found["finding"]) == {"holds", "undecided"}
    assert found["current_low"].null_count() == 0


def test_report_prints_the_findings(full_run):
    text = report_text(full_run, "seismic")
    assert "our addition, not the Note" in text
    assert (
        0 < text.index("exceeded 164 times at 190 ports, where 167 times") < text.index("The rule.")
    )
    assert "measured once, with the default settings" in text
    assert "2011 Tohoku 2011-03-11 9.1" in text
    factors = full_run.sql("FROM zone_findings").filter(pl.col("quantity") == "load_factor")
    for row in factors.iter_rows(named=True):
        figures = " ".join(f"{row[f'current_{end}']:.3f}" for end in ("value", "low", "high"))
        assert f"{row['zone']} Holds small change {figures}" in text
