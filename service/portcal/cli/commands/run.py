from typing import Any

import click

from portcal.cli import options
from portcal.cli.ingest_output import print_ingested
from portcal.cli.output import print_json, progress_on_one_line
from portcal.cli.reading_options import reading_flags
from portcal.cli.run_output import exit_if_unreported, print_run
from portcal.workspace import Workspace


def _pairs(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    for text in given:
        if "=" not in text:
            raise click.BadParameter(f"{text!r} is not KEY=VALUE, as in seismic.peaks=30.")
    return {key.strip(): value for key, value in (text.split("=", 1) for text in given)}


@click.command()
@options.studies
@click.option("--as-of", type=int, metavar="YEAR", help="Use data up to the end of this year.")
@click.option(
    "--set",
    "overrides",
    metavar="KEY=VALUE",
    multiple=True,
    callback=_pairs,
    help="Change a setting for this run. May be repeated.",
)
@click.option(
    "--with",
    "with_files",
    metavar="FILE",
    multiple=True,
    help="Lay this file over the data for this run. May be repeated.",
)
@click.option("--event", metavar="SOURCE_ID", help="Let this stored fault or plate boundary break.")
@click.option("--name", metavar="NAME", help="Name the run. The name serves as its number does.")
@click.option("--force", is_flag=True, help="Recompute and render even what is up to date.")
@click.option("--no-report", is_flag=True, help="Store the results and render nothing.")
@click.option("--all", "in_full", is_flag=True, help="Print every study's figures and warnings.")
@options.workers
@click.option("--scheduler", metavar="ADDRESS", help="Send the tasks to this Dask scheduler.")
@reading_flags
@options.as_json
@options.workspace
def run(
    workspace: Workspace,
    studies: tuple[str, ...],
    as_of: int | None,
    overrides: dict[str, str],
    with_files: tuple[str, ...],
    event: str | None,
    name: str | None,
    force: bool,
    no_report: bool,
    in_full: bool,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Recalibrate what is out of date, render the reports, and print the decisions.

    The first run creates the workspace. A run with --as-of, --set, --with or --event is a
    scenario: it is stored and reported, but changes no data, never becomes current and is never
    mailed. The flags from --kind to --replaces say how to read the files of --with, as for ingest.

    \b
    portcal run --study seismic --as-of 1981
    portcal run --study seismic --event nankai --no-report
    """
    with progress_on_one_line():
        result = workspace.run(
            studies,
            as_of=as_of,
            overrides=overrides,
            force=force,
            report=not no_report,
            workers=workers,
            scheduler=scheduler,
            name=name,
            with_files=with_files,
            reading={flag: value for flag, value in reading.items() if value is not None},
            event=event,
        )
    if as_json:
        print_json(result)
    else:
        for file in result.files:
            print_ingested(file)
        print_run(workspace, result, in_full=in_full)
    exit_if_unreported(result)
