from pathlib import Path

import click

from portcal.cli import options
from portcal.cli.output import near_path, print_json
from portcal.cli.run_output import print_reports
from portcal.engine.core import Engine
from portcal.settings import LANGUAGES


@click.command()
@click.option(
    "--run", type=options.RUN, metavar="RUN", help="Its number or name. Default: the current run."
)
@click.option("--site", metavar="SITE", help="Render one port's sheet. Its id, or either name.")
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Where that sheet goes. Default: under reports/sites/.",
)
@click.option("--language", type=click.Choice(LANGUAGES), help="Default: those of the settings.")
@click.option("--force", is_flag=True, help="Render even the files that are up to date.")
@options.workers
@options.as_json
@options.engine
def report(
    engine: Engine,
    run: str | None,
    site: str | None,
    output: Path | None,
    language: str | None,
    force: bool,
    workers: int | None,
    as_json: bool,
) -> None:
    """Render any run's reports, or one port's sheet, from the database alone.

    \b
    portcal report --run 1 --language ja
    portcal report --site kobe --output kobe.pdf
    """
    if site is not None:
        from portcal.engine.site_reports import site_report

        sheet = site_report(engine, site, run, language, output)
        if as_json:
            print_json(sheet)
        else:
            click.echo(f"Sheet of {sheet.site_id}, run {sheet.run_id}: {near_path(sheet.file)}")
        return
    if output:
        raise click.UsageError("--output is for one port's sheet. Name the port with --site.")
    reports = engine.report(engine.run_id(run), language, force, workers)
    if as_json:
        print_json(reports)
    else:
        print_reports(reports)
