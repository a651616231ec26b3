"""Which of the current results are out of date."""

from dataclasses import dataclass
from typing import Literal

from duckdb import DuckDBPyConnection

from portcal import studies
from portcal.engine import planning
from portcal.settings import Settings
from portcal.store import provenance, queries


@dataclass(frozen=True)
class StudyState:
    """Whether a study's result is up to date. `changed` names inputs, settings or code."""

    study: str
    state: Literal["current", "stale", "not_computed"]
    computed_by: int | None
    changed: list[str]


def study_states(connection: DuckDBPyConnection, settings: Settings) -> list[StudyState]:
    """Say of each study whether a run would now give it another result, and why."""
    current = {row["study"]: row for row in queries.rows(connection, "runs.current_results")}
    computed = [name for name in studies.load() if name in current]
    steps = planning.plan(connection, computed, settings) if computed else []
    step_of = {step.study.name: step for step in steps}

    def state(name: str) -> StudyState:
        if (row := current.get(name)) is None:
            return StudyState(name, "not_computed", None, [])
        step = step_of[name]
        if row["result_id"] == step.result_id:
            return StudyState(name, "current", row["computed_by"], [])
        kinds = queries.rows(connection, "runs.kinds_changed_since", run_id=row["confirmed_by"])
        changed = provenance.differences(
            provenance.of_result(connection, row["result_id"]),
            step.provenance,
            has_other_data=any(found["kind"] in step.study.kinds for found in kinds),
        )
        return StudyState(name, "stale", row["computed_by"], changed or ["code"])

    return [state(name) for name in studies.load()]
