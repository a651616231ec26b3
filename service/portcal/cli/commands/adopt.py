import click

from portcal.cli import ingest_output, options
from portcal.workspace import Workspace


@click.command()
@click.argument("run", type=options.RUN, metavar="[RUN]", default="current")
@click.option("--name", required=True, metavar="NAME", help="Name of the new edition.")
@ingest_output.no_run
@ingest_output.no_report
@options.workers
@options.as_json
@options.workspace
def adopt(
    workspace: Workspace,
    run: str,
    name: str,
    no_run: bool,
    no_report: bool,
    workers: int | None,
    as_json: bool,
) -> None:
    """Make a run's indicated values an edition, and judge by it from now on.

    A load that has only fallen keeps its value. The run is the current one unless its number or
    name is given. It must be up to date, and no what-if. The edition is one ingest, which `retract`
    undoes.

    \b
    portcal adopt --name 2027
    """
    adopted = workspace.adopt(run, name=name)
    if not as_json:
        for line in [*adopted.notes, *(f"Warning: {warning}" for warning in adopted.warnings)]:
            click.echo(line)
        click.echo(f"`portcal retract {adopted.ingest_id}` undoes the adoption.")
    ingest_output.finish(
        workspace,
        {"ingests": [adopted]},
        trigger=None if no_run else "adopt",
        report=not no_report,
        workers=workers,
        as_json=as_json,
    )
