import click

from portcal.cli import options
from portcal.cli.output import near_path, print_json, print_table
from portcal.engine.core import Engine


@click.command()
@click.option("--run", type=options.RUN, metavar="RUN", help="Number or name. Default: current.")
@click.option(
    "--committee",
    "committees",
    metavar="NAME",
    multiple=True,
    help="Only this committee. May be repeated.",
)
@click.option("--again", is_flag=True, help="Send also to those who have these reports.")
@click.option("--dry-run", is_flag=True, help="Write the messages to drafts/ and send nothing.")
@options.as_json
@options.engine
def send(
    engine: Engine,
    run: str | None,
    committees: tuple[str, ...],
    again: bool,
    dry_run: bool,
    as_json: bool,
) -> None:
    """Mail a run's reports to those who do not have them yet.

    It sends however little has moved. Exits 1 if any delivery fails; the next send tries it
    again, and so does serve unless the refusal was final.

    \b
    portcal send --dry-run
    """
    from portcal.schedule.mail.mailer import Mailer

    receipts = Mailer(engine).send(engine.run_id(run), committees, again=again, dry_run=dry_run)
    if as_json:
        print_json(receipts)
    else:
        print_table(
            ["Run", "Committee", "Recipient", "Status", "Note"],
            (
                [
                    *(str(receipt.run_id), receipt.committee, receipt.recipient),
                    receipt.status.replace("_", " "),
                    near_path(receipt.file) if receipt.file else receipt.error or "",
                ]
                for receipt in receipts
            ),
            numeric=[0],
        )
    if failures := sum(receipt.status == "failed" for receipt in receipts):
        raise click.ClickException(f"{failures} of {len(receipts)} deliveries failed.")
