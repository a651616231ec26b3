import click

from portcal.cli import options
from portcal.cli.output import moment, near_path, print_json, print_table
from portcal.engine.staleness import StudyState
from portcal.schedule.status import MailState, Status
from portcal.workspace import Workspace


@click.command()
@options.as_json
@options.workspace
def status(workspace: Workspace, as_json: bool) -> None:
    """Say what is current, stale, failed, unsent or next due.

    Exits 1 if the last run failed, a night is overdue, mail is stuck or the disk is full, so that
    a monitor can call it.

    \b
    portcal status --json
    """
    state = workspace.status()
    if as_json:
        print_json(state)
    else:
        _print(state)
    if state.problems:
        raise SystemExit(1)


def _print(state: Status) -> None:
    click.echo(f"Workspace: {near_path(state.workspace)}")
    click.echo(f"Current results: {f'run {state.current_run}' if state.current_run else 'none'}")
    if run := state.last_run:
        click.echo(f"Last run: {run.run_id}, {run.status}, started {moment(run.started_at)}")
    unless = "" if state.is_serving else ", if serve is started; it is not running"
    click.echo(f"Next run: {moment(state.next_run)}{unless}")
    if state.busy_with:
        click.echo(f"Busy with: {state.busy_with}")
    click.echo()
    headings = ["Study", "State", "From run", "Changed since"]
    print_table(headings, map(_study_line, state.studies), numeric=[2])
    if state.mail:
        click.echo()
        headings = ["Committee", "Mail", "Last run mailed", "Awaiting retry"]
        print_table(headings, map(_mail_line, state.mail), numeric=[2])
    if state.notes or state.problems:
        click.echo()
    for note in state.notes:
        click.echo(f"Note: {note}")
    for problem in state.problems:
        click.echo(f"Problem: {problem}")


def _study_line(study: StudyState) -> list[str]:
    state = study.state.replace("_", " ")
    return [study.study, state, str(study.computed_by or ""), ", ".join(study.changed)]


def _mail_line(mail: MailState) -> list[str]:
    state = mail.state.replace("_", " ")
    return [mail.committee, state, str(mail.last_mailed_run or ""), ", ".join(mail.owed)]
