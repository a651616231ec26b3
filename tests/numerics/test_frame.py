"""Expected values are from an independent computation, by bisection, of the same assumptions."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from portcal.numerics import frame

FRAMES = frame.portal_frames()
# Acceleration and COV of Table 2; φ and γ of Table 3, with the mean β that they achieve; the
# optimum under the total reading and under the seismic-only one.
CALIBRATIONS = [
    (75.3, 0.36, (0.6, 2.2), 2.40, (0.45, 1.0), (0.85, 1.6)),
    (106.5, 0.36, (0.7, 2.2), 2.20, (0.45, 1.0), (0.85, 1.7)),
    (144.1, 0.36, (0.8, 2.2), 2.01, (0.45, 1.0), (0.85, 1.7)),
    (126.2, 0.01, (0.85, 1.0), 2.02, (0.85, 1.0), (0.85, 1.0)),
    (167.9, 0.01, (0.95, 1.3), 2.68, (0.85, 1.0), (0.85, 1.0)),
    (217.7, 0.01, (0.95, 1.3), 2.88, (0.85, 1.0), (0.85, 1.0)),
    (128.8, 0.01, (0.9, 1.0), 1.31, (0.85, 1.0), (0.85, 1.0)),
    (177.1, 0.01, (0.95, 1.2), 2.07, (0.85, 1.0), (0.85, 1.0)),
    (236.9, 0.01, (1.0, 1.4), 3.01, (0.85, 1.0), (0.85, 1.0)),
    (85.2, 0.07, (0.85, 1.2), 2.26, (0.8, 1.0), (0.85, 1.1)),
    (156.4, 0.07, (0.95, 1.4), 2.44, (0.8, 1.0), (0.85, 1.1)),
    (276.8, 0.07, (0.85, 1.4), 3.93, (0.8, 1.0), (0.8, 1.0)),
    (38.8, 1.75, (0.2, 5.4), 1.34, None, (0.85, 6.0)),
    (60.1, 1.75, (0.3, 5.4), 1.21, None, (0.75, 6.0)),
    (87.3, 1.75, (0.3, 4.6), 1.23, None, (0.65, 6.0)),
]


def test_buckling_curve():
    strength = frame.buckling_strength(np.array(2.0), np.array([0.020, 0.012, 0.008]), 235e3)
    assert strength / 1e3 == pytest.approx([235.0, 175.97, 92.55], rel=1e-3)


def test_logarithmic_deviation():
    assert frame.logarithmic_deviation(1.75) == pytest.approx(1.18, abs=0.005)


def test_target_probability():
    assert frame.annual_probability(0.5, 50) == pytest.approx(0.013767, abs=1e-6)


@pytest.mark.parametrize(
    ("height", "width", "thickness", "dead", "seismic", "strength", "beta"),
    [
        (5, 5, 30.84, (144.54, 88.95), (43.88, 163.37), 300.00, 2.147),
        (15, 20, 30.72, (133.42, 79.02), (31.12, 171.65), 300.00, 2.228),
        (25, 40, 30.68, (122.47, 71.51), (24.13, 168.56), 288.19, 2.266),
        (5, 40, 22.18, (272.37, 150.55), (6.61, 65.88), 295.06, 0.695),
    ],
)
def test_single_frames(height, width, thickness, dead, seismic, strength, beta):
    designs = frame.design(FRAMES, 177.1, 0.95, 1.2)
    (at,) = np.flatnonzero((FRAMES.height_m == height) & (FRAMES.width_m == width))
    assert designs.thickness_m[at] * 1e3 == pytest.approx(thickness, rel=1e-3)
    assert designs.dead[:, at] / 1e3 == pytest.approx(dead, rel=1e-3)
    assert designs.seismic[:, at] / 1e3 == pytest.approx(seismic, rel=1e-3)
    assert designs.strength[at] / 1e3 == pytest.approx(strength, rel=1e-3)
    assert designs.beta(0.01, "total")[at] == pytest.approx(beta, abs=0.002)


@given(st.floats(0.1, 2000), st.floats(0.1, 8), st.floats(1, 6))
def test_a_design_just_meets_its_check_or_is_infeasible(acceleration, phi, gamma):
    """A φ far above the grid's reaches the slender branch of the curve too."""
    designs = frame.design(FRAMES, acceleration, phi, gamma)
    usage = (designs.dead + gamma * designs.seismic).max(axis=0) / (phi * designs.strength)
    assert usage[designs.is_feasible] == pytest.approx(1, abs=1e-9)
    assert (usage[~designs.is_feasible] > 1).all()


@pytest.mark.parametrize(
    ("cov", "factors"),
    [
        (0.36, (0.963, 2.167)),
        (0.01, (0.840, 1.003)),
        (0.07, (0.876, 1.107)),
        (1.75, (0.992, 46.81)),
    ],
)
def test_first_estimates(cov, factors):
    assert frame.first_estimate(cov, 2.2) == pytest.approx(factors, rel=0.002)


@pytest.mark.parametrize(("gal", "cov", "printed", "achieved", "total", "seismic"), CALIBRATIONS)
def test_calibration(gal, cov, printed, achieved, total, seismic):
    optima = frame.calibrate(FRAMES, gal, cov, 2.2)
    if total:
        assert optima["total"][:3] == (*total, "ok")
        ratio_error = total[1] / total[0] / (printed[1] / printed[0]) - 1
        assert abs(ratio_error) < (0.40 if cov == 0.36 else 0.25)
    else:
        assert optima["total"].status == "infeasible"
    assert optima["seismic_only"][:3] == (*seismic, "ok" if total else "on_edge")
    beta = frame.design(FRAMES, gal, *printed).beta(cov, "total")
    assert beta.mean() == pytest.approx(achieved, abs=0.01)


@given(st.floats(10, 400), st.floats(0, 0.4), st.floats(0.5, 3))
def test_under_the_total_reading_one_pair_is_exact_for_every_frame(gal, cov, target):
    phi = math.exp(-target * math.hypot(0.08, cov))
    assert frame.design(FRAMES, gal, phi, 1).beta(cov, "total") == pytest.approx(target)


@pytest.mark.parametrize("gal", [0, -1, math.nan, math.inf])
def test_an_impossible_acceleration_is_refused(gal):
    with pytest.raises(ValueError, match="acceleration"):
        frame.design(FRAMES, gal, 1, 1)
