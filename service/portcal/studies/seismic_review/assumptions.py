"""How far each zone's loads move when one assumption of the chain is changed at a time."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cache, lru_cache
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
    zones: Sequence[chain.Zone], events: pl.DataFrame, last_year: int, settings: SeismicSettings
) -> pl.DataFrame:
    """Give `zone_assumptions`. A variant that leaves too few earthquakes has NULL."""

    @cache  # most variants agree on these, and declustering is slow
    def cut(year: int, decluster: bool, min_magnitude: float) -> window.Window | None:
        counted = events.filter(pl.col("magnitude") >= min_magnitude)
        try:
            return window.cut(counted, year, replace(settings, decluster=decluster, peaks=1))
        except window.TooFewEventsError:
            return None

    def loads(zone: chain.Zone, year: int, variant: AssumptionVariant) -> dict[str, float]:
        record = cut(year, variant.settings.decluster, variant.settings.min_magnitude)
        if record is None or year > last_year or record.mainshocks.height < variant.settings.peaks:
            return {}
        return _loads(zone, record, variant)

    rows = [
        {"position": position, "assumption": variant.assumption, "choice": variant.choice}
        | {"zone": zone.name, **loads(zone, last_year, variant)}
        | {"baseline_factored_load": loads(zone, published.LAST_YEAR, variant).get("factored_load")}
        for position, variant in enumerate(variants(settings))
        for zone in zones
    ]
    return pl.DataFrame(rows, _COLUMNS).fill_nan(None)


def _loads(zone: chain.Zone, record: window.Window, variant: AssumptionVariant) -> dict[str, float]:
    settings = variant.settings
    depth = settings.peaks * (_SCATTER_DEPTH_PER_PEAK if variant.scatter else 1)
    place = zone.ports["lat"].to_numpy(), zone.ports["lon"].to_numpy()
    gal, causes = record.top_accelerations(*place, min(depth, record.mainshocks.height), settings)
    if variant.scatter:
        gal = _scattered(gal, causes, variant.scatter, settings.peaks)
    loads = chain.headline_loads(gal, record.record_years, settings, settings.target_beta)
    return {quantity: float(np.mean(values)) for quantity, values in loads.items()}


def _scattered(gal: Floats, causes: Integers, scatter: Scatter, peaks: int) -> Floats:
    """Multiply each acceleration by 10^(τ v + σ u) before ranking. Gives ports × draws × peaks.

    u is drawn for each port and event, and v once for each event.
    """
    of_events = np.random.default_rng(chain.SEED + 1)
    shared = of_events.normal(0, scatter.between_events, (_SCATTER_DRAWS, causes.max() + 1))

    def draw(medians: Floats, events: Integers, own: Floats) -> Floats:
        logs = np.log10(medians) + shared[:, events] + scatter.within_events * own
        return 10 ** np.partition(logs, -peaks)[:, -peaks:]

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
