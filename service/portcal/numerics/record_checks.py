"""Faults of a station's record that would move its design value: spikes, zeros, missing seasons."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from portcal.numerics import peaks
from portcal.numerics.arrays import Flags, Floats, Integers
from portcal.numerics.peaks import Times

# A real buoy's heights over 3 m reach 1.55 times the larger neighbour, and 1.9 times if two-hourly.
_JUMP, _JUMP_HOURS = 2.5, 2.0
_NEAR_HOURS = 6.0
_LONGEST_RUN, _LONGEST_RUN_HOURS = 6, 4.0
_SHEER_JUMP = 5.0  # the same buoy never rises or falls over 2.9 times in one step
_UNHEARD_OF = 2.0
_FEWEST_HABITUAL, _HABITUAL_SHARE = 10, 1 / 3
_LONGEST_CALM_DAYS, _LONGEST_SUDDEN_CALM_DAYS = 30, 7
_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_HOUR = np.timedelta64(1, "h")


class Spikes(NamedTuple):
    """Readings that stand alone. One that is not `is_certain` may be a real storm.

    `neighbours` has the larger reading beside each one's run, or NaN if none is within a day.
    """

    positions: Integers
    neighbours: Floats
    is_certain: Flags


def find_spikes(times: Times, values: Floats, floor: float) -> Spikes:
    """Find short runs of readings above `floor` that are over 2.5 times those on either side.

    A neighbour within 6 hours refutes a run if the jump is over 2.5, and beyond 2 hours
    proportionally more. The fewer neighbours refute it, the more the run must stand out from the
    record to be certain: with two not at all, with one above every sound reading or five times
    a neighbour within 2 hours, and with none above twice every sound reading. Gauges also give
    zeros when they fail in a storm, so a zero counts as the next positive reading beyond it, if
    there is one within a day.
    """
    read = np.flatnonzero(values > 0)
    gaps_with_zeros = _gaps_hours(times)[[read, read + 1]]
    times, values = times[read], values[read]
    refuters, neighbours = _lone_runs(times, values, gaps_with_zeros, floor)
    lone = np.flatnonzero(refuters >= 0)
    if lone.size in (0, values.size):
        return Spikes(lone[:0], values[:0], np.zeros(0, dtype=bool))
    heights, refuters, highest_sound = values[lone], refuters[lone], np.delete(values, lone).max()
    is_certain = heights > highest_sound * np.array([_UNHEARD_OF, 1, 0])[refuters]
    is_close = _gaps_hours(times)[[lone, lone + 1]].min(axis=0) <= _JUMP_HOURS
    is_sheer = is_close & (neighbours[lone] > 0) & (heights > _SHEER_JUMP * neighbours[lone])
    is_certain |= is_sheer & (refuters > 0)
    is_named = (refuters > 0) | (heights > highest_sound)

    # Where many storms are as short as that, the record is too coarse for the test.
    level = min(floor, np.percentile(values, peaks.STORM_PERCENTILE))
    storms = peaks.storm_peaks(times, values, level)
    if np.isin(storms, lone).sum() >= max(_FEWEST_HABITUAL, _HABITUAL_SHARE * storms.size):
        is_certain &= heights > _JUMP * np.median(heights)
    return Spikes(read[lone][is_named], neighbours[lone][is_named], is_certain[is_named])


def _lone_runs(
    times: Times, values: Floats, gaps_with_zeros: Floats, floor: float
) -> tuple[Integers, Floats]:
    """Give how many neighbours refute each reading (-1 unless it is lone), and the larger one.

    `gaps_with_zeros` has the hours from each to the reading before and after, even one of zero.
    """
    refuters, larger = np.full(values.size, -1), np.full(values.size, np.nan)
    high = np.flatnonzero(values > floor)
    if not high.size:
        return refuters, larger
    gaps = _gaps_hours(times)
    padded = np.r_[np.nan, values, np.nan]
    longest_hours = max(_LONGEST_RUN_HOURS, min(float(np.median(gaps)), 24))
    for length in range(1, min(_LONGEST_RUN, values.size) + 1):
        first = high[high + length <= values.size]
        first = first[(times[first + length - 1] - times[first]) / _HOUR <= longest_hours]
        least = sliding_window_view(values, length)[first].min(axis=1)
        ends = np.array([first, first + length - 1])
        hours = np.take_along_axis(gaps_with_zeros, ends, axis=1)
        beside = np.select(
            [gaps[[first, first + length]] <= 24, hours <= _NEAR_HOURS],
            [padded[[first, first + length + 1]], 0.0],
            np.nan,
        )
        is_lone = (least > floor) & ~(least <= _JUMP * beside).any(axis=0)
        allowed = _JUMP * np.maximum(hours / _JUMP_HOURS, 1)
        count = ((hours <= _NEAR_HOURS) & (least > allowed * beside)).sum(axis=0)
        for offset in range(length):
            these = is_lone & (count > refuters[first + offset])
            refuters[first[these] + offset] = count[these]
            larger[first[these] + offset] = np.fmax(*beside)[these]
    return refuters, larger


def _gaps_hours(times: Times) -> Floats:
    """Give the hours before each reading, and after the last."""
    return np.r_[np.inf, np.diff(times) / _HOUR, np.inf]


def dead_zeros(times: Times, values: Floats) -> Flags:
    """Mark the zeros that no calm explains.

    They go on for over 30 days of readings, or for over 7 if the reading before or after is not
    among the record's lowest quarter. One reading between days of zeros is no revival.
    """
    is_zero = values == 0
    if not is_zero.any():
        return is_zero
    days = np.r_[0, np.minimum(np.diff(times) / (24 * _HOUR), 1) * (is_zero[1:] & is_zero[:-1])]
    run = np.cumsum(~is_zero)  # a run is a positive reading and the zeros after it
    run_days = np.bincount(run, days)
    is_long = run_days > 1
    spell = np.cumsum(~(is_long & np.roll(is_long, 1)))
    spell_days = np.bincount(spell, run_days)[spell]

    positive = values[~is_zero]
    is_high = np.r_[False, positive > np.percentile(positive, 25) if positive.size else [], False]
    is_sudden = np.maximum(is_high[:-1], is_high[1:]) > 0
    is_dead = (spell_days > _LONGEST_CALM_DAYS) | (
        is_sudden & (run_days > _LONGEST_SUDDEN_CALM_DAYS)
    )
    return is_zero & is_dead[run]


class SeasonalCover(NamedTuple):
    """The least observed three months on end, and single month, as shares of the average.

    `first_month` is where those three begin, from 1 for January.
    """

    season: float
    month: float
    first_month: int

    @property
    def lacks_a_season(self) -> bool:
        return self.season < 0.5

    @property
    def is_uneven(self) -> bool:
        return self.season < 0.75 or self.month < 0.5


def seasonal_cover(times: Times, durations: Floats) -> SeasonalCover:
    """Share out observed time, in any unit and not all zero, among the calendar months."""
    cover = np.bincount(_months(times), durations, minlength=12) / _MONTH_DAYS
    cover /= cover.mean()
    seasons = _by_season(cover) / 3
    return SeasonalCover(float(seasons.min()), float(cover.min()), int(seasons.argmin()) + 1)


def even_duration(times: Times, durations: Floats, peak_times: Times) -> float:
    """Give the time in which a record that covered the seasons evenly would have these peaks.

    Each calendar month has its own rate of peaks, and the twelve rates count alike. So it is
    shorter than the observed time if the gauge ran more in calm months than in stormy ones. A month
    that is hardly observed takes the rate of the three around it, which must not all be missing.
    """
    observed = np.bincount(_months(times), durations, minlength=12).astype(float)
    counts = np.bincount(_months(peak_times), minlength=12).astype(float)
    rates = np.roll(_by_season(counts) / _by_season(observed), 1)
    np.divide(counts, observed, out=rates, where=observed >= observed.mean() / 4)
    return float(peak_times.size / np.average(rates, weights=_MONTH_DAYS))


def _months(times: Times) -> Integers:
    return times.astype("datetime64[M]").astype(np.int64) % 12


def _by_season(monthly: Floats) -> Floats:
    """Give the sum of each month and the next two."""
    return monthly + np.roll(monthly, -1) + np.roll(monthly, -2)
