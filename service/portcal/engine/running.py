"""One run: compute what is out of date, then store it all in one transaction."""

import json
import logging
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial

import polars as pl
from duckdb import DuckDBPyConnection

from portcal import wording
from portcal.engine import planning
from portcal.engine.planning import Step
from portcal.engine.tasks import TaskRunner
from portcal.errors import InputError, PortcalError
from portcal.settings import STUDY_NAMES, Settings
from portcal.store import frames, queries, results, runs
from portcal.store.database import Store
from portcal.store.runs import Link
from portcal.studies.study import Job, Tables

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    """What a run is asked to do. `settings` already include the overrides."""

    settings: Settings
    studies: Collection[str] = ()
    as_of_year: int | None = None
    overrides: Mapping[str, object] = field(default_factory=dict)
    force: bool = False
    trigger: str = "manual"

    @property
    def is_scenario(self) -> bool:
        return bool(self.overrides) or self.as_of_year is not None


@dataclass(frozen=True)
class _Computed:
    tables: Tables
    seconds: float


def run(store: Store, request: Request, tasks: TaskRunner) -> int:
    """Carry out a run as the store's writer, and give its number."""
    start = partial(
        runs.start,
        trigger=request.trigger,
        started_at=datetime.now(UTC),
        settings=request.settings,
        overrides=request.overrides,
        as_of_year=request.as_of_year,
        is_scenario=request.is_scenario,
    )
    run_id = None
    try:
        with store.reading() as connection:
            steps, left_out = _planned(connection, request)
            due = [step for step in steps if step.result_id is None]
            upstream = _stored_upstream(connection, steps, due)
            if due and not request.force:
                tasks.remembered = results.remembered_answers(connection)
        for step in due:
            step.study.check(step.inputs, step.settings)

        # A quiet run is recorded by the one transaction at its end.
        if due:
            with store.transaction() as connection:
                run_id = start(connection)
            tasks.connect()
        computed = _compute(due, upstream, tasks)

        with store.transaction() as connection:
            number = run_id or start(connection)
            links = _save(connection, number, steps, computed)
            if not request.is_scenario:
                links |= _carried(connection, number, links, left_out)
            results.remember_answers(connection, tasks.learned)
            runs.succeed(connection, number, list(links.values()))
    except BaseException as error:
        # A refused scenario leaves no trace, but a monitor must hear of any real run that fails.
        if run_id or not (request.is_scenario and isinstance(error, InputError)):
            # If even this cannot be written, the next writer marks the run as interrupted.
            with suppress(Exception), store.transaction() as connection:
                _record_failure(connection, run_id or start(connection), error)
        raise
    return number


def _planned(connection: DuckDBPyConnection, request: Request) -> tuple[list[Step], list[Step]]:
    """Give the run's steps, and those of the current results that it leaves out."""
    asked = request.studies or STUDY_NAMES
    rows = [] if request.is_scenario else queries.rows(connection, "runs.current_results")
    names = {*asked, *(row["study"] for row in rows if row["study"] in STUDY_NAMES)}
    forced = asked if request.force else ()
    steps = planning.plan(connection, names, request.settings, request.as_of_year, forced)
    own = planning.step_names(asked)
    return (
        [step for step in steps if step.study.name in own],
        [step for step in steps if step.study.name not in own],
    )


def _stored_upstream(
    connection: DuckDBPyConnection, steps: list[Step], due: list[Step]
) -> dict[str, Tables]:
    needed = {name for step in due for name in planning.upstream_of(step.study)}
    return {
        step.study.name: results.load(connection, step.result_id)
        for step in steps
        if step.study.name in needed and step.result_id is not None
    }


def _compute(due: list[Step], stored: dict[str, Tables], tasks: TaskRunner) -> dict[str, _Computed]:
    available, computed = dict(stored), {}
    for step in due:
        name, started = step.study.name, time.perf_counter()
        log.info("computing %s", name)
        upstream = {each: available[each] for each in planning.upstream_of(step.study)}
        try:
            tables = step.study.compute(Job(step.inputs, step.settings, upstream, tasks))
            available[name] = _storable(name, tables)
        except PortcalError:
            raise
        except Exception as error:
            raise PortcalError(f"The {name} study failed: {error!r}") from error
        computed[name] = _Computed(available[name], time.perf_counter() - started)
    return computed


def _storable(study: str, tables: Tables) -> Tables:
    storable = {name: frames.finite_or_null(table) for name, table in tables.items()}
    if "warnings" in storable:
        words = wording.load("en", study)
        messages = [
            words(f"warning.{code}", **json.loads(details))
            for code, details in storable["warnings"].select("code", "details").iter_rows()
        ]
        storable["warnings"] = storable["warnings"].with_columns(
            message=pl.Series(messages, dtype=pl.String)
        )
    return storable


def _save(
    connection: DuckDBPyConnection, run_id: int, steps: list[Step], computed: dict[str, _Computed]
) -> dict[str, Link]:
    links = {}
    for step in steps:
        name = step.study.name
        if step.result_id is None:
            tables, seconds = computed[name].tables, computed[name].seconds
            result_id = results.save(connection, run_id, name, step.fingerprint, tables)
            links[name] = Link(result_id, "computed", run_id, seconds)
        else:
            links[name] = Link(step.result_id, "reused", run_id)
    return links


def _carried(
    connection: DuckDBPyConnection, run_id: int, links: dict[str, Link], left_out: list[Step]
) -> dict[str, Link]:
    """Keep the current results that the run did not cover, but no review whose parent moved."""
    current = {row["study"]: row for row in queries.rows(connection, "runs.current_results")}
    moved = {
        name
        for name, link in links.items()
        if name not in current or link.result_id != current[name]["result_id"]
    }
    carried = {}
    for step in left_out:
        if (row := current.get(step.study.name)) and step.study.parent not in moved:
            confirmed_by = run_id if step.result_id == row["result_id"] else row["confirmed_by"]
            carried[step.study.name] = Link(row["result_id"], "carried", confirmed_by)
    return carried


def _record_failure(connection: DuckDBPyConnection, run_id: int, error: BaseException) -> None:
    if isinstance(error, Exception):
        cause = str(error) if isinstance(error, PortcalError) else repr(error)
        runs.finish(connection, run_id, "failed", cause)
    else:
        runs.finish(connection, run_id, "interrupted")
