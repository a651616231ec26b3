"""What ingest, retract and fetch share: saying what was stored, and the run that follows."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import click

from portcal.cli.output import print_json, progress_on_one_line
from portcal.cli.run_output import exit_if_unreported, print_changes, print_run
from portcal.errors import PortcalError
from portcal.workspace import Workspace

if TYPE_CHECKING:
    from portcal.ingest.storing import Ingested

no_run = click.option("--no-run", is_flag=True, help="Leave recalibrating to the next run.")
no_report = click.option("--no-report", is_flag=True, help="Recalibrate, but render nothing.")


def print_ingested(file: "Ingested") -> None:
    from portcal.ingest.reading import describe  # a quiet run must not import the readers

    counts = f"{file.new:,} new, {file.revised:,} revised, {file.unchanged:,} unchanged"
    counts += f", {sum(group.count for group in file.skipped):,} skipped"
    fate = {
        "stored": f"Stored as ingest {file.ingest_id}.",
        "laid_over": "Laid over the data for this run alone.",
        "dry_run": "Dry run: nothing was stored.",
        "already_stored": f"Already stored as ingest {file.ingest_id}; nothing changed."
        if file.ingest_id
        else "Nothing changed.",
    }
    click.secho(f"{file.file_name}: {file.format}", bold=True)
    click.echo(f"  {file.kind}: {counts}. {fate[file.status]}")
    for line in describe(file.readings):
        click.echo(f"  {line}")
    for skipped in file.skipped:
        click.echo(f"  {skipped.count:,} skipped: {skipped.reason}")
        for example in skipped.examples:
            click.echo(f"    {example}")
        if skipped.examples and skipped.count > len(skipped.examples):
            click.echo(f"    and {skipped.count - len(skipped.examples):,} more")
    for note in file.notes:
        click.echo(f"  {note}")
    for warning in file.warnings:
        click.echo(f"  Warning: {warning}")


def finish(
    workspace: Workspace,
    document: Mapping[str, object],
    *,
    trigger: str | None,
    report: bool,
    workers: int | None,
    as_json: bool,
) -> None:
    """Run, unless there is no `trigger`. With `as_json`, print the document with the run in it."""
    result = changes = None
    if trigger:
        before = next((run.run_id for run in workspace.history() if run.is_current), None)
        try:
            with progress_on_one_line():
                result = workspace.run(report=report, workers=workers, trigger=trigger)
        except PortcalError as error:
            message = f"The {trigger} stands, but the run after it failed: {error}"
            if as_json:
                print_json({**document, "run": None, "changes": None, "error": message})
            raise click.ClickException(message) from error
        changes = None if before is None else workspace.diff(before, result.run_id)
    if as_json:
        print_json({**document, "run": result, "changes": changes})
    elif result:
        click.echo()
        if changes:
            print_changes(changes)
        else:
            click.echo("This is the first run, so there is nothing to compare it with.\n")
        print_run(workspace, result, changes)
    if result:
        exit_if_unreported(result)
