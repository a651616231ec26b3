"""The scenario that parts an upgrade's effect from that of data or settings changed with it.

It is the new software on the files and settings of the current results. `diff`, the summary and
the mail find it again by what it was made from.
"""

import json
import logging
from collections.abc import Iterator
from dataclasses import asdict, replace

from duckdb import DuckDBPyConnection

from portcal import settings_file, studies
from portcal.engine import planning, running
from portcal.engine.running import RunRequest
from portcal.engine.tasks import TaskRunner
from portcal.errors import PortcalError
from portcal.report import upgrade
from portcal.store import provenance, queries
from portcal.store.database import Store

log = logging.getLogger(__name__)


def bridge(store: Store, request: RunRequest, tasks: TaskRunner) -> None:
    """Make any such scenario that this real run calls for. The caller is the store's writer."""
    with store.reading() as connection:
        due = list(_with_two_causes(connection, request))
    for then, names, ingest_ids in due:
        log.info("computing what the upgrade alone moves")
        try:
            earlier = settings_file.as_stored(json.loads(then["settings"]))
            settings = replace(request.settings, studies=earlier.studies)
            scenario = RunRequest(settings, names, trigger="upgrade", ingest_ids=ingest_ids)
            running.run(store, scenario, tasks)
        except PortcalError as error:  # the earlier data or settings may be what was just mended
            log.warning("The upgrade's own effect could not be computed: %s", error)


def _with_two_causes(
    connection: DuckDBPyConnection, request: RunRequest
) -> Iterator[tuple[queries.Row, list[str], list[int]]]:
    """Give each earlier run, its studies that need the scenario, and the ingests for that."""
    asked = {study.name: study for study in planning.chosen(request.studies)}
    rows = queries.rows(connection, "runs.current_results")
    current = {row["study"]: row for row in rows if row["study"] in asked}
    with_new_code = {
        name
        for name, row in current.items()
        if provenance.of_result(connection, row["result_id"])["code"]
        != planning.code_parts(asked[name])
    }
    if not with_new_code:
        return

    tables = {name: asdict(table) for name, table in request.settings.studies.items()}
    [standing] = queries.rows(connection, "bridging.standing")
    now = {**standing, "run_id": None, "as_of_year": None, "settings": json.dumps(tables)}
    for run_id in dict.fromkeys(row["confirmed_by"] for row in current.values()):
        [then] = queries.rows(connection, "runs.one", run_id=run_id)
        behind = {
            name: upgrade.behind(name, studies.outlines())
            for name, row in current.items()
            if row["confirmed_by"] == run_id
        }
        if names := [
            name
            for name, own in behind.items()
            if with_new_code & own.keys()
            and upgrade.choices(connection, then, own) != upgrade.choices(connection, now, own)
        ]:
            yield then, names, sorted({*then["ingest_ids"], *standing["shipped_ids"]})
