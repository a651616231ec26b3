import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from portcal.numerics import resampling


@given(st.integers(0, 2**32), st.integers(1, 300), st.integers(1, 12), st.floats(0.02, 2))
def test_largest_equals_sorting_the_repeated_values(seed, events, peaks, mean_count):
    generator = np.random.default_rng(seed)
    values = generator.integers(1, 50, events).astype(float)  # with ties
    groups, counts = generator.integers(9, size=events), generator.poisson(mean_count, (5, 9))
    found = np.append(values, np.nan)[resampling.largest(values, groups, counts, peaks)]
    for row, count in zip(found, counts, strict=True):
        ranked = np.sort(np.repeat(values, count[groups]))[::-1]
        np.testing.assert_array_equal(row, np.append(ranked, np.full(peaks, np.nan))[:peaks])


def test_replicates_start_with_the_record_and_keep_its_length():
    resampled = resampling.bootstrap_years(30, 50, seed=1)
    shuffled = resampling.permuted_years(30, 12, 50, seed=1)
    assert resampled[0].tolist() == [1] * 30
    assert shuffled[0].tolist() == [1] * 12 + [0] * 18
    assert (set(resampled.sum(axis=1)), set(shuffled.sum(axis=1))) == ({30}, {12})
    assert len(np.unique(resampled, axis=0)) == len(np.unique(shuffled, axis=0)) == 51


def test_interval_takes_the_spread_of_the_resamples_but_not_their_bias():
    values = np.append(3.0, 2.0 * np.exp([-0.1, 0.1] * 50))
    assert resampling.interval(values) == pytest.approx(3 * np.exp([-0.1645, 0.1645]))
    assert resampling.interval(values, 2) == pytest.approx(3 * np.exp([-0.1645, 0.329]))


@pytest.mark.parametrize(
    "values", [[1.0], [np.nan, 1.0, 2.0], [1.0] + [1.0, 2.0] * 9 + [np.nan] * 2]
)
def test_no_interval_without_an_estimate_and_enough_resamples(values):
    assert np.isnan(resampling.interval(np.array(values))).all()


def test_chance_keeps_its_level_when_two_statistics_are_tried():
    generator = np.random.default_rng(1)
    chances = [resampling.chance(*generator.normal(size=(2, 200))) for _ in range(3000)]
    assert np.mean(np.array(chances) <= 0.1) == pytest.approx(0.1, abs=0.02)


def test_ties_and_failed_shuffles_count_against_the_record():
    assert resampling.chance(np.array([9.0, 1, 2, 3])) == 0.25
    assert resampling.chance(np.array([9.0, 9, np.nan, 3])) == 0.75
