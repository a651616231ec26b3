"""Our review of the seismic load factors: intervals, assumptions, history and findings."""

from collections.abc import Iterator

import polars as pl

from portcal.studies import seismic
from portcal.studies.seismic_review import assumptions, chain, findings, history, intervals
from portcal.studies.study import Caution, Job, Study, Tables, warnings


def compute(job: Job) -> Tables:
    settings, events, parent = job.settings.seismic, job.inputs["events"], job.upstream["seismic"]
    record = seismic.whole_window(job.inputs, settings)
    zones = chain.zones_of(parent["seismic_sites"])
    sampled = intervals.table(zones, record, settings, seismic.betas(settings))
    judged = findings.table(zones, record, settings, parent["seismic_stages"], sampled)
    return {
        "zone_intervals": sampled,
        "zone_findings": judged,
        "zone_history": history.table(zones, record, settings),
        "zone_assumptions": assumptions.table(zones, events, record.last_year, settings),
        "warnings": warnings(_cautions(sampled, judged)),
    }


def _cautions(sampled: pl.DataFrame, judged: pl.DataFrame) -> Iterator[Caution]:
    concerned = {
        "no_interval": sampled.filter(pl.col("low").is_null()),
        "worth_a_review": judged.filter(finding="review"),
    }
    for code, rows in concerned.items():
        if not rows.is_empty():
            yield Caution(code, {"zones": ", ".join(rows["zone"].unique().sort())})


STUDY = Study(
    name="seismic_review",
    select=seismic.select,
    compute=compute,
    settings="seismic",
    parent="seismic",
    kinds=("earthquakes", "sites"),
)
