"""The seismic study's chain from earthquakes to zone loads, for many replicates of a record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from portcal.numerics import extremes, resampling
from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.extremes import Laws, Maximum
from portcal.numerics.load_factors import HEADLINE_LIFE_YEARS, load_factor, seismic_coefficient
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window

QUANTITIES = ("mean", "load_factor", "factored_load")
SEED = 708

# Bounds the memory that a block's accelerations take.
_PORTS_PER_BLOCK = 24
# Resampled peaks that are fitted at once: few enough to stay in the processor's cache.
_PEAKS_PER_BLOCK = 100_000


@dataclass(frozen=True)
class Zone:
    """The ports that a zone's figures are averaged over."""

    name: str
    ports: pl.DataFrame

    @property
    def places(self) -> tuple[Floats, Floats]:
        """The ports' latitudes and longitudes."""
        return self.ports["lat"].to_numpy(), self.ports["lon"].to_numpy()


@dataclass(frozen=True)
class Past:
    """The ports, and the earthquakes up to the end of a year, as the item of a task.

    A later earthquake leaves it as it is, so what follows from it can be cached.
    """

    zones: Sequence[Zone]
    events: pl.DataFrame
    last_year: int
    settings: SeismicSettings


def past(zones: Sequence[Zone], events: pl.DataFrame, year: int, settings: SeismicSettings) -> Past:
    """Leave out text, as the bytes of equal columns of it can differ and so miss the cache."""
    places = [Zone(zone.name, zone.ports.select("lat", "lon")) for zone in zones]
    until = events.filter(pl.col("year") <= year).select(pl.exclude(pl.String))
    return Past(places, until.rechunk(), year, settings)


def zones_of(sites: pl.DataFrame) -> list[Zone]:
    members = sites.filter(pl.col("in_calibration") & pl.col("zone").is_not_null())
    return [Zone(name, members.filter(zone=name)) for name in members["zone"].unique().sort()]


def year_indices(record: Window) -> Integers:
    """Give each mainshock's year, counted from the start of the record."""
    return record.mainshocks["year"].to_numpy().astype(np.int64) - record.first_year


def replicate_peaks(
    zone: Zone, record: Window, groups: Integers, counts: Integers, settings: SeismicSettings
) -> Iterator[tuple[Floats, Integers]]:
    """Give the largest accelerations and their mainshocks, as ports × replicates × peaks.

    They come in blocks of ports. A replicate with too few mainshocks is padded with NaN and −1.
    """
    by_group: Any = np.asfortranarray(counts, dtype=np.int32)  # `largest` picks columns
    at_once = max(1, _PEAKS_PER_BLOCK // (len(counts) * settings.peaks))
    for block in zone.ports.iter_slices(_PORTS_PER_BLOCK):
        gal = record.accelerations_gal(block["lat"].to_numpy(), block["lon"].to_numpy(), settings)
        for first in range(0, len(gal), at_once):
            ports = gal[first : first + at_once]
            causes = [resampling.largest(row, groups, by_group, settings.peaks) for row in ports]
            peaks = [np.append(row, np.nan)[own] for row, own in zip(ports, causes, strict=True)]
            yield np.stack(peaks), np.stack(causes)


def replicate_maxima(
    zone: Zone,
    record: Window,
    year_counts: Integers,
    settings: SeismicSettings,
    lifetimes_years: Sequence[int] = (HEADLINE_LIFE_YEARS,),
) -> list[Maximum]:
    """Give each lifetime's maxima as ports × replicates, which must all count as many years."""
    years = int(year_counts[0].sum())
    blocks = replicate_peaks(zone, record, year_indices(record), year_counts, settings)
    by_block = (vars(_fitted(gal, settings)).values() for gal, _ in blocks)
    laws = Laws(*map(np.concatenate, zip(*by_block, strict=True)))
    rate = settings.peaks / years
    return [extremes.lifetime_maximum(laws, rate, life_years) for life_years in lifetimes_years]


def loads(maximum: Maximum, beta: float) -> dict[str, Floats]:
    """Average over the ports, along the first axis, into the zone's three quantities."""
    mean, factor = maximum.mean.mean(axis=0), load_factor(maximum.cov, beta).mean(axis=0)
    return dict(zip(QUANTITIES, (mean, factor, mean * factor), strict=True))


def headline_loads(
    gal: Floats, record_years: int, settings: SeismicSettings, beta: float
) -> dict[str, Floats]:
    """Give the three quantities for 50 years, from peaks as ports × … × peaks."""
    rate = gal.shape[-1] / record_years
    return loads(extremes.lifetime_maximum(_fitted(gal, settings), rate, HEADLINE_LIFE_YEARS), beta)


def _fitted(gal: Floats, settings: SeismicSettings) -> Laws:
    return extremes.fit(seismic_coefficient(gal, settings.coefficient), settings.plotting)
