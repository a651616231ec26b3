import re
from pathlib import Path

import click

from portcal.cli import ingest_output, options
from portcal.errors import InputError
from portcal.ingest.format import KINDS
from portcal.workspace import Workspace


def _headings(
    _: click.Context, __: click.Parameter, given: tuple[str, ...]
) -> dict[str, str] | None:
    headings: dict[str, str] = {}
    for text in given:
        role, equals, heading = text.replace("＝", "=").partition("=")
        if not (equals and role.strip()):
            raise click.BadParameter(f"{text!r} is not ROLE=HEADING, as in year=年度.")
        if headings.setdefault(role.strip(), heading) != heading:
            raise click.BadParameter(f"{role.strip()} is given two headings. Keep one.")
    return headings or None


def _years(_: click.Context, __: click.Parameter, given: str | None) -> tuple[int, int] | None:
    if given is None:
        return None
    if not (span := re.fullmatch(r"\s*(\d{1,4})\s*[-–~〜]\s*(\d{1,4})\s*", given)):
        raise click.BadParameter(f"{given!r} is not FIRST-LAST, as in 1885-2007.")
    return int(span[1]), int(span[2])


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--kind",
    type=click.Choice(KINDS, case_sensitive=False),
    help="What the files hold, if their content does not show it.",
)
@click.option("--station", metavar="NAME", help="The station or port, if a file names none.")
@click.option("--years", type=float, metavar="K", help="Length of the record of undated peaks.")
@click.option("--encoding", metavar="E", help="If not UTF-8, UTF-16 or Shift_JIS, such as euc-jp.")
@click.option("--timezone", metavar="ZONE", help="Of a plain file's times. Default: Japan time.")
@click.option(
    "--column",
    "columns",
    metavar="ROLE=HEADING",
    multiple=True,
    callback=_headings,
    help="The column of a role, by heading or letter, as in year=年度. May be repeated.",
)
@click.option("--unit", metavar="UNIT", help="Unit of a table's values, such as kt or '0.1 m/s'.")
@click.option("--sheet", metavar="NAME", help="The one sheet of a workbook to read.")
@click.option("--agency", metavar="NAME", help="Whose catalogue it is, such as JMA.")
@click.option(
    "--replaces",
    metavar="FIRST-LAST",
    callback=_years,
    help="Let this catalogue alone count in these years.",
)
@click.option("--dry-run", is_flag=True, help="Say what would change, and store nothing.")
@ingest_output.no_run
@ingest_output.no_report
@options.workers
@options.as_json
@options.workspace
def ingest(
    workspace: Workspace,
    files: tuple[str, ...],
    kind: str | None,
    station: str | None,
    years: float | None,
    encoding: str | None,
    timezone: str | None,
    columns: dict[str, str] | None,
    unit: str | None,
    sheet: str | None,
    agency: str | None,
    replaces: tuple[int, int] | None,
    dry_run: bool,
    no_run: bool,
    no_report: bool,
    workers: int | None,
    as_json: bool,
) -> None:
    """Take in files as they were downloaded, and recalibrate.

    Each file is recognised by its content, and is stored whole or not at all. If one is refused
    the others are still stored, and the exit status is 1.

    \b
    portcal ingest h2023.zip
    portcal ingest catalogue.csv --timezone UTC --dry-run
    portcal ingest winds.xlsx --sheet 横浜 --station 横浜 --column year=年度 --unit kt
    """
    refusals: list[InputError] = []
    ingested = workspace.ingest(
        [Path(file) for file in files],
        kind=kind,
        station=station,
        years=years,
        encoding=encoding,
        timezone=timezone,
        columns=columns,
        unit=unit,
        sheet=sheet,
        agency=agency,
        replaces=replaces,
        dry_run=dry_run,
        on_refusal=refusals.append,
    )
    for outcome in [] if as_json else ingested:
        ingest_output.print_ingested(outcome)
    for refusal in refusals:
        click.echo(f"Error: {refusal}", err=True)
    document: dict[str, object] = {"ingests": ingested}
    if refusals:
        document["error"] = "\n".join(map(str, refusals))
    ingest_output.finish(
        workspace,
        document,
        trigger="ingest" if ingested and not (dry_run or no_run) else None,
        report=not no_report,
        workers=workers,
        as_json=as_json,
    )
    if refusals:
        raise SystemExit(1)
