import math
from dataclasses import replace

import numpy as np
import pytest
import scipy
from scipy.special import ndtr, ndtri

from portcal.numerics import reliability
from portcal.numerics.calibration import (
    BasicVariable,
    CalibrationError,
    DesignParameter,
    Factor,
    Problem,
    array_form,
    assess,
    calibrate,
    check_by_sampling,
)
from portcal.numerics.calibration.marginals import LAWS, from_moments
from tests.numerics.calibration.files import CAISSON, SIMPLE, edited, problem

CASES = "[[case]]\nV = 0.2\nweight = 3\n[[case]]\nV = 0.4\n"
WEIGHTS = np.array([0.75, 0.25])
VARIANCE_R, VARIANCE_S = np.log1p(0.1**2), np.log1p(np.array([0.2, 0.4]) ** 2)
SIGMA = np.sqrt(VARIANCE_R + VARIANCE_S)


def exact_beta(gamma_s):
    return (np.log(gamma_s / 0.9) + (VARIANCE_S - VARIANCE_R) / 2) / SIGMA


def standard(limit_state, names="xy", **changes):
    """Standard normals, and a rule whose design is the factor."""
    stated = {
        "limit_state": limit_state,
        "design_rule": "z - gamma",
        "design_parameter": DesignParameter("z", 0.1, 12),
        "variables": dict.fromkeys(names, reliability.Normal(0, 1)),
        "factors": {"gamma": Factor(4, free=True)},
        "target_beta": 3,
    }
    return Problem(**stated | changes)


def test_least_squares_meets_the_closed_form():
    result = calibrate(problem(SIMPLE + CASES))
    log_gamma = (WEIGHTS @ ((3 - exact_beta(1)) / SIGMA)) / (WEIGHTS @ SIGMA**-2)
    gamma, beta = math.exp(log_gamma), exact_beta(math.exp(log_gamma))
    assert result.factors == pytest.approx({"gamma_r": 0.9, "gamma_s": gamma}, rel=1e-5)
    assert result.before.beta == pytest.approx(exact_beta(1.5))
    assert result.after.design == pytest.approx([2 * gamma / 0.9] * 2, rel=1e-5)
    assert result.after.mean_beta == pytest.approx(WEIGHTS @ beta, rel=1e-5)
    assert result.after.scatter == pytest.approx(math.sqrt(WEIGHTS @ (beta - 3) ** 2))
    assert result.after.alpha["S"] == pytest.approx(-np.sqrt(VARIANCE_S) / SIGMA, abs=1e-5)
    per_log = WEIGHTS @ (1 / SIGMA)
    expected = {"gamma_r": -per_log / 0.9, "gamma_s": per_log / gamma}
    assert result.beta_per_factor == pytest.approx(expected, rel=1e-4)


def test_the_existing_target_is_the_index_of_the_geometric_mean_probability():
    stated = problem(edited(SIMPLE, {"target_beta = 3": 'target_beta = "existing"'}) + CASES)
    target = -ndtri(np.prod(ndtr(-exact_beta(1.5)) ** WEIGHTS))
    assert calibrate(stated).target_beta == pytest.approx(target)
    rounded = assess(stated, {"gamma_s": 2})
    assert (rounded.target_beta, *rounded.beta) == pytest.approx((target, *exact_beta(2)))


def test_design_points_give_the_weighted_mean_factor():
    result = calibrate(problem('method = "design_point"' + SIMPLE + CASES))
    by_case = np.exp(3 * VARIANCE_S / SIGMA - VARIANCE_S / 2)
    assert result.factors["S"] == pytest.approx(WEIGHTS @ by_case, rel=1e-4)
    assert result.after.beta == pytest.approx([3, 3], abs=1e-5)
    assert result.before.beta == pytest.approx(exact_beta(1.5))
    ratio = result.factors["S"] / result.factors["R"]
    assert result.with_mean_factors.beta == pytest.approx(exact_beta(0.9 * ratio))


