import numpy as np
import pytest
from scipy import stats

from benchmarks.reliability_cases import CASES, TRUE_PF
from portcal.numerics.reliability import (
    ConvergenceError,
    Frechet,
    Lognormal,
    Normal,
    subset_simulation,
)

PLANE = {"x": Normal(0, 1), "y": Normal(0, 1)}


@pytest.mark.slow
@pytest.mark.parametrize("name", TRUE_PF)
def test_published_probabilities_are_met_within_the_stated_error(name):
    result = subset_simulation(CASES[name].limit_state, CASES[name].variables, seed=1)
    assert result.standard_error < 0.06 * result.pf
    assert result.pf == pytest.approx(TRUE_PF[name], abs=3 * result.standard_error)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["RP28", "RP107"])
def test_the_stated_error_covers_the_truth_over_many_seeds(name):
    problem = CASES[name].limit_state, CASES[name].variables
    results = [subset_simulation(*problem, samples=10_000, seed=seed) for seed in range(200)]
    pf, error, bound = np.array([(r.pf, r.standard_error, r.upper_bound) for r in results]).T
    assert pf.mean() == pytest.approx(TRUE_PF[name], abs=3 * pf.std() / np.sqrt(200))
    assert np.sqrt(np.mean(error**2)) == pytest.approx(pf.std(), rel=0.15)
    # 95 % of 200, less three binomial standard deviations
    assert np.mean(np.abs(pf - TRUE_PF[name]) < 1.96 * error) > 0.904
    assert np.mean(bound > TRUE_PF[name]) > 0.904


@pytest.mark.parametrize(
    ("limit_state", "options", "pf"),
    [
        (lambda x, y: np.maximum(3 - x, 3 - y), {}, stats.norm.sf(3) ** 2),
        (lambda x: np.floor(4 - x), {}, stats.norm.sf(4)),
        (lambda x: np.minimum(4 - x, 2), {}, stats.norm.sf(4)),
        (lambda x: np.sqrt(4 - x), {"undefined": "fail"}, stats.norm.sf(4)),
        (lambda x: 2 - np.sqrt(x), {"undefined": "safe"}, stats.norm.sf(4)),
        (lambda x: 8 - x, {}, stats.norm.sf(8)),
        (lambda x: x - 1, {}, stats.norm.cdf(1)),
        (lambda x: x - 9, {}, 1),
    ],
)
def test_corners_steps_and_undefined_regions(limit_state, options, pf):
    result = subset_simulation(limit_state, PLANE, samples=30_000, seed=2, **options)
    assert 0 < result.standard_error < 0.2 * pf
    assert abs(result.pf - pf) < 3 * result.standard_error


def test_a_heavy_tailed_load_is_not_hidden_by_the_resistance():
    """g falls fastest as r does, yet nearly all failures come from s."""
    r, s = Normal(30, 4), Frechet(1, 0.3)
    z = np.linspace(0, 10, 10_001)
    pf = np.trapezoid(stats.norm.pdf(z) * stats.norm.cdf(s.from_normal(z), 30, 4), z)
    result = subset_simulation(lambda r, s: r - s, {"r": r, "s": s}, seed=1)
    assert result.standard_error < 0.1 * pf
    assert abs(result.pf - pf) < 3 * result.standard_error


def test_correlation_and_the_seed():
    variables = {"r": Lognormal(10, 5), "s": Lognormal(1, 0.5)}

    def run(seed):
        options = {"samples": 10_000, "seed": seed, "correlation_space": "normal"}
        return subset_simulation(lambda r, s: r - s, variables, 0.5, **options)

    pf = stats.norm.sf(np.log(10) / np.sqrt(np.log(1.25)))
    assert abs(run(1).pf - pf) < 3 * run(1).standard_error
    assert run(1) == run(1) != run(2)


@pytest.mark.parametrize(
    ("limit_state", "message"),
    [
        (lambda x: 1 + x**2, "did not"),
        (lambda x: np.maximum(x, 0), "flat at 0"),
        (lambda x: np.where(x > 6, -1, 1), "flat at 1"),
        (lambda x: 9 - x, "too few independent"),
    ],
)
def test_nothing_unconverged_is_returned(limit_state, message):
    with pytest.raises(ConvergenceError, match=message):
        subset_simulation(limit_state, PLANE, samples=2000, seed=1)


def test_faulty_arguments_are_named():
    with pytest.raises(ValueError, match="at least 1,000"):
        subset_simulation(lambda x: 3 - x, PLANE, samples=100)
    with pytest.raises(ValueError, match=r"undefined \(NaN\)"):
        subset_simulation(lambda x: np.sqrt(5 - x), PLANE, samples=5000, seed=1)
