"""Each station's peaks: annual maxima of wind pressure, and the heights of storms."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import numpy as np
import polars as pl

from portcal.numerics import peaks as reduction
from portcal.numerics.arrays import Floats
from portcal.numerics.likelihood import NoFitError, checked_peaks
from portcal.numerics.station_intervals import Kind

Load = Literal["wind", "wave"]

_UNITS = {"wind": "Pa", "wave": "m"}
_KINDS: dict[str, Kind] = {
    "annual_maxima": "annual_maxima",
    "time_series": "storms",
    "storm_list": "storms",
}
_LONGEST_CALM = timedelta(days=30)
_JAPAN_TIME = pl.col("time").dt.replace_time_zone(None) + pl.duration(hours=9)
_YEAR = _JAPAN_TIME.dt.year().cast(pl.Int64).alias("year")


@dataclass(frozen=True)
class Series:
    """One station's record of one load.

    Attributes:
        peaks: `year`, `time` and `value`, largest first.
        years: Every calendar year that the record touches; empty if it is undated.
        is_undatable: It cannot be cut at the as-of year, and so has no peaks.
    """

    load: Load
    site_id: str
    origin: Literal["annual_maxima", "time_series", "storm_list"]
    peaks: pl.DataFrame
    record_years: float
    years: pl.Series
    threshold_m: float | None = None
    is_undatable: bool = False

    @property
    def unit(self) -> str:
        return _UNITS[self.load]

    @property
    def kind(self) -> Kind:
        return _KINDS[self.origin]

    @property
    def values(self) -> Floats:
        return self.peaks["value"].to_numpy()

    @property
    def status(self) -> str:
        """`fitted`, or the reason that no law can be."""
        try:
            checked_peaks(self.values)
        except NoFitError as refusal:
            return "undated" if self.is_undatable else refusal.reason
        return "fitted"


def by_load(values: pl.DataFrame) -> dict[Load, list[pl.DataFrame]]:
    """Give each station's values in order of time, for wind and for waves.

    Of two values for one period the later ingest's stands, as in the view `station_values`.
    """
    time, days = pl.col("time"), pl.col("days")
    is_latest = time.ne_missing(time.shift(-1)) | days.ne_missing(days.shift(-1))
    stations: dict[Load, list[pl.DataFrame]] = {"wind": [], "wave": []}
    for (load, _), own in sorted(values.partition_by("load", "site_id", as_dict=True).items()):
        latest = own.sort(time, days, "ingest_id").filter(is_latest).drop("ingest_id")
        stations[load].append(latest.cast({"time": pl.Datetime("us", "UTC")}))
    return stations


def wind_years(values: pl.DataFrame) -> pl.DataFrame:
    """Give a row for each calendar year of one station, saying whether it is used."""
    local = values.with_columns(_YEAR, first_day=_JAPAN_TIME.dt.date())
    first_days = local["first_day"].to_numpy()
    last_days = first_days + np.maximum(local["days"].to_numpy() - 1, 0)
    good = np.where(local["is_good"].to_numpy(), local["value"].to_numpy(), np.nan)
    annual = reduction.annual_maxima(first_days, last_days, good)

    is_annual = pl.col("days") >= 365
    stated = local.group_by("year").agg(
        is_flagged=(is_annual & ~pl.col("is_good")).any(),
        flagged_speed=pl.col("value").filter(~pl.col("is_good")).max(),
        stated_speed=pl.col("value").filter(is_annual).max(),
    )
    years = pl.DataFrame(
        {
            "year": annual.years,
            "wind_speed": pl.Series(annual.maxima, nan_to_null=True),
            "coverage": annual.coverage,
        }
    )
    return years.join(stated, on="year", how="left", maintain_order="left").select(
        pl.lit(values["site_id"][0]).alias("site_id"),
        pl.exclude("is_flagged"),
        status=pl.when("is_flagged")
        .then(pl.lit("flagged"))
        .when(pl.col("wind_speed") == 0)  # a dead gauge
        .then(pl.lit("no_data"))
        .when(pl.lit(pl.Series(annual.complete)))
        .then(pl.lit("used"))
        .when(pl.col("coverage") > 0)
        .then(pl.lit("too_few_days"))
        .otherwise(pl.lit("no_data")),
    )


def years_at_zero(values: pl.DataFrame) -> pl.DataFrame:
    """Give the years in which one station read nothing but 0 for longer than any calm."""
    is_zero, time = pl.col("value") == 0, pl.col("time")
    runs = values.filter("is_good").with_columns(run=is_zero.rle_id()).filter(is_zero)
    dead = runs.filter((time.max() - time.min()).over("run") > _LONGEST_CALM)
    return dead.select("site_id", _YEAR).unique(maintain_order=True)


def from_wind_years(years: pl.DataFrame) -> Series:
    used = years.filter(status="used")
    pressure = reduction.velocity_pressure(used["wind_speed"].to_numpy())
    peaks = used.select(
        "year", value=pl.Series(pressure), time=pl.lit(None, pl.Datetime("us", "UTC"))
    )
    site_id = years["site_id"][0]
    return Series("wind", site_id, "annual_maxima", _ranked(peaks), used.height, years["year"])


def from_wave_heights(values: pl.DataFrame, threshold_m: float | None) -> Series:
    """Find the storms in one station's time series."""
    good = values.filter("is_good").with_columns(_YEAR)
    times, heights = good["time"].to_numpy(), good["value"].to_numpy()
    if threshold_m is None and heights.size:
        threshold_m = float(np.percentile(heights, reduction.STORM_PERCENTILE))
    peaks = _ranked(good[reduction.storm_peaks(times, heights, threshold_m or 0)])
    site_id, length = values["site_id"][0], reduction.effective_years(times)
    return Series("wave", site_id, "time_series", peaks, length, good["year"], threshold_m)


def from_storm_lists(listed: pl.DataFrame) -> Series:
    """Join one station's lists of peaks, which are storms already and need no threshold.

    An as-of year shortens a dated list's record by the share of its calendar years that it cuts.
    """
    listed = listed.with_columns(_YEAR, value="height_m")
    site_id, as_of = listed["site_id"][0], listed["as_of_year"][0]
    if as_of is not None and listed["time"].has_nulls():
        nothing = _ranked(listed.clear())
        return Series("wave", site_id, "storm_list", nothing, 0, nothing["year"], is_undatable=True)

    first, last = pl.col("year").min(), pl.col("year").max()
    share = pl.lit(1) if as_of is None else ((as_of + 1 - first) / (last + 1 - first)).clip(0, 1)
    lengths = listed.group_by("part", maintain_order=True).agg(
        whole=pl.col("record_years").first(), kept=pl.col("record_years").first() * share
    )
    kept = listed if as_of is None else listed.filter(pl.col("year") <= as_of)
    if listed["year"].drop_nulls().n_unique() == listed.height == lengths["whole"].sum():
        return Series("wave", site_id, "annual_maxima", _ranked(kept), kept.height, kept["year"])
    length = float(lengths["kept"].sum())
    return Series("wave", site_id, "storm_list", _ranked(kept), length, kept["year"])


def _ranked(peaks: pl.DataFrame) -> pl.DataFrame:
    return peaks.select("year", "time", "value").sort("value", descending=True, maintain_order=True)
