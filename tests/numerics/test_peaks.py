import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from portcal.numerics.peaks import annual_maxima, effective_years, storm_peaks

HOURS_A_YEAR = 8766


def days(*dates):
    return np.array(dates, dtype="datetime64[D]")


def hours(offsets):
    return np.datetime64("2000-01-01", "s") + (np.asarray(offsets) * 3600).round().astype(int)


@pytest.mark.parametrize(("observed", "complete"), [(291, False), (292, True)])
def test_a_year_needs_four_fifths_of_its_days(observed, complete):
    dates = np.datetime64("1961-01-01") + np.arange(observed)
    assert annual_maxima(dates, dates, np.ones(observed)).complete.tolist() == [complete]


def test_overlapping_values_count_their_days_once():
    first = days("2000-01-01", "2000-01-15", "2000-02-01", "2002-01-01")
    last = days("2000-01-31", "2000-01-15", "2000-02-29", "2002-12-31")
    annual = annual_maxima(first, last, np.array([10, 12, np.nan, 20]))
    assert annual.years.tolist() == [2000, 2001, 2002]
    assert annual.maxima == pytest.approx([12, np.nan, 20], nan_ok=True)
    assert annual.coverage == pytest.approx([31 / 366, 0, 1])


def test_a_value_may_not_straddle_new_year():
    with pytest.raises(ValueError, match="one calendar year"):
        annual_maxima(days("2000-12-30"), days("2001-01-03"), np.ones(1))


def test_a_storm_survives_a_lull_of_48_hours_but_no_longer():
    heights = np.array([5, 1, 6, 4.5, 4.5, 4])
    assert storm_peaks(hours([0, 10, 48, 97, 98, 300]), heights, 4).tolist() == [2, 3]
    assert storm_peaks(hours(range(6)), heights, 9).tolist() == []


@given(st.lists(st.tuples(st.integers(1, 80), st.integers(0, 8)), min_size=1, max_size=40))
def test_every_exceedance_belongs_to_one_storm(steps):
    gaps, heights = np.array(steps).T
    elapsed = gaps.cumsum()
    storms, previous = [], -np.inf
    for hour, height in zip(elapsed[heights > 4], heights[heights > 4], strict=True):
        storms += [0] * bool(hour - previous > 48)
        storms[-1], previous = max(storms[-1], height), hour
    assert heights[storm_peaks(hours(elapsed), heights, 4)].tolist() == storms


@pytest.mark.parametrize("kept", [1.0, 0.9, 0.5])
def test_gaps_do_not_count(kept):
    valid = np.flatnonzero(np.random.default_rng(0).random(20_000) < kept)
    valid = valid[(valid < 5_000) | (valid > 9_000)]
    assert effective_years(hours(valid)) == pytest.approx(valid.size / HOURS_A_YEAR, rel=1e-3)


def test_the_sampling_interval_may_change():
    offsets = np.concatenate([np.arange(0, 8766, 2), np.arange(8766 * 3, 8766 * 6) / 3])
    assert effective_years(hours(offsets)) == pytest.approx(2, abs=0.005)


@pytest.mark.parametrize("calm_hours", [2, 6])
def test_a_gauge_that_reads_more_often_in_storms_loses_no_time(calm_hours):
    every = np.arange(HOURS_A_YEAR)
    offsets = every[(every % calm_hours == 0) | (every % 240 < 36)]
    assert effective_years(hours(offsets)) == pytest.approx(1, abs=0.001)


def test_two_clocks_over_the_same_days_count_them_once():
    offsets = np.add.outer(np.arange(HOURS_A_YEAR), [0, 1 / 6]).ravel()
    assert effective_years(hours(offsets)) == pytest.approx(1, abs=0.001)


def test_a_jittering_clock_loses_no_time():
    offsets = np.arange(8766) + np.random.default_rng(0).uniform(-0.1, 0.1, 8766)
    assert effective_years(hours(offsets)) == pytest.approx(1, abs=0.001)


def test_times_must_rise():
    assert effective_years(hours([0])) == 0
    assert effective_years(hours([0, 1])) == 2 / HOURS_A_YEAR
    with pytest.raises(ValueError, match="rise"):
        effective_years(hours([0, 1, 1]))
