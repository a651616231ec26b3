from pathlib import Path

import click

from portcal.cli import options
from portcal.cli.output import near_path, print_json
from portcal.engine.core import Engine


@click.command()
@click.argument("file", metavar="FILE.zip", type=click.Path(path_type=Path))
@click.option(
    "--run", type=options.RUN, metavar="RUN", help="Its number or name. Default: the current run."
)
@options.as_json
@options.engine
def export(engine: Engine, file: Path, run: str | None, as_json: bool) -> None:
    """Write one zip file with all that is behind a run, for an auditor.

    It holds the input files as given, the settings of the studies, the versions and the results.
    `reproduce` checks it.

    \b
    portcal export --run 1 run-1.zip
    """
    from portcal.engine.bundles import exporting

    exported = exporting.export(engine, file, run)
    if as_json:
        print_json(exported)
        return
    click.echo(f"Run {exported.run_id} is in {near_path(exported.file)}.")
    click.echo(f"Checksum of its inputs: {exported.input_checksum}")
    for warning in exported.warnings:
        click.echo(f"Warning: {warning}")
