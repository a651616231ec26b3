"""Quick, seeded versions of benchmarks/seismic_coverage.py and seismic_findings.py."""

import numpy as np
import polars as pl
import pytest

from benchmarks import simulated_catalogues as simulated
from benchmarks.seismic_review import batched_fits, looped_fits
from portcal.studies.seismic import window
from portcal.studies.seismic_review import findings, intervals


@pytest.mark.slow
def test_intervals_hold_the_long_run_value_about_nine_times_in_ten():
    generator = np.random.default_rng(1)
    records = [simulated.catalogue(generator) for _ in range(30)]
    found = simulated.coverage(records, [1.0], 40)
    by_quantity = found.filter(life_years=50).group_by("quantity").agg(pl.mean("coverage"))
    assert by_quantity["coverage"].is_between(0.8, 0.97).to_list() == [True] * 3


def flagged(seed, catalogues, **change):
    generator = np.random.default_rng(seed)
    records = (simulated.catalogue(generator, **change) for _ in range(catalogues))
    return sum("review" in simulated.findings_of(record, 199)["finding"] for record in records)


@pytest.mark.slow
def test_a_tripled_rate_of_large_earthquakes_is_usually_flagged():
    assert flagged(2, 6, tripled_from=6.5) >= 5


@pytest.mark.slow
def test_unchanged_seismicity_is_rarely_flagged():
    assert flagged(3, 10) <= 2


def test_missing_years_are_not_taken_for_a_fall_in_seismicity():
    events = simulated.catalogue(np.random.default_rng(4)).events
    covered = events.filter(~pl.col("year").is_between(1990, 2020))
    found = simulated.findings_of(window.cut(covered, 2025, simulated.SETTINGS), 40)
    assert found.select("finding", "reason").unique().rows() == [("undecided", "gap_in_record")]


def test_a_zone_that_is_new_or_has_lost_its_ports_is_undecided():
    record, [zone, *_] = simulated.catalogue(np.random.default_rng(5)), simulated.zones()
    figures = {"mean": 0.1, "load_factor": 1.3, "factored_load": 0.13}
    stages = pl.DataFrame(
        {"zone": ["A", "A", "B"], "stage": ["baseline", "current", "note"]} | figures
    )
    sampled = intervals.table([zone], record, simulated.SETTINGS, [1.0], 20)
    found = findings.table([zone], record, simulated.SETTINGS, stages, sampled, 20)
    assert found["reason"].to_list() == ["no_published_value"] * 3 + ["no_ports"] * 3


def test_resampled_fits_equal_a_loop_of_scipy_fits():
    record, zone = simulated.catalogue(np.random.default_rng(6)), simulated.zones()[-1]
    np.testing.assert_allclose(batched_fits(zone, record, 2), looped_fits(zone, record, 2))


def test_a_simulated_great_earthquake_takes_its_plane_along():
    events = simulated.catalogue(np.random.default_rng(1)).mainshocks.drop_nulls("planes")
    north_of_epicentre = events["planes"].list.first().struct.field("lat") - events["lat"]
    assert events.height > 0
    np.testing.assert_allclose(north_of_epicentre, 39.9 - 38.297)
    assert (events["lat"] != 38.297).all()
