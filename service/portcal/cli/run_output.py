"""Printing what a run or a rendering did."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

import click
from duckdb import DuckDBPyConnection

from portcal import wording
from portcal.cli.output import near_path, print_table
from portcal.engine.outcomes import HeadlineFigure, Reports, RunResult, work_done
from portcal.report import decisions
from portcal.report.names import subject_name
from portcal.report.outline import wording_of
from portcal.store import queries
from portcal.store.database import Store
from portcal.workspace import Workspace

if TYPE_CHECKING:
    from portcal.report.changes import Changes

_MOST_SUBJECTS = 20
_MOST_WARNINGS = 2
_DECISION_COLUMNS = (
    "subject",
    "quantity",
    "adopted",
    "indicated",
    "interval",
    "action",
    "to_print",
)


def print_run(
    workspace: Workspace,
    result: RunResult,
    changes: Changes | None = None,
    *,
    in_full: bool = False,
) -> None:
    """Print a run's decisions and where its reports are, on one screen unless `in_full`.

    A run that decides nothing prints its headlines. `changes` narrows those to what they touch.
    """
    covered = [study for study, outcome in result.studies.items() if outcome != "carried"]
    if changes:
        covered = [changed.study for changed in changes.studies]
    with Store(workspace.path).reading() as connection:
        judged = list(result.studies) if changes else covered
        has_decided = _print_decisions(connection, result.run_id, judged)
        may_be_upgrade = not (changes or result.is_scenario)
        before_upgrade = _run_before_upgrade(connection, result.run_id) if may_be_upgrade else None
    for study, figures in groupby(result.headlines, lambda figure: figure.study):
        if study in covered and (in_full or not has_decided):
            _print_headlines(study, list(figures))
    shown = result.warnings[: _MOST_WARNINGS if has_decided and not in_full else None]
    for warning in shown:
        click.echo(f"Warning: {warning}")
    for effect in result.effects:
        click.echo(click.wrap_text(effect, 100))
    if before_upgrade:
        _print_upgrade(workspace, before_upgrade, result.run_id)
    named = f", “{result.name}”," if result.name else ""
    click.echo(f"Run {result.run_id}{named} {work_done(result)}.")
    if result.is_scenario:
        click.echo("It is a scenario: the data and the current results are as they were.")
    if has_decided and not in_full:
        more = len(result.warnings) - len(shown)
        others = f" and the other warnings ({more})" if more else ""
        click.echo(f"`run --all` prints each study's figures{others}.")
    if result.reports:
        print_reports(result.reports)


def print_changes(changes: Changes, most: int = 3) -> None:
    from portcal import studies  # an ingest with no run must not pay for importing them
    from portcal.report import narrative

    if changes.before_run == changes.after_run:
        click.echo(f"There is no other result to compare run {changes.after_run} with.")
        return
    story = narrative.tell(changes, studies.outlines(), "en", most=most)
    click.secho(f"What moved from run {changes.before_run} to run {changes.after_run}", bold=True)
    if story.upgrade:
        click.echo(click.wrap_text(story.upgrade, 100))
    for study in story.studies:
        click.secho(f"\n{study.name}", bold=True)
        for sentence in (*study.verdicts, *study.moved):
            click.echo(f"  {sentence}")
        for number, sentence in enumerate(study.causes):
            click.echo(f"  {'    ' if number else 'Why:'} {sentence}")
    click.echo(f"\n{story.calm}\n" if story.calm else "")


def _run_before_upgrade(connection: DuckDBPyConnection, run_id: int) -> int | None:
    [row] = queries.rows(connection, "report/changes.before_upgrade", run_id=run_id)
    return row["before_run"]


def _print_upgrade(workspace: Workspace, before: int, after: int) -> None:
    from portcal import studies
    from portcal.report import narrative

    story = narrative.tell(workspace.diff(before, after), studies.outlines(), "en")
    if story.upgrade:
        click.echo(click.wrap_text(f"{story.upgrade} See `portcal diff {before} {after}`.", 100))


def _print_decisions(connection: DuckDBPyConnection, run_id: int, covered: list[str]) -> bool:
    from portcal import studies

    words = wording.across_studies("en", outlines := studies.outlines())
    lines = decisions.lines(connection, run_id, outlines, words, covered)
    if main := decisions.main_lines(lines):
        shown = decisions.foremost(main)
        click.secho(click.wrap_text(decisions.answer(main, words), 100), bold=True)
        print_table(
            ["For", "Value", "Adopted", "Indicated", "Interval", "Action", "Print"],
            ([*(getattr(line, name) for name in _DECISION_COLUMNS)] for line in shown),
            numeric=(2, 3, 6),
        )
        if len(main) > len(shown):
            click.echo(f"and {len(main) - len(shown)} more in the view decisions")
    return bool(main)


def print_reports(reports: Reports) -> None:
    counts = f"{len(reports.rendered)} of {len(reports.files)} files rendered"
    click.echo(f"Reports are in {near_path(reports.folder)} ({counts}).")


def exit_if_unreported(result: RunResult) -> None:
    if result.report_error:
        raise click.ClickException(result.report_error)


def _print_headlines(study: str, figures: list[HeadlineFigure]) -> None:
    from portcal import studies

    words = wording_of("en", studies.load()[study].outline)
    names = list(dict.fromkeys(figure.figure for figure in figures))
    subjects = list(dict.fromkeys(figure.subject for figure in figures))
    shown = {
        (figure.subject, figure.figure): f"{figure.value:.{figure.decimals}f}"
        for figure in figures
        if figure.value is not None
    }
    click.secho(words("headline.caption"), bold=True)
    print_table(
        [words("headline.subject"), *(words(f"headline.{name}") for name in names)],
        [
            [subject_name(subject, words), *(shown.get((subject, name), "-") for name in names)]
            for subject in subjects[:_MOST_SUBJECTS]
        ],
        numeric=range(1, len(names) + 1),
    )
    if len(subjects) > _MOST_SUBJECTS:
        click.echo(f"and {len(subjects) - _MOST_SUBJECTS} more in the view headlines")
    if "headline.note" in words:
        click.echo(click.wrap_text(words("headline.note"), 100))
    click.echo()
