"""The worst of many circles, and the failure probability by integration."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy.special import ndtr

from portcal.numerics.slip import Circle, safety_factors, section_from_mapping
from portcal.numerics.slip.adjustment import adjust, with_strength
from portcal.numerics.slip.layer_sums import layer_sums
from portcal.numerics.slip.limit_states import (
    CLAY_CASES,
    MODEL_ERROR_CV,
    LimitStates,
    joined,
    limit_states,
)
from portcal.numerics.slip.quadrature import failure_probability
from portcal.numerics.slip.representative_surfaces import representative_surfaces
from portcal.numerics.slip.sampling import Draws, tally
from portcal.numerics.slip.search import circle_through
from portcal.numerics.slip.system import system_pf
from tests.numerics.slip.sections import NAMES, moved, note_section, slope, soil

MEAN = "as_tabulated"


def adjusted(section, strength="clay"):
    found = adjust(section, 1.25, strength)
    return with_strength(section, strength, found.multiplier), found.slip.circle


@cache
def note_frozen(name):
    return adjusted(note_section(name), "friction" if name in "KLM" else "clay")


@cache
def note_surfaces(name):
    return representative_surfaces(*note_frozen(name), CLAY_CASES, MEAN)


def sampled(frozen, circles, samples):
    return system_pf(*frozen, circles, MEAN, Draws(samples, 1, "test"))


def frozen_states(section, circle):
    sums = layer_sums(section, [circle])
    return joined([limit_states(sums, case, MEAN) for case in CLAY_CASES])


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_doubling_the_circles_moves_the_probability_by_under_five_percent(name):
    usual = note_surfaces(name)
    doubled = representative_surfaces(*note_frozen(name), CLAY_CASES, MEAN, doubled=True)
    assert doubled.tried > 1.6 * usual.tried
    before, after = (sampled(note_frozen(name), x.circles, 50_000) for x in (usual, doubled))
    assert (before.frozen == after.frozen).all()
    assert (before.system >= before.frozen).all()
    assert after.system == pytest.approx(before.system, rel=0.05)


@pytest.mark.parametrize(("name", "case"), [("C", 4), ("G", 2), ("L", 0)])
def test_a_plain_lattice_of_centres_finds_few_further_failures(name, case):
    section, frozen = note_frozen(name)
    x, y = section.pass_through
    sign = -1 if frozen.toward == "left" else 1
    offsets = product(np.linspace(0.5, 40, 36), np.linspace(0, 40, 24))
    lattice = [circle_through(section, x + sign * dx, y + dy) for dx, dy in offsets]
    lattice = [c for c, fs in zip(lattice, safety_factors(section, lattice), strict=True) if fs > 0]
    assert len(lattice) > 200
    chosen = note_surfaces(name).circles[CLAY_CASES[case]]
    own, both = (
        sampled((section, frozen), {CLAY_CASES[case]: circles}, 20_000)
        for circles in (chosen, chosen + lattice)
    )
    assert own.system > 1.1 * own.frozen
    assert both.system == pytest.approx(own.system, rel=0.03)


def test_the_frozen_circle_fails_in_the_very_samples_of_the_study():
    draws = Draws(30_000, 7, "H")
    found = system_pf(*note_frozen("H"), note_surfaces("H").circles, MEAN, draws)
    assert (found.frozen == tally(frozen_states(*note_frozen("H")), draws, (0.01, 0.01)).pf).all()


def test_an_embankment_on_two_independent_clays_fails_either_way():
    """With no pass point or direction, and a clay of its own under each slope."""
    mapping = {
        "surface": [[-90, 0], [-50, 0], [-40, 5], [40, 5], [50, 0], [90, 0]],
        "layer": [soil([[-90, -4], [0, -4]], c0=20), soil([[0, -4], [90, -4]], c0=20)],
    }
    frozen, case = adjusted(section_from_mapping(mapping)), CLAY_CASES[3]
    surfaces = representative_surfaces(*frozen, [case], MEAN).circles
    assert {circle.toward for circle in surfaces[case]} >= {"left", "right"} - {frozen[1].toward}
    (pf,), (system,) = sampled(frozen, surfaces, 50_000)
    # Only the model error joins the two slopes.
    assert 1.8 * pf < system < 1.05 * (1 - (1 - pf) ** 2)


def test_a_mirrored_section_has_the_same_probability():
    mapping = slope(soil(2, phi=32), soil(-4, c0=40), soil(-12, c0=50))
    found = []
    for variant in (mapping, moved(mapping, dx=300, dy=-20, mirror=True)):
        frozen = adjusted(section_from_mapping(variant))
        surfaces = representative_surfaces(*frozen, CLAY_CASES[2:3], MEAN).circles
        found.append(sampled(frozen, surfaces, 30_000).system)
    assert found[0] == pytest.approx(found[1], rel=0.02)


def test_a_balanced_circle_does_not_fail_when_its_driving_moment_changes_sign():
    mapping = slope(soil([[-40, -15], [-15, -15]], 19, c0=60), soil(-15, 19.1, c0=60))
    section, frozen = adjusted(section_from_mapping(mapping))
    balanced = Circle(-15, 2, 8, "left")  # under level ground, across the two clays' boundary
    assert safety_factors(section, [balanced]) > 100
    found = sampled((section, frozen), {CLAY_CASES[0]: [balanced]}, 10_000)
    assert found.system == found.frozen


@pytest.mark.parametrize("name", "BGL")
def test_integration_agrees_with_sampling(name):
    states = frozen_states(*note_frozen(name))
    counted = tally(states, Draws(600_000, 2, name), (0.01, 0.01))
    assert (np.abs(failure_probability(states) - counted.pf) < 3.5 * counted.standard_error).all()


def test_integration_is_exact_when_only_the_model_error_and_one_load_vary():
    resisting = np.array([[[1.3, 0.0], [0.0, 0.0]]])
    states = LimitStates(resisting, np.array([[1.0, 0.05]]), np.array([1.3]))
    exact = ndtr(-0.3 / np.hypot(1.3 * MODEL_ERROR_CV, 0.05))
    assert failure_probability(states) == pytest.approx(exact, rel=1e-6)
    certain = replace(states, driving=np.array([[5.0, 0.05]]))
    assert failure_probability(certain) == pytest.approx(1)
