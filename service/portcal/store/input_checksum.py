"""The checksum of a run's inputs, which its PDFs print and its bundle states."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

from duckdb import DuckDBPyConnection

from portcal.store import queries

_DIGITS = 32


def of_inputs(
    ingests: Iterable[Mapping[str, Any]],
    laid_over: Iterable[Mapping[str, Any]],
    settings: Mapping[str, Any],
    as_of_year: int | None,
) -> str:
    """Digest the files in their order, their flags and the studies' settings.

    Numbers and times of ingests are left out, so equal inputs agree between workspaces.
    """
    files = [
        [[file["file_name"], file["sha256"], json.loads(file["options"])] for file in group]
        for group in (ingests, laid_over)
    ]
    text = json.dumps([files, settings, as_of_year], sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGITS]


def of_run(connection: DuckDBPyConnection, run_id: int) -> str:
    [run] = queries.rows(connection, "runs.one", run_id=run_id)
    ingests = queries.rows(connection, "bundles.files", ingest_ids=run["ingest_ids"])
    laid_over = queries.rows(connection, "scenarios.files", run_id=run_id)
    return of_inputs(ingests, laid_over, json.loads(run["settings"]), run["as_of_year"])
