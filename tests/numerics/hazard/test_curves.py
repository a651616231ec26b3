"""Whole calculations: an invented site, and Japan from the shipped catalogue."""

import numpy as np
import pytest

from benchmarks import hazard_simulation as simulation
from benchmarks.hazard_agreement import recorded_rate, shipped_sites
from portcal.numerics.geodesy import unit_vectors
from portcal.numerics.hazard.area import AreaCells, DepthLayer, without_faults
from portcal.numerics.hazard.curves import BeyondCurveError, curve_accelerations_gal, site_hazard
from portcal.numerics.hazard.faults import Fault, Pattern, Rupture
from portcal.numerics.hazard.geometry import Plane, Planes, PointCloud
from portcal.numerics.hazard.ground_motion import DEFAULT_MOTION, bedrock_velocity_cm_s
from portcal.numerics.hazard.occurrence import Poisson, Renewal, Stated
from portcal.numerics.hazard.recurrence import magnitude_shares, observation_period
from portcal.numerics.hazard.seismicity import (
    CELL_DEG,
    area_cells,
    fit_seismicity,
    magnitude_edges,
)
from portcal.studies.hazard import catalogue, comparison

KM = 1 / 111.195
PERIODS = (25, 50, 100, 475, 1000)
ORIGIN = np.zeros(1), np.zeros(1)
NO_AREA = area_cells([])


def fault_at(distance_km, depth_km, magnitudes, occurrence, tectonics="crustal"):
    point = PointCloud(np.array([distance_km * KM]), np.zeros(1), np.zeros(1), depth_km)
    return Fault(tectonics, occurrence, (Rupture(point, *magnitudes),))


def plane_fault(plane, magnitudes, occurrence, tectonics="crustal"):
    return Fault(tectonics, occurrence, (Rupture(Planes((plane,)), *magnitudes),))


@pytest.fixture(scope="module")
def invented():
    radius_km, edges = np.arange(0.25, 150, 0.5), np.linspace(5, 7, 21)
    rates = 0.5 * np.outer(radius_km / radius_km.sum(), magnitude_shares(edges, 0.9, 7.0))
    rings = unit_vectors(radius_km * KM, 0)
    disc = AreaCells(rings, (DepthLayer("crustal", 10),), edges[1:] - 0.05, rates[:, None])
    crustal = fault_at(10, 10, (7, 7), Renewal(3000, 2500))
    return disc, [crustal, fault_at(80, 30, (7.8, 8.2), Renewal(100, 60), "plate_boundary")]


@pytest.fixture(scope="module")
def events():
    return catalogue.mainshocks(comparison.shipped_events())


@pytest.fixture(scope="module")
def groups(events):
    return list(fit_seismicity(events, observation_period(events.year)).values())


@pytest.fixture(scope="module")
def cells(groups):
    return area_cells(groups)


@pytest.fixture(scope="module")
def sites():
    return shipped_sites()


@pytest.fixture(scope="module")
def japan(cells, sites):
    return site_hazard(cells, [], *sites, PERIODS)


def test_invented_site_check_values(invented):
    hazard = site_hazard(*invented, *ORIGIN, (25, 50, 100))
    assert hazard.levels_gal[0] == pytest.approx([100.0, 265.3, 442.7], rel=0.002)


def test_shares_are_each_kinds_part_of_the_rate_at_the_level(invented):
    hazard = site_hazard(*invented, *ORIGIN, (50, 2000))
    site, wanted = unit_vectors(*ORIGIN), -np.log1p(-1 / np.array([50, 2000]))
    direct = [
        fault.exceedance_rates(site, hazard.levels_gal[0])[0] / wanted for fault in invented[1]
    ]
    assert hazard.shares[0, :, 1:] == pytest.approx(np.transpose(direct), abs=0.003)
    assert hazard.shares.sum(axis=2) == pytest.approx(1)
    assert hazard.leading_fault.tolist() == [np.argmax(direct, axis=0).tolist()]


def test_rupture_patterns_share_one_earthquake():
    near, far = (fault_at(km, 20, (8, 8), Stated(0.9)).ruptures[0] for km in (20, 900))
    either = site_hazard(NO_AREA, [Fault("crustal", Stated(0.9), (near, far))], *ORIGIN, [100])
    half = site_hazard(NO_AREA, [Fault("crustal", Stated(0.45), (near,))], *ORIGIN, [100])
    assert either.rates == pytest.approx(half.rates)


def test_a_pair_exceeds_a_level_if_either_half_does():
    halves = tuple(fault_at(km, 20, (8, 8), Poisson(1)).ruptures[0] for km in (30, 60))
    site, gal = unit_vectors(*ORIGIN), np.array([500.0, 900])
    first, second = (Fault("crustal", Poisson(1), (h,)).exceedance_rates(site, gal) for h in halves)
    cycle = Fault("crustal", Poisson(1), halves, (Pattern(0.75, (0, 1)), Pattern(0.25, (1,))))
    expected = 0.75 * (1 - (1 - first) * (1 - second)) + 0.25 * second
    assert cycle.exceedance_rates(site, gal) == pytest.approx(expected)
    assert cycle.earthquakes_per_year == 1.75
    with pytest.raises(ValueError, match="must add up to 1"):
        Fault("crustal", Poisson(1), halves, (Pattern(0.75, (0, 1)),))


