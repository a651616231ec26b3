"""From a station's observations to independent peaks: annual maxima and storms."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from portcal.numerics.arrays import Flags, Floats, Integers

__all__ = ["AnnualMaxima", "annual_maxima", "effective_years", "storm_peaks", "velocity_pressure"]

Times = NDArray[np.datetime64]

AIR_DENSITY_KG_M3 = 1.23
COMPLETE_SHARE = 0.8
STORM_GAP_HOURS = 48
STORM_PERCENTILE = 99
HOURS_A_YEAR = 365.25 * 24
_NEARBY_GAPS = 101
_SCHEDULED_GAPS = 10
_HOUR = np.timedelta64(1, "h")


def velocity_pressure(speed_m_s: Floats) -> Floats:
    """Give ½ρU² in Pa, which is the wind load in Shiraishi and Ueda's paper."""
    return 0.5 * AIR_DENSITY_KG_M3 * np.square(speed_m_s)


@dataclass(frozen=True)
class AnnualMaxima:
    """Every calendar year from the first observed to the last.

    Attributes:
        maxima: NaN in a year with no observation.
        coverage: Share of the year's days that some observation stands for.
    """

    years: Integers
    maxima: Floats
    coverage: Floats

    @property
    def complete(self) -> Flags:
        return self.coverage >= COMPLETE_SHARE


def annual_maxima(first_days: Times, last_days: Times, values: Floats) -> AnnualMaxima:
    """Reduce values to calendar-year maxima.

    Each value stands for the days from its first to its last, within one year: one day for a
    daily or hourly value, more for a monthly or annual maximum. They may overlap, in any order.
    NaN stands for nothing.
    """
    if not len(values):
        return AnnualMaxima(np.empty(0, dtype=np.int64), np.empty(0), np.empty(0))
    first, last = first_days.astype("datetime64[D]"), last_days.astype("datetime64[D]")
    year = first.astype("datetime64[Y]")
    if (last < first).any() or (last.astype("datetime64[Y]") != year).any():
        raise ValueError("a value must stand for days of one calendar year")
    new_years = np.arange(year.min(), year.max() + 2)
    edges = (new_years.astype("datetime64[D]") - new_years[0]).astype(np.int64)

    maxima = np.full(len(new_years) - 1, np.nan)
    np.fmax.at(maxima, (year - new_years[0]).astype(np.int64), values)

    valid = ~np.isnan(values)
    opened, closed = (
        np.bincount((days[valid] - new_years[0]).astype(np.int64), minlength=edges[-1] + 1)
        for days in (first, last + 1)
    )
    observed = np.cumsum(opened - closed) > 0
    coverage = np.add.reduceat(observed[:-1], edges[:-1]) / np.diff(edges)
    return AnnualMaxima(new_years[:-1].astype(np.int64) + 1970, maxima, coverage)


def storm_peaks(
    times: Times, heights: Floats, threshold: float, gap_hours: float = STORM_GAP_HOURS
) -> Integers:
    """Give the position of each storm's peak, the earliest among equals.

    A storm is a run of heights above the threshold that are no more than `gap_hours` apart.
    """
    times, heights = np.asarray(times), np.asarray(heights, dtype=float)
    if times.shape != heights.shape:
        raise ValueError(f"there are {times.size} times but {heights.size} heights")
    _gaps_hours(times)  # refuses times that do not rise
    above = np.flatnonzero(heights > threshold)
    if not above.size:
        return above
    storms = np.split(above, 1 + np.flatnonzero(_gaps_hours(times[above]) > gap_hours))
    return np.array([storm[heights[storm].argmax()] for storm in storms])


def effective_years(times: Times) -> float:
    """Give the number of valid observations times their sampling interval, so gaps do not count."""
    return float(observed_hours(times).sum() / HOURS_A_YEAR)


def observed_hours(times: Times) -> Floats:
    """Give the time that each observation stands for, which is its sampling interval.

    The interval is found locally, as a long record may pass from two-hourly to twenty-minute
    sampling. It is the lower quartile of nearby spacings, which outages cannot lengthen. A
    spacing under one and a half intervals is a clock's jitter, and counts as it is. So does one
    that keeps a schedule, as between the storms of a gauge that reads more often in them.
    """
    gaps = _gaps_hours(times)
    if not gaps.size:
        return np.zeros(len(times))
    intervals = scipy.ndimage.percentile_filter(gaps, 25, size=min(gaps.size, _NEARBY_GAPS))
    intervals = np.where(_keeps_schedule(gaps), gaps, intervals)
    return np.append(np.where(gaps < 1.5 * intervals, gaps, intervals), intervals[-1])


def _keeps_schedule(gaps: Floats) -> Flags:
    """Find runs of spacings that repeat. They may alternate, as when two clocks are merged."""
    repeats = np.isclose(gaps[2:], gaps[:-2], rtol=0.1)
    runs = scipy.ndimage.binary_opening(repeats, np.ones(_SCHEDULED_GAPS - 2))
    scheduled = np.zeros(gaps.size, dtype=bool)
    scheduled[2:] = runs
    scheduled[:-2] |= runs
    return scheduled


def _gaps_hours(times: Times) -> Floats:
    gaps = np.diff(times) / _HOUR
    if not (gaps > 0).all():
        raise ValueError("times must rise, with none repeated")
    return gaps
