"""Which files a run's reports consist of, and all that each depends on.

A quiet run asks this every night, so nothing here imports the libraries that render.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from duckdb import DuckDBPyConnection

from portcal.errors import InputError
from portcal.report.outline import Outline, Outlines, printed_with
from portcal.settings import Committee, Settings
from portcal.store import queries


@dataclass(frozen=True)
class Variant:
    """One subfolder of reports. `studies` is None for all."""

    folder: str
    language: str
    title: str | None
    studies: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Lineage:
    """Where a run's results stand among the runs.

    Attributes:
        first_run_id: The run since which they have been as they are. Its number names the folder.
        previous_run_id: The last earlier run with other results, by preference one with reports.
        is_current: Whether they are the current results.
    """

    first_run_id: int
    previous_run_id: int | None
    is_current: bool
    is_scenario: bool
    report_folder: str | None


@dataclass(frozen=True)
class ReportSubject:
    """What one study's report is about. Equal subjects give equal reports.

    Attributes:
        result_ids: Results of the study, its review and its comparison.
        previous_run_id: The last earlier run with another result, whose cells are compared.
        is_scenario: Whether the result has only ever belonged to scenarios, or this is a what-if.
        stale_as_of: If the result is out of date, the last run at which it was not.
    """

    outline: Outline
    result_ids: list[int]
    computed_by: int
    previous_run_id: int | None
    is_scenario: bool
    stale_as_of: int | None = None


@dataclass(frozen=True)
class RenderJob:
    """One file to render: a study's PDF, `summary.pdf` or `tables.xlsx`."""

    name: str
    subjects: tuple[ReportSubject, ...]
    lineage: Lineage
    variant: Variant
    outlines: Outlines
    database: Path
    own_templates: Path
    target: Path = Path()

    @property
    def identity(self) -> str:
        """Give text that changes if and only if the file's content would, templates aside."""
        runs = (self.lineage.first_run_id, self.lineage.previous_run_id)
        of_run = () if self.name in self.outlines else runs
        # An outline's functions print their addresses, which differ from one process to the next.
        subjects = [
            vars(one) | {"outline": (one.outline.name, one.outline.labels)} for one in self.subjects
        ]
        return repr((self.name, subjects, self.variant.language, self.variant.title, of_run))


def variant_of(committee: Committee, settings: Settings) -> Variant:
    """Give the variant that a committee gets. Only a title of its own makes it a separate one."""
    if committee.title is None:
        return Variant(committee.language, committee.language, settings.report.title)
    number = [other.name for other in settings.committee].index(committee.name) + 1
    name = re.sub(r"\W+", "-", committee.name).strip("-").lower()[:40]
    folder = f"committee-{number}-{name}"
    return Variant(folder, committee.language, committee.title, committee.studies)


def variants(settings: Settings) -> list[Variant]:
    common = [Variant(language, language, settings.report.title) for language in settings.languages]
    own = [variant_of(committee, settings) for committee in settings.committee]
    return list(dict.fromkeys([*common, *own]))


def succeeded_run(connection: DuckDBPyConnection, run_id: int | None) -> queries.Row:
    """Give a run that has results, by default the current one."""
    found = queries.rows(connection, "runs.one", run_id=run_id)
    if not found and run_id is None:
        raise InputError("There are no current results. `portcal run` computes them.")
    if not found:
        raise InputError(f"There is no run {run_id}. `portcal history` lists the runs.")
    if found[0]["status"] != "succeeded":
        raise InputError(f"Run {run_id} has no results: its status is {found[0]['status']}.")
    return found[0]


def lineage(connection: DuckDBPyConnection, run_id: int) -> Lineage:
    [row] = queries.rows(connection, "report/common.lineage", run_id=run_id)
    return Lineage(**row)


def subjects(
    connection: DuckDBPyConnection, run_id: int, outlines: Outlines
) -> list[ReportSubject]:
    """Give the subject of each study that has a result in the run."""
    rows = queries.rows(connection, "report/common.subjects", run_id=run_id)
    found = {row.pop("study"): row for row in rows}
    for row in queries.rows(connection, "scenarios.reporting_runs", run_id=run_id):
        if (subject := found.get(row["study"])) and row["is_what_if"]:
            subject.update(computed_by=run_id, is_scenario=True)
        elif subject:
            subject.update(computed_by=row["first_run_id"])
    return [ReportSubject(outlines[name], **found[name]) for name in outlines if name in found]


def render_jobs(
    subjects: Sequence[ReportSubject],
    lineage: Lineage,
    variants: Sequence[Variant],
    outlines: Outlines,
    database: Path,
    own_templates: Path,
) -> dict[str, RenderJob]:
    """Give a job for every file, by its path within the run's folder."""
    by_path = {}
    for variant in variants:
        whole = RenderJob(
            "summary", tuple(subjects), lineage, variant, outlines, database, own_templates
        )
        for subject in subjects:
            if (name := subject.outline.name) in printed_with(variant.studies, outlines):
                by_path[f"{variant.folder}/{name}.pdf"] = replace(
                    whole, name=name, subjects=(subject,)
                )
        by_path[f"{variant.folder}/summary.pdf"] = whole
        by_path[f"{variant.folder}/tables.xlsx"] = replace(whole, name="tables")
    return by_path
