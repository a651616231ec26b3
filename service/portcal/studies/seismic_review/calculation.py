"""From the inputs of the seismic review to its tables, headlines and warnings."""

from collections.abc import Iterator

import polars as pl

from portcal.studies.seismic.calculation import betas, whole_window
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic_review import (
    assumptions,
    backtest,
    chain,
    findings,
    history,
    intervals,
)
from portcal.studies.study import Job, StudyWarning, Tables, warnings


def compute(job: Job[SeismicSettings]) -> Tables:
    settings, events, parent = job.settings, job.inputs["events"], job.upstream["seismic"]
    record = whole_window(job.inputs, settings)
    zones = chain.zones_of(parent["seismic_sites"])
    sampled = intervals.table(zones, record, settings, betas(settings))
    judged = findings.table(zones, record, settings, parent["seismic_stages"], sampled)
    return {
        "zone_backtest": backtest.table(zones, record, settings, parent["return_values"]),
        "zone_intervals": sampled,
        "zone_findings": judged,
        "zone_history": history.table(zones, record, settings, job.tasks),
        "zone_assumptions": assumptions.table(zones, events, record.last_year, settings, job.tasks),
        "warnings": warnings(_warnings(sampled, judged)),
    }


def _warnings(sampled: pl.DataFrame, judged: pl.DataFrame) -> Iterator[StudyWarning]:
    concerned = {
        "no_interval": sampled.filter(pl.col("low").is_null()),
        "worth_a_review": judged.filter(finding="review"),
    }
    for code, rows in concerned.items():
        if not rows.is_empty():
            yield StudyWarning(code, {"zones": ", ".join(rows["zone"].unique().sort())})
