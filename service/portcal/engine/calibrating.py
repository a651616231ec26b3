"""Calibrates one problem file by the nightly study's own steps, and stores nothing."""

import json
from collections.abc import Callable, Collection, Sequence
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from portcal.engine.core import Engine
from portcal.errors import InputError
from portcal.ingest.formats.calibration_problem import read_problem
from portcal.ingest.source import Options, Source, open_file
from portcal.report import warnings
from portcal.report.outline import wording_of
from portcal.settings import LANGUAGES
from portcal.store import frames, queries, results
from portcal.studies.calibration import STUDY, answer, loads
from portcal.studies.study import Answer, Item, Job, Tables
from portcal.wording import Wording

Calibrated = answer.Calibrated  # for the facade, which imports no study


class _InLine:
    """Implements `Tasks` for one problem, which needs no worker and no cache."""

    def map(
        self, task: Callable[[Item], Answer], items: Sequence[Item], **_: object
    ) -> list[Answer]:
        return [task(item) for item in items]


def calibrate(
    engine: Engine, file: Path, pdf: Path | None, language: str, encoding: str | None
) -> Calibrated:
    if language not in LANGUAGES:
        raise InputError(f"Reports are in {' or '.join(LANGUAGES)}, not {language!r}.")
    source = open_file(file, Options(encoding=encoding))
    if pdf and pdf.exists() and pdf.samefile(file):
        raise InputError(f"{pdf}: the calculation sheet would overwrite the problem.")
    row = read_problem(source)
    facts = {"file_name": source.name, "is_shipped": False}
    cases = json.loads(row["definition"]).get("cases")
    inputs = {"problems": pl.DataFrame([row | facts | {"source": cases}])}

    run_id, upstream, is_stale = None, dict[str, Tables](), False
    if needed := loads.studies_needed(inputs):
        run_id, upstream, is_stale = _current_results(engine, needed, source, cases)
    tables = STUDY.compute(Job(inputs, None, upstream, _InLine()))
    if error := tables["calibration_problems"]["error"].item():
        raise source.error(f"{error}.")

    words = wording_of(language, STUDY.outline)
    doubts = [words("source.stale", run=run_id)] if is_stale else []
    doubts += [warnings.of_study(one, words) for one in tables["warnings"].to_dicts()]
    if pdf:
        _write(pdf, _sheet(tables, words, file_name=source.name, run_id=run_id, doubts=doubts))
    return answer.calibrated(tables, words, run_id, doubts, pdf)


def _current_results(
    engine: Engine, studies: Collection[str], source: Source, cases: str
) -> tuple[int, dict[str, Tables], bool]:
    """Give the current run, its results of these studies, and whether a run would change them."""
    from portcal.engine import planning

    lacking = source.error(
        f'takes its cases from a workspace (cases = "{cases}"), but {engine.path} has no current '
        f"results of the {' and '.join(studies)} study. `portcal run` computes them."
    )
    if not engine.store.exists:
        raise lacking
    with engine.store.reading() as connection:
        rows = queries.rows(connection, "runs.current_results")
        current = {row["study"]: row["result_id"] for row in rows if row["study"] in studies}
        if len(current) < len(studies):
            raise lacking
        steps = planning.plan(connection, studies, engine.settings())
        return (
            queries.rows(connection, "runs.one", run_id=None)[0]["run_id"],
            {study: results.load(connection, result_id) for study, result_id in current.items()},
            any(current.get(step.study.name, step.result_id) != step.result_id for step in steps),
        )


def _sheet(tables: Tables, words: Wording, **context: object) -> bytes:
    """Give the PDF. The tables go into a database in memory, where the report's queries run."""
    from portcal.report import rendering
    from portcal.report.document import QueryScope
    from portcal.report.tables import day_in_japan
    from portcal.store import schema

    with schema.in_memory() as connection:
        connection.execute("INSERT INTO store.run_results VALUES (1, 1, 'computed', NULL, 1)")
        for name in STUDY.tables:
            stored = frames.finite_or_null(tables[name]).with_columns(result_id=1)
            frames.append(connection, f"result.{name}", stored)
        return rendering.calculation_sheet(
            "calibration_sheet",
            words,
            STUDY.outline.figures,
            QueryScope(connection, 1, None, {}),
            date=day_in_japan(datetime.now(UTC)),
            **context,
        )


def _write(pdf: Path, content: bytes) -> None:
    try:
        pdf.write_bytes(content)
    except OSError as error:
        raise InputError(f"{pdf}: cannot be written: {error.strerror}.") from None
