"""Ground motion, occurrence and distance, each against values worked out elsewhere."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.hazard_simulation import mesh_km
from portcal.numerics.geodesy import unit_vectors
from portcal.numerics.hazard.geometry import Plane, Planes, PointCloud
from portcal.numerics.hazard.ground_motion import (
    SurfaceMotion,
    amplification,
    bedrock_velocity_cm_s,
    national_scatter,
)
from portcal.numerics.hazard.occurrence import Poisson, Renewal, Stated, in_the_long_run
from portcal.numerics.hazard.traces import moment_magnitude

KM = 1 / 111.195


def test_ground_motion_check_values():
    assert bedrock_velocity_cm_s(7, 10, 10, "crustal") == pytest.approx(32.55, rel=1e-3)
    assert bedrock_velocity_cm_s(8, 30, 80, "plate_boundary") == pytest.approx(17.81, rel=1e-3)
    assert bedrock_velocity_cm_s(7, 10, 10, "intraslab") == pytest.approx(32.55 * 10**0.12, 1e-3)
    assert amplification(240) == pytest.approx(1.816, rel=1e-3)


def test_shaking_saturates_at_magnitude_8_3():
    smaller, capped, greater = bedrock_velocity_cm_s([8.2, 8.3, 9.1], 20, 50, "plate_boundary")
    assert smaller < capped == greater


def test_the_national_scatter_falls_with_distance_or_velocity_and_is_cut():
    in_crust = national_scatter(np.ones(3), [5, 600**0.5, 90], "crustal")
    assert in_crust == pytest.approx([0.23, 0.215, 0.20])
    beneath = national_scatter(np.array([10, 37.5, 80]), 50, "plate_boundary")
    assert beneath == pytest.approx([0.20, 0.175, 0.15])
    motion, sigmas = SurfaceMotion(scatter="national"), np.array([-3.1, -1, 0, 2, 3.1])
    gal = motion.gal_per_cm_s * bedrock_velocity_cm_s(7, 10, 10, "crustal") * 10 ** (0.23 * sigmas)
    expected = stats.truncnorm(-3, 3).sf(sigmas)
    assert motion.exceedance(7, 10, 10, "crustal", gal) == pytest.approx(expected)


def test_another_window_and_the_long_run():
    law = stats.invgauss(0.2**2, scale=100 / 0.2**2)
    assert Renewal(100, 70, 0.2, 30).probability == pytest.approx(1 - law.sf(100) / law.sf(70))
    steady = Stated(Poisson(200).probability)
    assert steady.within(30).probability == pytest.approx(Poisson(200, 30).probability)
    assert in_the_long_run(steady.within(30)).mean_interval_years == pytest.approx(200)
    assert in_the_long_run(Stated(0.1, 50, 300)) == in_the_long_run(Renewal(300, 9)) == Poisson(300)
    assert in_the_long_run(Stated(0)).long_run_rate == 0


def test_the_magnitude_of_the_uemachi_fault_follows_from_its_length():
    assert moment_magnitude(43.5) == pytest.approx(6.98, abs=0.005)


def test_renewal_check_values():
    assert Renewal(3000, 2500).probability == pytest.approx(0.03736, rel=1e-3)
    assert Renewal(100, 60).probability == pytest.approx(0.6918, rel=1e-3)


@given(st.floats(30, 50_000), st.floats(0, 3), st.floats(0.15, 1.5))
def test_renewal_agrees_with_scipys_inverse_gaussian(mean, cycles, alpha):
    law, elapsed = stats.invgauss(alpha**2, scale=mean / alpha**2), mean * cycles
    expected = -np.expm1(law.logsf(elapsed + 50) - law.logsf(elapsed))
    assert Renewal(mean, elapsed, alpha).probability == pytest.approx(expected, 1e-6, abs=1e-12)


def test_a_long_overdue_fault_tends_to_the_limiting_rate():
    limit = -np.expm1(-50 / (2 * 1000 * 0.24**2))
    assert Renewal(1000, 1e6).probability == pytest.approx(limit, rel=1e-3)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Poisson(0),
        lambda: Renewal(100, -1),
        lambda: Renewal(100, 1, 0),
        lambda: Stated(1.2),
        lambda: Plane(35, 135, 2, 0, 10, 0, 45),
        lambda: Plane(35, 135, 2, 10, 10, 0, 180),
        lambda: Plane(35, 135, -2, 10, 10, 0, 45),
        lambda: amplification(50),
        lambda: SurfaceMotion(scatter="none"),
    ],
)
def test_impossible_sources_are_refused(make):
    with pytest.raises(ValueError, match=r"must|no area|above the ground"):
        make()


@pytest.mark.parametrize(
    ("dip", "north_km", "east_km", "expected_km"),
    [
        (90, 20, 0, 3),  # above the top edge
        (90, 44, 0, 5),  # beyond its end
        (45, 20, 13, 16 / 2**0.5),  # on the hanging wall, square to the plane
        (45, 20, -4, 5),  # on the footwall
        (135, 20, -13, 16 / 2**0.5),  # dipping to the left
    ],
)
def test_distance_is_to_the_plane(dip, north_km, east_km, expected_km):
    surface = Planes((Plane(0, 135, 3, 40, 20, 0, dip),))
    site = unit_vectors([north_km * KM], [135 + east_km * KM])
    assert surface.distance_km(site, 0, 500) == pytest.approx([expected_km], rel=1e-3)


@given(st.floats(0, 360), st.floats(5, 175), st.floats(37, 41), st.floats(139, 144))
def test_distance_agrees_with_a_fine_mesh(strike, dip, lat, lon):
    surface = Planes((Plane(39, 142, 8, 120, 60, strike, dip), Plane(38, 141, 6, 30, 15, 10, 80)))
    distance = surface.distance_km(unit_vectors([lat], [lon]), 0, 1000)
    assert distance == pytest.approx([mesh_km(surface, lat, lon)], abs=0.1)


def test_the_nearest_point_of_a_cloud_counts_depth():
    cloud = PointCloud(np.array([0, 30 * KM]), np.full(2, 135.0), np.array([60.0, 40.0]), 20)
    sites = unit_vectors([0, 10], [135, 135])
    assert cloud.distance_km(sites, 0, 500) == pytest.approx([50, np.inf], rel=2e-3)
