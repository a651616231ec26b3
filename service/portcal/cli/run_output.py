"""Printing what a run or a rendering did."""

from itertools import groupby

import click

from portcal.cli.output import near_path, print_table
from portcal.engine.outcomes import HeadlineFigure, Reports, RunResult, work_done
from portcal.report import narrative
from portcal.report.changes import Changes
from portcal.report.outline import wording_of

_MOST_SUBJECTS = 20


def print_run(result: RunResult, changes: Changes | None = None) -> None:
    """Print a run's headlines, warnings and reports. `changes` narrows it to what they touch."""
    covered = [study for study, outcome in result.studies.items() if outcome != "carried"]
    if changes:
        covered = [each.study for each in changes.studies]
    for study, figures in groupby(result.headlines, lambda each: each.study):
        if study in covered:
            _print_headlines(study, list(figures))
    for warning in result.warnings:
        click.echo(f"Warning: {warning}")
    click.echo(f"Run {result.run_id} {work_done(result)}.")
    if result.is_scenario:
        click.echo("It is a scenario: the current results are as they were.")
    if result.reports:
        print_reports(result.reports)


def print_changes(changes: Changes, most: int = 10) -> None:
    if changes.before_run == changes.after_run:
        click.echo(f"There is no other result to compare run {changes.after_run} with.")
        return
    from portcal import studies  # an ingest with no run must not pay for importing them

    moved, causes = narrative.tell(changes, studies.outlines(), "en", most=most)
    runs = f"from run {changes.before_run} to run {changes.after_run}"
    runs += " (each study's largest change first)" if len(moved) > 2 else ""
    for heading, sentences in ((f"What moved {runs}", moved), ("Why", causes)):
        if sentences:
            click.secho(heading, bold=True)
            click.echo("".join(f"  {sentence}\n" for sentence in sentences))


def print_reports(reports: Reports) -> None:
    counts = f"{len(reports.rendered)} of {len(reports.files)} files rendered"
    click.echo(f"Reports are in {near_path(reports.folder)} ({counts}).")


def exit_if_unreported(result: RunResult) -> None:
    if result.report_error:
        raise click.ClickException(result.report_error)


def _print_headlines(study: str, figures: list[HeadlineFigure]) -> None:
    from portcal import studies

    words = wording_of("en", studies.load()[study].outline)
    names = list(dict.fromkeys(each.figure for each in figures))
    subjects = list(dict.fromkeys(each.subject for each in figures))
    shown = {
        (each.subject, each.figure): f"{each.value:.{each.decimals}f}"
        for each in figures
        if each.value is not None
    }
    click.secho(words("headline.caption"), bold=True)
    print_table(
        [words("headline.subject"), *(words(f"headline.{name}") for name in names)],
        [
            [
                narrative.subject_name(subject, words),
                *(shown.get((subject, name), "-") for name in names),
            ]
            for subject in subjects[:_MOST_SUBJECTS]
        ],
        numeric=range(1, len(names) + 1),
    )
    if len(subjects) > _MOST_SUBJECTS:
        click.echo(f"and {len(subjects) - _MOST_SUBJECTS} more in the view headlines")
    if "headline.note" in words:
        click.echo(click.wrap_text(words("headline.note"), 100))
    click.echo()
