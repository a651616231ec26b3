"""One run: compute what is out of date, then store it all in one transaction."""

import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from portcal import installation, studies
from portcal.engine import planning
from portcal.engine.computing import Computed, compute
from portcal.engine.planning import Step
from portcal.engine.tasks import TaskRunner
from portcal.errors import InputError, PortcalError
from portcal.settings import Settings
from portcal.store import queries, results, run_names, runs
from portcal.store.database import Store
from portcal.store.runs import RunLink
from portcal.store.scenarios import ScenarioFile
from portcal.studies.study import Tables

if TYPE_CHECKING:
    from portcal.engine.overlay import Overlay
    from portcal.ingest.storing import Ingested

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RunRequest:
    """What a run is asked to do. `settings` already include the overrides.

    With `ingest_ids` it is a scenario on those ingests, whichever stand now.
    """

    settings: Settings
    studies: Collection[str] = ()
    as_of_year: int | None = None
    overrides: Mapping[str, object] = field(default_factory=dict)
    force: bool = False
    trigger: str = "manual"
    name: str | None = None
    files: Sequence[ScenarioFile] = ()
    event: str | None = None
    ingest_ids: Sequence[int] | None = None

    @property
    def covers_everything(self) -> bool:
        """Tell whether it leaves every current result up to date."""
        return not (self.studies or self.is_scenario)

    @property
    def is_what_if(self) -> bool:
        return bool(self.files) or self.event is not None

    @property
    def is_scenario(self) -> bool:
        return (
            bool(self.overrides or self.ingest_ids or self.is_what_if)
            or self.as_of_year is not None
        )


def run(
    store: Store, request: RunRequest, tasks: TaskRunner, is_up_to_date: bool = False
) -> tuple[int, list["Ingested"]]:
    """Carry out a run as the store's writer. Give its number, and what its own files held."""
    start = partial(
        runs.start,
        trigger=request.trigger,
        started_at=datetime.now(UTC),
        settings=request.settings,
        overrides=request.overrides,
        as_of_year=request.as_of_year,
        is_scenario=request.is_scenario,
        name=_name(store, request),
        ingest_ids=request.ingest_ids,
    )
    run_id = None
    try:
        if is_up_to_date:
            with store.transaction() as connection:
                return _confirm(connection, start(connection)), []
        with _data(store, request) as (connection, overlay):
            if overlay:
                start = partial(start, files=overlay.files)
            steps, left_out = _planned(connection, request, overlay.first_id if overlay else None)
            due = [step for step in steps if step.result_id is None]
            upstream = _stored_upstream(connection, steps, due)
            if due and not request.force:
                tasks.cached = results.task_cache(connection)
            inputs = {step.study.name: step.loaded_inputs(tasks) for step in due}
        for step in due:
            if step.study.check:
                step.study.check(inputs[step.study.name], step.settings)

        # A quiet run is recorded by the one transaction at its end.
        if due:
            installation.require_unchanged()
            with store.transaction() as connection:
                run_id = start(connection)
            tasks.connect()
        computed = compute(due, inputs, upstream, request.settings, tasks)
        _require_same_software(due)

        with store.transaction() as connection:
            number = run_id or start(connection)
            links = _save(connection, number, steps, computed)
            if not request.is_scenario:
                links |= _carried(connection, number, links, left_out)
            results.extend_task_cache(connection, tasks.newly_cached)
            runs.succeed(connection, number, list(links.values()))
    except BaseException as error:
        # A refused scenario leaves no trace, but a monitor must hear of any real run that fails.
        if run_id or not (request.is_scenario and isinstance(error, InputError)):
            # If even this cannot be written, the next writer marks the run as interrupted.
            with suppress(Exception), store.transaction() as connection:
                _record_failure(connection, run_id or start(connection), error)
        raise
    return number, overlay.outcomes if overlay else []


def _confirm(connection: DuckDBPyConnection, run_id: int) -> int:
    """Give a run the current results, which are known to hold."""
    rows = queries.rows(connection, "runs.current_results")
    runs.succeed(connection, run_id, [RunLink(row["result_id"], "reused", run_id) for row in rows])
    return run_id


def _name(store: Store, request: RunRequest) -> str | None:
    """A what-if that is given no name takes that of its source or of its first file."""
    if request.name is None and not request.is_what_if:
        return None
    with store.reading() as connection:
        if request.name is not None:
            run_names.require_free(connection, request.name)
            return request.name
        wish = PurePath(request.files[0].name).stem if request.event is None else request.event
        return run_names.free_name(connection, wish)


