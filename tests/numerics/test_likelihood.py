import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from portcal.numerics.likelihood import LikelihoodFit, NoFitError, fit_gev, fit_gumbel, fit_pareto

# Annual maximum sea levels in metres, 1923-1987, from Coles (2001), chapter 3.
PORT_PIRIE = np.fromstring(
    """
    4.03 3.83 3.65 3.88 4.01 4.08 4.18 3.80 4.36 3.96 3.98 4.69 3.85 3.96 3.85 3.93 3.75 3.63 3.57
    4.25 3.97 4.05 4.24 4.22 3.73 4.37 4.06 3.71 3.96 4.06 4.55 3.79 3.89 4.11 3.85 3.86 3.86 4.21
    4.01 4.11 4.24 3.96 4.21 3.74 3.85 3.88 3.66 4.11 3.71 4.18 3.90 3.78 3.91 3.72 4.00 3.66 3.62
    4.33 4.55 3.75 4.08 3.90 3.88 3.94 4.33
    """,
    sep=" ",
)


def fit_storms(peaks, unit=1.0):
    return fit_pareto(peaks, 3.5 * unit, record_years=20)


def test_port_pirie_gives_the_fits_of_coles():
    gev, gumbel = fit_gev(PORT_PIRIE), fit_gumbel(PORT_PIRIE)
    assert (gev.location, gev.scale, gev.shape) == pytest.approx(
        (3.87475, 0.19804, -0.05009), abs=5e-5
    )
    assert gev.log_likelihood == pytest.approx(4.339058, abs=1e-6)
    assert gev.standard_errors == pytest.approx((0.02793, 0.02025, 0.09826), abs=5e-5)
    assert gev.return_value([10, 100]) == pytest.approx([4.30, 4.69], abs=0.005)
    assert (gumbel.location, gumbel.scale) == pytest.approx((3.8694, 0.1949), abs=1e-4)
    assert gumbel.log_likelihood == pytest.approx(4.2177, abs=1e-4)


def test_every_benchmark_case_is_met(shared):
    cases = json.loads((shared / "published/benchmarks/extremes.json").read_text())["cases"]
    assert cases
    for case in cases:
        printed, gev = case["published"][0], fit_gev(case["values"])
        assert gev.standard_errors == pytest.approx(printed["standard_errors"], rel=1e-3)
        assert gev.log_likelihood == pytest.approx(printed["log_likelihood"], abs=1e-5)
        for fit in (gev, fit_gumbel(case["values"])):
            peer = case["peer_check"][fit.law]
            expected = [
                peer["mu"],
                peer["sigma"],
                peer.get("xi", 0),
                *peer["return_levels"].values(),
            ]
            ours = [fit.location, fit.scale, fit.shape, *fit.return_value([10, 50, 100])]
            assert ours == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("unit", [1e3, 1e-6, 1e9])
def test_the_unit_does_not_matter(unit):
    pairs = [(fit(PORT_PIRIE), fit(PORT_PIRIE * unit)) for fit in (fit_gev, fit_gumbel)]
    pairs.append((fit_storms(PORT_PIRIE), fit_storms(PORT_PIRIE * unit, unit)))
    for metres, other in pairs:
        assert other.shape == pytest.approx(metres.shape, abs=1e-6)
        assert other.return_value(100) / unit == pytest.approx(metres.return_value(100), rel=1e-6)


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.3])
@pytest.mark.parametrize("decimals", [0, 6], ids=["tied", "distinct"])
def test_fits_are_at_least_as_likely_as_scipys(shape, decimals):
    maxima = stats.genextreme.rvs(-shape, 20, 3, 60, random_state=1).round(decimals)
    gev = fit_gev(maxima)
    assert gev.log_likelihood == pytest.approx(
        -stats.genextreme.nnlf((-gev.shape, gev.location, gev.scale), maxima)
    )
    peer = stats.genextreme.fit(maxima, -shape, loc=20, scale=3)
    assert gev.log_likelihood >= -stats.genextreme.nnlf(peer, maxima) - 1e-8
    assert gev.shape == pytest.approx(-peer[0], abs=1e-3)

    peaks = stats.genpareto.rvs(shape, 4.1, 2, 80, random_state=2).round(decimals)
    pareto = fit_storms(peaks)
    peer = stats.genpareto.fit(peaks, shape, floc=3.5, scale=2)
    assert pareto.log_likelihood >= -stats.genpareto.nnlf(peer, peaks) - 1e-8
    assert (pareto.shape, pareto.scale) == pytest.approx((peer[0], peer[2]), abs=2e-3)
    assert pareto.return_value(50) == pytest.approx(stats.genpareto.isf(1 / 200, *peer), rel=1e-3)


def test_pareto_standard_errors_approach_their_limit():
    fit = fit_storms(stats.genpareto.rvs(0.1, 3.5, 2, 5000, random_state=3))
    limit = np.array([fit.scale * np.sqrt(2 * (1 + fit.shape)), 1 + fit.shape]) / np.sqrt(5000)
    assert fit.standard_errors[1:] == pytest.approx(limit, rel=0.08)


@pytest.mark.parametrize(("law", "shape"), [("gumbel", 0), ("gev", -0.2), ("pareto", 0.1)])
def test_the_lifetime_maximum_matches_its_quantiles(law, shape):
    fit = LikelihoodFit(law, 4, 1, shape, 0, rate=5 if law == "pareto" else 1)
    p = (np.arange(200_000) + 0.5) / 200_000
    maxima = fit.quantile(1 + np.log(p) / 250 if law == "pareto" else p ** (1 / 50))
    assert fit.maximum(50) == pytest.approx((maxima.mean(), maxima.std() / maxima.mean()), rel=2e-3)


def test_a_heavy_tail_has_no_variation():
    mean, cov = LikelihoodFit("gev", 4, 1, 0.6, 0).maximum(50)
    assert np.isfinite(mean) and np.isnan(cov)


@pytest.mark.parametrize("fit", [fit_gev, fit_gumbel, fit_storms])
@pytest.mark.parametrize(
    ("peaks", "reason"), [([4.2] * 30, "constant"), (range(4, 13), "too_few"), ([], "too_few")]
)
def test_a_series_with_no_fit_says_why(fit, peaks, reason):
    with pytest.raises(NoFitError) as refusal:
        fit(list(peaks))
    assert refusal.value.reason == reason


def test_a_likelihood_with_no_maximum_is_no_fit():
    with pytest.raises(NoFitError, match="no maximum"):
        fit_storms([4, 8, 9, 9.5, 9.7, 9.8, 9.9, 10, 10, 10])


@pytest.mark.parametrize("fit", [fit_gev, fit_gumbel, fit_storms])
def test_a_gap_is_refused(fit):
    with pytest.raises(ValueError, match="finite"):
        fit([*PORT_PIRIE, np.nan])


@pytest.mark.filterwarnings("error")
@given(st.lists(st.integers(4, 12) | st.floats(4, 1e4), min_size=10, max_size=30))
def test_any_series_gives_a_sound_fit_or_a_reason(peaks):
    for fit in (fit_gumbel, fit_gev, fit_storms):
        try:
            law = fit(peaks)
        except NoFitError:
            continue
        assert law.scale > 0 and law.shape > -1 and np.isfinite(law.log_likelihood)
        assert law.return_value(100) >= law.return_value(10)
