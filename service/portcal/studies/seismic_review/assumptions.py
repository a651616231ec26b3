"""How far each zone's loads move when one assumption of the chain is changed at a time."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple, get_args

import numpy as np
import polars as pl

from portcal.numerics import attenuation
from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.extremes import MIN_PEAKS, Plotting
from portcal.numerics.load_factors import CoefficientRule
from portcal.studies.seismic import published, window
from portcal.studies.seismic.settings import NO_SATURATION, SeismicSettings
from portcal.studies.seismic_review import chain
from portcal.studies.study import Tasks


class Scatter(NamedTuple):
    """Standard deviations of log10 acceleration: each port's own, and an event's at all ports."""

    within_events: float
    between_events: float = 0.0


ASSUMED_SCATTER = Scatter(0.21)
# Of recordings about the relations, as `benchmarks/recordings.py` measures it.
MEASURED_SCATTER = Scatter(within_events=0.28, between_events=0.3)

_SCATTER_DRAWS = 100
_KEPT_DEVIATES = 3_000_000
# Scatter can lift a weak acceleration into the peaks, but hardly from further down than this.
_SCATTER_DEPTH_PER_PEAK = 25
_CHOICES = {
    "relation": tuple(attenuation.RELATIONS),
    "source": tuple(attenuation.SOURCE_RADII_KM),
    "decluster": (True, False),
    "plotting": get_args(Plotting),
    "coefficient": get_args(CoefficientRule),
}
_OF_THE_FIT = ("plotting", "coefficient", "peaks")  # these leave the accelerations as they are
_Ranked = tuple[Floats, Integers]  # a zone's largest accelerations, and their mainshocks
_COLUMNS = {
    "position": pl.Int64,
    **dict.fromkeys(("assumption", "choice", "zone"), pl.String),
    **dict.fromkeys((*chain.QUANTITIES, "baseline_factored_load"), pl.Float64),
}


class AssumptionVariant(NamedTuple):
    assumption: str
    choice: str | None
    settings: SeismicSettings
    scatter: Scatter | None = None


def variants(settings: SeismicSettings) -> Iterator[AssumptionVariant]:
    """Give the settings in force, then each alternative to one of them."""
    yield AssumptionVariant("in_force", None, settings)
    choices = {
        **_CHOICES,
        "peaks": (max(settings.peaks // 2, MIN_PEAKS), 2 * settings.peaks),
        "min_magnitude": (round(settings.min_magnitude + 1, 6),),
        "max_magnitude": (SeismicSettings.max_magnitude, NO_SATURATION),
        "ruptures": (True, False),
    }
    for name, values in choices.items():
        for value in values:
            if value != getattr(settings, name):
                yield AssumptionVariant(
                    name, str(value).lower(), replace(settings, **{name: value})
                )
    yield AssumptionVariant(
        "scatter", str(ASSUMED_SCATTER.within_events), settings, ASSUMED_SCATTER
    )
    both = f"{MEASURED_SCATTER.between_events}, {MEASURED_SCATTER.within_events}"
    yield AssumptionVariant("measured_scatter", both, settings, MEASURED_SCATTER)


def table(
    zones: Sequence[chain.Zone],
    events: pl.DataFrame,
    last_year: int,
    settings: SeismicSettings,
    tasks: Tasks,
) -> pl.DataFrame:
    """Give `zone_assumptions`. A variant that leaves too few earthquakes has NULL."""
    now = variant_loads(chain.past(zones, events, last_year, settings))
    then: list[dict[str, float]] = [{}] * len(now)
    if last_year >= published.LAST_YEAR:
        early = [chain.past(zones, events, published.LAST_YEAR, settings)]
        [then] = tasks.map(variant_loads, early, label="assumptions", cpu_seconds=0.3, cached=True)
    cases = product(enumerate(variants(settings)), zones)
    rows = [
        {"position": position, "assumption": variant.assumption, "choice": variant.choice}
        | {"zone": zone.name, **loads, "baseline_factored_load": baseline.get("factored_load")}
        for ((position, variant), zone), loads, baseline in zip(cases, now, then, strict=True)
    ]
    return pl.DataFrame(rows, _COLUMNS).fill_nan(None)


def variant_loads(past: chain.Past) -> list[dict[str, float]]:
    """Give the quantities by variant and then by zone: none if there are too few earthquakes."""
    in_force = past.settings

    @cache  # most variants agree on these
    def cut(decluster: bool, min_magnitude: float) -> window.Window | None:
        counted = past.events.filter(pl.col("magnitude") >= min_magnitude)
        try:
            return window.cut(
                counted, past.last_year, replace(in_force, decluster=decluster, peaks=1)
            )
        except window.TooFewEventsError:
            return None

    def ranked(record: window.Window, count: int, settings: SeismicSettings) -> list[_Ranked]:
        count = min(count, record.mainshocks.height)
        return [record.top_accelerations(*zone.places, count, settings) for zone in past.zones]

    whole = cut(in_force.decluster, in_force.min_magnitude)
    deepest = ranked(whole, _SCATTER_DEPTH_PER_PEAK * in_force.peaks, in_force) if whole else []
    found: list[dict[str, float]] = []
    for variant in variants(in_force):
        own = variant.settings
        record = cut(own.decluster, own.min_magnitude)
        if record is None or record.mainshocks.height < own.peaks:
            found += [{}] * len(past.zones)
            continue
        shakes_alike = own == in_force or variant.assumption in _OF_THE_FIT
        by_zone = deepest if shakes_alike else ranked(record, own.peaks, own)
        found += [_loads(*zone, record.record_years, variant) for zone in by_zone]
    return found


def _loads(
    gal: Floats, causes: Integers, years: int, variant: AssumptionVariant
) -> dict[str, float]:
    settings, scatter = variant.settings, variant.scatter
    peaks = (
        _scattered(gal, causes, scatter, settings.peaks) if scatter else gal[:, : settings.peaks]
    )
    loads = chain.headline_loads(peaks, years, settings, settings.target_beta)
    return {quantity: float(np.mean(values)) for quantity, values in loads.items()}


def _scattered(gal: Floats, causes: Integers, scatter: Scatter, peaks: int) -> Floats:
    """Multiply each acceleration by 10^(τ v + σ u) before ranking. Gives ports × draws × peaks.

    u is drawn for each port and event, and v once for each event.
    """
    of_events = np.random.default_rng(chain.SEED + 1)
    size = _SCATTER_DRAWS, causes.max() + 1
    shared = of_events.normal(0, scatter.between_events, size) if scatter.between_events else None

    def draw(medians: Floats, events: Integers, own: Floats) -> Floats:
        logs = scatter.within_events * own
        logs += np.log10(medians) if shared is None else np.log10(medians) + shared.take(events, 1)
        logs.partition(-peaks)
        return 10 ** logs[:, -peaks:]

    of_ports = _port_deviates(gal.shape[1])
    return np.stack([draw(*port) for port in zip(gal, causes, of_ports, strict=False)])


def _port_deviates(depth: int) -> Iterator[Floats]:
    """Give each port's u without end. Every zone and variant begins with the same draws."""
    first, rest = _first_deviates(depth)
    yield from first
    generator = deepcopy(rest)
    while True:
        yield generator.standard_normal((_SCATTER_DRAWS, depth))


@lru_cache(maxsize=1)
def _first_deviates(depth: int) -> tuple[Floats, np.random.Generator]:
    generator, ports = np.random.default_rng(chain.SEED), _KEPT_DEVIATES // (_SCATTER_DRAWS * depth)
    return generator.standard_normal((ports, _SCATTER_DRAWS, depth)), generator
