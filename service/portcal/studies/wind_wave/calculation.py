"""From the inputs of the wind and wave study to its tables, headlines and warnings."""

from collections.abc import Iterator

import polars as pl

from portcal import shipped
from portcal.numerics.load_factors import HEADLINE_LIFE_YEARS
from portcal.studies.load_tables import stacked
from portcal.studies.seismic import published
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
from portcal.studies.wind_wave.choices import Choices
from portcal.studies.wind_wave.record_warnings import find_warnings
from portcal.studies.wind_wave.regions import with_regions
from portcal.studies.wind_wave.screening import Record
from portcal.studies.wind_wave.settings import WindWaveSettings

_CPU_SECONDS_A_PEAK = 8e-4
_KEY = ("load", "site_id")
_MEAN_DECIMALS = {"wind": 1, "wave": 2}


def select(selection: Selection[WindWaveSettings]) -> dict[str, pl.DataFrame | Deferred]:
    as_of, settings = selection.as_of_year, selection.settings
    stamps = selection.query("wind_wave.stamps", as_of=as_of)
    sites = selection.query("wind_wave.sites", site_ids=stamps["site_id"].to_list())
    choices = Choices(settings, sites)
    records = [
        Record(
            **stamp,
            first_year=choices.first_year(stamp["load"], stamp["site_id"]),
            threshold_m=settings.wave_threshold if stamp["load"] == "wave" else None,
            restored=choices.restored(stamp["site_id"]),
        )
        for stamp in stamps.iter_rows(named=True)
    ]

    def read(record: Record) -> pl.DataFrame:
        return selection.query("wind_wave.values", **vars(record), as_of=as_of)

    return {
        "records": Deferred(stamps, records, read, series.from_values),
        "listed_peaks": selection.query("wind_wave.listed_peaks", as_of=as_of),
        "sites": sites,
        "calms_as_gaps": selection.query("wind_wave.calms_as_gaps"),
    }


def compute(job: Job[WindWaveSettings]) -> Tables:
    reduced = dict(job.inputs)
    sites, lists = reduced.pop("sites"), reduced.pop("listed_peaks")
    calms_as_gaps = reduced.pop("calms_as_gaps")
    choices = Choices(job.settings, sites)
    listed = (
        series.from_storm_lists(own, choices.first_year("wave", site_id))
        for (site_id,), own in lists.group_by("site_id", maintain_order=True)
    )
    tables = stacked([reduced, *listed])
    if "station_series" in tables:
        tables["station_series"] = tables["station_series"].join(
            with_regions(sites), on="site_id", how="left", maintain_order="left"
        )
        tables |= _fitted(job, tables)
        tables["station_series"] = tables["station_series"].drop("fitted_years")  # in site_fits
    return {
        **tables,
        "earthquake_scatter": _earthquake_scatter(),
        "headlines": headlines(_headlines(tables)),
        "warnings": warnings(find_warnings(tables, choices, calms_as_gaps)),
    }


def _fitted(job: Job[WindWaveSettings], tables: Tables) -> Tables:
    stations = tables["station_series"].filter(status="fitted")
    if stations.is_empty():
        return {}
    peaks = tables["station_peaks"].partition_by(*_KEY, as_dict=True)
    samples = [
        fits.Sample(
            load,
            site_id,
            "annual_maxima" if origin == "annual_maxima" else "storms",
            peaks[load, site_id]["value"].to_numpy(),
            record_years,
            threshold_m,
        )
        for load, site_id, origin, record_years, threshold_m in stations.select(
            *_KEY, "origin", "fitted_years", "threshold_m"
        ).iter_rows()
    ]
    fitted = stacked(
        job.tasks.map(
            fits.fitted,
            samples,
            label="wind and wave stations",
            cpu_seconds=_CPU_SECONDS_A_PEAK * sum(sample.peaks.size for sample in samples),
            cached=True,
        )
    )
    fitted["station_peaks"] = tables["station_peaks"].join(
        fitted["station_peaks"], on=[*_KEY, "rank"], how="left", maintain_order="left"
    )
    return fitted


def _earthquake_scatter() -> pl.DataFrame:
    """Give the 50-year cov at the ports of the paper's third figure, from Note 708's fits."""
    maxima = published.site_tables([1.0])["site_maxima"].filter(life_years=HEADLINE_LIFE_YEARS)
    ports = with_regions(shipped.table("sites.csv").select("site_id", "lat", "lon"))
    return ports.join(maxima.select("site_id", "cov"), on="site_id", maintain_order="left")


def _headlines(tables: Tables) -> Iterator[Headline]:
    """The loads take turns, largest factor first, so that a list that is cut short has both."""
    if "station_candidates" not in tables:
        return
    best = tables["station_candidates"].filter(standing="best")
    place = pl.col("load_factor").rank("ordinal", descending=True).over("load")
    for row in best.sort(place, pl.col("load") == "wave").iter_rows(named=True):
        load, site_id = row["load"], row["site_id"]
        yield Headline(f"{load}_load_factor", site_id, row["load_factor"], 3)
        yield Headline(f"{load}_mean", site_id, row["mean"], _MEAN_DECIMALS[load])
