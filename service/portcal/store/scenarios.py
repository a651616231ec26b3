"""The files that scenarios laid over the data, and discarding a scenario."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from duckdb import DuckDBPyConnection

from portcal.store import queries


@dataclass(frozen=True)
class ScenarioFile:
    """A file as it was given. Laying a run's files over its ingests again repeats the run.

    Attributes:
        options: The reading flags that were given, named as the arguments of `Workspace.ingest`.
        source_id: The source whose breaking it describes, if `--event` wrote it.
        kinds, warnings: What reading it found. They are empty until it has been laid over.
    """

    name: str
    data: bytes = field(repr=False)
    options: Mapping[str, Any] = field(default_factory=dict)
    source_id: str | None = None
    kinds: Sequence[str] = ()
    warnings: Sequence[str] = ()


def save_files(connection: DuckDBPyConnection, run_id: int, files: Sequence[ScenarioFile]) -> None:
    for position, file in enumerate(files):
        queries.execute(
            connection,
            "scenarios.add_file",
            run_id=run_id,
            position=position,
            file_name=file.name,
            kinds=list(file.kinds),
            options=json.dumps(dict(file.options), ensure_ascii=False),
            source_id=file.source_id,
            warnings=list(file.warnings),
            sha256=hashlib.sha256(file.data).hexdigest(),
            content=file.data,
        )


def load_files(connection: DuckDBPyConnection, run_id: int) -> list[ScenarioFile]:
    """Give a run's files in the order in which they were laid over. A real run has none."""
    return [
        ScenarioFile(row["file_name"], row["content"], json.loads(row["options"]), row["source_id"])
        for row in queries.rows(connection, "scenarios.contents", run_id=run_id)
    ]


def discard(connection: DuckDBPyConnection, run_id: int) -> None:
    """Delete a scenario's files and the results that no other run has. Its record stays."""
    for result in queries.rows(connection, "scenarios.own_results", run_id=run_id):
        for table in ("store.provenance", *(f"result.{name}" for name in result["tables"])):
            connection.execute(f"DELETE FROM {table} WHERE result_id = ?", [result["result_id"]])
        queries.execute(connection, "scenarios.retire_result", **result)
    for step in ("unlink_results", "forget_contents", "mark_discarded"):
        queries.execute(connection, f"scenarios.{step}", run_id=run_id)
