import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from portcal.numerics import distributions, extremes
from portcal.numerics.extremes import CANDIDATES_WITH_FRECHET, Family, Laws
from portcal.numerics.load_factors import seismic_coefficient

CHECK_GAL = [212, 171, 150, 118, 104, 96, 88, 79, 73, 70, 64, 61, 58, 55, 53, 50, 48, 47, 45, 44]
seeds = st.integers(0, 2**32 - 1)


def law(family, shape, scale, location):
    return Laws(*(np.array(part) for part in (int(family), shape, scale, location, 1.0)))


@pytest.mark.parametrize(
    ("plotting", "rule", "fitted", "maximum"),
    [
        ("weibull", "mean", (0.75, 0.024223, 0.026371, 0.99763), (0.13152, 0.47436)),
        ("gringorten", "mean", (1.0, 0.029946, 0.021590, 0.99428), (0.10902, 0.34965)),
        ("weibull", "noda", (0.85, 0.045296, 0.040800, 0.99444), (0.20356, 0.41407)),
    ],
)
def test_check_series_matches_an_independent_computation(plotting, rule, fitted, maximum):
    best = extremes.fit(seismic_coefficient(CHECK_GAL, rule), plotting)
    assert (best.shape, best.scale, best.location) == pytest.approx(fitted[:3], abs=5e-7)
    assert best.correlation == pytest.approx(fitted[3], abs=5e-6)
    assert extremes.lifetime_maximum(best, 20 / 97, 50) == pytest.approx(maximum, abs=5e-6)


def test_quadrature_errs_on_a_gumbel_law_as_the_note_prints():
    nodes = distributions._quadrature_nodes()
    x = 42.7 + 25.4 * -np.log(-np.log(nodes) / 50)
    middles, weights = (x[1:] + x[:-1]) / 2, np.diff(nodes)
    mean = middles @ weights
    deviation = np.sqrt((middles - mean) ** 2 @ weights)
    exact = extremes.lifetime_maximum(law(Family.GUMBEL, np.nan, 25.4, 42.7), 1, 50)
    assert len(nodes) == 135
    assert abs(mean / exact.mean - 1) == pytest.approx(1.9e-4, abs=1e-5)
    assert abs(deviation / (exact.mean * exact.cov) - 1) == pytest.approx(1.5e-3, abs=1e-4)


@pytest.mark.parametrize(
    ("fitted", "peer"),
    [
        (law(Family.GUMBEL, np.nan, 2.0, 10.0), stats.gumbel_r(10, 2)),
        (law(Family.WEIBULL, 1.25, 2.0, 10.0), stats.weibull_min(1.25, 10, 2)),
        (law(Family.FRECHET, 8.0, 10.0, np.nan), stats.invweibull(8, 0, 10)),
    ],
)
def test_maxima_and_return_values_match_scipy(fitted, peer):
    maxima = peer.ppf(np.random.default_rng(1).random(400_000) ** (1 / 100))
    mean, cov = extremes.lifetime_maximum(fitted, 2, 50)
    assert mean == pytest.approx(maxima.mean(), rel=0.002)
    assert cov == pytest.approx(maxima.std() / maxima.mean(), rel=0.015)
    assert extremes.return_value(fitted, 2, 50) == pytest.approx(peer.isf(0.01))


@pytest.mark.parametrize("plotting", ["weibull", "gringorten"])
@pytest.mark.parametrize("candidate", CANDIDATES_WITH_FRECHET, ids=lambda candidate: candidate.name)
def test_peaks_on_a_law_give_that_law_back(candidate, plotting):
    is_frechet = candidate.family is Family.FRECHET
    true = law(candidate.family, 5.0 if is_frechet else candidate.shape, 3.0, 7.0)
    peaks = extremes.quantile(true, extremes.plotting_positions(25, candidate, plotting))
    best = extremes.fit(peaks, plotting, CANDIDATES_WITH_FRECHET)
    assert best.family == candidate.family
    assert np.array([best.shape, best.scale, best.correlation]) == pytest.approx(
        np.array([true.shape, 3.0, 1.0]), nan_ok=True
    )


@given(seeds, st.floats(1e-3, 1e3))
def test_order_unit_and_batch_do_not_change_a_fit(seed, unit):
    rng = np.random.default_rng(seed)
    peaks = rng.lognormal(0, 0.5, (3, 20))
    together = extremes.lifetime_maximum(extremes.fit(peaks), 0.2, 50)
    alone = extremes.lifetime_maximum(extremes.fit(rng.permutation(peaks[1]) * unit), 0.2, 50)
    assert (alone.mean / unit, alone.cov) == pytest.approx((together.mean[1], together.cov[1]))


def test_frechet_without_a_variance_is_not_chosen():
    frechet = CANDIDATES_WITH_FRECHET[-1]
    positions = extremes.plotting_positions(30, frechet, "weibull")
    peaks = extremes.quantile(law(Family.FRECHET, 1.5, 1.0, np.nan), positions)
    assert extremes.fit(peaks, candidates=CANDIDATES_WITH_FRECHET).family != Family.FRECHET


@pytest.mark.filterwarnings("error")
def test_what_cannot_be_computed_is_nan():
    constant = extremes.fit([0.1] * 12, candidates=CANDIDATES_WITH_FRECHET)
    assert np.isnan(extremes.lifetime_maximum(constant, 1, 50)).all()
    assert np.isnan(extremes.return_value(extremes.fit(CHECK_GAL), 0.05, 10))


def test_candidates_may_come_in_a_list():
    gumbel, *weibulls = extremes.CANDIDATES
    assert extremes.fit(CHECK_GAL, candidates=[gumbel]).family == Family.GUMBEL
    assert extremes.fit(CHECK_GAL, candidates=weibulls[::-1]).shape == 0.75


def test_every_family_has_a_record():
    assert set(distributions.DISTRIBUTIONS) == set(Family)


@pytest.mark.parametrize(
    "call",
    [
        lambda unknown: extremes.lifetime_maximum(unknown, 1, 50),
        lambda unknown: extremes.return_value(unknown, 1, 50),
        lambda unknown: extremes.fit(CHECK_GAL, candidates=[extremes.Candidate(99, 1, 0.4, 0.2)]),
    ],
)
def test_a_family_without_a_record_gets_no_other_familys_formulas(call):
    with pytest.raises(ValueError, match=r"family must be one of .* not 99"):
        call(law(99, 1.0, 2.0, 10.0))
