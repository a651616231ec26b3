"""Computes a bundle's studies afresh, and holds their tables to the bundle's."""

from collections.abc import Iterator, Mapping, Sequence

import duckdb
import polars as pl
from duckdb import DuckDBPyConnection

from portcal import settings_file, studies
from portcal.engine import computing, overlay, planning
from portcal.engine.bundles import comparing, manifest, originals, rows
from portcal.engine.bundles.manifest import BundledResult, InputState
from portcal.engine.tasks import TaskRunner
from portcal.errors import InputError, PortcalError
from portcal.ingest.storing import Inputs
from portcal.store import results
from portcal.store.scenarios import ScenarioFile
from portcal.studies.study import Study, Tables


def owner_of(name: str) -> Study | None:
    """Give the study that a result belongs to, if this portcal has it."""
    known = studies.load()
    return known.get(name) or known.get(name.removesuffix("_comparison"))


def differences(
    connection: DuckDBPyConnection,
    state: InputState,
    wanted: Sequence[BundledResult],
    members: Mapping[str, bytes],
    tasks: TaskRunner,
) -> Iterator[tuple[BundledResult, str, str | None]]:
    """Give each table of these results, with how it now differs, if it does."""
    files = [originals.scenario_file(file, members[file.member]) for file in state.laid_over]
    connection.begin()  # a scenario's files must be gone before the others are read again
    try:
        computed = _computed(connection, state, files, wanted, tasks)
    except duckdb.Error as error:
        raise InputError(f"its stored rows cannot be used: {str(error).splitlines()[0]}") from None
    finally:
        connection.rollback()
    types = rows.tables_of(connection, "result")
    for result in wanted:
        now = computed.get(result.study, "this portcal has no such study")
        for table in dict.fromkeys([*result.tables, *([] if isinstance(now, str) else now)]):
            name = manifest.result_member(result.study, table)
            if isinstance(now, str):
                found: str | None = f"cannot be computed: {now}"
            elif table not in result.tables:
                found = "is not in the bundle" if now[table].height else None
            elif table not in now:
                found = "is no longer computed" if rows.from_csv(members, name).height else None
            else:
                found = _difference(connection, members, name, types[table], now[table])
            yield result, table, found


def _computed(
    connection: DuckDBPyConnection,
    state: InputState,
    files: Sequence[ScenarioFile],
    wanted: Sequence[BundledResult],
    tasks: TaskRunner,
) -> dict[str, Tables | str]:
    """Give each study's tables as the store would hold them, or else why it failed."""
    owners = {owner.name for result in wanted if (owner := owner_of(result.study))}
    if not owners:
        return {}
    settings, year = settings_file.as_stored(state.settings), state.started_at.year
    scratch = Inputs(connection, is_scratch=True, year_given=year)
    first_id = scratch.next_id() if files else None
    try:
        list(overlay.lay(scratch, files))
    except InputError as error:
        return {result.study: f"a file of the scenario is refused: {error}" for result in wanted}
    steps = planning.plan(connection, owners, settings, state.as_of_year, (), first_id, year)
    needed = {result.study for result in wanted}
    for step in reversed(steps):
        needed.update(step.upstream if step.study.name in needed else ())
    available, outcomes = dict[str, Tables](), dict[str, Tables | str]()
    for step in (step for step in steps if step.study.name in needed):
        name, inputs = step.study.name, step.loaded_inputs(tasks)
        try:
            if lacking := set(step.upstream) - available.keys():
                raise PortcalError(f"it needs {', '.join(sorted(lacking))}")
            if step.study.check:
                step.study.check(inputs, step.settings)
            computed = computing.compute([step], {name: inputs}, available, settings, tasks)
        except PortcalError as error:
            outcomes[name] = str(error)
            continue
        available[name] = computed[name].tables
        result_id = results.save(connection, 0, step.key, step.provenance, available[name])
        outcomes[name] = results.load(connection, result_id)
    return outcomes


def _difference(
    connection: DuckDBPyConnection,
    members: Mapping[str, bytes],
    name: str,
    types: rows.ColumnTypes,
    now: pl.DataFrame,
) -> str | None:
    text = rows.from_csv(members, name)
    if unshared := sorted(set(text.columns) ^ set(now.columns)):
        return f"has other columns than in the bundle: {', '.join(map(repr, unshared))}"
    try:
        bundled = rows.typed(connection, text, types)
    except duckdb.Error as error:
        raise InputError(f"{name} cannot be read: {str(error).splitlines()[0]}") from None
    return comparing.difference(bundled, now)
