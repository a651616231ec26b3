"""From the inputs of the slip study to its tables, headlines and warnings."""

import json
from collections.abc import Iterator

import polars as pl

from portcal.errors import InputError
from portcal.numerics.slip.mapping import in_plain_numbers, section_of_any_size
from portcal.numerics.slip.partial_factors import (
    PUBLISHED_SANDY,
    PUBLISHED_WITH_CLAY,
    TARGET_SAFETY_FACTORS,
)
from portcal.studies.slip import as_drawn, calibration, scatter, section_warnings, tables
from portcal.studies.slip.searches import search_all
from portcal.studies.slip.settings import SlipSettings
from portcal.studies.study import (
    Headline,
    Job,
    Row,
    Selection,
    Tables,
    headlines,
    warnings,
)

# The Note's sections whose printed data do not give its printed results.
DOUBTFUL = ("A", "D", "E", "G", "M")


def select(selection: Selection[SlipSettings]) -> Tables:
    return {"sections": selection.query("slip.sections")}


def check(inputs: Tables, settings: SlipSettings) -> None:
    target_pf, samples = settings.target_pf, settings.samples
    if target_pf and target_pf * samples < 1:
        enough = section_warnings.FEW_FAILURES / target_pf
        raise InputError(
            f"slip.target_pf = {target_pf:g} is less than one of {samples:,} samples. "
            f"Raise slip.samples, to {enough:,.0f} for an error of 5 %."
        )
    if inputs["sections"].is_empty():
        raise InputError("The slip study has no sections. Ingest some.")


def compute(job: Job[SlipSettings]) -> Tables:
    listed, settings = job.inputs["sections"], job.settings
    sections = {
        name: section_of_any_size(json.loads(text))
        for name, text in listed.select("section_id", "definition").iter_rows()
    }
    results = search_all([*sections.values()], settings.safety_factors, job.tasks)
    searched = dict(zip(sections, results, strict=True))
    outside = pl.Series(map(section_warnings.uncovered, sections.values()), dtype=pl.String)
    listed = listed.with_columns(
        in_calibration=pl.col("in_calibration") & outside.is_null(),
        outside_scope=outside,
        definition=pl.Series(map(_worked_out, listed["definition"]), dtype=pl.String),
        clay_share=pl.Series([result.clay_share for result in results], dtype=pl.Float64),
    )
    states = {
        name: calibration.grid_states(result.sums, settings.clay_mean)
        for name, result in searched.items()
        if result.sums
    }
    members = [name for name in listed.filter("in_calibration")["section_id"] if name in states]
    sandy = [name for name in members if searched[name].adjustments[0].strength == "friction"]

    pools = _pools(members) if members or settings.target_pf else {}
    sampled, found = calibration.sample_for_targets(
        states, [*pools.values()], len(settings.safety_factors), settings, job.tasks
    )
    targets = dict(zip(pools, found, strict=True))
    shifted = {name: sampled[name].shifted(targets[None]) for name in sampled if targets}

    rows: list[Row] = []
    for n, target_fs in enumerate(settings.safety_factors):
        sets = calibration.factor_sets({name: shifted[name].factors[n] for name in members}, sandy)
        rows += tables.factor_rows(sets, target_fs, targets[None][n] if targets else None, None)
    for left_out, pool in pools.items():
        if left_out:
            rest = {name: sampled[name] for name in pool}
            rows += tables.rows_without(
                left_out, rest, sandy, settings.target_fs, targets[left_out]
            )
    factors = tables.partial_factors(rows, settings.target_fs)

    warned = [
        *section_warnings.of_sections(sections, searched),
        *section_warnings.of_calibration(sampled, members, targets.get(None), settings),
    ]
    return {
        "slip_sections": listed,
        "slip_safety": tables.safety(searched),
        **as_drawn.tables(sections, searched, targets[None][0] if targets else None),
        "slip_adjustments": tables.adjustments(searched),
        "slip_reliability": tables.reliability(
            [*sections], settings.safety_factors, sampled, shifted
        ),
        "slip_samples": scatter.table({name: sampled[name] for name in members}, shifted, settings),
        "slip_partial_factors": factors,
        "headlines": headlines(_headlines(factors, settings.target_fs)),
        "warnings": warnings(warned),
    }


def _worked_out(definition: str) -> str:
    """A section with numbers in place of its formulas and soil tests, as the report lists it."""
    plain = in_plain_numbers(given := json.loads(definition))
    text = json.dumps(plain, ensure_ascii=False, sort_keys=True)
    return definition if json.loads(text) == given else text


def _pools(members: list[str]) -> dict[str | None, list[str]]:
    """The sections of the calibration, keyed by which doubtful ones are left out."""
    doubtful = [name for name in DOUBTFUL if name in members]
    pools: dict[str | None, list[str]] = {None: members}
    for left_out in [*([name] for name in doubtful), doubtful]:
        if left_out and len(left_out) < len(members):
            pools[", ".join(left_out)] = [name for name in members if name not in left_out]
    return pools


def _headlines(factors: pl.DataFrame, target_fs: float) -> Iterator[Headline]:
    chosen = factors.filter("proposed", "is_chosen", pl.col("left_out").is_null())
    rows = {
        f"CV < {row['clay_cv']:.2f}" if row["clay_cv"] else "sandy": row
        for row in chosen.iter_rows(named=True)
    }
    for figure in ("gamma_s", "gamma_r", "gamma_model", "required_fs"):
        for subject, row in rows.items():
            yield Headline(figure, subject, row[figure], 3)
    if target_fs == TARGET_SAFETY_FACTORS[0]:  # the only one for which the Note proposes factors
        for subject, row in rows.items():
            published = PUBLISHED_WITH_CLAY.get(row["clay_cv"], PUBLISHED_SANDY)
            yield Headline("note_required_fs", subject, published.required_safety_factor, 3)
