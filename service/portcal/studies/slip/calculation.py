"""From the inputs of the slip study to its tables, headlines and warnings."""

import json
from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from portcal.errors import InputError
from portcal.numerics.arrays import Floats
from portcal.numerics.slip.mapping import section_of_any_size
from portcal.numerics.slip.partial_factors import (
    PUBLISHED_SANDY,
    PUBLISHED_WITH_CLAY,
    TARGET_SAFETY_FACTORS,
)
from portcal.studies.slip import calibration, tables
from portcal.studies.slip.calibration import Sampled
from portcal.studies.slip.searches import SearchResult, search_all
from portcal.studies.slip.settings import SlipSettings
from portcal.studies.study import (
    Headline,
    Job,
    Row,
    Selection,
    StudyWarning,
    Tables,
    headlines,
    warnings,
)

# The Note's sections whose printed data do not give its printed results.
DOUBTFUL = ("A", "D", "E", "G", "M")
_FEW_FAILURES = 400  # a sampling error of 5 %


def select(selection: Selection[SlipSettings]) -> Tables:
    return {"sections": selection.query("slip.sections")}


def check(inputs: Tables, settings: SlipSettings) -> None:
    target_pf, samples = settings.target_pf, settings.samples
    if target_pf and target_pf * samples < 1:
        raise InputError(
            f"slip.target_pf = {target_pf:g} is less than one of {samples:,} samples. "
            f"Raise slip.samples, to {_FEW_FAILURES / target_pf:,.0f} for an error of 5 %."
        )
    if inputs["sections"].is_empty():
        raise InputError("The slip study has no sections. Ingest some.")


def compute(job: Job[SlipSettings]) -> Tables:
    listed, settings = job.inputs["sections"], job.settings
    names = listed["section_id"].to_list()
    sections = [section_of_any_size(json.loads(text)) for text in listed["definition"]]
    searched = dict(zip(names, search_all(sections, job.tasks), strict=True))
    states = {
        name: calibration.grid_states(result.sums, settings.clay_mean)
        for name, result in searched.items()
        if result.sums
    }
    members = [name for name in listed.filter("in_calibration")["section_id"] if name in states]
    sandy = [name for name in members if searched[name].adjustments[0].strength == "friction"]

    pools = _pools(members) if members or settings.target_pf else {}
    sampled, found = calibration.sample_for_targets(states, [*pools.values()], settings, job.tasks)
    targets = dict(zip(pools, found, strict=True))
    shifted = {name: sampled[name].shifted(targets[None]) for name in sampled if targets}

    rows: list[Row] = []
    for n, target_fs in enumerate(TARGET_SAFETY_FACTORS):
        sets = calibration.factor_sets({name: shifted[name].factors[n] for name in members}, sandy)
        rows += tables.factor_rows(sets, target_fs, targets[None][n] if targets else None, None)
    for left_out, pool in pools.items():
        if left_out:
            rest = {name: sampled[name] for name in pool}
            rows += tables.rows_without(left_out, rest, sandy, targets[left_out])
    factors = tables.partial_factors(rows)

    shares = pl.Series([result.clay_share for result in searched.values()], dtype=pl.Float64)
    return {
        "slip_sections": listed.with_columns(clay_share=shares),
        "slip_safety": tables.safety(searched),
        "slip_adjustments": tables.adjustments(searched),
        "slip_reliability": tables.reliability(names, sampled, shifted),
        "slip_partial_factors": factors,
        "headlines": headlines(_headlines(factors)),
        "warnings": warnings([*_section_warnings(searched), *_warnings(sampled, members, targets)]),
    }


def _pools(members: list[str]) -> dict[str | None, list[str]]:
    """The sections of the calibration, keyed by which doubtful ones are left out."""
    doubtful = [name for name in DOUBTFUL if name in members]
    pools: dict[str | None, list[str]] = {None: members}
    for left_out in [*([name] for name in doubtful), doubtful]:
        if left_out and len(left_out) < len(members):
            pools[", ".join(left_out)] = [name for name in members if name not in left_out]
    return pools


def _headlines(factors: pl.DataFrame) -> Iterator[Headline]:
    adopted = factors.filter(
        "proposed", pl.col("left_out").is_null(), target_fs=TARGET_SAFETY_FACTORS[0]
    )
    figures = ("gamma_s", "gamma_r", "gamma_model", "required_fs", "note_required_fs")
    rows = {}
    for row in adopted.iter_rows(named=True):
        published = PUBLISHED_WITH_CLAY.get(row["clay_cv"], PUBLISHED_SANDY)
        subject = f"CV < {row['clay_cv']:.2f}" if row["clay_cv"] else "sandy"
        rows[subject] = row | {"note_required_fs": published.required_safety_factor}
    for figure in figures:
        for subject, row in rows.items():
            yield Headline(figure, subject, row[figure], 3)


def _section_warnings(searched: Mapping[str, SearchResult]) -> Iterator[StudyWarning]:
    def is_at_edge(result: SearchResult) -> bool:
        """Whether a circle that the calibration rests on is. The others are marked in tables."""
        slips = [result.slips["fellenius"], *(found.slip for found in result.adjustments)]
        return any(slip.edge for slip in slips)

    sliding = {name: result for name, result in searched.items() if result.slips}
    affected = {
        "no_circle": [name for name in searched if name not in sliding],
        "not_adjustable": [name for name, result in sliding.items() if not result.adjustments],
        "at_edge": [name for name, result in sliding.items() if is_at_edge(result)],
    }
    for code, names in affected.items():
        if names:
            yield StudyWarning(code, {"sections": ", ".join(names)})


def _warnings(
    sampled: Mapping[str, Sampled], members: Sequence[str], targets: Mapping[str | None, Floats]
) -> Iterator[StudyWarning]:
    if not members:
        yield StudyWarning("no_calibration", {})
    if unseen := [name for name, section in sampled.items() if not section.pf.all()]:
        yield StudyWarning("no_failures", {"sections": ", ".join(unseen)})
    if sampled and targets:
        failures = round(targets[None][0] * next(iter(sampled.values())).tally.samples)
        if failures < _FEW_FAILURES:
            yield StudyWarning("few_samples", {"failures": failures})