@pytest.mark.parametrize("method", ["least_squares", "design_point"])
def test_a_parameter_may_be_safer_when_smaller(method):
    stated = standard("10 - z - x", "x", method=method)
    assert calibrate(stated).after.design == pytest.approx([7])


@pytest.mark.parametrize(
    "limit_state",
    [
        lambda z, R, S: math.log(z * R / S),
        lambda z, R, S: z * R - np.sum([S / 2, S / 2]),
        lambda z, R, S: min(z * R - S, 100 * z),
        lambda **named: (named["z"] * named["R"] - named["S"]).clip(-1e9, 1e9),
    ],
)
def test_python_functions_that_take_only_numbers_or_only_arrays(limit_state):
    stated = replace(problem(SIMPLE + CASES), limit_state=limit_state)
    assert assess(stated).beta == pytest.approx(exact_beta(1.5))


@pytest.mark.parametrize("root", [np.sqrt, np.ma.sqrt])
def test_a_margin_that_is_undefined_is_never_taken_for_a_number(root):
    stated = standard("z - x", "x", design_rule=lambda z, gamma: root(z - 1) - gamma / 2)
    with pytest.raises(CalibrationError, match=r"design_rule is undefined at z = 0\.1"):
        assess(stated)


@pytest.mark.parametrize("law", LAWS)
def test_each_law_has_the_moments_that_it_was_given(law):
    mean, std = np.array([2.0, 5.0, 3.0]), np.array([0.2, 1.5, 0.0])
    nodes, weights = np.polynomial.hermite_e.hermegauss(120)
    values = from_moments(LAWS[law], mean, std).from_normal(nodes[:, None], np.arange(3))
    weights /= weights.sum()
    assert weights @ values == pytest.approx(mean)
    assert np.sqrt(weights @ (values - mean) ** 2) == pytest.approx(std, abs=1e-6)
    assert (np.diff(values[:, 0]) >= 0).all()


@pytest.mark.parametrize("seed", range(4))
def test_all_cases_at_once_agree_with_form_case_by_case(seed):
    generator = np.random.default_rng(seed)
    kinds = generator.choice(["Normal", "Lognormal", "Gumbel", "Weibull"], 4)
    laws = dict(zip("abcd", kinds, strict=True))
    cv = dict(zip("abcd", generator.uniform(0.03, 0.22, (4, 6)), strict=True))
    correlation = {("c", "d"): 0.5, ("a", "c"): -0.2} if seed % 2 else {}
    found = assess(
        Problem(
            limit_state="z * a * b - c**2 - d",
            design_rule="z * a * b - margin * (c + d)",
            design_parameter=DesignParameter("z", 0.1, 50),
            variables={n: BasicVariable(laws[n].lower(), mean=1, cv=cv[n]) for n in laws},
            constants={"margin": np.linspace(0.7, 3, 6)},
            correlation=correlation,
            target_beta=3,
        )
    )
    assert found.beta[0] < 0 < found.beta[-1]
    for case, z in enumerate(found.design):
        variables = {n: getattr(reliability, laws[n])(1, cv[n][case]) for n in laws}
        alone = reliability.form(
            lambda a, b, c, d, z=z: z * a * b - c**2 - d, variables, correlation or None
        )
        assert found.beta[case] == pytest.approx(alone.beta, abs=1e-4)
        for name in laws:
            assert found.alpha[name][case] == pytest.approx(alone.alpha[name], abs=0.005)
            point = found.design_point[name][case]
            assert point == pytest.approx(alone.design_point[name], abs=0.005)


@pytest.mark.parametrize("method", ["least_squares", "design_point"])
@pytest.mark.parametrize(
    "modes", ["min(z - x, 10 * (z - 2 * y))", lambda z, x, y: np.minimum(z - x, 10 * (z - 2 * y))]
)
def test_the_nearer_mode_governs_though_the_other_is_met_first(method, modes):
    assert calibrate(standard(modes, method=method)).after.design == pytest.approx([6], abs=1e-4)


