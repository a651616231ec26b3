import numpy as np
import pytest
from scipy import stats

from portcal.numerics.slip import SectionError, section_from_mapping
from portcal.numerics.slip.limit_states import CLAY_CASES
from portcal.numerics.slip.soil_tests import (
    characteristic_ratio,
    count_factor,
    fit_profile,
    scatter_factor,
)
from tests.numerics.slip.sections import moved, slope, soil

RISING = [[-1, 18], [-1, 22], [-6, 27], [-6, 33], [-11, 36], [-11, 44]]  # 20 + 2 z, ± 10 %
CRUST = soil(0, phi=30)


def clay(tests=RISING, **keys):
    return soil(-15, tests=tests, **keys)


def test_a_case_worked_by_hand():
    section = section_from_mapping(slope(CRUST, clay(), cohesion_datum=-1))
    layer, ratio = section.layers[1], 0.95 * (1 - 0.5 / 6)
    assert layer.cv == pytest.approx(0.1 * np.sqrt(6 / 5))
    assert (layer.c0, layer.k) == pytest.approx((20 * ratio, 2 * ratio))
    # The failure probability divides by this, and so comes back to the tests' own mean.
    assert characteristic_ratio(layer, clay_cv=0.5) == pytest.approx(ratio)


def test_the_fit_agrees_with_scipy_on_random_tests():
    rng, trends = np.random.default_rng(955), set()
    for _ in range(60):
        y = -rng.uniform(0, 15, rng.integers(3, 25))
        cohesion = (40 - rng.uniform(-1.5, 3) * y) * rng.lognormal(0, 0.12, y.size)
        profile, line = (
            fit_profile(list(zip(y, cohesion, strict=True))),
            stats.linregress(y, cohesion),
        )
        assert (profile.fitted_k, profile.p_value) == pytest.approx((-line.slope, line.pvalue))
        is_used = line.pvalue < 0.05 and line.slope < 0
        mean = line.intercept + line.slope * y if is_used else np.full(y.size, cohesion.mean())
        assert profile.mean_at(y) == pytest.approx(mean)
        assert profile.cv == pytest.approx(stats.variation(cohesion / mean, ddof=1))
        trends.add(profile.trend)
    assert trends == {"rising", "falling", "not_significant"}


@pytest.mark.parametrize(
    ("tests", "trend", "k", "cv", "b1"),
    [
        ([(-1, 20), (-2, 22), (-3, 24)], "rising", 2, 0, 1),
        ([(-0.1, 20.1), (-0.7, 20.1), (-3.3, 20.1)], "not_significant", 0, 0, 1),
        ([(-1, 22), (-2, 20), (-3, 18)], "falling", 0, 0.1, 0.95),  # on the limit of a class
        ([(-0.1, 15), (-0.1, 20), (-0.1, 25)], "one_level", 0, 0.25, 0.85),
    ],
)
def test_tests_without_scatter_or_without_spread(tests, trend, k, cv, b1):
    profile = fit_profile(tests)
    assert (profile.trend, profile.b1) == (trend, b1)
    assert (profile.k, profile.cv) == pytest.approx((k, cv))


def test_the_factors_are_those_of_tables_2_11_and_2_12():
    assert [scatter_factor(cv) for cv in (0.099, 0.10, 0.15, 0.25, 0.40, 0.599)] == [
        1.00, 0.95, 0.90, 0.85, 0.75, 0.75
    ]  # fmt: skip
    assert CLAY_CASES == ((0.10, 1.00), (0.15, 0.95), (0.25, 0.90), (0.40, 0.85), (0.60, 0.75))
    printed = [f"{count_factor(n):.2f}" for n in (4, 5, 8, 9, 10)]
    assert printed == ["0.88", "0.90", "0.94", "0.94", "1.00"]


def test_a_stated_strength_is_already_characteristic():
    layers = soil(0, phi=30, cv=0.2), soil(-5, c0=20, cv=0.2), soil(-15, c0=30)
    sand, own, other = section_from_mapping(slope(*layers)).layers
    assert (own.c0, other.c0) == (20, 30)
    assert [characteristic_ratio(layer, 0.12) for layer in (sand, own, other)] == [1, 0.90, 0.95]


def test_without_a_datum_the_strength_is_given_at_the_top_of_the_tested_layer():
    here = section_from_mapping(slope(CRUST, clay()))
    raised = moved(slope(CRUST, clay([[y + 100, c] for y, c in RISING])), dy=100)
    there = section_from_mapping(raised)
    assert (here.cohesion_datum, there.cohesion_datum) == (0, 100)
    assert there.layers[1].c0 == pytest.approx(here.layers[1].c0)


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        (clay([]), "tests is empty"),
        (clay(RISING[1:3]), "tests are too few: .* 3 or more, not 2"),
        (clay([-3, 20]), r"tests point 1 must be two finite numbers, \[y, c]"),
        (clay(7), "tests must be a list of elevations"),
        (clay([*RISING, [-3, 0]]), r"test 7 \(y = -3, c = 0\) has no strength"),
        (clay([*RISING, [-3, 270]]), r"tests contradict .* CV is 1.42.* test 7 \(y = -3, c = 270"),
        (clay([[-1, 2], [-5, 3], [-6, 20], [-9, 60], [-10, 70]]), "tests .* no strength at test 1"),
        (clay([*RISING, [-16, 50]]), "test 7 .* outside the layer, .* between y = -15 and 0"),
        (clay([[-y, c] for y, c in RISING]), "test 1 .* an elevation and not a depth"),
        (clay(c0=20), "c0 is given beside tests"),
        (clay(k=0), "k is given beside tests"),
        (clay(cv=0.1), "cv is given beside tests"),
        (clay(role="rigid"), "tests is given, but the role is rigid"),
        (clay() | {"bottom": [[0, 5], [9, 5]]}, "tests are given, but it is nowhere below"),
    ],
)
def test_faulty_tests_are_named_with_their_layer(layer, message):
    with pytest.raises(SectionError, match=f"layer 2: {message}"):
        section_from_mapping(slope(CRUST, layer))
