import click

from portcal.cli import ingest_output, options
from portcal.workspace import Workspace


@click.command()
@click.argument("run", metavar="[RUN]", default="current")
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

    A load that has only fallen keeps its value. The run is the current one unless its number is
    given, and must be up to date. The edition is one ingest, which `retract` undoes.

    \b
    portcal adopt --name 2027
    """
    if not (run == "current" or run.isdecimal()):
        raise click.BadParameter(f"{run!r} is no number of a run.", param_hint="RUN")
    run_id = None if run == "current" else int(run)
    adopted = workspace.adopt(run_id, name=name)
    if not as_json:
        ingest_output.print_ingested(adopted)
    ingest_output.finish(
        workspace,
        {"ingests": [adopted]},
        trigger=None if no_run else "adopt",
        report=not no_report,
        workers=workers,
        as_json=as_json,
    )
