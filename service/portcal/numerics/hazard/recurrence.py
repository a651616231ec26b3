"""When a catalogue is complete, and the Gutenberg-Richter law of those periods."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from portcal.numerics.arrays import Flags, Floats, Integers

MIN_MAGNITUDE = 5.0
MAGNITUDE_STEP = 0.1
# Completeness is judged for each class from one of these magnitudes up to the next.
CLASS_MAGNITUDES = (5.0, 5.5, 6.0, 6.5, 7.0)
# Stands in for a fitted slope where the earthquakes are too few.
DEFAULT_B_VALUE = 0.9
LEAST_EVENTS_FOR_SLOPE = 50

# A rise in a class's rate marks better recording if the rate before was under this share of the
# rate after, and twice the log-likelihood ratio passes this bound (about 1 % by chance).
INCOMPLETE_SHARE = 0.75
_SIGNIFICANCE = 12.0
# A complete class is at least this much busier than the next one up.
LEAST_CLASS_RATIO = 1.5
# A wait of this many usual intervals is a gap in the record, not a lull.
GAP_INTERVALS = 30
# The end of a catalogue is thinly covered if its rate fell below this share, and twice the
# log-likelihood ratio passes this bound (under 0.1 % by chance).
THIN_SHARE = 0.5
_THIN_SIGNIFICANCE = 20.0

_USUAL_INTERVAL_EVENTS = 100
_RESUMED_EVENTS = 20
_B_VALUE_RANGE = (0.4, 2.0)
_TOP_MAGNITUDE = 9.5


@dataclass(frozen=True)
class ObservationPeriod:
    """The years in which the catalogue was kept: its span, less the gaps.

    Attributes:
        thin_until: The last mainshock, if a thinly covered end follows `last_year`.
    """

    first_year: float
    last_year: float
    gaps: tuple[tuple[float, float], ...] = ()
    thin_until: float | None = None

    def years_since(self, start: Floats) -> Floats:
        """Give the observed time from each start to the end of the catalogue."""
        start = np.maximum(start, self.first_year)
        lost = sum(np.clip(end - start, 0, end - begin) for begin, end in self.gaps)
        return self.last_year - start - lost


class CompletePeriod(NamedTuple):
    """Since when one class of magnitudes is complete, and what it has held since."""

    min_magnitude: float
    first_year: int
    observed_years: float
    events: int


@dataclass(frozen=True, eq=False)
class Recurrence:
    """A fitted law: `annual_rate` earthquakes of MIN_MAGNITUDE or more, falling off by `b_value`.

    Attributes:
        b_standard_error: None if the slope is the default, not a fit.
        counted: Flags the events that lie in a complete period, or in a thin end after it.
        event_rates: What each event adds to the observed annual rate: nothing outside its period.
    """

    annual_rate: float
    b_value: float
    b_standard_error: float | None
    periods: tuple[CompletePeriod, ...]
    counted: Flags
    event_rates: Floats


def observation_period(year: Floats) -> ObservationPeriod:
    """Find the span of a declustered catalogue and the gaps in it, from fractional years."""
    times, thin_end = np.sort(year), None
    if thin := _thin_end_events(times):
        times, thin_end = times[:-thin], float(times[-1])
    waits = np.diff(times)
    gaps = []
    if len(waits) > _USUAL_INTERVAL_EVENTS:
        runs = np.lib.stride_tricks.sliding_window_view(waits, _USUAL_INTERVAL_EVENTS)
        preceding = np.maximum(np.arange(len(waits)) - _USUAL_INTERVAL_EVENTS, 0)
        # The median, since earlier gaps would inflate a mean.
        usual = np.median(runs, axis=1)[preceding] / math.log(2)
        for gap in np.flatnonzero((usual > 0) & (waits > GAP_INTERVALS * usual)):
            gaps.append((float(times[gap] + usual[gap]), float(times[gap + 1])))
    return ObservationPeriod(math.floor(times[0]), float(times[-1]), tuple(gaps), thin_end)


def _thin_end_events(times: Floats) -> int:
    """Count the last mainshocks, if they are so sparse that they must be the notable ones only."""
    before = _USUAL_INTERVAL_EVENTS
    if len(times) <= before + 1:
        return 0
    # Each mainshock in turn is taken for the last of the whole catalogue.
    before_years = times[before:-1] - times[: -before - 1]
    after, after_years = np.arange(len(before_years), 0, -1), times[-1] - times[before:-1]
    latest = np.minimum(after, _RESUMED_EVENTS)
    thin_rate = THIN_SHARE * before / np.maximum(before_years, 1e-9)
    fell = after < thin_rate * after_years
    fell &= latest < thin_rate * (times[-1] - times[-1 - latest])  # else it is a gap, and is over
    if not fell.any():
        return 0
    gain = _step_gain(before, before_years[fell], after[fell], after_years[fell])
    return int(after[fell][gain.argmax()]) if gain.max() > _THIN_SIGNIFICANCE else 0


def binned(magnitude: Floats) -> Floats:
    """Round magnitudes to the step in which catalogues report them, halves upward."""
    return np.round(np.floor(magnitude / MAGNITUDE_STEP + 0.5 + 1e-9) * MAGNITUDE_STEP, 1)


def complete_periods(
    year: Floats, magnitude: Floats, observation: ObservationPeriod
) -> tuple[CompletePeriod, ...]:
    """Find since when each class is complete. Small classes that never are get no period."""
    members = [
        np.sort(year[(magnitude >= low) & (magnitude < high)])
        for low, high in pairwise((*CLASS_MAGNITUDES, math.inf))
    ]
    periods: list[CompletePeriod] = []
    start = math.floor(observation.first_year)
    # From the largest class down: none can be complete before a larger one is.
    for low, times in reversed(list(zip(CLASS_MAGNITUDES, members, strict=True))):
        while (rise := _rise_year(times, start, observation)) is not None:
            start = rise
        observed_years = float(observation.years_since(np.array(start)))
        periods.insert(0, CompletePeriod(low, start, observed_years, int((times >= start).sum())))
    while len(periods) > 1 and _is_underrecorded(*periods[:2]):
        del periods[0]
    return tuple(periods)


def _rise_year(times: Floats, start: int, observation: ObservationPeriod) -> int | None:
    """Give the likeliest year, after `start`, in which a Poisson rate stepped up, if it did."""
    years = np.arange(start, observation.last_year, dtype=np.float64)
    years = years[observation.years_since(years) >= 1]
    if len(years) < 2:
        return None
    counts, spans = len(times) - np.searchsorted(times, years), observation.years_since(years)
    after, after_years = counts[1:], spans[1:]
    before, before_years = counts[0] - after, spans[0] - after_years
    rose = before * after_years < INCOMPLETE_SHARE * after * before_years
    if not rose.any():
        return None

    gain = _step_gain(before[rose], before_years[rose], after[rose], after_years[rose])
    return int(years[1:][rose][gain.argmax()]) if gain.max() > _SIGNIFICANCE else None


def _step_gain(
    before: Integers | int, before_years: Floats, after: Integers, after_years: Floats
) -> Floats:
    """Give twice the log-likelihood ratio of two Poisson rates to one."""

    def log_likelihood(events: Integers | int, years: Floats) -> Floats:
        return scipy.special.xlogy(events, events / years)

    apart = log_likelihood(before, before_years) + log_likelihood(after, after_years)
    return 2 * (apart - log_likelihood(before + after, before_years + after_years))


def _is_underrecorded(period: CompletePeriod, next_up: CompletePeriod) -> bool:
    least = LEAST_CLASS_RATIO * next_up.events / next_up.observed_years
    return period.events / period.observed_years < least


def fit_recurrence(year: Floats, magnitude: Floats, observation: ObservationPeriod) -> Recurrence:
    """Fit rate and slope to unequal complete periods by maximum likelihood (Weichert 1980).

    Args:
        year: Times of mainshocks of MIN_MAGNITUDE or more, in fractional years.
    """
    if not observation.last_year - observation.first_year >= 1:
        raise ValueError("rates need a catalogue of a year or more")
    size, covered = binned(magnitude), year <= observation.last_year
    periods = complete_periods(year[covered], size[covered], observation)
    lows = np.array([period.min_magnitude for period in periods])
    starts = np.array([math.inf, *(period.first_year for period in periods)])
    spans = np.array([0.0, *(period.observed_years for period in periods)])

    classes = np.searchsorted(lows, size, side="right")
    counted = year >= starts[classes]
    fitted = counted & covered
    bins = binned(np.arange(MIN_MAGNITUDE, _TOP_MAGNITUDE, MAGNITUDE_STEP))
    bin_years = spans[np.searchsorted(lows, bins, side="right")]
    b_value, b_error = _slope(size[fitted], bins, bin_years)

    shares = 10 ** (-b_value * (bins - MIN_MAGNITUDE))
    rate = fitted.sum() * shares.sum() / (shares @ bin_years)
    # The lowest bin reaches half a step below MIN_MAGNITUDE.
    rate *= 10 ** (-b_value * MAGNITUDE_STEP / 2)
    event_rates = np.divide(1.0, spans[classes], out=np.zeros(len(size)), where=fitted)
    return Recurrence(float(rate), b_value, b_error, periods, counted, event_rates)


def _slope(magnitude: Floats, bins: Floats, bin_years: Floats) -> tuple[float, float | None]:
    """Give the b-value whose expected mean magnitude is the observed one, and its error."""
    if len(magnitude) < LEAST_EVENTS_FOR_SLOPE:
        return DEFAULT_B_VALUE, None
    b_values = np.linspace(*_B_VALUE_RANGE, 1601)
    weights = bin_years * 10 ** (-b_values[:, None] * (bins - MIN_MAGNITUDE))
    weights /= weights.sum(axis=1, keepdims=True)
    means, observed = weights @ bins, magnitude.mean()
    if not means[-1] < observed < means[0]:
        return DEFAULT_B_VALUE, None
    b_value, mean_square = (
        float(np.interp(observed, means[::-1], column[::-1]))
        for column in (b_values, weights @ bins**2)
    )
    return b_value, 1 / (math.log(10) * math.sqrt(len(magnitude) * (mean_square - observed**2)))


def magnitude_shares(edges: Floats, b_value: float, max_magnitude: float) -> Floats:
    """Share a truncated exponential law among the bins between `edges`."""
    beyond = 10 ** (-b_value * (np.minimum(edges, max_magnitude) - edges[0]))
    return -np.diff(beyond) / (1 - beyond[-1])
