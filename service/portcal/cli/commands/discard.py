import click

from portcal.cli import options
from portcal.cli.output import print_json
from portcal.workspace import Workspace


@click.command()
@click.argument("runs", type=options.RUN, metavar="RUN...", nargs=-1, required=True)
@options.as_json
@options.workspace
def discard(workspace: Workspace, runs: tuple[str, ...], as_json: bool) -> None:
    """Delete scenarios' results, files and reports, and free their space and their names.

    The history keeps a line for each. A run that is no scenario is refused.

    \b
    portcal discard nankai
    """
    discarded = workspace.discard(runs)
    if as_json:
        print_json(discarded)
    else:
        which = "run" if len(discarded.run_ids) == 1 else "runs"
        numbers = ", ".join(map(str, discarded.run_ids))
        click.echo(
            f"Discarded {which} {numbers}, which freed {discarded.freed_bytes / 1e6:.1f} MB."
        )
