import click

from portcal.cli import options
from portcal.cli.output import moment, print_json, print_table
from portcal.engine.outcomes import RunSummary
from portcal.workspace import Workspace


@click.command()
@click.option("--limit", type=click.IntRange(min=1), metavar="N", help="Only the latest N runs.")
@options.as_json
@options.workspace
def history(workspace: Workspace, limit: int | None, as_json: bool) -> None:
    """List past runs, the latest first.

    \b
    portcal history --limit 10
    """
    runs = workspace.history(limit)
    if as_json:
        print_json(runs)
    else:
        headings = ["Run", "Started", "Seconds", "Trigger", "Status", "Computed", "Note"]
        print_table(headings, map(_line, runs), numeric=(0, 2))


def _line(run: RunSummary) -> list[str]:
    seconds = f"{(run.finished_at - run.started_at).total_seconds():.1f}" if run.finished_at else ""
    notes = [
        run.name and f"“{run.name}”",
        "current" if run.is_current else None,
        "scenario" if run.is_scenario else None,
        f"as of {run.as_of_year}" if run.as_of_year else None,
        *run.overrides,
        *(f"with {file}" for file in run.files),
        run.error or run.report_error,
    ]
    start = [str(run.run_id), moment(run.started_at), seconds, run.trigger, run.status]
    return [*start, ", ".join(run.computed), ", ".join(filter(None, notes))]