def test_a_period_beyond_the_curve_is_refused(invented):
    with pytest.raises(BeyondCurveError, match="1e\\+15 years is beyond the curve"):
        site_hazard(*invented, *ORIGIN, (50, 1e15))


def test_a_site_without_hazard_gets_no_value_and_disturbs_no_other(invented):
    alone = site_hazard(*invented, *ORIGIN, PERIODS)
    both = site_hazard(*invented, np.array([-40.0, 0]), np.array([80.0, 0]), PERIODS)
    assert np.isnan(both.levels_gal[0]).all() and np.isnan(both.shares[0]).all()
    assert (both.leading_fault[0] == -1).all()
    assert np.array_equal(both.levels_gal[1], alone.levels_gal[0])


def test_a_period_shorter_than_any_shaking_gets_no_value():
    rare = fault_at(10, 10, (7, 7), Poisson(300))
    levels = site_hazard(NO_AREA, [rare], *ORIGIN, (100, 600)).levels_gal[0]
    assert np.isnan(levels[0])
    median_gal = DEFAULT_MOTION.gal_per_cm_s * bedrock_velocity_cm_s(7, 10, 10, "crustal")
    assert levels[1] == pytest.approx(median_gal, rel=0.003)


def test_cells_keep_the_fitted_rate_and_the_great_earthquakes(groups, cells):
    assert cells.rates.sum() == pytest.approx(sum(g.recurrence.annual_rate for g in groups), 1e-5)
    for magnitude in (6, 7, 7.5, 8):
        observed = sum(g.recurrence.event_rates[g.magnitude >= magnitude].sum() for g in groups)
        modelled = cells.rates[..., magnitude_edges()[:-1] >= magnitude].sum()
        assert modelled == pytest.approx(observed, rel=0.15)


@pytest.mark.slow
def test_halving_the_cells_moves_no_level_by_two_per_cent(groups, sites, japan):
    finer = site_hazard(area_cells(groups, CELL_DEG / 2), [], *sites, PERIODS)
    assert finer.levels_gal == pytest.approx(japan.levels_gal, rel=0.02)
    assert (np.diff(japan.annual_exceedance) <= 0).all()
    assert japan.rates.shape[2] == len(curve_accelerations_gal())


@pytest.mark.slow
@pytest.mark.parametrize("city", range(5))
def test_area_sources_agree_with_a_simulated_catalogue(groups, sites, japan, city):
    lat, lon = (axis[city] for axis in sites)
    maxima = simulation.window_maxima(simulation.kernels(groups), [], lat, lon, 2000, seed=city)
    levels = japan.levels_gal[city]
    assert abs(simulation.standard_scores(maxima, levels, PERIODS)).max() < 3.5
    assert abs(simulation.standard_scores(maxima, 1.1 * levels, PERIODS)).max() > 3.5


@pytest.mark.slow
def test_all_three_kinds_agree_with_a_simulated_catalogue(cells):
    trough = Plane(33.4, 137.6, 8, 220, 110, 245, 14)
    faults = [
        plane_fault(trough, (7.8, 8.2), Renewal(120, 76, 0.2), "plate_boundary"),
        plane_fault(Plane(34.45, 135.4, 2, 45, 16, 10, 70), (7, 7), Renewal(1000, 1200)),
        plane_fault(Plane(34.5, 135.0, 2, 40, 16, 50, 100), (6.8, 6.8), Poisson(500)),
        plane_fault(Plane(34.9, 135.5, 2, 30, 16, 80, 80), (6.7, 6.7), Stated(0.1)),
    ]
    rest, _ = without_faults(cells, faults)
    hazard = site_hazard(rest, faults, np.array([34.69]), np.array([135.5]), PERIODS)
    assert (hazard.shares[0].max(axis=0) > 0.25).all()
    maxima = simulation.window_maxima(simulation.cell_emitters(rest), faults, 34.69, 135.5, 4000, 1)
    assert abs(simulation.standard_scores(maxima, hazard.levels_gal[0], PERIODS)).max() < 3.5


def test_the_real_earthquakes_exceed_the_levels_about_as_often_as_they_should(events, sites, japan):
    """Smoothing, layers and the fitted law together must not bias the country's hazard."""
    rate = recorded_rate(events, *sites, japan.levels_gal[:, 0])
    assert rate == pytest.approx(1 / PERIODS[0], rel=0.3)


def test_a_fault_takes_its_own_earthquakes_from_the_area_and_no_more(cells):
    trench = Plane(41.6, 143.1, 9, 170, 100, 156, 20)
    slow, busy = (plane_fault(trench, (8, 8), Poisson(years)) for years in (1e5, 2))
    rest, taken = without_faults(cells, [slow])
    assert taken == pytest.approx([1e-5])
    assert (cells.rates - rest.rates).sum() == pytest.approx(1e-5)

    rest, taken = without_faults(cells, [busy, busy])
    assert 0 < taken[0] < 0.5 and taken[1] == 0
    cell, _, size = np.nonzero(rest.rates != cells.rates)
    assert cells.magnitudes[size] == pytest.approx(np.full(len(size), 8.0), abs=0.3)
    surface = busy.ruptures[0].surface
    assert surface.distance_km(cells.centres[:, cell], 25, np.inf).max() < 45
