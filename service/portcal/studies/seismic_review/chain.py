"""The seismic study's chain from earthquakes to zone loads, for many replicates of a record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from portcal.numerics import extremes, resampling
from portcal.numerics.arrays import Floats, Integers
from portcal.numerics.extremes import Maximum
from portcal.numerics.load_factors import HEADLINE_LIFE_YEARS, load_factor, seismic_coefficient
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window

QUANTITIES = ("mean", "load_factor", "factored_load")
SEED = 708

# Bounds the memory that a block's accelerations and resampled peaks take.
_PORTS_PER_BLOCK = 24


@dataclass(frozen=True)
class Zone:
    """The ports that a zone's figures are averaged over."""

    name: str
    ports: pl.DataFrame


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
    for block in zone.ports.iter_slices(_PORTS_PER_BLOCK):
        gal = record.accelerations_gal(block["lat"].to_numpy(), block["lon"].to_numpy(), settings)
        causes = np.stack([resampling.largest(row, groups, counts, settings.peaks) for row in gal])
        padded = np.pad(gal, ((0, 0), (0, 1)), constant_values=np.nan)
        yield np.stack([row[these] for row, these in zip(padded, causes, strict=True)]), causes


def replicate_maxima(
    zone: Zone,
    record: Window,
    year_counts: Integers,
    settings: SeismicSettings,
    lifetimes_years: Sequence[int] = (HEADLINE_LIFE_YEARS,),
) -> list[Maximum]:
    """Give each lifetime's maxima as ports × replicates, which must all count as many years."""
    years = int(year_counts[0].sum())
    by_block = [
        maxima(gal, years, settings, lifetimes_years)
        for gal, _ in replicate_peaks(zone, record, year_indices(record), year_counts, settings)
    ]
    return [Maximum(*np.concatenate(blocks, axis=1)) for blocks in zip(*by_block, strict=True)]


def maxima(
    gal: Floats, record_years: int, settings: SeismicSettings, lifetimes_years: Sequence[int]
) -> list[Maximum]:
    """Fit the peaks along the last axis and give the maximum of each lifetime."""
    laws = extremes.fit(seismic_coefficient(gal, settings.coefficient), settings.plotting)
    rate = gal.shape[-1] / record_years
    return [extremes.lifetime_maximum(laws, rate, years) for years in lifetimes_years]


def loads(maximum: Maximum, beta: float) -> dict[str, Floats]:
    """Average over the ports, along the first axis, into the zone's three quantities."""
    mean, factor = maximum.mean.mean(axis=0), load_factor(maximum.cov, beta).mean(axis=0)
    return dict(zip(QUANTITIES, (mean, factor, mean * factor), strict=True))


def headline_loads(
    gal: Floats, record_years: int, settings: SeismicSettings, beta: float
) -> dict[str, Floats]:
    """Give the three quantities for 50 years, from peaks as ports × … × peaks."""
    (maximum,) = maxima(gal, record_years, settings, [HEADLINE_LIFE_YEARS])
    return loads(maximum, beta)
