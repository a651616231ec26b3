"""Completeness and Gutenberg-Richter fits, on catalogues whose truth is known."""

import numpy as np
import pytest

from portcal.numerics.hazard.recurrence import DEFAULT_B_VALUE, fit_recurrence, observation_period

RATE, B_VALUE = 40.0, 0.95


def complete_catalogue(seed, first=1900, last=2020):
    generator = np.random.default_rng(seed)
    count = generator.poisson(RATE * 10 ** (0.05 * B_VALUE) * (last - first))
    magnitude = 4.95 + generator.exponential(1 / (B_VALUE * np.log(10)), count)
    return generator.uniform(first, last, count), magnitude.round(1).clip(5, 9.4)


def fit(year, magnitude):
    return fit_recurrence(year, magnitude, observation_period(year))


def starts(law):
    return {period.min_magnitude: period.first_year for period in law.periods}


@pytest.mark.parametrize("seed", range(5))
def test_incomplete_early_years_do_not_lower_the_rate(seed):
    year, magnitude = complete_catalogue(seed)
    needed_from = np.select([magnitude < 5.5, magnitude < 6], [1975, 1950], 1900)
    kept = (year >= needed_from) | (np.arange(len(year)) % 5 == 0)
    law = fit(year[kept], magnitude[kept])
    assert starts(law) == pytest.approx({5: 1975, 5.5: 1950, 6: 1900, 6.5: 1900, 7: 1900}, abs=2)
    assert law.annual_rate == pytest.approx(RATE, rel=0.06)
    assert abs(law.b_value - B_VALUE) < 3 * law.b_standard_error < 0.06


def test_a_complete_catalogue_is_used_whole_and_the_standard_error_is_true():
    laws = [fit(*complete_catalogue(seed, 1970)) for seed in range(60)]
    assert np.mean([law.counted.all() for law in laws]) > 0.9
    assert np.mean([law.annual_rate for law in laws]) == pytest.approx(RATE, rel=0.01)
    assert np.std([law.b_value for law in laws]) == pytest.approx(laws[0].b_standard_error, 0.25)


def test_a_class_that_was_never_complete_is_left_out_and_its_rate_extrapolated():
    year, magnitude = complete_catalogue(1)
    kept = (magnitude >= 5.5) | (np.arange(len(year)) % 10 == 0)
    law = fit(year[kept], magnitude[kept])
    assert min(starts(law)) == 5.5
    assert law.annual_rate == pytest.approx(RATE, rel=0.1)


def test_years_without_a_catalogue_are_not_taken_for_quiet_years():
    year, magnitude = complete_catalogue(2, 1980)
    later = fit(np.append(year, 2035.5), np.append(magnitude, 6.0))
    assert later.annual_rate == pytest.approx(fit(year, magnitude).annual_rate, rel=0.002)
    assert later.counted[-1]
    outside = (year < 2000) | (year > 2008)
    assert fit(year[outside], magnitude[outside]).annual_rate == pytest.approx(RATE, rel=0.06)


@pytest.mark.parametrize(("since", "least"), [(2019, 5.8), (2010, 5.5), (2010, 6.8)])
def test_an_end_with_only_the_large_earthquakes_is_not_taken_for_a_quiet_time(since, least):
    year, magnitude = complete_catalogue(2, 1980)
    assert observation_period(year).thin_until is None
    kept = (year < since) | (magnitude >= least)
    assert since - 2 < observation_period(year[kept]).last_year < since + 0.5  # early does no harm
    whole = fit(year[year < since], magnitude[year < since])
    assert fit(year[kept], magnitude[kept]).annual_rate == pytest.approx(whole.annual_rate, 0.02)


def test_few_earthquakes_take_the_default_slope():
    year, magnitude = complete_catalogue(3)
    law = fit(year[:30], magnitude[:30])
    assert (law.b_value, law.b_standard_error) == (DEFAULT_B_VALUE, None)


def test_less_than_a_year_gives_no_rate():
    with pytest.raises(ValueError, match="a year or more"):
        fit(np.array([2020.1, 2020.5]), np.array([5.0, 6.0]))
