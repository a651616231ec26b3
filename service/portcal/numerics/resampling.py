"""Bootstrap intervals and permutation tests over the years of a record.

A replicate is a row of counts, one for each year (or other group of events): 0 leaves the year out
and 2 takes it twice. Row 0 of `bootstrap_years` and `permuted_years` is the record as it happened,
so that one pass gives an estimate and its replicates, along the last axis.
"""

import numpy as np

from portcal.numerics.arrays import Floats, Integers

# Replicates that could not be fitted are left out, up to this share.
_FAILED_SHARE = 0.05
_NORMAL_95 = 1.645


def bootstrap_years(years: int, resamples: int, seed: int) -> Integers:
    """Count every year once, then draw as many years with replacement, `resamples` times."""
    draws = np.random.default_rng(seed).multinomial(years, np.full(years, 1 / years), resamples)
    return np.vstack([np.ones(years, dtype=np.int64), draws])


def permuted_years(years: int, early_years: int, shuffles: int, seed: int) -> Integers:
    """Count the first `early_years`, then as many years picked at random, `shuffles` times."""
    early = (np.arange(years) < early_years).astype(np.int64)
    picks = np.random.default_rng(seed).permuted(np.tile(early, (shuffles, 1)), axis=1)
    return np.vstack([early, picks])


def largest(values: Floats, groups: Integers, counts: Integers, peaks: int) -> Integers:
    """Give the indices of the `peaks` largest values of each replicate, largest first.

    Value i occurs `counts[replicate, groups[i]]` times. A replicate with too few is padded with −1.
    """
    depth = 2 * peaks
    while True:
        # Few replicates reach far down the ranking, so it is deepened only as they need.
        depth = min(2 * depth, len(values))
        ranking = np.argpartition(-values, depth - 1)[:depth]
        ranking = ranking[np.lexsort((ranking, -values[ranking]))]
        taken = np.minimum(np.cumsum(counts[:, groups[ranking]], axis=1, dtype=np.int32), peaks)
        if depth == len(values) or taken[:, -1].min() == peaks:
            break
    repeats = np.diff(taken, axis=1, prepend=np.int32(0), append=np.int32(peaks)).ravel()
    used = np.flatnonzero(repeats > 0)  # most of the ranking is not, and repeating is slow
    indices = np.tile(np.append(ranking, -1), len(counts))
    return np.repeat(indices[used], repeats[used]).reshape(len(counts), peaks)


def is_usable(values: Floats) -> bool:
    """Tell whether an estimate and nearly all of its replicates could be computed."""
    failed = np.isnan(values)
    return len(values) > 1 and not failed[0] and bool(failed[1:].mean() <= _FAILED_SHARE)


def interval(values: Floats, upper_stretch: float = 1.0) -> tuple[float, float]:
    """Give a 90 % interval from a positive estimate and its resamples, or NaN if too many failed.

    A resample can lose a record's largest peaks but never gain larger ones, so its fit is biased
    low and percentiles mislead. Only the resamples' spread is used: the interval is normal in the
    logarithm and centred on the estimate, with its upper arm multiplied by `upper_stretch`.
    """
    if not is_usable(values):
        return np.nan, np.nan
    arm = _NORMAL_95 * np.nanstd(np.log(values[1:]))
    return values[0] * np.exp(-arm), values[0] * np.exp(upper_stretch * arm)


def chance(*statistics: Floats) -> float:
    """Give the share of shuffles that are as extreme as the record, by any of the statistics.

    This is a one-sided permutation test in which large is extreme. Each shuffle is scored by its
    best rank among the statistics (Tippett's rule), so that trying several is allowed for. A
    shuffle that could not be computed counts against the record.
    """
    filled = [np.nan_to_num(values, nan=np.inf) for values in statistics]
    as_large = [np.searchsorted(np.sort(-values), -values, side="right") for values in filled]
    best_rank = np.min(as_large, axis=0)
    return float(np.mean(best_rank <= best_rank[0]))
