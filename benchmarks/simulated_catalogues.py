"""Made-up earthquake catalogues with steady, known seismicity, and the review of one."""

from collections.abc import Iterable
from functools import cache
from typing import Literal

import numpy as np
import polars as pl

from portcal import shipped
from portcal.numerics.arrays import Floats
from portcal.numerics.rupture_distance import PLANE_COLUMNS
from portcal.studies.seismic import published, window
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic_review import chain, findings, intervals

Magnitudes = Literal["observed", "gutenberg_richter"]

SETTINGS = SeismicSettings()
FIRST_YEAR, LAST_YEAR = 1900, 2025

_SMALLEST, _LARGEST, _B_VALUE = 5.5, 8.7, 0.8


@cache
def zones() -> list[chain.Zone]:
    return chain.zones_of(shipped.table("sites.csv").with_columns(in_calibration=True))


def catalogue(
    generator: np.random.Generator,
    magnitudes: Magnitudes = "observed",
    *,
    first_year: int = FIRST_YEAR,
    tripled_from: float | None = None,
) -> window.Window:
    """Draw a Poisson record from the shipped mainshocks, each moved by some 30 km.

    One that keeps its magnitude takes its rupture plane along.

    Args:
        magnitudes: Each source's own, give or take 0.1, or one truncated law for all of Japan.
        tripled_from: Magnitude from which earthquakes come three times as often after 1981.
    """
    events = _draw(generator, magnitudes, first_year, 1)
    if tripled_from is not None:
        more = _draw(generator, magnitudes, published.LAST_YEAR + 1, 2)
        events = pl.concat([events, more.filter(pl.col("magnitude") >= tripled_from)])
    return window.cut(events.sort("time"), LAST_YEAR, SETTINGS)


def coverage(records: Iterable[window.Window], betas: list[float], resamples: int) -> pl.DataFrame:
    """Give the share of the records whose interval holds the estimate's mean over them all."""
    keys = ["zone", "life_years", "beta", "quantity"]
    found = pl.concat(intervals.table(zones(), r, SETTINGS, betas, resamples) for r in records)
    holds = (pl.col("low") <= pl.mean("value")) & (pl.mean("value") <= pl.col("high"))
    return found.group_by(keys).agg(coverage=holds.fill_null(False).mean()).sort(keys)


def findings_of(record: window.Window, replicates: int) -> pl.DataFrame:
    """Judge a record whose own years to 1981 gave the published values."""
    early = window.cut(record.events, published.LAST_YEAR, SETTINGS)
    stages = pl.concat(
        intervals.table(zones(), years, SETTINGS, [SETTINGS.target_beta], resamples=0)
        .drop("low", "high")
        .filter(life_years=50)
        .pivot("quantity", values="value")
        .with_columns(stage=pl.lit(stage))
        for stage, years in {"note": early, "baseline": early, "current": record}.items()
    )
    sampled = intervals.table(zones(), record, SETTINGS, [SETTINGS.target_beta], replicates)
    return findings.table(zones(), record, SETTINGS, stages, sampled, replicates)


@cache
def shipped_events() -> pl.DataFrame:
    """Give the shipped earthquakes in time order, with their rupture planes."""
    time = pl.col("time").str.to_datetime(time_zone="UTC")
    planes = shipped.table("ruptures.csv").group_by(time).agg(planes=pl.struct(PLANE_COLUMNS))
    return (
        shipped.table("earthquakes_usgs_1900_2025.csv")
        .select(
            "event_id",
            time,
            year=time.dt.year(),
            lat="latitude",
            lon="longitude",
            depth_km="depth",
            magnitude="mag",
        )
        .sort("time")
        .join_asof(planes.sort("time"), on="time", strategy="nearest", tolerance="1s")
    )


@cache
def _sources() -> pl.DataFrame:
    counted = shipped_events().filter(pl.col("magnitude") >= _SMALLEST)
    return window.cut(counted, LAST_YEAR, SETTINGS).mainshocks


def _draw(
    generator: np.random.Generator, magnitudes: Magnitudes, first_year: int, rate: float
) -> pl.DataFrame:
    sources, share = _sources(), (LAST_YEAR - first_year + 1) / (LAST_YEAR - FIRST_YEAR + 1)
    count = generator.poisson(rate * share * sources.height)
    drawn = sources[generator.integers(sources.height, size=count)]
    if magnitudes == "observed":
        size = drawn["magnitude"].to_numpy() + generator.normal(0, 0.1, count)
    else:
        beyond_largest = 10 ** (-_B_VALUE * (_LARGEST - _SMALLEST))
        size = _SMALLEST - np.log10(generator.uniform(beyond_largest, 1, count)) / _B_VALUE
        drawn = drawn.drop("planes")  # a plane does not fit another magnitude
    start, end = (np.datetime64(str(y), "us").astype(int) for y in (first_year, LAST_YEAR + 1))
    time = pl.Series(generator.integers(start, end, count)).cast(pl.Datetime("us", "UTC"))
    north_deg, east_deg = generator.normal(0, 0.3, (2, count))
    return _moved(drawn, north_deg, east_deg).with_columns(
        magnitude=size, time=time, year=time.dt.year()
    )


def _moved(events: pl.DataFrame, north_deg: Floats, east_deg: Floats) -> pl.DataFrame:
    """Shift each epicentre, and its rupture planes with it."""
    moved = events.with_columns(pl.col("lat") + north_deg, pl.col("lon") + east_deg)
    if "planes" not in events.columns:
        return moved
    planes = (
        events.select("planes", north=north_deg, east=east_deg)
        .with_row_index()
        .drop_nulls("planes")
        .explode("planes")
        .unnest("planes")
        .with_columns(pl.col("lat") + pl.col("north"), pl.col("lon") + pl.col("east"))
        .group_by("index")
        .agg(planes=pl.struct(PLANE_COLUMNS))
    )
    numbered = moved.drop("planes").with_row_index()
    return numbered.join(planes, on="index", how="left", maintain_order="left").drop("index")
