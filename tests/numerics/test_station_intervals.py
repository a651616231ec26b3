from functools import partial

import numpy as np
import pytest
from scipy import stats

from benchmarks.station_coverage import WAVES, WINDS, coverage, estimate, figures
from portcal.numerics.station_intervals import _PARENT_FAMILIES, _records_like, intervals

ANNUAL = partial(figures, 1.0)


def pressures(years):
    return WINDS[0].record(years, np.random.default_rng(4))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("climate", "years"), [(WINDS[0], 30), (WAVES[5], 20)], ids=["wind", "wave"]
)
def test_coverage_is_near_ninety_percent(climate, years):
    held = coverage(climate, years, records=200, resamples=60).long_run
    assert held.min() >= 80 and held.max() <= 97


@pytest.mark.parametrize("family", sum(_PARENT_FAMILIES.values(), ()))
def test_look_alikes_have_the_records_l_moments(family):
    record = np.sort(pressures(60))
    alike = _records_like(record, family, 20, np.random.default_rng(0))[:, 0]
    ratios = stats.lmoment(alike, [1, 2, 3], axis=1).T / stats.lmoment(record, [1, 2, 3])
    assert ratios == pytest.approx(1, abs=0.005)


def test_a_storm_far_above_the_rest_leaves_room_above_the_estimate():
    peaks = 4 + stats.expon.ppf((np.arange(150) + 0.5) / 150, scale=0.9)
    peaks[-2:] = 11, 13
    high = intervals(peaks, partial(figures, 7.5), "storms", resamples=100).high
    assert (high > 1.1 * estimate(peaks, 20)).all()


def test_order_and_unit_do_not_matter():
    pascals = np.array(intervals(pressures(30), ANNUAL, "annual_maxima"))
    kilopascals = np.array(intervals(pressures(30)[::-1] / 1e3, ANNUAL, "annual_maxima"))
    assert kilopascals * [1, 1e3, 1e3, 1e3] == pytest.approx(pascals)


def test_a_longer_record_is_surer():
    short, long = (intervals(pressures(years), ANNUAL, "annual_maxima") for years in (15, 200))
    assert (long.high / long.low < short.high / short.low).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", _PARENT_FAMILIES)
@pytest.mark.parametrize("peaks", [[5] * 9 + [50], [1] + [5] * 9, [4, 5] * 6])
def test_an_odd_series_still_gets_an_interval_around_its_estimate(peaks, kind):
    low, high = intervals(peaks, ANNUAL, kind)
    own = estimate(np.array(peaks), len(peaks))
    assert (low < own).all() and (own < high).all()


@pytest.mark.filterwarnings("error")
def test_a_period_too_short_for_a_return_value_has_no_interval():
    ends = intervals(pressures(12), partial(figures, 0.08), "storms")
    assert np.isnan(ends).tolist() == [[False, True, False, False]] * 2