@contextmanager
def _data(
    store: Store, request: RunRequest
) -> Iterator[tuple[DuckDBPyConnection, "Overlay | None"]]:
    if request.is_what_if:
        from portcal.engine.overlay import laid_over  # a quiet run must not import the readers

        with laid_over(store, request.files, request.event) as overlay:
            yield overlay.connection, overlay
    elif request.ingest_ids:
        from portcal.engine.overlay import rewound

        with rewound(store, request.ingest_ids) as connection:
            yield connection, None
    else:
        with store.reading() as connection:
            yield connection, None


def _planned(
    connection: DuckDBPyConnection, request: RunRequest, laid_over_from: int | None
) -> tuple[list[Step], list[Step]]:
    """Give the run's steps, and those of the current results that it leaves out."""
    asked: Collection[str] = request.studies or studies.load()
    if request.is_what_if:  # it is made to be decided on
        judges = (s.name for s in studies.load().values() if s.follows and s.parent in asked)
        asked = [*asked, *judges]
    rows = [] if request.is_scenario else queries.rows(connection, "runs.current_results")
    names = {*asked, *(row["study"] for row in rows if row["study"] in studies.load())}
    forced = asked if request.force else ()
    steps = planning.plan(
        connection, names, request.settings, request.as_of_year, forced, laid_over_from
    )
    own = {study.name for study in planning.chosen(asked)}
    return (
        [step for step in steps if step.owner.name in own],
        [step for step in steps if step.owner.name not in own],
    )


def _stored_upstream(
    connection: DuckDBPyConnection, steps: list[Step], due: list[Step]
) -> dict[str, Tables]:
    needed = {name for step in due for name in step.upstream}
    return {
        step.study.name: results.load(connection, step.result_id)
        for step in steps
        if step.study.name in needed and step.result_id is not None
    }


def _require_same_software(due: list[Step]) -> None:
    """Refuse results that code or shipped files other than their provenance's may have made."""
    if due:
        installation.require_unchanged()
    if any(step.provenance["code"] != planning.code_parts(step.owner) for step in due):
        raise PortcalError("portcal's own files changed during the run. Run it again.")


def _save(
    connection: DuckDBPyConnection, run_id: int, steps: list[Step], computed: dict[str, Computed]
) -> dict[str, RunLink]:
    links: dict[str, RunLink] = {}
    for step in steps:
        name = step.study.name
        if step.result_id is None:
            step = step.after({other: link.result_id for other, link in links.items()})
            tables, seconds = computed[name].tables, computed[name].seconds
            earlier = results.find(connection, step.key)
            result_id = results.save(connection, run_id, step.key, step.provenance, tables)
            if earlier not in (None, result_id):
                log.warning("%s came out differently this time; earlier runs keep theirs", name)
            links[name] = RunLink(result_id, "computed", run_id, seconds)
        else:
            links[name] = RunLink(step.result_id, "reused", run_id)
    return links


def _carried(
    connection: DuckDBPyConnection, run_id: int, links: dict[str, RunLink], left_out: list[Step]
) -> dict[str, RunLink]:
    """Keep the current results that the run did not cover, but no review whose parent moved."""
    current = {row["study"]: row for row in queries.rows(connection, "runs.current_results")}
    up_to_date: dict[str, int | None] = {name: link.result_id for name, link in links.items()}
    moved = {name for name in links if up_to_date[name] != current.get(name, {}).get("result_id")}
    carried = {}
    for step in left_out:
        name = step.study.name
        up_to_date[name] = results.find(connection, step.after(up_to_date).key)
        if (row := current.get(name)) and not (step.study.parent and moved & {*step.upstream}):
            confirmed_by = run_id if up_to_date[name] == row["result_id"] else row["confirmed_by"]
            carried[name] = RunLink(row["result_id"], "carried", confirmed_by)
    return carried


def _record_failure(connection: DuckDBPyConnection, run_id: int, error: BaseException) -> None:
    if isinstance(error, Exception):
        cause = str(error) if isinstance(error, PortcalError) else repr(error)
        runs.finish(connection, run_id, "failed", cause)
    else:
        runs.finish(connection, run_id, "interrupted")
