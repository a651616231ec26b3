"""Computes the studies that are due. One that waits for its tasks lets the others go on."""

import json
import logging
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import polars as pl

from portcal.engine.planning import Step
from portcal.engine.tasks import TaskRunner
from portcal.errors import PortcalError
from portcal.report.outline import wording_of
from portcal.settings import Settings
from portcal.store import frames
from portcal.studies.study import Job, Study, Tables

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Computed:
    """A study's tables. The seconds include any for which it waited behind other studies."""

    tables: Tables
    seconds: float


def compute(
    due: Sequence[Step],
    inputs: Mapping[str, Tables],
    stored: Mapping[str, Tables],
    settings: Settings,
    tasks: TaskRunner,
) -> dict[str, Computed]:
    """`stored` has the tables of the studies upstream that are not due."""
    computed: dict[str, Computed] = {}

    def work(step: Step) -> None:
        name, started = step.study.name, time.perf_counter()
        log.info("computing %s", name)
        upstream = {s: computed[s].tables if s in computed else stored[s] for s in step.upstream}
        theirs = {other: settings.studies[other] for other in upstream if other in settings.studies}
        try:
            tables = step.study.compute(Job(inputs[name], step.settings, upstream, tasks, theirs))
            tables = _storable(step.study, tables)
        except PortcalError:
            raise
        except Exception as error:
            raise PortcalError(f"The {name} study failed: {error!r}") from error
        computed[name] = Computed(tables, time.perf_counter() - started)

    # A comparison comes after its own study, whose cached tasks it may share.
    tasks.overlap(
        {step.study.name: (partial(work, step), [*step.upstream, step.owner.name]) for step in due}
    )
    return computed


def _storable(study: Study, tables: Tables) -> Tables:
    if undeclared := tables.keys() - {"headlines", "warnings", *study.tables}:
        raise ValueError(f"its STUDY does not list the tables {sorted(undeclared)}")
    storable = {name: frames.finite_or_null(table) for name, table in tables.items()}
    if "warnings" in storable:
        words = wording_of("en", study.outline)
        messages = [
            words(f"warning.{code}", **json.loads(details))
            for code, details in storable["warnings"].select("code", "details").iter_rows()
        ]
        storable["warnings"] = storable["warnings"].with_columns(
            message=pl.Series(messages, dtype=pl.String),
            is_serious=pl.col("code").is_in([*study.failures, *study.serious_warnings]),
        )
    return storable
