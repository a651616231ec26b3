"""Adjustment, sampling and design points, against an independent check computation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri

from portcal.numerics.reliability import Normal, form
from portcal.numerics.slip import (
    Circle,
    SectionError,
    critical_circle,
    material_factor_check,
    section_from_mapping,
)
from portcal.numerics.slip.adjustment import adjust, governing_strength, with_strength
from portcal.numerics.slip.layer_sums import layer_sums
from portcal.numerics.slip.limit_states import (
    CLAY_CASES,
    MODEL_ERROR_CV,
    design_points,
    joined,
    limit_states,
    variance_reduction,
)
from portcal.numerics.slip.partial_factors import (
    TARGET_SAFETY_FACTORS,
    geometric_mean,
    mean_factors,
)
from portcal.numerics.slip.sampling import Draws, margins, tally
from tests.numerics.slip.sections import NAMES, note_circle, note_section, printed, slope, soil

# Pf in per cent at Fs = 1.25 on the fixed circles, for the five cases.
PF = {
    "A": (0.468, 0.453, 1.24, 4.37, 8.49), "B": (0.736, 0.987, 3.00, 8.32, 13.7),
    "C": (0.571, 0.406, 1.15, 4.03, 7.00), "D": (0.713, 0.757, 2.53, 7.39, 11.7),
    "E": (0.313, 0.183, 0.196, 0.544, 1.25), "F": (1.34, 1.87, 5.37, 12.2, 17.5),
    "G": (0.987, 1.52, 4.73, 11.4, 17.0), "H": (0.660, 0.948, 3.39, 9.28, 14.4),
    "I": (0.626, 0.928, 3.38, 9.23, 14.5), "J": (0.331, 0.219, 0.246, 0.598, 1.33),
    "K": (0.921, 0.921, 0.921, 0.921, 0.921), "L": (0.982, 0.982, 0.982, 0.982, 0.982),
    "M": (0.631, 0.624, 0.615, 0.610, 0.591), "N": (0.733, 1.21, 4.27, 11.2, 17.9),
}  # fmt: skip
# For CV 0.15 and 0.25, with the clay's mean as equation 9 states it.
PF_AS_STATED = {"G": (0.946, 2.77), "H": (0.771, 2.75), "I": (0.760, 2.69), "N": (0.660,)}
PUBLISHED_TARGET_PF = (1.08e-2, 1.63e-2, 2.35e-2)
# γS, γR, γΔM and their ratio at those targets: the three proposed cases, then sandy ground.
FACTORS = [
    [(1.013, 0.943, 0.874, 1.230), (1.012, 0.925, 0.888, 1.233),
     (1.008, 0.854, 0.915, 1.291), (1.000, 0.921, 0.878, 1.237)],
    [(1.012, 0.947, 0.882, 1.211), (1.011, 0.932, 0.895, 1.212),
     (1.008, 0.869, 0.920, 1.262), (1.000, 0.926, 0.887, 1.218)],
    [(1.012, 0.951, 0.891, 1.194), (1.010, 0.938, 0.902, 1.193),
     (1.007, 0.882, 0.925, 1.235), (1.000, 0.931, 0.895, 1.201)],
]  # fmt: skip


def frozen(name, target=1.25):
    section, circle = note_section(name), note_circle(name)
    strength = governing_strength(section, circle)
    multiplier = adjust(section, target, strength, circle=circle).multiplier
    return layer_sums(with_strength(section, strength, multiplier), [circle])


@pytest.fixture(scope="module")
def sampled():
    """By section: the states of 3 targets × 5 cases, then of 5 cases as stated, and their tally."""
    found = {}
    for name in NAMES:
        sums = [frozen(name, target) for target in TARGET_SAFETY_FACTORS]
        states = [limit_states(summed, case) for summed in sums for case in CLAY_CASES]
        states = joined(states + [limit_states(sums[0], case, "as_stated") for case in CLAY_CASES])
        found[name] = states, tally(states, Draws(500_000, 955, name), (0.01, 0.024))
    return found


def index(pf):
    return -ndtri(np.asarray(pf))


@pytest.mark.slow
def test_failure_probabilities(sampled):
    for name, expected in PF.items():
        pf = sampled[name][1].pf
        if name == "E":  # so few fail that the two computations' own scatter would use up 0.03
            states = joined([limit_states(frozen(name), case) for case in CLAY_CASES])
            pf = tally(states, Draws(2_000_000, 955, name), (0.01, 0.01)).pf
        assert index(pf[:5]) == pytest.approx(index(np.divide(expected, 100)), abs=0.03), name
    for name, expected in PF_AS_STATED.items():
        pf = sampled[name][1].pf[16 : 16 + len(expected)]
        assert index(pf) == pytest.approx(index(np.divide(expected, 100)), abs=0.03), name


@pytest.mark.slow
def test_target_probabilities(sampled):
    pf = np.array([sampled[name][1].pf.reshape(4, 5)[:, :3] for name in NAMES])
    without_e = np.delete(pf, NAMES.index("E"), axis=0)
    for found, expected in ((pf, (0.90, 1.33, 1.95, 0.74)), (without_e, (1.00, 1.46, 2.12, 0.84))):
        targets = [100 * geometric_mean(found[:, n]) for n in range(4)]
        assert targets == pytest.approx(expected, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("target", range(3))
def test_mean_factors(sampled, target):
    factors = {}
    for name, (states, counted) in sampled.items():
        delta_z = counted.delta_z(PUBLISHED_TARGET_PF[target])
        gamma_s, gamma_r, gamma_model, _ = design_points(states, delta_z)
        own = slice(5 * target, 5 * target + 5)
        required = TARGET_SAFETY_FACTORS[target] / (1 + delta_z[own])
        assert (gamma_s / gamma_r / gamma_model)[own] == pytest.approx(required, rel=1e-6)
        factors[name] = np.column_stack([gamma_s, gamma_r, gamma_model])[own]
    sets = [np.array([factors[name][case] for name in NAMES]) for case in range(3)]
    sets.append(np.array([factors[name] for name in "KLM"]))
    for mean, expected in zip(map(mean_factors, sets), FACTORS[target], strict=True):
        assert (*mean, mean.required_safety_factor) == pytest.approx(expected, abs=0.005)


def test_the_design_point_is_that_of_the_general_form():
    states = limit_states(frozen("N"), CLAY_CASES[4])
    strengths, loads = (size - 1 for size in states.resisting.shape[1:])

    def z(**x):
        model, *rest = np.broadcast_arrays(*x.values())
        one = np.ones_like(model)
        v, u = np.array([one, *rest[:strengths]]), np.array([one, *rest[strengths:]])
        resisting = np.einsum("v...,vu,u...->...", v, states.resisting[0], u)
        return (1 + MODEL_ERROR_CV * model) * resisting / np.dot(states.driving[0], u) - 0.7

    variables = {f"x{n}": Normal(mean=0, std=1) for n in range(1 + strengths + loads)}
    general, ours = form(z, variables, search="local"), design_points(states, -0.3)
    assert ours.beta[0] == pytest.approx(general.beta, abs=1e-5)
    model = 1 + MODEL_ERROR_CV * general.design_point["x0"]
    assert ours.gamma_model[0] == pytest.approx(model, abs=1e-4)


def test_layer_sums_predict_what_slicing_again_gives():
    section = section_from_mapping(printed("N") | {"seismic_coefficient": 0.05})
    circle = [note_circle("N")]
    sums = layer_sums(section, circle)
    changed = {
        n: replace(
            section,
            layers=tuple(
                replace(
                    x, wet_weight=x.wet_weight * 1.01, saturated_weight=x.saturated_weight * 1.01
                )
                if x is layer
                else x
                for x in section.layers
            ),
        )
        for n, layer in enumerate(section.layers)
        if layer.role != "void"
    }
    changed[-2] = replace(section, surcharges=(replace(section.surcharges[0], pressure=20.2),))
    changed[-1] = replace(section, water=tuple((x, 1.01 * y) for x, y in section.water))
    for load, other in changed.items():
        again = layer_sums(other, circle)
        close = {"rel": 0.02, "abs": 0.005}
        assert again.driving - sums.driving == pytest.approx(
            0.01 * sums.driving_change[:, load], **close
        )
        friction = 0.01 * sums.friction_change[..., load]
        assert again.friction - sums.friction == pytest.approx(friction, **close)


def test_a_circle_has_the_same_samples_alone_and_among_others():
    section, draws = note_section("J"), Draws(5_000, 1, "J")
    circles = [note_circle("J"), Circle(-5, 12, 26.91, "left")]
    alone, together = (
        np.hstack(list(margins(limit_states(layer_sums(section, some), CLAY_CASES[1]), draws)))
        for some in (circles[1:], circles)
    )
    assert together.shape == (2, 5_000)
    assert together[1] == pytest.approx(alone[0], abs=1e-12)


@pytest.mark.parametrize("pf", [1e-9, 0.0108, 0.49])
def test_the_kept_tail_is_that_of_a_full_sort(pf):
    states, draws = limit_states(frozen("B"), CLAY_CASES[2]), Draws(30_001, 7, "B")
    z = np.sort(np.hstack(list(margins(states, draws)))[0])
    counted, j = tally(states, draws, (pf, pf)), max(round(pf * z.size), 1)
    assert counted.failures[0] == (z < 0).sum()
    assert counted.delta_z(pf)[0] == pytest.approx(z[j - 1 : j + 1].mean(), abs=1e-7)
    assert not counted.covers(0.2)


def test_variance_reduction_runs_from_one_to_the_long_average():
    found = variance_reduction(np.array([0, 1e-9, 1.25, 1e4]), 1.25)
    assert found == pytest.approx([1, 1, np.sqrt(2 / np.e), np.sqrt(2 * 1.25 / 1e4)], rel=1e-4)


@pytest.mark.parametrize(("name", "strength"), [("E", "clay"), ("G", "clay"), ("L", "friction")])
def test_the_adjusted_section_has_the_target_as_its_minimum(name, strength):
    section = note_section(name)
    adjusted = with_strength(section, strength, adjust(section, 1.25, strength).multiplier)
    assert critical_circle(adjusted).safety_factor == pytest.approx(1.25, abs=5e-4)


def test_a_section_can_be_adjusted_to_the_2007_factors():
    section = note_section("N")
    multiplier = adjust(section, 1.0, "clay", material_factors=True).multiplier
    adjusted = with_strength(section, "clay", multiplier)
    assert material_factor_check(adjusted).safety_factor == pytest.approx(1, abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ((soil(0, phi=28), soil(-15, c0=20)), "does not depend on the clay's cohesion"),
        ((soil(-15, c0=5, phi=45, role="native_clay"),), "even without the clay's cohesion"),
    ],
)
def test_a_target_that_no_multiplier_gives_is_refused(layers, message):
    with pytest.raises(SectionError, match=message):
        adjust(section_from_mapping(slope(*layers)), 1.25, "clay")