def test_a_mode_that_is_barely_nearer_and_in_other_units_is_found():
    # The second mode fails where (c + d + e) / √3 is 3.99, and no probe comes near that.
    modes = "min(z - a - 0 * b, 1e6 * (exp(z - 0.01 - (c + d + e) / sqrt(3)) - 1))"
    assert assess(standard(modes, "abcde")).beta == pytest.approx([3.99])


def test_a_saddle_is_left():
    # The ray along x meets the surface at 4, but the nearest point has y² = 6 and x = 1.
    assert assess(standard("z - x - y**2 / 2")).beta == pytest.approx([math.sqrt(7)])


def test_a_case_without_a_gradient_at_the_medians_goes_to_the_full_search(monkeypatch):
    stated = standard("z - max(x, floor)", "x", constants={"floor": [-5, 1, -5]})
    assert assess(stated).beta == pytest.approx([4, 4, 4])
    monkeypatch.setattr(array_form, "_MOST_FULL_SEARCHES", 0)
    with pytest.raises(CalibrationError, match="slow search"):
        assess(stated)


def test_a_minimum_on_a_corner_is_found():
    # β rises with the design until the second mode takes over, and never reaches the target.
    stated = standard("min(z - x, 9 - z - y)", target_beta=5)
    assert calibrate(stated).factors["gamma"] == pytest.approx(4.5, abs=1e-3)


def test_the_answer_does_not_depend_on_the_start():
    starts = (edited(CAISSON, {"value = 1.1": f"value = {start}"}) for start in (0.3, 3))
    low, high = (calibrate(problem(text)).factors for text in starts)
    assert low == pytest.approx(high, rel=1e-5)


def test_sampling_says_where_form_is_off():
    stated = standard("z - x - bend * y**2", constants={"bend": [0, 0.1]})
    by_name = {case.name: case for case in check_by_sampling(stated, assess(stated))}
    exact, _ = scipy.integrate.quad(lambda y: ndtr(0.1 * y**2 - 4) * np.exp(-y * y / 2), -12, 12)
    flat, bent = by_name["Case 1"], by_name["Case 2"]
    assert (flat.is_off, bent.is_off) == (False, True)
    assert flat.beta_sampled == pytest.approx(4, abs=3 * flat.standard_error)
    assert bent.beta_sampled == pytest.approx(-ndtri(exact / math.sqrt(2 * math.pi)), abs=0.03)


def test_a_case_that_cannot_be_sampled_says_why():
    stated = standard("z - x + 0.01 * sqrt(y + 2)")
    (case,) = check_by_sampling(stated, assess(stated))
    assert case.beta_sampled is None
    assert "undefined" in case.cause


def test_factors_that_are_nearly_alike_draw_a_warning():
    stated = standard(
        "z - x",
        "x",
        design_rule="z - share * a - (1 - share) * b",
        factors={"a": Factor(1, free=True), "b": Factor(2, free=True)},
        constants={"share": [0.5, 0.502]},
    )
    result = calibrate(stated)
    assert result.factors == pytest.approx({"a": 3, "b": 3}, abs=1e-3)
    assert [found.details for found in result.diagnostics] == [{"factors": "a and b"}]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"limit_state": lambda z, xx: z}, "takes `xx`, which is not known; the nearest is `x`"),
        ({"limit_state": lambda z, x: z > x}, "must return a margin"),
        ({"constants": {"a": [1, 2], "b": [1, 2, 3]}}, r"a has the shape \(2,\), b has"),
        ({"weights": [1, -1]}, "weights must be"),
        ({"variables": {"x": 3.0}}, "x must be a BasicVariable"),
    ],
)
def test_mistakes_in_python_are_named(changes, message):
    with pytest.raises(CalibrationError, match=message):
        calibrate(standard(**{"limit_state": "z - x"} | changes))
