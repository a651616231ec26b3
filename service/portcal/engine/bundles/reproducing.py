"""Checks a bundle: its checksums, the reading of each file, and every table of every study."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from portcal.engine.bundles import (
    archive,
    manifest,
    note,
    originals,
    recomputing,
    rereading,
    rows,
    versions,
)
from portcal.engine.bundles.manifest import BundledIngest, InputState, Manifest
from portcal.engine.tasks import TaskRunner
from portcal.errors import InputError
from portcal.ingest.source import Source
from portcal.store import input_checksum

log = logging.getLogger(__name__)

Finding = Literal["same", "unchecked", "version_differs", "result_differs"]
Verdict = Literal["reproduced", "version_differs", "result_differs"]


@dataclass(frozen=True)
class CheckedFile:
    """Whether an input file still reads as the rows that the run computed from."""

    ingest_id: int
    file_name: str
    status: Finding
    detail: str | None


@dataclass(frozen=True)
class CheckedTable:
    """Whether a table of results came out as the bundle has it."""

    study: str
    table: str
    status: Finding
    detail: str | None


@dataclass(frozen=True)
class Reproduction:
    """What became of a bundle.

    Attributes:
        status: `reproduced`; `version_differs` if the software has changed behind all that differs;
            else `result_differs`.
        versions: How the software differs, whether or not a table does.
        warnings: What could not be checked.
    """

    run_id: int
    input_checksum: str
    status: Verdict
    versions: list[str]
    files: list[CheckedFile]
    tables: list[CheckedTable]
    warnings: list[str]


def reproduce(file: Path, *, workers: int | None = None, progress: bool = False) -> Reproduction:
    """Recompute a bundle in memory. One that is damaged or altered raises InputError."""
    tasks = TaskRunner(workers, progress)
    try:
        members = archive.read(file)
        if manifest.MEMBER not in members:
            raise InputError(f"is no bundle, as it lacks {manifest.MEMBER}.")
        bundle = manifest.decoded(members[manifest.MEMBER])
        sources = _sources(bundle, members)
        with tasks:
            files, tables = _checked(bundle, members, sources, tasks)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None

    findings = {checked.status for group in (files, tables) for checked in group}
    changes = (text for result in bundle.results for text in versions.behind_result(bundle, result))
    unchecked = [
        f"{checked.file_name} {checked.detail}."
        for checked in files
        if checked.status == "unchecked" and checked.ingest_id in sources
    ]
    return Reproduction(
        run_id=bundle.run_id,
        input_checksum=bundle.own_state.checksum,
        status=_verdict(findings),
        versions=list(dict.fromkeys(changes)),
        files=files,
        tables=tables,
        warnings=[*note.gaps(bundle, "en"), *unchecked],
    )


def _verdict(findings: set[Finding]) -> Verdict:
    if "result_differs" in findings:
        return "result_differs"
    return "version_differs" if "version_differs" in findings else "reproduced"


def _sources(bundle: Manifest, members: Mapping[str, bytes]) -> dict[int, Source]:
    """Open the input files, and hold them and the settings to the checksum that PDFs print."""
    sources = originals.sources_of(bundle.ingests, members)
    for state in bundle.states:
        for file in state.laid_over:
            if file.member not in members:
                raise InputError(f"was altered: {file.member!r} is missing.")
            originals.scenario_file(file, members[file.member])
        files = map(vars, bundle.ingests_of(state)), map(vars, state.laid_over)
        if input_checksum.of_inputs(*files, state.settings, state.as_of_year) != state.checksum:
            raise InputError(
                f"was altered: the files and settings of run {state.run_id} do not give the "
                "checksum of its inputs."
            )
    expected = {manifest.rows_member(s, table) for s in bundle.states for table in s.tables}
    expected |= {manifest.result_member(r.study, name) for r in bundle.results for name in r.tables}
    present = {name for name in members if name.startswith(("stored/", "results/"))}
    if odd := sorted(expected ^ present):
        raise InputError(
            f"was altered: {odd[0]} is {'unlisted' if odd[0] in present else 'missing'}."
        )
    return sources


def _checked(
    bundle: Manifest, members: Mapping[str, bytes], sources: Mapping[int, Source], tasks: TaskRunner
) -> tuple[list[CheckedFile], list[CheckedTable]]:
    files = {
        ingest.ingest_id: CheckedFile(
            ingest.ingest_id, ingest.file_name, "unchecked", "is not in the bundle"
        )
        for ingest in bundle.ingests
    }
    tables, has_differed = [], set[int]()
    for state in bundle.states:
        ingests = bundle.ingests_of(state)
        stored = {
            name: rows.from_csv(members, manifest.rows_member(state, name)) for name in state.tables
        }
        wanted = [result for result in bundle.results if result.inputs_of == state.run_id]
        with rows.holding(ingests, stored) as connection:
            for result, table, detail in recomputing.differences(
                connection, state, wanted, members, tasks
            ):
                is_other_software = bool(detail and versions.behind_result(bundle, result))
                status = _finding(detail, is_other_software)
                tables.append(CheckedTable(result.study, table, status, detail))
            log.info("reading the %d input files again", len(ingests))
            for ingest, detail in rereading.differences(connection, ingests, sources):
                if ingest.ingest_id not in has_differed:
                    files[ingest.ingest_id] = _checked_file(bundle, state, ingest, detail)
                if detail:
                    has_differed.add(ingest.ingest_id)
    return list(files.values()), tables


def _checked_file(
    bundle: Manifest, state: InputState, ingest: BundledIngest, detail: str | None
) -> CheckedFile:
    status = _finding(detail, ingest.is_of_earlier_format or bool(versions.behind_inputs(bundle)))
    gone = [str(number) for number in ingest.read_beside if number not in state.ingest_ids]
    if status == "result_differs" and gone:
        status = "unchecked"
        detail = (
            f"cannot be checked, as it was read beside ingest {', '.join(gone)}, which was "
            f"retracted before the run. Alone it {detail}"
        )
    elif status == "version_differs" and ingest.is_of_earlier_format:
        detail = f"was read by an earlier portcal, and now {detail}"
    return CheckedFile(ingest.ingest_id, ingest.file_name, status, detail)


def _finding(difference: str | None, is_other_software: bool) -> Finding:
    if difference is None:
        return "same"
    return "version_differs" if is_other_software else "result_differs"
