"""From the inputs of the wind and wave study to its tables, headlines and warnings."""

from collections.abc import Iterator

import polars as pl

from portcal.studies.load_tables import stacked
from portcal.studies.study import (
    Deferred,
    Headline,
    Job,
    Selection,
    Tables,
    headlines,
    warnings,
)
from portcal.studies.wind_wave import fits, series
from portcal.studies.wind_wave.record_warnings import find_warnings
from portcal.studies.wind_wave.series import Series
from portcal.studies.wind_wave.settings import WindWaveSettings

_CPU_SECONDS_A_PEAK = 6e-4


def select(selection: Selection[WindWaveSettings]) -> dict[str, pl.DataFrame | Deferred]:
    as_of = selection.as_of_year
    return {
        "records": Deferred(
            selection.query("wind_wave.values_stamp", as_of=as_of),
            lambda: selection.query("wind_wave.values", as_of=as_of),
        ),
        "listed_peaks": selection.query("wind_wave.listed_peaks", as_of=as_of),
        "sites": selection.query("wind_wave.sites"),
    }


def compute(job: Job[WindWaveSettings]) -> Tables:
    records, threshold_m = series.by_load(job.inputs["records"]), job.settings.wave_threshold
    years = [series.wind_years(values) for values in records["wind"]]
    stations = [
        *map(series.from_wind_years, years),
        *(series.from_wave_heights(values, threshold_m) for values in records["wave"]),
        *map(series.from_storm_lists, job.inputs["listed_peaks"].partition_by("site_id")),
    ]
    if not stations:
        return {"headlines": headlines([]), "warnings": warnings([])}

    fit = [station for station in stations if station.status == "fitted"]
    bounds = job.tasks.map(
        fits.interval_bounds,
        [
            fits.Sample(station.values, station.peaks.height / station.record_years, station.kind)
            for station in fit
        ],
        label="wind and wave intervals",
        cpu_seconds=_CPU_SECONDS_A_PEAK * sum(station.peaks.height for station in fit),
        cached=True,
    )
    parts: list[Tables] = [{"wind_years": table} for table in years]
    for station, its_bounds in zip(fit, bounds, strict=True):
        fitted, variates = fits.fitted(station, its_bounds)
        peaks = _peaks(station).with_columns(reduced_variate=variates)
        parts.append({**fitted, "station_peaks": peaks})
    parts += [
        {"station_peaks": _peaks(station)} for station in stations if station.status != "fitted"
    ]
    tables = stacked(parts)
    zeros = [series.years_at_zero(values) for values in (*records["wind"], *records["wave"])]
    tables["station_series"] = _summaries(stations).join(
        job.inputs["sites"], on="site_id", how="left", maintain_order="left"
    )
    return {
        **tables,
        "headlines": headlines(_headlines(tables)),
        "warnings": warnings(find_warnings(tables, zeros)),
    }


def _peaks(station: Series) -> pl.DataFrame:
    return station.peaks.with_row_index("rank", 1).with_columns(
        load=pl.lit(station.load), site_id=pl.lit(station.site_id), unit=pl.lit(station.unit)
    )


def _summaries(stations: list[Series]) -> pl.DataFrame:
    rows = [
        {
            "load": station.load,
            "site_id": station.site_id,
            "origin": station.origin,
            "first_year": station.years.min(),
            "last_year": station.years.max(),
            "threshold_m": station.threshold_m,
            "peaks": station.peaks.height,
            "record_years": float(station.record_years),
            "status": station.status,
        }
        for station in stations
    ]
    optional = {"first_year": pl.Int64, "last_year": pl.Int64, "threshold_m": pl.Float64}
    return pl.DataFrame(rows, schema_overrides=optional)


def _headlines(tables: Tables) -> Iterator[Headline]:
    if "station_candidates" not in tables:
        return
    best = tables["station_candidates"].filter(standing="best")
    figures = [
        ("wind", "load_factor", 3),
        ("wind", "mean", 1),
        ("wave", "load_factor", 3),
        ("wave", "mean", 2),
    ]
    for load, column, decimals in figures:
        for site_id, value in best.filter(load=load).select("site_id", column).iter_rows():
            yield Headline(f"{load}_{column}", site_id, value, decimals)
