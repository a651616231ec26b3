"""No section is `met` in which an independent search of both directions finds a failing circle."""

import pytest

from portcal.numerics.slip.verdicts import judge
from tests.numerics.slip.dense_search import least_margin, random_section, with_all_strength_times


# The last four have a tiny slip by a load, a circle just into the clay, or two close valleys.
@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(3, 8), 2, 69, 140, 389])
def test_a_section_with_a_circle_that_just_fails_is_not_met(seed):
    section = random_section(seed)
    just_failing = with_all_strength_times(section, 0.998 / least_margin(section))
    assert judge(just_failing).verdict != "met"


@pytest.mark.slow
def test_a_sliver_of_failing_circles_along_a_seam_is_found():
    section = random_section(4136)
    just_failing = with_all_strength_times(section, 0.998 / least_margin(section, 12_000))
    assert judge(just_failing).verdict != "met"


@pytest.mark.slow
@pytest.mark.parametrize("seed", [69, 140])
def test_the_same_section_is_met_once_no_circle_fails(seed):
    section = random_section(seed)
    assert judge(with_all_strength_times(section, 1.01 / least_margin(section))).verdict == "met"
