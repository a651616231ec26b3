"""From the inputs of the seismic study to its tables, headlines and warnings."""

from collections.abc import Iterator
from functools import lru_cache

import polars as pl

from portcal import shipped
from portcal.errors import InputError
from portcal.numerics.load_factors import BETAS
from portcal.studies.events import closing_year
from portcal.studies.load_tables import stacked
from portcal.studies.seismic import (
    catalogue,
    great_earthquakes,
    published,
    records,
    ruptures,
    window,
    zones,
)
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.study import (
    Headline,
    Job,
    Selection,
    StudyWarning,
    Tables,
    headlines,
    warnings,
)


@lru_cache(maxsize=1)  # the review and the decisions make the same selection in the same run
def select(selection: Selection[SeismicSettings]) -> Tables:
    smallest = selection.settings.min_magnitude
    limits = {
        "smallest": smallest,
        "as_of": selection.as_of_year,
        "closing_year": closing_year(selection, smallest),
    }
    end = selection.query("seismic.end", **limits)
    planes = ruptures.placed(selection.query("seismic.ruptures", as_of=selection.as_of_year))
    events = ruptures.attached(selection.query("seismic.events", **limits), planes)
    return {
        "sites": selection.query("seismic.sites"),
        "events": events.with_columns(
            declared_first_year=pl.lit(end["declared_first_year"].item(), pl.Int32)
        ),
        "end": end,
        "ruptures": planes,
        "accelerations": selection.query("seismic.accelerations"),
    }


def check(inputs: Tables, settings: SeismicSettings) -> None:
    if inputs["sites"].is_empty():
        raise InputError("The seismic study has no sites. Ingest some.")
    whole_window(inputs, settings)


def whole_window(inputs: Tables, settings: SeismicSettings) -> window.Window:
    return window.cut(inputs["events"], inputs["end"]["last_year"].item(), settings)


def betas(settings: SeismicSettings) -> list[float]:
    """Give the Note's safety indices, and the target if it is none of them."""
    return sorted({*BETAS, settings.target_beta})


def compute(job: Job[SeismicSettings]) -> Tables:
    settings, sites = job.settings, job.inputs["sites"]
    indices, target = betas(settings), settings.target_beta
    record = whole_window(job.inputs, settings)

    of_note = zones.with_zones(published.site_tables(indices), published.sites(), indices, target)
    current = zones.with_zones(
        catalogue.site_tables(sites, record, settings, indices, job.tasks), sites, indices, target
    )
    own, too_short = records.site_tables(job.inputs["accelerations"], sites, settings, indices)
    stages = pl.concat(
        [
            published.stage(of_note, target),
            _baseline(job, record.last_year),
            zones.stage("current", current, target),
        ],
        how="diagonal_relaxed",
    )
    planes = great_earthquakes.table(job.inputs["ruptures"], record, settings)
    return {
        **stacked([of_note, current, zones.with_zones(own, sites, indices, target) if own else {}]),
        "seismic_sites": sites,
        "seismic_stages": stages,
        "seismic_windows": record.summary().with_columns(
            peaks=settings.peaks, target_beta=target, max_magnitude=settings.max_magnitude
        ),
        "seismic_ruptures": planes,
        "headlines": headlines(_headlines(stages)),
        "warnings": warnings(
            [*_warnings(job, record), *great_earthquakes.find_warnings(planes, record), *too_short]
        ),
    }


def _baseline(job: Job[SeismicSettings], last_year: int) -> pl.DataFrame:
    """Run our chain on the Note's own period, which parts the effect of method from new data."""
    settings, sites = job.settings, job.inputs["sites"]
    if last_year < published.LAST_YEAR:
        return pl.DataFrame()
    try:
        record = window.cut(job.inputs["events"], published.LAST_YEAR, settings)
    except window.TooFewEventsError:
        return pl.DataFrame()
    target = settings.target_beta
    tables = catalogue.site_tables(sites, record, settings, [target], job.tasks)
    return zones.stage("baseline", zones.with_zones(tables, sites, [target], target), target)


def _headlines(stages: pl.DataFrame) -> Iterator[Headline]:
    figures = [
        ("note_load_factor", "note", "load_factor", 2),
        ("load_factor", "current", "load_factor", 3),
        ("mean", "current", "mean", 4),
        ("factored_load", "current", "factored_load", 4),
    ]
    for figure, stage, column, decimals in figures:
        for zone, value in stages.filter(stage=stage).select("zone", column).iter_rows():
            yield Headline(figure, zone, value, decimals)


def _warnings(job: Job[SeismicSettings], record: window.Window) -> Iterator[StudyWarning]:
    inputs = job.inputs
    yield from _membership_warnings(inputs["sites"])
    yield from window.find_start_warnings(record, job.settings)
    yield from window.find_warnings(record, inputs["end"])
    early_years = published.LAST_YEAR - record.first_year + 1
    if 0 < early_years < window.SHORT_YEARS <= record.record_years:
        yield StudyWarning("short_baseline", {"years": early_years})
    if inputs["end"]["as_of_year"].item() and inputs["accelerations"].height:
        yield StudyWarning("uncut_records", {})


def _membership_warnings(sites: pl.DataFrame) -> Iterator[StudyWarning]:
    """Warn of zones whose figures are no longer those of the ports behind the 1991 values."""
    members, emptied, changed = sites.filter("in_calibration"), [], []
    for (zone,), ports in (
        shipped.table("sites.csv").sort("zone").group_by("zone", maintain_order=True)
    ):
        now = members.filter(zone=zone)["site_id"]
        if now.is_empty():
            emptied.append(zone)
        elif set(now) != set(ports["site_id"]):
            changed.append(f"{zone} ({ports.height} → {len(now)})")
    for code, names in {"empty_zones": emptied, "other_members": changed}.items():
        if names:
            yield StudyWarning(code, {"zones": ", ".join(names)})
