import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import special, stats

from portcal.numerics.reliability import (
    Gumbel,
    Lognormal,
    Normal,
    ScipyLaw,
    form,
    importance_sampling,
    monte_carlo,
    sorm,
)

Z = np.array([0.5, 3.9, 4.1, 5.7, 7, 8, 8.5, 12, 20, 35])
Q = special.ndtr(-Z)


class Rayleigh(stats.rv_continuous):
    """With these methods alone, scipy's own upper tail is infinite from 8.3."""

    def _pdf(self, x):
        return x * np.exp(-(x**2) / 2)

    def _cdf(self, x):
        return 1 - np.exp(-(x**2) / 2)

    def _ppf(self, q):
        return np.sqrt(-2 * np.log(1 - q))


@pytest.mark.parametrize(
    ("law", "side", "exact"),
    [
        (stats.norm(3, 2), -1, 3 - 2 * Z),
        (stats.Normal(mu=3, sigma=2), 1, 3 + 2 * Z),
        (stats.exp(stats.Normal()), -1, np.exp(-Z)),
        (stats.Mixture([stats.Normal(), stats.Normal()]), 1, Z),
        (stats.gamma(3), 1, special.gammainccinv(3, Q)),
        (stats.gamma(3), -1, special.gammaincinv(3, Q)),
        (stats.pareto(3), 1, Q ** (-1 / 3)),
        (stats.genextreme(-0.1), 1, 10 * ((-np.log1p(-Q)) ** -0.1 - 1)),
        # scipy's own quantiles of these lose their digits
        (Rayleigh(a=0)(), 1, np.sqrt(-2 * np.log(Q))),
        (Rayleigh(a=0), -1, np.sqrt(-2 * np.log1p(-Q))),
        (stats.mielke(1, 4), 1, np.expm1(-4 * np.log1p(-Q)) ** -0.25),
        (stats.foldnorm(0), 1, -special.ndtri(Q / 2)),
    ],
)
def test_the_far_tails_are_exact(law, side, exact):
    assert ScipyLaw(law).from_normal(side * Z) == pytest.approx(exact, rel=1e-7, abs=0)


def test_a_tail_that_ends_is_exact_to_rounding():
    values = ScipyLaw(stats.triang(0.5)).from_normal(Z)
    assert values == pytest.approx(1 - np.sqrt(Q / 2), rel=0, abs=1e-11)


@pytest.mark.parametrize("beta", [2, 8, 12, 25])
def test_form_far_out(beta):
    limit = math.sqrt(-2 * special.log_ndtr(-beta))
    assert form(lambda x: limit - x, {"x": Rayleigh(a=0)}).beta == pytest.approx(beta, abs=1e-5)


@pytest.mark.parametrize("resistance", [6, 40, 400])
def test_nataf_correlation_as_for_the_built_in_laws(resistance):
    laws = {"r": stats.lognorm(0.2, scale=resistance), "s": stats.gumbel_r(2, 0.5)}
    ours = {
        "r": Lognormal(laws["r"].mean(), laws["r"].std()),
        "s": Gumbel(laws["s"].mean(), laws["s"].std()),
    }
    given, known = (sorm(lambda r, s: r - s, variables, -0.4) for variables in (laws, ours))
    assert given.beta == pytest.approx(known.beta, abs=1e-6)


def test_nataf_correlation_with_a_tail_from_the_density():
    laws = {"x": Rayleigh(a=0), "y": Normal(0, 1)}
    known = laws | {"x": stats.rayleigh()}
    given, exact = (sorm(lambda x, y: 18 - x - y, variables, 0.5) for variables in (laws, known))
    assert exact.beta > 9
    assert given.beta == pytest.approx(exact.beta, abs=1e-5)


@pytest.mark.parametrize("law", [stats.gamma(3), stats.Uniform(a=0, b=7), stats.cauchy()])
@pytest.mark.parametrize("method", [monte_carlo, importance_sampling])
def test_sampling(method, law):
    result = method(lambda x: 6 - x, {"x": law}, samples=20_000, seed=1)
    assert result.pf == pytest.approx(1 - law.cdf(6), abs=3.5 * result.standard_error)


@pytest.mark.parametrize(
    ("law", "message"), [(stats.cauchy(), "no finite variance"), (stats.t(2.02), "too heavy")]
)
def test_a_heavy_tail_can_be_correlated_in_normal_space_only(law, message):
    problem = (lambda x, y: law.isf(1e-4) - x + 0 * y, {"x": law, "y": Normal(0, 1)}, 0.1)
    with pytest.raises(ValueError, match=f"distribution of x .*{message}"):
        form(*problem)
    assert form(*problem, correlation_space="normal").pf == pytest.approx(1e-4, rel=1e-4)


@pytest.mark.slow
def test_a_tail_that_cannot_be_computed_is_not_guessed():
    periodic = ScipyLaw(stats.vonmises(4))  # its density has no finite integral
    assert np.isnan(periodic.from_normal(np.array([9.0]))).all()


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.poisson(3), "continuous"),
        (stats.rv_discrete(values=([0, 1], [0.5, 0.5])), "continuous"),
        (stats.multivariate_normal([0, 0]), "one variable"),
        (stats.gamma, "needs its parameters"),
        (stats.Normal, "needs its parameters"),
        (stats.gamma(-1), "outside their range"),
        (stats.norm(0, 0), "outside their range"),
        (stats.norm(math.nan), "outside their range"),
        (stats.norm([1, 2]), "arrays"),
    ],
)
def test_an_unusable_law_is_refused_by_name(law, message):
    with pytest.raises(ValueError, match=f"load: .*{message}"):
        form(lambda load: 9 - load, {"load": law})


def test_a_used_law_can_go_to_a_worker():
    variable = ScipyLaw(stats.foldnorm(0))
    far = variable.quantile(1 - 1e-14)
    assert pickle.loads(pickle.dumps(variable)).quantile(1 - 1e-14) == far


@pytest.mark.slow
def test_scipy_stats_is_not_imported_unless_used():
    program = """
import sys
from portcal.numerics.reliability import *
variables = {"x": Gumbel(1, 0.2), "y": Frechet(1, 0.1)}
members = lambda x, y: 3 - x - y, lambda x: 2 - x
sorm(members[0], variables, 0.3)
system_form(Parallel(*members), variables)
subset_simulation(Series(*members), variables, samples=2000, seed=1)
assert "scipy.stats" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
