"""Gathers a run's inputs, settings, versions and results into a bundle. It changes nothing."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection

from portcal import __version__, shipped
from portcal.engine.bundles import archive, manifest, note, originals, rows
from portcal.engine.bundles.manifest import BundledIngest, BundledResult, InputState, Manifest
from portcal.engine.core import Engine
from portcal.errors import InputError
from portcal.ingest.storing import Inputs
from portcal.report import contents
from portcal.store import input_checksum, provenance, queries, run_names, scenarios


@dataclass(frozen=True)
class Exported:
    """A bundle that was written. `warnings` say what it lacks."""

    file: Path
    run_id: int
    input_checksum: str
    studies: list[str]
    warnings: list[str]


def export(engine: Engine, file: Path, run: int | str | None = None) -> Exported:
    """Write the bundle of any run that succeeded, by default the current one."""
    if file.suffix.lower() != ".zip" or file.is_dir():
        raise InputError(f"{file}: a bundle is a file whose name ends in .zip.")
    if not file.parent.is_dir():
        raise InputError(f"{file}: there is no folder {file.parent}.")
    with engine.store.reading() as connection:
        described, members = _gathered(connection, engine.path, run)
    first = {
        note.MEMBER: note.text(described).encode(),
        manifest.MEMBER: manifest.encoded(described),
        "CREDITS.md": (shipped.DATA / "README.md").read_bytes(),
    }
    try:
        archive.write(file, first | members)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}.") from None
    return Exported(
        file.absolute(),
        described.run_id,
        described.own_state.checksum,
        [result.study for result in described.results],
        note.gaps(described, "en"),
    )


def _gathered(
    connection: DuckDBPyConnection, workspace: Path, wanted: int | str | None
) -> tuple[Manifest, dict[str, bytes]]:
    run = contents.succeeded_run(connection, run_names.resolve(connection, wanted))
    run_id, members = run["run_id"], dict[str, bytes]()
    stored = queries.rows(connection, "bundles.results", run_id=run_id)
    run_ids = sorted({run_id, *(row["confirmed_by"] for row in stored)})
    states = [_state(connection, number) for number in run_ids]

    ingests = []
    ingest_ids = sorted({number for state in states for number in state.ingest_ids})
    listed = queries.rows(connection, "bundles.ingests", ingest_ids=ingest_ids, run_ids=run_ids)
    for ingest, content in originals.bundled(workspace, listed):
        ingests.append(ingest)
        if ingest.member and content is not None:
            members[ingest.member] = content
    for position, state in enumerate(states):
        tables = _rows_at(connection, state, ingests)
        states[position] = replace(state, tables=list(tables))
        members |= {manifest.rows_member(state, name): rows.to_csv(tables[name]) for name in tables}
    for file in scenarios.load_files(connection, run_id):
        members[originals.bundled_overlay(file).member] = file.data
    for row in stored:
        for table in row["tables"]:
            text = rows.result_text(connection, table, row["result_id"])
            members[manifest.result_member(row["study"], table)] = rows.to_csv(text)

    printed = {contents.lineage(connection, run_id).first_run_id, run_id}
    printed |= {row["computed_by"] for row in stored}
    of_studies = json.loads(run["settings"])
    described = Manifest(
        bundle_format=manifest.FORMAT,
        run_id=run_id,
        name=run["name"],
        is_scenario=run["is_scenario"],
        # Any other table may hold an address or a key.
        overrides={
            key: value
            for key, value in json.loads(run["overrides"]).items()
            if key.partition(".")[0] in of_studies
        },
        exported_by=__version__,
        software=manifest.software_digest(),
        printed_checksums={n: input_checksum.of_run(connection, n) for n in sorted(printed)},
        states=states,
        ingests=ingests,
        results=[_result(connection, row) for row in stored],
    )
    return described, members


def _state(connection: DuckDBPyConnection, run_id: int) -> InputState:
    [run] = queries.rows(connection, "runs.one", run_id=run_id)
    return InputState(
        run_id=run_id,
        started_at=run["started_at"],
        as_of_year=run["as_of_year"],
        settings=json.loads(run["settings"]),
        ingest_ids=run["ingest_ids"],
        laid_over=[*map(originals.bundled_overlay, scenarios.load_files(connection, run_id))],
        checksum=input_checksum.of_run(connection, run_id),
        tables=[],
    )


def _result(connection: DuckDBPyConnection, row: queries.Row) -> BundledResult:
    return BundledResult(
        study=row["study"],
        computed_by=row["computed_by"],
        inputs_of=row["confirmed_by"],
        versions=json.loads(row["versions"]),
        code=dict(sorted(provenance.of_result(connection, row["result_id"])["code"].items())),
        tables=row["tables"],
    )


def _rows_at(
    connection: DuckDBPyConnection, state: InputState, ingests: list[BundledIngest]
) -> dict[str, pl.DataFrame]:
    """Give the input tables as a run saw them, undoing what later commands did to its rows."""
    ids = state.ingest_ids
    tables = {
        name: rows.input_text(connection, name, ids) for name in rows.input_tables(connection)
    }
    later = queries.rows(connection, "bundles.later_commands", run_id=state.run_id)
    tables["catalogue_spans"] = tables["catalogue_spans"].filter(
        ~pl.col("catalogue_id").is_in([str(row["ingest_id"]) for row in later])
    )
    # Retracting a catalogue matched the later ones afresh, without it.
    [gone] = queries.rows(connection, "bundles.first_retracted_catalogue", ingest_ids=ids)
    if gone["ingest_id"] is not None:
        own = [ingest for ingest in ingests if ingest.ingest_id in ids]
        of_earthquakes = {
            name: tables[name]
            for name in ("earthquake_records", "earthquake_withdrawals", "catalogue_spans")
        }
        with rows.holding(own, of_earthquakes) as scratch:
            Inputs(scratch).link_again(after=gone["ingest_id"])
            tables["earthquake_records"] = rows.input_text(scratch, "earthquake_records", ids)
    return {name: table for name, table in tables.items() if table.height}
