"""From the reference edition and the record to a decision on each zone's values."""

from collections.abc import Iterator
from functools import cache

import polars as pl

from portcal.numerics.load_factors import HEADLINE_LIFE_YEARS
from portcal.studies import editions
from portcal.studies.editions import FACTOR_TOLERANCE, LOAD_TOLERANCE, Action, Decision
from portcal.studies.seismic import calculation as seismic
from portcal.studies.seismic.settings import SeismicSettings
from portcal.studies.seismic.window import Window
from portcal.studies.seismic_decisions import edition, new_evidence, ports
from portcal.studies.seismic_decisions.edition import Adopted, Cutoff
from portcal.studies.seismic_decisions.new_evidence import NewEvidence
from portcal.studies.seismic_review import chain
from portcal.studies.seismic_review.findings import SIGNIFICANCE
from portcal.studies.study import Job, Selection, StudyWarning, Tables, warnings

_DECIMALS = {"load_factor": 1, "factored_load": 2, "mean": 2}
_NOTES_BETA = 1.0


def select(selection: Selection[SeismicSettings]) -> Tables:
    values = selection.query("editions.reference_values", study="seismic")
    return {**seismic.select(selection), "edition": values}


def compute(job: Job[SeismicSettings]) -> Tables:
    settings, sites = job.settings, job.upstream["seismic"]["seismic_sites"]
    record, name = seismic.whole_window(job.inputs, settings), job.inputs["edition"]["edition"][0]
    adopted = edition.adopted_values(job.inputs["edition"])
    loads = {zone: edition.factored_load(values) for zone, values in adopted.items()}
    shaken = ports.since_edition(sites, loads, record, settings)
    achieved = ports.reliability(shaken, job.upstream["seismic"], record, settings.target_beta)
    intervals = job.upstream["seismic_review"]["zone_intervals"].filter(
        life_years=HEADLINE_LIFE_YEARS, beta=settings.target_beta
    )

    @cache
    def evidence_since(cutoff: Cutoff) -> dict[tuple[str, str], NewEvidence]:
        zones, findings = chain.zones_of(sites), job.upstream["seismic_review"]["zone_findings"]
        reviewed = new_evidence.as_reviewed(cutoff, zones, findings)
        return reviewed or new_evidence.since(cutoff, zones, record, job.inputs["events"], settings)

    decisions = []
    for zone, values in adopted.items():
        values = values | {"factored_load": loads[zone]}
        found = {
            quantity: evidence_since(value.cutoff).get(
                (zone, quantity), NewEvidence(None, None, "no_ports")
            )
            for quantity, value in values.items()
        }
        if values["mean"].cutoff != values["load_factor"].cutoff:
            found["factored_load"] = _product(found["mean"], found["load_factor"])
        for quantity in _DECIMALS:
            decision = _decision(name, zone, quantity, values[quantity], found[quantity], record)
            decision = _with_interval(decision, intervals.filter(zone=zone, quantity=quantity))
            is_load = quantity == "factored_load"
            decisions.append(_with_ports(decision, shaken, achieved) if is_load else decision)
    return {
        "decisions": editions.decision_table(decisions),
        "edition_ports": shaken,
        "edition_reliability": achieved.drop("intended_exceedance").with_columns(
            edition=pl.lit(name), target_beta=settings.target_beta
        ),
        "edition_proposals": _proposals(decisions, record),
        "warnings": warnings(_warnings(shaken, settings)),
    }


def judge(quantity: str, adopted: float, found: NewEvidence) -> tuple[Action, str]:
    """Give the first action that fits, and the code of its reason."""
    change, chance, obstacle = found
    if change is None:
        return "watch", obstacle or "too_few_earthquakes"
    if obstacle == "no_new_data":
        return "keep", obstacle
    indicated, is_factor = adopted * (1 + change), quantity == "load_factor"
    if editions.is_within(indicated, adopted, FACTOR_TOLERANCE if is_factor else LOAD_TOLERANCE):
        return "keep", "small_change"
    if is_factor and editions.rounded(indicated, 1) == editions.rounded(adopted, 1):
        return "keep", "rounds_alike"
    if not is_factor and change < 0:
        return "watch", "load_fell"
    if chance is None:
        return "watch", obstacle or "too_few_earthquakes"
    return ("watch", "within_chance") if chance > SIGNIFICANCE else ("revise", "beyond_chance")


def _product(mean: NewEvidence, factor: NewEvidence) -> NewEvidence:
    """Join values of different ages. The test is the mean's, which does most of a load's change."""
    if mean.change is None or factor.change is None:
        return mean if mean.change is None else factor
    tested = factor if mean.obstacle == "no_new_data" else mean
    return tested._replace(change=(1 + mean.change) * (1 + factor.change) - 1)


def _decision(
    name: str, zone: str, quantity: str, adopted: Adopted, found: NewEvidence, record: Window
) -> Decision:
    return Decision(
        *(zone, quantity, name, adopted.value),
        *judge(quantity, adopted.value, found),
        decimals=_DECIMALS[quantity],
        indicated=None if found.change is None else adopted.value * (1 + found.change),
        is_minor=quantity == "mean",
        data_until=adopted.cutoff.year,
        new_years=new_evidence.new_years(record, adopted.cutoff),
        chance=found.chance,
    )


def _with_interval(decision: Decision, sampled: pl.DataFrame) -> Decision:
    """Give the indicated value the record's own sampling interval, in proportion."""
    for value, low, high in sampled.select("value", "low", "high").drop_nulls().iter_rows():
        if decision.indicated:
            scale = decision.indicated / value
            return decision._replace(indicated_low=low * scale, indicated_high=high * scale)
    return decision


def _with_ports(decision: Decision, shaken: pl.DataFrame, achieved: pl.DataFrame) -> Decision:
    is_exceeded = pl.col("largest_coefficient") > pl.col("factored_load")
    unexceeded = 1 - achieved.filter(governed_by=decision.subject)["intended_exceedance"]
    lifetimes = (decision.new_years or 0) / HEADLINE_LIFE_YEARS
    return decision._replace(
        ports_exceeded=shaken.filter(is_exceeded, zone=decision.subject).height,
        ports_expected=float((1 - unexceeded.fill_nan(None) ** lifetimes).sum()),
    )


def _proposals(decisions: list[Decision], record: Window) -> pl.DataFrame:
    """Give the values that `adopt` stores. A load that has only fallen stays as it is."""
    rows = []
    for decision in decisions:
        if decision.quantity in edition.RANGES and decision.indicated:
            is_load = decision.quantity == "mean"
            least = decision.adopted if is_load else edition.RANGES[decision.quantity][0]
            rows.append((decision.subject, decision.quantity, max(decision.indicated, least)))
    schema = {"subject": pl.String, "name": pl.String, "value": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row").with_columns(
        data_until=record.last_year, last_earthquake=record.events["time"].max()
    )


def _warnings(shaken: pl.DataFrame, settings: SeismicSettings) -> Iterator[StudyWarning]:
    if len(zones := shaken.filter(pl.col("factored_load").is_null())["zone"].unique().sort()):
        yield StudyWarning("no_adopted_value", {"zones": ", ".join(zones)})
    if settings.target_beta != _NOTES_BETA:
        yield StudyWarning("other_target", {"beta": settings.target_beta})
