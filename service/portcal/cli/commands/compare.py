import textwrap
from pathlib import Path

import click

from portcal.cli import options
from portcal.cli.output import near_path, print_json, print_table
from portcal.engine.core import Engine
from portcal.report.comparison import layout
from portcal.report.comparison.gathering import SideBySide
from portcal.settings import LANGUAGES

_WIDEST_CELL = 36
_FILE = click.Path(path_type=Path, dir_okay=False)


@click.command()
@click.argument("runs", type=options.RUN, metavar="RUN...", nargs=-1, required=True)
@click.option("--pdf", type=_FILE, metavar="FILE", help="Write the page, and a workbook beside it.")
@click.option("--xlsx", type=_FILE, metavar="FILE", help="Write the workbook here.")
@click.option("--language", type=click.Choice(LANGUAGES), help="Default: that of the reports.")
@click.option("--send", is_flag=True, help="Mail it to the committees, each in its own language.")
@click.option(
    "--committee",
    "committees",
    metavar="NAME",
    multiple=True,
    help="With --send, only this committee. May be repeated.",
)
@click.option("--dry-run", is_flag=True, help="With --send, write the messages to drafts/ instead.")
@options.as_json
@options.engine
def compare(
    engine: Engine,
    runs: tuple[str, ...],
    pdf: Path | None,
    xlsx: Path | None,
    language: str | None,
    send: bool,
    committees: tuple[str, ...],
    dry_run: bool,
    as_json: bool,
) -> None:
    """Set runs side by side: how they differ, their decisions, and the effect on design.

    A run is given by its number, its name or `current`, and is marked where it differs from the
    first. Nothing is mailed without --send, which exits 1 if any delivery fails.

    \b
    portcal compare current
    portcal compare current proposal nankai --pdf meeting.pdf --language ja
    """
    from portcal.engine import comparing

    if (committees or dry_run) and not send:
        raise click.UsageError("--committee and --dry-run go with --send.")
    compared, files = engine.compare(runs, language, pdf, xlsx)
    receipts = []
    if send:
        from portcal.schedule.mail import comparisons

        receipts = comparisons.send(
            engine, [run["run_id"] for run in compared.runs], committees, dry_run
        )
    if as_json:
        print_json(vars(comparing.answer(compared, files)) | ({"mail": receipts} if send else {}))
    else:
        _print(compared)
        for file in files:
            click.echo(f"Wrote {file}.")
        for receipt in receipts:
            note = near_path(receipt.file) if receipt.file else receipt.error or ""
            status = receipt.status.replace("_", " ")
            click.echo(f"{receipt.recipient} ({receipt.committee}): {status}. {note}".rstrip())
    if failures := sum(receipt.status == "failed" for receipt in receipts):
        raise click.ClickException(f"{failures} of {len(receipts)} deliveries failed.")


def _print(compared: SideBySide) -> None:
    headings = ["", *map("{}\n{}".format, compared.labels, compared.standings)]
    for topic in layout.topics(compared):
        click.secho(topic.heading, bold=True)
        blocks: list[tuple[str, list[layout.ComparedLine], list[str]]] = []
        for group in topic.groups:
            if group.caption or not blocks:
                blocks.append((group.caption, [], []))
            blocks[-1][1].extend(group.lines)
            blocks[-1][2].extend(filter(None, [group.rest]))
        for caption, lines, rests in blocks:
            if caption:
                click.echo(click.wrap_text(caption, 100))
            if lines:
                print_table(headings, map(_texts, lines))
            click.echo("".join(f"{rest}\n" for rest in rests))
    for sentence in (*compared.warnings, compared.words("compare.marks.text"), *compared.notes):
        click.echo(click.wrap_text(sentence, 100))


def _texts(line: layout.ComparedLine) -> list[str]:
    cells = (f"{cell.text} ◂" if cell.differs else cell.text for cell in line.cells)
    return [textwrap.fill(text, _WIDEST_CELL) for text in (line.name, *cells)]
