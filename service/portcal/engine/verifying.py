"""The papers' tables recomputed afresh, with no workspace."""

import logging
from collections.abc import Collection

import polars as pl

from portcal.engine import planning
from portcal.errors import InputError
from portcal.store.frames import finite_or_null
from portcal.studies.study import Tasks

log = logging.getLogger(__name__)


def comparison(names: Collection[str], tasks: Tasks) -> pl.DataFrame:
    """Give the rows of `published_comparison` for the named studies, or all."""
    parts = []
    for study in planning.chosen(names):
        if study.compare:
            log.info("recomputing the published tables of %s", study.name)
            parts.append(study.compare(tasks)["published_comparison"].drop("position"))
    if not parts:
        raise InputError(f"There is no published table to compare with for {', '.join(names)}.")
    return finite_or_null(pl.concat(parts))
