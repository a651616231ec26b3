"""The data with a scenario's files laid over them.

The files are ingested into a scratch copy of the store, so neither a refusal nor a kill can leave
them in force.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from portcal.engine import broken_source
from portcal.errors import InputError
from portcal.ingest import intake
from portcal.ingest.packing import read_bytes
from portcal.ingest.source import Options
from portcal.ingest.storing import Ingested, Inputs
from portcal.store import queries
from portcal.store.database import Store
from portcal.store.scenarios import ScenarioFile


@dataclass(frozen=True)
class Overlay:
    """`first_id` is the number that the first of the files has in the scratch copy."""

    connection: DuckDBPyConnection
    first_id: int
    files: list[ScenarioFile]
    outcomes: list[Ingested]


def read_files(paths: Sequence[Path], reading: Mapping[str, Any]) -> list[ScenarioFile]:
    known = [option.name for option in fields(Options)]
    if unknown := reading.keys() - known:
        raise InputError(
            f"{min(unknown)} says nothing on how to read a file. There are {', '.join(known)}."
        )
    flags = {flag: value for flag, value in reading.items() if value is not None}
    if flags and not paths:
        flag = next(iter(flags)).replace("columns", "column")
        raise InputError(f"--{flag} says how to read a file, and --with names none.")
    return [
        ScenarioFile(path.name.encode(errors="replace").decode(), read_bytes(path), flags)
        for path in paths
    ]


@contextmanager
def laid_over(store: Store, files: Sequence[ScenarioFile], event: str | None) -> Iterator[Overlay]:
    """Lay the files over the data, and then the breaking of a source, which they may hold."""
    with store.scratch() as connection:
        inputs = Inputs(connection, is_scratch=True)
        first_id = inputs.next_id()
        year = broken_source.year_after_record(connection) if event is not None else 0
        laid = list(lay(inputs, files))
        if event is not None:
            # Nobody need check how portcal read the files that it wrote itself.
            laid += [
                (file, [replace(outcome, readings=()) for outcome in outcomes])
                for file, outcomes in lay(inputs, broken_source.files(connection, event, year))
            ]
            broken_source.require_counted(event, laid[-1][1])
        outcomes = [
            replace(outcome, ingest_id=None, status="laid_over")
            if outcome.status == "stored" or (outcome.ingest_id or 0) >= first_id
            else outcome
            for _, of_file in laid
            for outcome in of_file
        ]
        yield Overlay(connection, first_id, [file for file, _ in laid], outcomes)


@contextmanager
def rewound(store: Store, ingest_ids: Sequence[int]) -> Iterator[DuckDBPyConnection]:
    """Give the data as they were when just these ingests stood."""
    with store.scratch() as connection:
        changed = queries.rows(connection, "bridging.rewind", ingest_ids=list(ingest_ids))
        if catalogues := [row["ingest_id"] for row in changed if row["kind"] == "earthquakes"]:
            Inputs(connection, is_scratch=True).link_again(after=min(catalogues) - 1)
        yield connection


def lay(
    inputs: Inputs, files: Sequence[ScenarioFile]
) -> Iterator[tuple[ScenarioFile, list[Ingested]]]:
    """Files with the same flags go in together, as those of one `ingest` do."""
    for flags, alike in groupby(files, lambda file: file.options):
        group = list(alike)
        read = intake.add_files(inputs, group, Options(**flags))
        for file, outcomes in zip(group, (taken.outcomes for taken in read), strict=True):
            kinds = list(dict.fromkeys(outcome.kind for outcome in outcomes))
            warnings = [warning for outcome in outcomes for warning in outcome.warnings]
            yield replace(file, kinds=kinds, warnings=warnings), outcomes
