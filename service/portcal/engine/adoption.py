"""Writes a run's indicated values as an edition's file, for `adopt` to ingest."""

import json
from itertools import groupby

from duckdb import DuckDBPyConnection

from portcal import settings_file
from portcal.engine import planning
from portcal.errors import InputError
from portcal.report.contents import succeeded_run
from portcal.settings import Settings
from portcal.store import queries


def edition_text(
    connection: DuckDBPyConnection, run_id: int | None, name: str, settings: Settings
) -> str:
    """Give the TOML of the edition. A run that failed, or is out of date, is refused."""
    run = succeeded_run(connection, run_id)
    if files := queries.rows(connection, "scenarios.files", run_id=run["run_id"]):
        names = dict.fromkeys(file["source_id"] or file["file_name"] for file in files)
        raise InputError(
            f"Run {run['run_id']} is a what-if: it rests on {', '.join(names)}, which the data do "
            "not hold, so it cannot be adopted. Ingest what is real or was agreed, and adopt the "
            "run that follows."
        )
    proposals = queries.rows(connection, "editions.proposals", run_id=run["run_id"])
    if not proposals:
        raise InputError(
            f"Run {run['run_id']} has no indicated values to adopt. `portcal run` computes them."
        )
    _require_up_to_date(connection, run, proposals, settings)

    [reference] = queries.rows(connection, "editions.reference")
    cutoff = next((row for row in proposals if row["data_until"]), reference)
    lines = [
        f"# The indicated values of run {run['run_id']}.",
        f"edition = {_quoted(name)}",
        f"data_until = {cutoff['data_until']}",
    ]
    if cutoff["last_earthquake"]:
        lines.append(f"last_earthquake = {cutoff['last_earthquake'].isoformat()}")
    for (study, subject), rows in groupby(proposals, lambda row: (row["study"], row["subject"])):
        lines += ["", f"[{study}.{_quoted(subject)}]"]
        lines += [f"{row['name']} = {row['value']!r}" for row in rows]
    return "\n".join(lines) + "\n"


def _require_up_to_date(
    connection: DuckDBPyConnection,
    run: queries.Row,
    proposals: list[queries.Row],
    settings: Settings,
) -> None:
    """Refuse unless the run, asked for again, would give the very results that it has."""
    own = {row["proposer"]: row["result_id"] for row in proposals}
    settings = settings_file.overridden(settings, json.loads(run["overrides"]))
    steps = planning.plan(connection, own, settings, run["as_of_year"])
    if any(own.get(step.study.name, step.result_id) != step.result_id for step in steps):
        raise InputError(
            f"Run {run['run_id']} is stale: the data, the reference edition, the settings or the "
            "software have changed since. Run again, and adopt that run."
        )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
