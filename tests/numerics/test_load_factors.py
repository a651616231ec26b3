import math

import pytest

from portcal.numerics.load_factors import (
    design_coefficient,
    load_factor,
    member_safety,
    seismic_coefficient,
    sliding_safety,
)


@pytest.mark.parametrize(
    ("region", "ground", "importance", "expected"),
    [(1, 2, 1.5, 0.25), (1, 1, 1.5, 0.20), (1, 2, 0.5, 0.10), (3, 2, 0.5, 0.05), (2, 2, 1.2, 0.10)],
)
def test_design_coefficient_rounds_halves_up(region, ground, importance, expected):
    """Technical Note 708, Table B.1 and section 4.1."""
    assert design_coefficient(region, ground, importance) == expected


def test_noda_changes_rule_at_200_gal():
    assert seismic_coefficient([196, 200], "noda") == pytest.approx([0.2, 0.588755 / 3], abs=1e-6)


@pytest.mark.parametrize(
    ("safety", "central", "resistance_cov", "separation"),
    [(member_safety, 1.345 * 1.2, 0.075, 0.56), (sliding_safety, 1.2, 0.10, 0.75)],
)
def test_the_safety_of_existing_practice_follows_appendix_b(
    safety, central, resistance_cov, separation
):
    beta = math.log(central) / math.hypot(resistance_cov, 0.4)
    assert safety(1.2, 0.4) == pytest.approx(
        (central, beta, math.exp(separation * beta * 0.4) / 1.2)
    )


def test_load_factor():
    assert load_factor(0.4, 2) == pytest.approx(1.568312, abs=1e-6)
