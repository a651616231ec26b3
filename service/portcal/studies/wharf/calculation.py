"""From the inputs of the wharf study to its tables, headlines and warnings."""

from collections.abc import Iterator

import polars as pl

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
from portcal.studies.wharf.analysis import Case, analyse_case
from portcal.studies.wharf.settings import WharfSettings

_CPU_SECONDS_PER_CASE = 0.12
# On the paper's cases FORM and sampling agree within 0.02.
_LARGEST_GAP = 0.1


def select(selection: Selection[WharfSettings]) -> Tables:
    return {"wharves": selection.query("wharf.wharves")}


def compute(job: Job[WharfSettings]) -> Tables:
    reference_beta = job.settings.reference_beta
    cases = [
        Case(position=position, reference_beta=reference_beta, **row)
        for position, row in enumerate(job.inputs["wharves"].iter_rows(named=True))
    ]
    if not cases:
        return {}
    answers = job.tasks.map(
        analyse_case, cases, label="wharves", cpu_seconds=_CPU_SECONDS_PER_CASE * len(cases)
    )
    tables = {name: _table([row for case in answers for row in case[name]]) for name in answers[0]}
    return {
        **tables,
        "headlines": headlines(_headlines(tables)),
        "warnings": warnings(_warnings(tables, reference_beta)),
    }


def _table(rows: list[Row]) -> pl.DataFrame:
    table = pl.DataFrame(rows, infer_schema_length=None)
    return table.cast({pl.Null: pl.Float64})  # a column of nothing but None has no type


def _headlines(tables: Tables) -> Iterator[Headline]:
    """Give the mean of the paper's cases, which no other wharf may move, then each other wharf."""
    results = tables["wharf_reliability"].join(
        tables["wharf_cases"], on="case_id", maintain_order="left"
    )
    of_paper = results.filter(is_paper_case=True, model="published_surface")
    if of_paper.height:
        mean = of_paper.select(pl.mean("beta_correlated")).item()
        yield Headline("beta_correlated", "1–12", mean, 2)
    # Every wharf has much the same index at its reference level. That level tells how strong it is.
    for row in results.filter(is_paper_case=False, model="frame").iter_rows(named=True):
        yield Headline("frame_beta_correlated", row["case_id"], row["beta_correlated"], 2)
        yield Headline("frame_seismic_coefficient", row["case_id"], row["seismic_coefficient"], 3)
    for case_id, beta in _at_own_load(tables).select("case_id", "beta").iter_rows():
        yield Headline("own_beta", case_id, beta, 2)


def _at_own_load(tables: Tables) -> pl.DataFrame:
    return tables["wharf_sweeps"].filter("is_own_coefficient", "is_own_correlation", model="frame")


def _warnings(tables: Tables, reference_beta: float) -> Iterator[StudyWarning]:
    found: list[tuple[str, str]] = []
    for row in tables["wharf_reliability"].iter_rows(named=True):
        pairs = [
            (row[key], row[f"sampled_{key}"]) for key in ("beta_independent", "beta_correlated")
        ]
        if row["seismic_coefficient"] is None:
            found.append(("no_load_level", row["case_id"]))
        elif any(None in pair or abs(pair[0] - pair[1]) > _LARGEST_GAP for pair in pairs):
            found.append(("not_confirmed", row["case_id"]))
    weak = _at_own_load(tables).filter(pl.col("beta") < reference_beta)
    found += [("below_reference", case_id) for case_id in weak["case_id"]]
    unsolved = tables["wharf_sweeps"].filter(pl.col("beta").is_null())
    found += [("not_converged", case_id) for case_id in unsolved["case_id"]]
    return (StudyWarning(code, {"case": case_id}) for code, case_id in dict.fromkeys(found))
