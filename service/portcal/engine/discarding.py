"""Discarding scenarios, to free the space of their results, files and reports."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from portcal.engine.outcomes import Discarded
from portcal.engine.reporting import folder_name
from portcal.errors import InputError
from portcal.store import queries, run_names, scenarios
from portcal.store.database import Store


def discard(store: Store, runs: Sequence[run_names.RunReference]) -> Discarded:
    """Discard all of the runs or none, as the store's writer."""
    if not runs:
        raise InputError("Name a scenario to discard. `portcal history` lists the runs.")
    run_ids = []
    with store.reading() as connection:
        for run in runs:
            run_id = run_names.resolve(connection, run)
            found = queries.rows(connection, "runs.one", run_id=run_id)
            if not found:
                raise InputError(f"There is no run {run}. `portcal history` lists the runs.")
            if not found[0]["is_scenario"]:
                raise InputError(
                    f"Run {found[0]['run_id']} is no scenario. Real runs are the record of the "
                    "standard, and are never discarded."
                )
            run_ids.append(found[0]["run_id"])
    run_ids = list(dict.fromkeys(run_ids))
    folders = [store.workspace / "reports" / folder_name(run_id) for run_id in run_ids]
    files = [store.private_file, store.published_file]
    before = _bytes_of([*files, *(path for folder in folders for path in folder.rglob("*"))])
    with store.transaction() as connection:
        for run_id in run_ids:
            scenarios.discard(connection, run_id)
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)
    store.compact()
    return Discarded(run_ids, max(before - _bytes_of(files), 0))


def _bytes_of(paths: Sequence[Path]) -> int:
    """A report that another run's folder links to takes no space of its own."""
    facts = (path.stat() for path in paths if path.is_file())
    return sum(fact.st_size for fact in facts if fact.st_nlink == 1)
