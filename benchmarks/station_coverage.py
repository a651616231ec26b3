"""How often a station's 90 % intervals hold the answer, on simulated records.

Run as `python -m benchmarks.station_coverage [RECORDS]`. The target is 80 to 97 % for the
estimator's long-run value. The true law's value is shown too, and how often it lies above.
Choose any change of method on other laws and seeds than these, or the figures flatter it.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import stats
from tabulate import tabulate

from benchmarks.measure import show
from portcal.numerics import extremes
from portcal.numerics.arrays import Floats
from portcal.numerics.peaks import velocity_pressure
from portcal.numerics.station_intervals import Kind, intervals

LIFE_YEARS = 50
RETURN_PERIODS = (10, 50, 100)

Curve = Callable[[Floats], Floats]


class Climate(NamedTuple):
    """The true law of one peak. Storms, unlike annual maxima, come in a random number."""

    name: str
    quantile: Curve
    storms_a_year: float | None = None

    def record(self, years: int, generator: np.random.Generator, *shape: int) -> Floats:
        rate = self.storms_a_year
        count = max(generator.poisson(rate * years), extremes.MIN_PEAKS) if rate else years
        return self.quantile(generator.random((*shape, count)))


class Coverage(NamedTuple):
    """Percentages, for the load factor and then each return period."""

    long_run: Floats
    true: Floats
    true_above: Floats
    estimate: Floats


def _wind(name: str, speed: Curve) -> Climate:
    return Climate(name, lambda p: velocity_pressure(speed(p)))


def _inverse(cdf: Curve) -> Curve:
    values = np.linspace(0, 120, 24_001)
    probabilities = cdf(values)
    return lambda p: np.interp(p, probabilities, values)


def _either_wind(speed: Floats) -> Floats:
    return stats.gumbel_r.cdf(speed, 19, 1.8) * stats.gumbel_r.cdf(speed, 14, 5.5)


def _either_storm(height: Floats) -> Floats:
    return 0.9 * stats.weibull_min.cdf(height, 1.2, 3, 0.8) + 0.1 * stats.gamma.cdf(height, 2, 3)


WINDS = (
    _wind("Gumbel speed", stats.gumbel_r(18, 3).ppf),
    _wind("GEV speed, ξ = −0.25", stats.genextreme(0.25, 22, 3.5).ppf),
    _wind("GEV speed, ξ = 0.1", stats.genextreme(-0.1, 17, 2).ppf),
    _wind("Log-normal speed in whole m/s", lambda p: stats.lognorm.ppf(p, 0.2, 0, 22).round()),
    _wind("Wind of gales and typhoons", _inverse(_either_wind)),
    Climate("Gumbel pressure", stats.gumbel_r(200, 60).ppf),
    Climate("Fréchet pressure, k = 5", stats.invweibull(5, scale=170).ppf),
)
WAVES = (
    Climate("Weibull storms, k = 0.85", stats.weibull_min(0.85, 4, 0.9).ppf, 5),
    Climate("Weibull storms, k = 1.2", stats.weibull_min(1.2, 3, 1.5).ppf, 5),
    Climate("Pareto storms, ξ = −0.25", stats.genpareto(-0.25, 3, 1.6).ppf, 4),
    Climate("Pareto storms, ξ = 0.15", stats.genpareto(0.15, 4, 0.8).ppf, 4),
    Climate("Log-normal storms", stats.lognorm(0.6, 2, 1.5).ppf, 3),
    Climate("Rare gamma storms", stats.gamma(1.5, 5, 1).ppf, 1.5),
    Climate("Storms of gales and typhoons", _inverse(_either_storm), 5),
    Climate("Half-normal storms", stats.halfnorm(3, 2).ppf, 3),
    Climate("Gumbel storms above 4 m", lambda p: stats.gumbel_r.ppf(0.6 + 0.4 * p, 3.33), 3),
)
CASES = (
    *((climate, years) for climate in WINDS for years in (15, 30, 60)),
    *((climate, years) for climate in WAVES for years in (8, 16, 48)),
)


def figures(rate: float, laws: extremes.Laws) -> Floats:
    """A load factor rises with the cov, so its interval holds just when that of the cov does."""
    values = [extremes.return_value(laws, rate, period) for period in RETURN_PERIODS]
    return np.stack([extremes.lifetime_maximum(laws, rate, LIFE_YEARS).cov, *values], axis=-1)


def estimate(records: Floats, years: int) -> Floats:
    laws = extremes.fit(records, candidates=extremes.CANDIDATES_WITH_FRECHET)
    return figures(records.shape[-1] / years, laws)


def long_run_value(climate: Climate, years: int, generator: np.random.Generator) -> Floats:
    estimates = [estimate(climate.record(years, generator, 40), years) for _ in range(100)]
    return np.exp(np.log(estimates).mean(axis=(0, 1)))


def true_value(climate: Climate) -> Floats:
    rate, nodes = climate.storms_a_year or 1, (np.arange(200_000) + 0.5) / 200_000
    maxima = climate.quantile(nodes ** (1 / (rate * LIFE_YEARS)))
    values = climate.quantile(1 - 1 / (rate * np.array(RETURN_PERIODS)))
    return np.array([maxima.std() / maxima.mean(), *values])


def coverage(climate: Climate, years: int, records: int, **options: int) -> Coverage:
    generator = np.random.default_rng([years, *climate.name.encode()])
    long_run, true = long_run_value(climate, years, generator), true_value(climate)
    kind: Kind = "storms" if climate.storms_a_year else "annual_maxima"
    outcomes = []
    for _ in range(records):
        peaks = climate.record(years, generator)
        low, high = intervals(peaks, partial(figures, peaks.size / years), kind, **options)
        answers = np.stack([long_run, true, estimate(peaks, years)])
        holds_long_run, holds_true, holds_estimate = (low < answers) & (answers < high)
        outcomes.append([holds_long_run, holds_true, true >= high, holds_estimate])
    return Coverage(*(100 * np.mean(outcomes, axis=0)))


def _span(percent: Floats) -> str:
    return f"{percent.min():.0f}–{percent.max():.0f}"


def main(records: int = 250) -> None:
    measured = [coverage(climate, years, records) for climate, years in CASES]
    names = ["factor", *(f"{period} y" for period in RETURN_PERIODS)]
    headings = [f"{what}\n{name}" for what in ("long run", "true", "above") for name in names]
    rows = [
        (climate.name, years, *found.long_run, *found.true, *found.true_above)
        for (climate, years), found in zip(CASES, measured, strict=True)
    ]
    print(tabulate(rows, ["law", "years", *headings], floatfmt=".1f"))
    long_run, true, true_above, inside = np.swapaxes(measured, 0, 1)
    is_wind = np.array([climate in WINDS for climate, _ in CASES])
    outcomes = {
        "holds the long-run": long_run,
        "holds the true": true,
        "below the true": true_above,
    }
    ranges = [
        (f"{outcome} {what}", *(_span(shares[kind, columns]) for kind in (is_wind, ~is_wind)))
        for outcome, shares in outcomes.items()
        for what, columns in {"factor": slice(1), "return values": slice(1, None)}.items()
    ]
    print(tabulate(ranges, ["% of the intervals", "wind", "storms"]))
    show(f"Station intervals, least coverage of {records}", long_run.min(), "%", at_least=80)
    show(f"Station intervals, most coverage of {records}", long_run.max(), "%", at_most=97)
    show("Station intervals with the estimate strictly inside", inside.min(), "%", at_least=100)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
