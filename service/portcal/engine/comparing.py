"""Runs side by side. It reads the published copy, so it waits for no run and changes nothing."""

import zipfile
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from portcal import studies
from portcal.errors import InputError
from portcal.files import replacing
from portcal.report.comparison import gathering
from portcal.report.comparison.aspects import TOPICS
from portcal.report.comparison.gathering import SideBySide
from portcal.report.contents import succeeded_run
from portcal.settings import LANGUAGES
from portcal.store import run_names
from portcal.store.database import Store

_OWN_WORKBOOK = b'<sheet name="runs given"'


@dataclass(frozen=True)
class ComparedRun:
    run_id: int
    name: str | None
    is_scenario: bool
    is_current: bool


@dataclass(frozen=True)
class ComparedRow:
    """One subject. `values` has its quantities by name for each run, or None if that lacks it.

    `case` parts the rows of one subject, and `name` is the subject in the chosen language.
    """

    study: str | None
    table: str
    subject: str
    case: str | None
    name: str
    values: list[dict[str, Any] | None]


@dataclass(frozen=True)
class Comparison:
    """The runs in the order given, their rows topic by topic, and the files that were written."""

    runs: list[ComparedRun]
    differences: list[ComparedRow]
    decisions: list[ComparedRow]
    reliability: list[ComparedRow]
    shortfalls: list[ComparedRow]
    design: list[ComparedRow]
    figures: list[ComparedRow]
    notes: list[str]
    warnings: list[str]
    files: list[Path]


def side_by_side(
    store: Store,
    runs: Sequence[run_names.RunReference],
    language: str,
    followed: Collection[str] | None = None,
) -> SideBySide:
    if language not in LANGUAGES:
        raise InputError(f"Reports are in {' or '.join(LANGUAGES)}, not {language!r}.")
    if not runs:
        raise InputError("Name the runs to compare. `portcal history` lists them.")
    with store.reading_published() as connection:
        found = [succeeded_run(connection, run_names.resolve(connection, run)) for run in runs]
        run_ids = [run["run_id"] for run in found]
        for place, run_id in enumerate(run_ids):
            if (first := run_ids.index(run_id)) < place:
                raise InputError(
                    f"Run {run_id} is given twice, as {runs[first]!r} and as {runs[place]!r}. "
                    f"{run_names.nearest(connection, str(runs[place]))}"
                )
        outlines, parts = studies.outlines(), studies.comparison_parts()
        own_templates = store.workspace / "templates"
        return gathering.gather(
            connection, found, outlines, parts, language, own_templates, followed
        )


def write_files(
    compared: SideBySide, organisation: str | None, pdf: Path | None, xlsx: Path | None
) -> list[Path]:
    """Write what is asked for. A PDF gets its workbook beside it, unless that is named."""
    if pdf is None and xlsx is None:
        return []
    from portcal.report.comparison import documents  # the terminal needs no renderer

    for path, suffix in ((pdf, ".pdf"), (xlsx, ".xlsx")):
        if path and path.suffix.lower() != suffix:
            raise InputError(f"{path}: the name of this file must end in {suffix}.")
        if path and not path.absolute().parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}.")
    if pdf and xlsx is None and (xlsx := pdf.with_suffix(".xlsx")).exists() and not _is_own(xlsx):
        raise InputError(
            f"{xlsx} is no comparison, and the workbook would overwrite it. Name the PDF "
            "otherwise, or the workbook with --xlsx."
        )
    contents = {pdf: documents.page(compared, organisation)} if pdf else {}
    contents |= {xlsx: documents.workbook(compared)} if xlsx else {}
    for path, content in contents.items():
        try:
            with replacing(path.absolute()) as draft:
                draft.write_bytes(content)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    return list(contents)


def answer(compared: SideBySide, files: Sequence[Path]) -> Comparison:
    rows: dict[str, list[ComparedRow]] = {topic: [] for topic in TOPICS}
    for listing in compared.listings:
        aspect = listing.aspect
        rows[aspect.topic] += [
            ComparedRow(listing.study, aspect.id, row.subject, row.case, row.name, list(row.values))
            for row in listing.entries
            if aspect.shown != "page"
        ]
    return Comparison(
        runs=[
            ComparedRun(run["run_id"], run["name"], run["is_scenario"], run["is_current"])
            for run in compared.runs
        ],
        **rows,
        notes=list(compared.notes),
        warnings=list(compared.warnings),
        files=list(files),
    )


def _is_own(workbook: Path) -> bool:
    with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(workbook) as archive:
        return _OWN_WORKBOOK in archive.read("xl/workbook.xml")
    return False
