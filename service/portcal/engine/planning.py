"""Which studies a run covers, and which of them already have a result."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl
import scipy
from duckdb import DuckDBPyConnection

from portcal import shipped, studies
from portcal.engine import fingerprints
from portcal.errors import InputError
from portcal.settings import Settings
from portcal.settings_file import suggestion
from portcal.store import frames, results
from portcal.store.results import Fingerprint
from portcal.studies.study import Selection, Study, Tables


@dataclass(frozen=True)
class Step:
    """A study with all that it would be computed from. `result_id` is None if it must be."""

    study: Study
    inputs: Tables
    settings: Settings
    fingerprint: Fingerprint
    result_id: int | None


def chosen(names: Collection[str]) -> list[Study]:
    """Give the named studies, or all, with those that they need, in the order of computing."""
    known = studies.load()
    for name in names:
        if name not in known:
            raise InputError(f"unknown study {name}. The nearest is {suggestion(name, known)}.")
    wanted = set(names or known)
    for study in reversed(known.values()):
        if study.name in wanted:
            wanted.update(upstream_of(study))
    return [study for study in known.values() if study.name in wanted]


def step_names(names: Collection[str]) -> set[str]:
    """Name the steps that a plan for these studies has."""
    return {each.name for study in chosen(names) for each in (study, *_comparison_of(study))}


def upstream_of(study: Study) -> tuple[str, ...]:
    return (*study.needs, study.parent) if study.parent else study.needs


def plan(
    connection: DuckDBPyConnection,
    names: Collection[str],
    settings: Settings,
    as_of_year: int | None = None,
    forced: Collection[str] = (),
) -> list[Step]:
    """Select each study's inputs and look for a stored result with the same fingerprint.

    Args:
        forced: Studies to compute even so.
    """
    steps: dict[str, Step] = {}
    selected: dict[object, tuple[Tables, str]] = {}  # a review may select just as its parent does
    for main in chosen(names):
        libraries = (np.__version__, scipy.__version__, pl.__version__)
        code = fingerprints.of_code(f"portcal.studies.{main.name}")
        code = fingerprints.digest(
            [code, fingerprints.of_files(shipped.DATA, *main.files), *libraries]
        )
        for study in (main, *_comparison_of(main)):
            own: dict[str, Any] = {
                name: getattr(settings, name) for name in filter(None, [study.settings])
            }
            visible = replace(Settings(), **own)
            if (key := (study.select, visible)) not in selected:
                inputs = study.select(
                    Selection(partial(frames.query, connection), visible, as_of_year)
                )
                selected[key] = inputs, _digest(inputs)
            inputs, of_inputs = selected[key]
            upstream = [steps[name].fingerprint.text for name in upstream_of(study)]
            fingerprint = Fingerprint(
                inputs=fingerprints.digest([*upstream, of_inputs]),
                settings=fingerprints.digest(json.dumps(asdict(table)) for table in own.values()),
                code=code,
            )
            stored = (
                None if main.name in forced else results.find(connection, study.name, fingerprint)
            )
            steps[study.name] = Step(study, inputs, visible, fingerprint, stored)
    return list(steps.values())


def _comparison_of(study: Study) -> list[Study]:
    """Treat a study's comparison as a study with no inputs, so that new data never repeats it."""
    compare = study.compare
    return [Study(f"{study.name}_comparison", lambda job: compare(job.tasks))] if compare else []


def _digest(inputs: Tables) -> str:
    return fingerprints.digest(
        f"{name} {table.schema} {table.write_ndjson()}" for name, table in inputs.items()
    )
